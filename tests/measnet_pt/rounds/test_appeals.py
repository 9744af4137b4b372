"""Appeals against a published decision."""

import pytest
from django.core.exceptions import PermissionDenied

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.services import appeals
from tests.measnet_pt.rounds.shortcuts import action_state


def test_an_appeal_is_decided_by_an_expert_who_had_no_hand_in_it(failed):
    appeals.appeal(**failed.on_case("lab"), grounds="The slope was misread.")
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
