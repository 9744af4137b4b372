"""What the services of a round refuse, each beside the nearest thing that they accept."""

from dataclasses import replace
from functools import partial

from measnet_pt.accounts.services import people
from measnet_pt.records import drafts
from measnet_pt.records.files import Upload
from measnet_pt.rounds import plan
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import (
    appeals,
    changes,
    circulation,
    corrective_actions,
    decisions,
    deputies,
    follow_ups,
    imports,
    integrity,
    late_results,
    plans,
    remapping,
    replacements,
    reports,
    rounds,
    schedule,
    submissions,
)
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, INVALID, MISSING, OK, outcome
from tests.measnet_pt.rounds.shortcuts import MANUAL, another_round
from tests.world import ANEMOMETER, PDF, TYPED, day, days_later


def test_a_plan_takes_nothing_from_another_round_and_nothing_twice(draft, monkeypatch):
    by, (participant, anemometer, manual) = draft.by_coordinator, another_round(draft)
    kept, removed = (plans.add_manual(**by, pk=each.pk, file=MANUAL) for each in draft.anemometers)
    assert outcome(plans.remove_manual, **by, pk=manual.pk) == MISSING
    assert outcome(view_of(**by).manual, manual.pk) == MISSING
    assert view_of(**by).manual(removed.pk) == removed
    plans.remove_manual(**by, pk=removed.pk)
    assert [list(each.manuals.all()) for each in draft.anemometers] == [[kept], []]
    assert outcome(plans.change_plan, **by, providing_laboratory=participant) == "providing_laboratory"
    assert outcome(plans.remove_anemometer, **by, pk=anemometer.pk) == MISSING

    def add(name):
        return outcome(plans.add_participants, **by, tunnels=[draft.tunnels[name]], deadline=day(30))

    new = {"label": "A3", "serial_number": "S-3", **ANEMOMETER}
    assert add("lab") == INVALID
    for most, expected in ((3, OK), (2, INVALID)):  # There are three participants and two anemometers.
        monkeypatch.setattr(plan, "MAX_PARTICIPANTS", most + 1)
        monkeypatch.setattr(plan, "MAX_ANEMOMETERS", most)
        assert (add("outsider"), outcome(plans.save_anemometer, **by, **new)) == (expected, expected)


def test_fixed_outputs_rise_and_lie_within_1_5_m_s_of_their_speeds_on_the_nominal_line(draft):
    def fixed(*outputs):
        values = dict(zip(plan.FIXED_OUTPUTS, outputs, strict=True), nominal_slope=0.5, nominal_offset=1)
        return outcome(plans.save_anemometer, **draft.by_coordinator, pk=draft.anemometers[0].pk, **values)

    assert [fixed(12, 18, last) for last in (21, 27, 20.9, 27.1)] == [OK, OK, "output_13", "output_13"]
    assert [fixed(first, 18, 24) for first in (9, 15, 8.9, 15.1)] == [OK, OK, "output_7", "output_7"]
    assert [fixed(12, second, 24) for second in (15, 21, 14.9, 21.1)] == [OK, OK, "output_10", "output_10"]
    assert fixed(15, 15, 24) == fixed(12, 21, 21) == "output_7"
    first = draft.by_coordinator | {"pk": draft.anemometers[0].pk, "nominal_slope": 0.5}
    highest = dict(zip(plan.FIXED_OUTPUTS, (17, 23, 29), strict=True))
    assert outcome(plans.save_anemometer, **first, **highest, nominal_offset=None) == OK  # It counts as 0.


def test_a_copy_needs_another_rounds_plan_and_an_empty_draft(draft):
    expert = draft.people["expert"]
    copy = rounds.start_round(user=expert, title="Copy")
    by = {"user": expert, "round_id": copy.pk}
    assert outcome(plans.copy_plan, **by, source=copy) == INVALID
    anemometer = plans.save_anemometer(**by, label="B", serial_number="B", **ANEMOMETER)
    assert outcome(plans.copy_plan, **by, source=draft.round) == CONFLICT
    plans.remove_anemometer(**by, pk=anemometer.pk)
    assert outcome(plans.copy_plan, **by, source=draft.round) == OK
    plans.add_participants(**by, tunnels=[draft.tunnels["outsider"]], deadline=day(30))
    assert outcome(plans.copy_plan, **by, source=draft.round) == CONFLICT

    gone = people.change_person(user=draft.administrator, person=draft.people["outsider"], is_active=False)
    assert outcome(rounds.start_round, user=expert, title="Next", coordinator=gone) == "coordinator"
    assert outcome(rounds.nominate, **by, coordinator=gone) == "coordinator"


