"""Which failures share a nonconformity, who is told of it, and what a decision refuses."""

from functools import partial

import pytest

from calibration.studies.catalogue import KINDS
from measnet_pt.laboratory.models import Failure, Nonconformity
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import (
    certificates,
    details,
    failures,
    nonconformities,
    registers,
    studies,
)
from tests.measnet_pt.laboratory.lost_control import by_hand, decide, issue_on
from tests.measnet_pt.laboratory.test_guards import meanwhile
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, MISSING, OK, leaves, outcome, row_locks
from tests.workshop import Workshop
from tests.world import day

pytestmark = pytest.mark.usefixtures("no_typesetting", "no_monte_carlo")
writes = partial(leaves, locks="Laboratory")
DRIFTED = KINDS["drift"].example.options | {"limit": 1e-6}


def test_a_statement_needs_its_words_and_past_days_and_goes_to_the_signatories(world):
    head, rival = world.people["lab"], world.people["rival"]
    technician = world.add_person("technician", head.institution)
    state = partial(failures.open_by_hand, user=head, title="A leak", description="Found.")
    assert (outcome(state, title=" "), outcome(state, description=" ")) == ("title", "description")
    assert (outcome(state, until=day(2)), outcome(state, tunnel=world.tunnels["rival"])) == (
        "until",
        "tunnel",
    )
    assert outcome(state, since=day(-1), until=day(-1)) == outcome(state, since=day(0)) == OK
    details.change_laboratory(user=head, signatories=[technician])
    with writes("nonconformity.opened", mails="technician"):
        first = state(since=day(-4), until=day(-2))
    assert (first.title, first.failures.get().since, first.failures.get().until) == (
        "A leak",
        day(-4),
        day(-2),
    )
    assert [each.number for each in (first, state(), state(user=rival))] == [1, 2, 1]
    assert (first.failures.get().made_by, first.failures.get().error) == (head, None)
    assert outcome(Workspace(rival).nonconformity, first.pk) == MISSING
    assert outcome(nonconformities.close, user=head, pk=first.pk, conclusion="So.") == FORBIDDEN
    assert outcome(nonconformities.close, user=technician, pk=first.pk, conclusion=" ") == "conclusion"
    with writes("nonconformity.closed"):
        nonconformities.close(user=technician, pk=first.pk, conclusion="Sealed.")
    assert [each.number for each in Workspace(head).nonconformities()] == [2, 1]


def test_a_failure_joins_only_the_open_nonconformity_of_its_own_instrument(world):
    user = world.people["lab"]
    first, second = (
        registers.save_entry(user=user, register=INSTRUMENTS, name="Gauge", identity=each) for each in "12"
    )

    def number_for(instrument):
        found = failures.record_out_of_tolerance(
            user=user, pk=instrument.pk, date=day(0), description="High."
        )
        return found.number

    with writes("nonconformity.opened", mails="lab"):
        number_for(first)
    assert number_for(second) == 2
    with writes("nonconformity.joined"):
        assert number_for(first) == 1
    nonconformities.close(user=user, pk=Nonconformity.objects.get(number=1).pk, conclusion="Adjusted.")
    assert number_for(first) == 3


def test_a_failed_study_opens_one_for_its_test_its_instrument_or_its_tunnels_channels(shop, monkeypatch):
    with monkeypatch.context() as before:
        before.setattr(failures, "_take_up", lambda *given: None)
        mistaken = shop.study("influence", options={"limit": 0.01})
    assert mistaken.verdict == "fail"
    studies.set_study_aside(user=shop.head, pk=mistaken.pk, reason="Wrong file.")
    shop.study("blockage", options={"section_area": 0.1}, instrument=shop.instrument)
    shop.study("stability", options={"limit": 0.01})
    for tunnel, instrument in ((None, None), (shop.tunnel, None), (shop.tunnel, shop.instrument)):
        shop.study("drift", options=DRIFTED, tunnel=tunnel, instrument=instrument)
    found = Nonconformity.objects.order_by("number")
    assert [(each.test, each.tunnel, each.instrument, each.failures.count()) for each in found] == [
        ("blockage", shop.tunnel, None, 1),
        ("stability", shop.tunnel, None, 1),
        ("", shop.tunnel, None, 1),
        ("", None, shop.instrument, 1),
    ]


def test_a_failure_that_is_over_opens_one_only_for_a_calibration_that_it_concerns(shop):
    spare = shop.add(INSTRUMENTS, name="Spare", identity="2")
    for instrument in (spare, shop.instrument):
        shop.certify(instrument, -2, 100, "C-2")
    certificates.discard(user=shop.head, pk=shop.perform(date=day(-20)), reason="Wrong tube.")
    shop.study("blockage", date=day(-15))
    shop.study("blockage", options={"section_area": 0.1}, date=day(-18))
    shop.perform(date=day(-10))
    shop.study("drift", options=DRIFTED, tunnel=None, instrument=spare, date=day(-5))
    assert not Nonconformity.objects.exists()
    failed = shop.study("drift", options=DRIFTED, tunnel=None, instrument=shop.instrument, date=day(-5))
    assert [each.study for each in Failure.objects.all()] == [failed]


def test_a_failed_round_is_taken_up_once_under_the_lock_and_only_where_a_workspace_is_kept(running):
    Workshop(running)
    running.submit_all().judge().close()
    for name in ("lab", "rival"):
        running.rule(name, "fail", "High.")
    running.publish()
    with writes("nonconformity.opened", mails="lab lab-technician"):
        failures.take_up_report(running.round.pk)
    failure = Failure.objects.get()
    assert (failure.made_by, failure.nonconformity.tunnel) == (None, running.tunnels["lab"])
    with leaves(), row_locks() as locked:
        failures.take_up_report(running.round.pk)
        failures.take_up_standing()
    assert locked == []


def test_a_decision_needs_a_signatory_a_reason_and_certificates_that_are_still_open_to_it(shop, monkeypatch):
    void, revising, kept = issue_on(shop, -3, -2, -1)
    found = by_hand(shop)
    attempt = partial(outcome, decide, shop, found)
    assert (attempt("ignore"), attempt("unaffected", reason=" ")) == ("disposition", "reason")
    assert attempt("unaffected", kept, selection="undecided") == "selection"
    assert attempt("unaffected", kept, undecided=9) == OK  # The count matters only for a whole group.
    assert attempt("unaffected", 7) == "calibrations"
    with row_locks() as locked, leaves("calibration.withdrawn", "nonconformity.decided"):
        decide(shop, found, "withdraw", void)
    assert locked.count("Laboratory") == 2  # To decide, and to withdraw.
    decide(shop, found, "revise", revising)
    with leaves():
        result = decide(shop, found, "unaffected", void, revising)
    assert [(each.calibration, why[:15]) for each, why in result.refused] == [
        (void, "It is withdrawn"),
        (revising, "Its revision is"),
    ]
    assert outcome(nonconformities.close, user=shop.head, pk=found.pk, conclusion="So.") == CONFLICT
    with writes("nonconformity.decided"):
        decide(shop, found, "unaffected", kept)

    resign = partial(details.change_laboratory, user=shop.head, signatories=[shop.technician])
    meanwhile(monkeypatch, nonconformities, "_revise_or_withdraw", resign)
    assert "signatories" in decide(shop, found, "revise", kept).refused[0][1]
    assert attempt("unaffected", kept) == FORBIDDEN
