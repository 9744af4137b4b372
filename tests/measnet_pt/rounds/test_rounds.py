"""A round's coordinator, and its changes of state."""

import pytest
from django.core.exceptions import PermissionDenied

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.services import plans, rounds
from tests.world import day


def test_a_round_opens_only_when_everyone_has_accepted_the_latest_plan(draft):
    draft.accept("provider", "lab")
    with pytest.raises(Conflict, match=r"accepted by: Rival Institute\.$"):
        rounds.open_round(**draft.by_coordinator)
    draft.accept("rival")
    plans.change_plan(**draft.by_coordinator, u_pt_factor=2)
    with pytest.raises(Conflict, match="Provider Institute; Lab Institute; Rival Institute"):
        rounds.open_round(**draft.by_coordinator)
    assert draft.open().round.state == "open"


def test_a_coordinators_own_round_waits_for_the_experts_nomination(draft):
    coordinator = draft.people["coordinator"]
    with pytest.raises(PermissionDenied):
        rounds.start_round(user=coordinator, title="Next", coordinator=draft.people["lab"])
    draft.round = rounds.start_round(user=coordinator, title="Next", copy_of=draft.round)
    plans.change_plan(**draft.by_coordinator, starts_on=day(0), results_due=day(9), report_due=day(9))
    with pytest.raises(Conflict, match="not yet nominated"):
        draft.open()
    rounds.nominate(**draft.by("expert"), coordinator=coordinator)
    assert rounds.open_round(**draft.by_coordinator).state == "open"


def test_no_expert_nominates_their_own_competing_institution(draft):
    draft.appoint("lab")
    with pytest.raises(PermissionDenied, match="another one"):
        rounds.nominate(**draft.by("lab"), coordinator=draft.people["lab"])


def test_the_coordinator_of_a_closed_round_can_be_replaced_by_page(running):
    running.submit_all().judge().close()
    typed = {"coordinator": running.people["outsider"].pk, "reason": "Has left."}
    assert running.browser("expert").post(running.url("nominate/"), typed).status_code == 302


def test_a_replaced_coordinator_loses_the_round(running):
    rounds.nominate(**running.by("expert"), coordinator=running.people["outsider"], reason="On leave.")
    assert running.browser("coordinator").get(running.url()).status_code == 404
    assert running.browser("outsider").get(running.url("plan/edit/")).status_code == 200
    assert running.round.amendments.get().changes[0]["after"] == "Outsider, Outsider Institute"