def test_an_institution_stays_in_a_round_while_one_of_its_tunnels_does(draft):
    by, second = draft.by_coordinator, draft.add_tunnel("provider", "Tunnel 2")
    (added,) = plans.add_participants(**by, tunnels=[second], deadline=day(30))
    plans.remove_participant(**by, pk=draft.participations["provider"].pk)
    assert view_of(**draft.by("provider")).round.providing_laboratory is None
    plans.remove_participant(**by, pk=added.pk)
    assert outcome(view_of, **draft.by("provider")) == MISSING


def test_an_amendment_needs_a_reason_keeps_the_provider_and_must_be_printable(running):
    by, pk = running.by_coordinator, running.anemometers[0].pk
    provider = running.participations["provider"].pk
    assert outcome(plans.remove_participant, **by, pk=provider, reason="So.") == "providing_laboratory"
    assert outcome(plans.change_plan, **by, purpose="ทดสอบ", reason="So.") == INVALID
    assert outcome(plans.add_manual, **by, pk=pk, file=MANUAL) == "reason"
    naming = partial(outcome, plans.change_plan, **by, personnel="One from Rival Institute.")
    assert (naming(reason="So."), naming(reason="Rival Institute is late.")) == (OK, "reason")
    assert outcome(plans.save_anemometer, **by, pk=pk, output_unit="V", reason="So.") == OK


def test_a_schedule_names_each_participant_once_and_has_days_that_give_its_order(draft):
    def change(*turns, **values):
        by = draft.by_coordinator | {"plan_version": view_of(**draft.by_coordinator).round.plan_version}
        return outcome(schedule.change_schedule, **by, turns=turns, **values)

    lab, foreign = (
        schedule.TurnChange(draft.participations["lab"]),
        schedule.TurnChange(another_round(draft)[0]),
    )
    assert (change(lab), change(lab, lab), change(foreign)) == (OK, "turns", "turns")
    assert change(replace(lab, place=3)) == INVALID
    assert change(starts_on=None, days_each=5) == "starts_on"
    assert [change(report_due=each) for each in (day(59), day(60), None)] == ["report_due", OK, OK]
    assert change(replace(lab, dates={"deadline": None})) == OK


def test_moving_one_participants_dates_keeps_the_others_acceptances_and_makes_none(draft):
    plans.change_plan(**draft.accept("provider").by_coordinator, purpose="Another.")
    draft.accept("lab")
    plans.change_participant(**draft.by_coordinator, pk=draft.participations["rival"].pk, deadline=day(31))
    assert [view_of(**draft.by(name)).must_accept for name in ("lab", "provider")] == [False, True]


def test_a_deputy_can_sign_in_and_a_replacement_has_a_reason(running):
    name = partial(outcome, deputies.nominate_deputy, **running.by("expert"), reason="So.")
    gone = people.change_person(
        user=running.administrator, person=running.people["outsider"], is_active=False
    )
    assert (name(deputy=None), name(deputy=gone)) == (CONFLICT, "deputy")
    new = running.by_coordinator | {"pk": running.anemometers[0].pk, "label": "B", "serial_number": "B"}
    assert outcome(replacements.replace_anemometer, **new, reason=" ") == "reason"


def test_an_anemometer_is_kept_on_its_own_two_calibrations(running):
    for stage in ("first", "last"):
        running.submit("provider", stage=stage)
    keep = partial(outcome, integrity.decide_integrity, **running.by("provider"), keep=True, reason="Sound.")
    assert [keep(pk=each.pk) for each in running.anemometers] == [OK, CONFLICT]


