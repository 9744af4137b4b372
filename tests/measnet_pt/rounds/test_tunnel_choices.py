"""An institution with two tunnels in a round acts for one or for both, and never for another's."""

from functools import partial

import pytest

from measnet_pt.accounts.services import tunnels
from measnet_pt.rounds.batch_files import Batch
from measnet_pt.rounds.batch_matching import BatchChoices
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.queries.absences import AbsenceView
from measnet_pt.rounds.services import absences, batches, plans, submissions
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, OK, outcome
from tests.measnet_pt.rounds.shortcuts import another_round, seen_by
from tests.world import TYPED, day


@pytest.fixture
def two_tunnels(world):
    """`lab` coordinates too, and so has every participant in view."""
    world.plan(coordinator="lab")
    tunnel = world.add_tunnel("lab", "Tunnel 2", recognised=False)
    (world.participations["second"],) = plans.add_participants(
        **world.by_coordinator, tunnels=[tunnel], deadline=day(30)
    )
    return world.open()


def test_a_skip_names_its_tunnel_and_a_withdrawal_takes_those_that_are_left(two_tunnels):
    world, lab = two_tunnels, two_tunnels.by("lab") | {"reason": "No time."}
    first, second = world.participations["lab"], world.participations["second"]
    skip = partial(outcome, absences.skip, **lab, anemometer=world.anemometers[0])
    assert (skip(), skip(participation=second)) == ("participant", OK)
    assert skip(participation=second, anemometer=another_round(world)[1]) == "anemometer"
    assert {each.participation for each in AbsenceView(seen_by(world, "lab")).skippable} == {first, second}

    def taken(service, **choice):
        return [each.participation for each in service(**lab, **choice)]

    for service in (absences.withdraw, absences.rejoin):
        assert outcome(service, **lab | {"reason": " "}) == "reason"
        assert (taken(service, participation=second), taken(service)) == ([second], [first])
        assert outcome(service, **lab) == CONFLICT
    absences.withdraw(**lab, participation=second)
    absences.skip(**lab, participation=first, anemometer=world.anemometers[0])
    own, rival = (AbsenceView(seen_by(world, name)) for name in ("lab", "rival"))
    assert (own.may_withdraw, own.may_rejoin) == ([first], [second])
    assert (len(own.records), rival.records) == (6, [])


def test_a_coordinator_submits_for_no_other_laboratory(two_tunnels):
    world, lab, rival = two_tunnels, two_tunnels.by("lab"), two_tunnels.participations["rival"]
    target = submissions.SlotChoice(world.anemometers[0], rival)
    assert outcome(submissions.submit, **lab, target=target, entry=Entry(typed=TYPED)) == FORBIDDEN
    assert (
        outcome(batches.submit, **lab, batch=Batch([], {}), choices=BatchChoices(rival.pk)) == "participant"
    )
    assert outcome(batches.read, **lab, files=[], coverage_factor=0) == "coverage_factor"


def test_a_newcomer_that_has_withdrawn_is_not_asked_to_accept(running):
    added = {"tunnels": [running.tunnels["outsider"]], "deadline": day(30), "reason": "It joins."}
    plans.add_participants(**running.by_coordinator, **added)
    assert seen_by(running, "outsider").must_accept
    absences.withdraw(**running.by("outsider"), reason="No time.")
    assert not seen_by(running, "outsider").must_accept


def test_a_tunnel_that_was_recognised_after_the_opening_does_not_come_to_contribute(draft):
    recognise = partial(tunnels.save_tunnel, user=draft.administrator, tunnel=draft.tunnels["lab"])
    recognise(recognised=False)
    draft.open()
    recognise(recognised=True)
    draft.accept("lab")
    assert [each.contributes for each in seen_by(draft, "lab").own_participations] == [False]
