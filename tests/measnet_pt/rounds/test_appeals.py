"""Appeals against a published decision."""

import pytest
from django.core.exceptions import PermissionDenied

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import appeals, changes, deputies
from tests.measnet_pt.rounds.shortcuts import action_state, seen_by


def test_an_appeal_is_decided_by_an_expert_who_had_no_hand_in_it(failed):
    assert appeals.appeal(**failed.on_case("lab"), grounds="It was misread.").grounds == "It was misread."
    with pytest.raises(Conflict):
        appeals.appeal(**failed.on_case("lab"), grounds="Again.")
    for name in ("lab", "coordinator"):
        failed.appoint(name)
    for involved in ("expert", "lab", "coordinator"):
        with pytest.raises(PermissionDenied):
            appeals.decide_appeal(**failed.on_case("lab", involved), uphold=False, reason="No.")
    failed.add_expert("judge")
    assert appeals.decide_appeal(**failed.on_case("lab", "judge"), uphold=True, reason="It was.").upheld
    assert action_state(failed) == "response"


def test_an_upheld_appeal_waits_on_the_home_page_and_no_earlier_decider_hears_it(running):
    running.submit_all().submit("lab", slope=0.047)
    for name in ("second", "third"):
        running.add_expert(name)
    running.judge().close().rule("lab", "fail", "High.")
    running.rule("lab", "fail", "Too high.", by="second")
    appeals.appeal(**running.publish().on_case("lab"), grounds="Wrong.")
    with pytest.raises(PermissionDenied):
        appeals.decide_appeal(**running.on_case("lab", "expert"), uphold=False, reason="No.")
    appeals.decide_appeal(**running.on_case("lab", "third"), uphold=True, reason="Right.")
    assert "is upheld" in running.browser("coordinator").get("/").text


def test_a_hand_in_a_change_bars_an_expert_only_if_it_concerns_the_laboratorys_results(world):
    world.plan(anemometers=1).open().submit_all().judge().close().publish()
    first, second = (world.appoint("outsider"), world.add_expert("judge"))
    for name in world.laboratories:
        appeals.appeal(**world.on_case(name), grounds="Unfair.")

    def hearers(name):
        return [each for each in (first, second) if case_view(each, world.case(name).pk).may_decide_appeal]

    exclusion = {"anemometer": world.anemometers[0], "reason": "Bent."}
    change = changes.propose_exclusion(
        **world.by("outsider"), **exclusion, participation=world.participations["lab"]
    )
    assert (hearers("lab"), hearers("rival")) == ([second], [first, second])
    world.approve(change, by="judge")
    assert [seen_by(world, name).stored_evaluation.number for name in ("lab", "judge")] == [1, 2]
    assert hearers("lab") == []
    changes.propose_exclusion(**world.by("judge"), **exclusion, participation=None)
    assert hearers("rival") == [first]

    deputy = world.add_person("deputy", first.institution)
    deputies.nominate_deputy(**world.by("expert"), deputy=deputy, reason="To help.")
    assert case_view(deputy, world.case("lab").pk).case == world.case("lab")
    deputies.nominate_deputy(**world.by("expert"), deputy=first, reason="To help.")
    assert hearers("rival") == []