def test_decisions_that_are_made_together_take_each_thing_once(running):
    with days_later(31):
        late = late_results.LateChoice(running.submit("lab").pk, True, "Fine.")
    lost = integrity.IntegrityChoice(running.anemometers[0], False, "Lost.")
    for service, name, choice in (
        (late_results.decide_late_results, "coordinator", late),
        (integrity.decide_step_1, "provider", lost),
    ):
        outcomes = [outcome(service, **running.by(name), choices=[choice] * times) for times in range(3)]
        assert outcomes == [INVALID, OK, INVALID]
        assert outcome(service, **running.by(name), choices=[replace(choice, reason=" ")]) == "reason"
    running.judge(discard=[0, 1])
    assert view_of(**running.by_coordinator).late_for_my_decision == []


def test_a_shipment_goes_to_another_participant_on_a_day_when_it_can_have_left(running):
    provider, lab, (foreign, *_) = running.by("provider"), running.by("lab"), another_round(running)

    def send(by, to, on=0):
        recipient = running.participations.get(to, foreign)
        return outcome(
            circulation.send, **by, anemometers=running.anemometers[:1], recipient=recipient, sent_on=day(on)
        )

    assert send(provider, "provider") == send(provider, "foreign") == "recipient"
    # The round began yesterday, and east of the server it may be tomorrow.
    assert [send(provider, "lab", on) for on in (-2, -1, 1, 2)] == ["sent_on", OK, OK, "sent_on"]
    shipment = running.send("provider", "lab")
    assert outcome(circulation.cancel_shipment, **lab, pk=shipment.pk) == FORBIDDEN
    assert (view_of(**lab).receivable, view_of(**provider).receivable) == ([shipment], [])
    assert view_of(**running.by("rival")).shipments == view_of(**running.by("expert")).sendable == []
    running.receive("lab", shipment)
    assert view_of(**lab).receivable == []
    assert outcome(circulation.cancel_shipment, **provider, pk=shipment.pk) == CONFLICT
    assert [send(lab, "rival", on) for on in (-1, 0)] == ["sent_on", OK]


def test_results_and_decisions_on_them_are_refused_without_what_they_need(world):
    world.plan(anemometers=1).open()
    lab, (_, foreign, _) = world.by("lab"), another_round(world)
    for service in (submissions.preview, submissions.submit):
        assert (
            outcome(service, **lab, target=submissions.SlotChoice(foreign), entry=Entry(typed=TYPED))
            == "anemometer"
        )
    judge = partial(outcome, integrity.decide_integrity, **world.by("provider"), pk=world.anemometers[0].pk)
    world.submit("provider", stage="last")
    assert judge(keep=True, reason="Sound.") == CONFLICT
    world.submit("provider")
    assert judge(keep=True, reason=" ") == "reason"
    world.judge().submit("rival")
    for days, expected in ((30, "reason"), (31, OK)):  # A result is still due on the day of its deadline.
        with days_later(days):
            assert outcome(rounds.close_round, **world.by_coordinator) == expected
            assert [slot.overdue for slot in view_of(**lab).slots] == [expected == OK]
    with days_later(31):
        late = world.submit("lab")
    assert outcome(submissions.attach_certificate, **lab, pk=late.pk, file=Upload("c.pdf", b"Text")) == "file"
    assert outcome(submissions.attach_certificate, **lab, pk=late.pk, file=Upload("c.pdf", PDF)) == OK
    decide = partial(outcome, submissions.decide_late, pk=late.pk, accept=True)
    assert decide(**world.by_coordinator, reason=" ") == "reason"
    assert decide(**world.by("expert"), reason="Fine.") == FORBIDDEN
    waiting = [
        len(view_of(**world.by(name)).late_for_my_decision) for name in ("coordinator", "expert", "lab")
    ]
    assert waiting == [1, 0, 0]


