"""Who records what of the circulation, with which words, and what each of them is then offered."""

from functools import partial

import pytest
from django.db import transaction

from measnet_pt.refusals import RowError
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.services import (
    absences,
    cancellations,
    circulation,
    customs,
    damage_reports,
    integrity,
)
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, INVALID, OK, leaves, outcome
from tests.measnet_pt.rounds.shortcuts import seen_by
from tests.world import days_later

writes = partial(leaves, locks="Round")
NAMES_A_THIRD = "As at Rival Institute."


def circulation_for(world, name):
    return CirculationView(seen_by(world, name))


def test_the_sender_cancels_and_the_recipient_corrects_with_a_reason_that_names_no_third(running):
    provider, lab, first = running.by("provider"), running.by("lab"), running.anemometers[0]
    case = provider | {"anemometers": [first], "recipient": running.participations["lab"]}
    for remarks, expected in ((" ", "remarks"), (NAMES_A_THIRD, "remarks"), ("Bent.", OK)):
        found = {first: circulation.Inspection("damaged", remarks)}
        assert outcome(circulation.send, **case, inspections=found) == expected
    pk = running.send("provider", "lab").pk

    cancel = partial(outcome, circulation.cancel_consignment, pk=pk)
    assert cancel(**lab, reason="A slip.") == FORBIDDEN
    assert [cancel(**provider, reason=each) for each in (" ", NAMES_A_THIRD, "So.")] == [
        "reason",
        "reason",
        OK,
    ]

    correction = {"pk": pk, "condition": "good", "remarks": "Dusty.", "reason": "A slip."}
    correct = partial(outcome, circulation.correct_condition, **lab, **correction)
    assert correct() == CONFLICT
    circulation.receive(**lab, arrivals=[circulation.Arrival(pk, "good")])
    assert correct(**provider) == FORBIDDEN
    assert correct(reason=" ") == correct(reason=NAMES_A_THIRD) == "reason"
    assert (correct(remarks=""), correct(remarks=NAMES_A_THIRD)) == (INVALID, "remarks")
    with writes("shipment.corrected"):
        circulation.correct_condition(**lab, **correction)


def test_a_report_of_damage_is_its_laboratorys_and_stays_behind_when_the_anemometer_travels(running):
    provider, (first, second) = running.by("provider"), running.anemometers
    with pytest.raises(RowError, match="Say what is wrong with A2") as refusal:
        damage_reports.report_damage(**provider, anemometer=second, remarks=" ")
    assert refusal.value.row == second.pk
    with writes("damage.reported", mails="coordinator provider"):
        report = damage_reports.report_damage(**provider, anemometer=first, remarks="Bent.")
    views = [circulation_for(running, name) for name in ("coordinator", "expert", "lab")]
    assert [each.damage_reports for each in views] == [[report], [report], []]
    assert (views[0].damage_at_holders, views[0].departure.anemometers) == ({first: "Bent."}, [second])
    running.receive("lab", running.send("provider", "lab"))
    assert circulation_for(running, "coordinator").damage_at_holders == {}

    running.appoint("lab")  # As an expert, it sees every report.
    assert circulation_for(running, "lab").withdrawable_reports == []
    assert [each.anemometer for each in seen_by(running, "lab").sendable] == [first]
    withdraw = partial(outcome, damage_reports.withdraw_damage_report, report=report.pk)
    assert withdraw(**running.by("lab"), reason="Sound.") == FORBIDDEN
    assert withdraw(**provider, reason=" ") == withdraw(**provider, reason=NAMES_A_THIRD) == "reason"
    with writes("damage.withdrawn", mails="coordinator provider"):
        damage_reports.withdraw_damage_report(**provider, report=report.pk, reason="Sound.")
    running.add_person("colleague", running.people["provider"].institution)
    assert seen_by(running, "colleague").events.filter(action="damage.withdrawn").count() == 1


def test_damage_on_arrival_stays_known_after_a_shipment_that_is_cancelled(running):
    running.receive("lab", running.send("provider", "lab"), "damaged", "Bent.")
    running.receive("lab", running.send("provider", "lab", 1), "good", "Dusty.")
    circulation.cancel_shipment(**running.by("lab"), pk=running.send("lab", "rival").pk)
    assert circulation_for(running, "lab").known_damage == {running.anemometers[0]: "Bent."}


def test_a_discarded_anemometer_is_neither_packed_nor_confirmed(world):
    world.plan(coordinator="lab").open()
    first, second = world.anemometers
    integrity.decide_integrity(**world.by("provider"), pk=second.pk, keep=False, reason="Lost.")
    assert circulation_for(world, "provider").departure.anemometers == [first]
    own = world.submit("lab")
    confirmable = circulation_for(world, "lab").results_to_confirm(world.participations["lab"])
    assert [each.pk for each in confirmable] == [own.pk]
    world.receive("lab", world.send("provider", "lab"))
    onward = {"anemometers": [first], "recipient": world.participations["rival"]}
    with writes("shipment.sent", "data.confirmed", mails="rival"):
        circulation.send(**world.by("lab"), **onward, confirm_results=True)
    world.add_person("colleague", world.people["rival"].institution)
    world.submit("rival")
    world.receive("rival", seen_by(world, "rival").receivable[0])
    home = onward | {"recipient": world.participations["provider"]}
    circulation.send(**world.by("rival"), **home, confirm_results=True)
    assert seen_by(world, "colleague").events.filter(action="data.confirmed").count() == 1


def test_customs_details_are_printable_and_in_whole_cents(draft):
    def saving(**values):
        return draft.by("provider") | {
            "details": {draft.anemometers[0].pk: {"customs_currency": "eur"} | values}
        }

    for name, value in (("customs_value", 1.234), ("customs_currency", "E1"), ("country_of_origin", "ทดสอบ")):
        assert outcome(customs.save_customs_details, **saving(**{name: value})) == name
    with writes("customs.changed"):
        for _ in range(2):
            customs.save_customs_details(**saving(customs_value=1.23))


def test_a_correction_is_offered_to_the_recipient_and_shown_to_no_third(running):
    shipment = running.send("provider", "lab")
    assert not circulation_for(running, "lab").may_correct(shipment)
    shipment = running.receive("lab", shipment)
    circulation.correct_condition(
        **running.by("lab"), pk=shipment.pk, condition="damaged", remarks="Bent.", reason="Seen later."
    )
    provider, lab, rival = (circulation_for(running, name) for name in running.laboratories)
    assert (provider.may_correct(shipment), lab.may_correct(shipment)) == (False, True)
    (correction,) = provider.corrections[shipment.pk]
    assert (correction.remarks, correction.reason) == ("Bent.", "Seen later.")
    assert rival.corrections == {}


def test_damage_that_stays_behind_is_reported_once_and_asks_for_nothing_after_a_cancellation(running):
    provider, (first, second) = running.by("provider"), running.anemometers
    damage_reports.report_damage(**provider, anemometer=second, remarks="Bent.")
    case = {"anemometers": [first], "recipient": running.participations["lab"]}
    for remarks, expected in (("", OK), ("Dusty.", "remarks")):
        left_out = {second: circulation.Inspection("good", remarks)}
        assert outcome(circulation.send, **provider, **case, inspections=left_out) == expected
    with writes("shipment.sent", mails="lab"):
        circulation.send(**provider, **case, inspections={second: circulation.Inspection("damaged", "Bent.")})
    assert [circulation_for(running, name).damaged for name in ("provider", "coordinator")] == [[second]] * 2
    assert circulation_for(running, "provider").departure.anemometers == [second]  # It is all that is left.
    for stage in ("first", "last"):
        running.submit("provider", 1, stage)
    with transaction.atomic():
        integrity.decide_integrity(**provider, pk=second.pk, keep=True, reason="It has not drifted.")
        assert circulation_for(running, "provider").damaged == []
        transaction.set_rollback(True)
    cancellations.cancel_round(**running.by("expert"), reason="The case is lost.")
    assert circulation_for(running, "provider").damaged == []


def test_results_are_confirmed_by_their_own_laboratory_and_not_while_one_is_late(world):
    world.plan(coordinator="lab", anemometers=1).open().submit("rival")
    rival = world.participations["rival"]
    assert [len(circulation_for(world, name).results_to_confirm(rival)) for name in ("lab", "rival")] == [
        0,
        1,
    ]
    with days_later(31):
        world.submit("rival", slope=0.0461)
    assert circulation_for(world, "rival").results_to_confirm(rival) == []


def test_a_cancelled_round_sends_home_only_what_is_away(running):
    running.receive("lab", running.send("provider", "lab"))
    cancellations.cancel_round(**running.by("expert"), reason="No time.")
    assert circulation_for(running, "coordinator").departure.anemometers == running.anemometers[:1]


def test_a_laboratory_learns_that_it_is_next_but_not_whether_another_is_passed_over(running):
    def next_turns(name):
        return [each.participation for each in circulation_for(running, name).own_next_turns]

    assert [next_turns(name) for name in ("lab", "rival")] == [[running.participations["lab"]], []]
    absences.withdraw(**running.by("rival"), reason="No fan.")
    passed_over = [circulation_for(running, name).timeline[2].passed_over for name in ("expert", "lab")]
    assert passed_over == [True, None]