def test_a_change_is_of_this_rounds_evaluation_has_a_reason_and_is_settled_once(world):
    world.plan(anemometers=3).open().submit_all().judge(discard=[2]).close()
    by, (stranger, foreign, _) = world.by_coordinator, another_round(world)
    (first, second, discarded), lab = world.anemometers, world.participations["lab"]

    def exclusion(anemometer, participation=None, reason="Bent.", **more):
        return by | {"anemometer": anemometer, "participation": participation, "reason": reason} | more

    def propose(*what, **more):
        return outcome(changes.propose_exclusion, **exclusion(*what, **more))

    assert propose(foreign) == propose(first, stranger) == INVALID
    assert (propose(discarded), propose(first, reason=" ")) == (CONFLICT, "reason")
    change = changes.propose_exclusion(**exclusion(first, lab))
    assert [propose(first, lab), propose(second, lab), propose(first)] == [CONFLICT, OK, OK]
    whole = changes.propose_exclusion(**exclusion(second))
    assert [each.change for each in ReviewView(view_of(**world.by("lab"))).changes] == [change]
    assert [each.may_decide for each in ReviewView(view_of(**by)).changes] == [False, False]
    changes.withdraw_change(**by, pk=whole.pk)
    assert outcome(changes.withdraw_change, **world.by("lab"), pk=change.pk) == FORBIDDEN
    assert (
        outcome(changes.decide_change, **world.by("expert"), pk=change.pk, approve=True, reason=" ")
        == "reason"
    )
    world.approve(change)
    assert outcome(changes.withdraw_change, **by, pk=change.pk) == CONFLICT
    changes.propose_exclusion(**exclusion(first, lab, reinstate=True))
    assert propose(first, lab, reinstate=True) == CONFLICT
    assert view_of(**by).evaluated_anemometers == [first, second]

    assert (
        outcome(decisions.decide, **world.by("expert"), new_decisions=[decisions.NewDecision(0, "pass")])
        == MISSING
    )
    assert outcome(world.rule, "lab", "fail", "So.", excused=["A2"]) == f"case_{world.case('lab').pk}"
    assert world.rule("lab", "fail", "So.").excused == []


def test_each_is_offered_the_exclusions_and_reinstatements_that_they_can_propose(world):
    world.plan(anemometers=3).open().submit_all().judge(discard=[2]).close()
    (first, second, _), lab = world.anemometers, world.participations["lab"]

    def propose(anemometer, participation):
        what = {"anemometer": anemometer, "participation": participation}
        return changes.propose_exclusion(**world.by_coordinator, **what, reason="Bent.")

    def offered(name):
        possible = ReviewView(view_of(**world.by(name))).possible_exclusions
        return [(each.anemometer, each.participation, each.reinstates) for each in possible]

    def correctable():
        view = view_of(**world.by("lab"))
        return [each.anemometer for each in view.submissions if view.may_propose_change_of(each)]

    assert offered("lab") == [(first, lab, False), (second, lab, False)]
    change = propose(first, lab)
    assert (offered("lab"), correctable()) == ([(second, lab, False)], [second])
    world.approve(change, approve=False)
    assert correctable() == [first, second]
    world.approve(propose(first, lab))
    assert offered("lab") == [(second, lab, False), (first, lab, True)]
    world.approve(propose(second, None))
    assert offered("rival") == [(first, world.participations["rival"], False)]
    assert [each for each in offered("expert") if not each[1]] == [(first, None, False), (second, None, True)]


def test_the_steps_of_a_case_are_refused_without_what_they_need(world):
    world.plan().open().submit_all().submit("lab", slope=0.047)
    world.judge(discard=[1]).close().publish().add_expert("judge")
    lab, judge = world.on_case("lab"), world.on_case("lab", "judge")
    assert outcome(reports.amend_report, **world.by_coordinator, reason=" ", comments="New.") == "reason"
    assert outcome(reports.withdraw_report, **world.by("expert"), revision=1, reason=" ") == "reason"
    assert outcome(appeals.appeal, **lab, grounds=" ") == "grounds"
    assert outcome(appeals.decide_appeal, **judge, uphold=False, reason="So.") == CONFLICT
    for uphold in (False, True):
        appeals.appeal(**lab, grounds="Unfair.")
        assert outcome(appeals.decide_appeal, **judge, uphold=uphold, reason=" ") == "reason"
        appeals.decide_appeal(**judge, uphold=uphold, reason="So.")
        assert case_view(lab["user"], lab["case_id"]).awaits_remedy == uphold
    reports.amend_report(**world.by_coordinator, reason="The appeal.", comments="New.")
    assert not case_view(lab["user"], lab["case_id"]).awaits_remedy
    reports.withdraw_report(**world.by("expert"), revision=1, reason="Replaced.")
    assert outcome(reports.withdraw_report, **world.by("expert"), revision=1, reason="Again.") == CONFLICT

    response = {"cause": "A leak.", "measures": "Sealed.", "file": MANUAL}
    assert outcome(corrective_actions.respond, **lab, **response, remedy="luck") == "remedy"
    corrective_actions.respond(**lab, **response, remedy="equipment")
    assert outcome(corrective_actions.reevaluate, **judge, effective=False, reason=" ") == "reason"
    ask = partial(outcome, follow_ups.ask_for_follow_up, **judge, reason="Again.")
    blind = follow_ups.BlindAnemometer(type="Cup", serial_number="B-1", slope=0.046, offset=0.24, U=0.02)
    (kept, discarded), foreign = world.anemometers, another_round(world)[1]
    assert ask() == ask(anemometer=kept, blind=blind) == "anemometer"
    assert ask(anemometer=discarded) == ask(anemometer=foreign) == "anemometer"
    assert ask(anemometer=kept, reason=" ") == "reason"
    asked = follow_ups.ask_for_follow_up(**judge, reason="Again.", blind=blind)
    assert case_view(lab["user"], lab["case_id"]).step(asked.pk) == asked
    assert outcome(corrective_actions.respond, **lab, **response, remedy="equipment") == CONFLICT
    doubtful = partial(outcome, follow_ups.submit_follow_up, **lab, entry=Entry(typed=TYPED | {"U7": 7}))
    assert (doubtful(), doubtful(accept_findings=True)) == ("accept_findings", OK)


def test_an_imported_table_has_a_limited_size_and_each_tunnel_once(world, monkeypatch):
    rows = "".join(f"{name},{label},0.046,0.24\n" for name in "abc" for label in "XY")
    table = Upload("past.csv", f"participant,anemometer,slope,offset\n{rows}".encode())
    past, expert = imports.PastRound(title="Past", ended_on=day(0), file=table), world.people["expert"]
    twice = dict.fromkeys("ab", world.tunnels["lab"])
    for tunnels in (twice, {"nobody": world.tunnels["lab"]}):
        assert outcome(imports.import_round, user=expert, past=past, tunnels=tunnels) == INVALID
    assert outcome(imports.preview_import, user=expert, past=replace(past, ended_on=day(2))) == "ended_on"
    imported = imports.import_round(user=expert, past=replace(past, title="Earlier"))
    assert outcome(rounds.start_round, user=expert, title="Copy", copy_of=imported) == INVALID
    again = {"user": expert, "round_id": imported.pk, "reason": "So."}
    assert outcome(remapping.map_again, **again, tunnels={0: world.tunnels["lab"]}) == "tunnels"
    for participants, anemometers, expected in ((3, 2, OK), (2, 2, INVALID), (3, 1, INVALID)):
        monkeypatch.setattr(plan, "MAX_PARTICIPANTS", participants)
        monkeypatch.setattr(plan, "MAX_ANEMOMETERS", anemometers)
        assert outcome(imports.preview_import, user=expert, past=past) == expected


def test_what_waits_for_its_preview_is_its_authors_for_one_purpose_and_two_days(world):
    lab, rival = world.people["lab"], world.people["rival"]
    first, second = (drafts.keep(user=lab, subject="A1", values=TYPED, file=None) for _ in range(2))
    assert [drafts.find(user=lab, subject="A1", key=each.pk) for each in (first, second)] == [first, second]
    assert outcome(drafts.find, user=rival, subject="A1", key=first.pk) == MISSING
    assert outcome(drafts.find, user=lab, subject="A2", key=first.pk) == MISSING
    with days_later(2.01):
        assert outcome(drafts.find, user=lab, subject="A1", key=first.pk) == MISSING
        third = drafts.keep(user=rival, subject="A1", values=TYPED, file=None)
    assert outcome(drafts.find, user=lab, subject="A1", key=first.pk) == MISSING
    assert drafts.find(user=rival, subject="A1", key=third.pk) == third
