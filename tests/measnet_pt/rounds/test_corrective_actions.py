import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import appeals, corrective_actions, follow_ups
from tests.world import TYPED

RESPONSE = {"cause": "A leak.", "remedy": "equipment", "measures": "Sealed.", "evidence": "It is tight."}
BLIND = {"type": "Cup", "serial_number": "B-1", "slope": 0.05, "offset": 0.2, "U": 0.02}
RAW = Upload("raw.csv", b"1,2")


@pytest.fixture
def failed(running):
    running.submit_all().submit("lab", slope=0.047)
    return running.judge().close().publish()


@pytest.fixture
def answered(failed):
    corrective_actions.respond(**failed.on_case("lab"), **RESPONSE)
    return failed


def action_state(world, name="lab"):
    return case_view(world.people[name], world.case(name).pk).action_state


def reevaluate(world, effective=True, by="expert", cause_removed=True):
    return corrective_actions.reevaluate(
        **world.on_case("lab", by), effective=effective, cause_removed=cause_removed, reason="So."
    )


def ask(world, **which):
    return follow_ups.ask_for_follow_up(**world.on_case("lab", "expert"), reason="Once more.", **which)


def follow_up(world, raw_data=None, **typed):
    step = follow_ups.submit_follow_up(
        **world.on_case("lab"), entry=Entry(typed=TYPED | typed), raw_data=raw_data
    )
    return step.follow_up


def test_a_failure_opens_an_action_that_goes_to_and_fro_until_it_is_effective(failed):
    assert (action_state(failed), action_state(failed, "rival")) == ("response", "none")
    with pytest.raises(Conflict):
        reevaluate(failed)
    for effective, expected in ((False, "response"), (True, "closed")):
        corrective_actions.respond(**failed.on_case("lab"), **RESPONSE)
        reevaluate(failed, effective)
        assert action_state(failed) == expected


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"remedy": "uncertainty"}, "F.6"),
        ({"remedy": "factor"}, "F.6"),
        ({"evidence": ""}, "evidence"),
        ({"cause": " "}, "cause"),
    ],
)
def test_a_response_needs_cause_evidence_and_a_real_remedy(failed, change, cause):
    with pytest.raises(ValidationError, match=cause):
        corrective_actions.respond(**failed.on_case("lab"), **RESPONSE | change)


def test_closing_needs_an_outside_expert_who_confirms_the_kind_of_remedy(answered):
    answered.appoint("lab")
    with pytest.raises(PermissionDenied):
        reevaluate(answered, by="lab")
    with pytest.raises(ValidationError, match="correction factor"):
        reevaluate(answered, cause_removed=False)


def test_a_follow_up_on_the_rounds_anemometer_is_not_blind_and_needs_raw_data(answered):
    ask(answered, anemometer=answered.anemometers[0])
    with pytest.raises(Conflict, match="not in yet"):
        reevaluate(answered)
    with pytest.raises(ValidationError, match="raw data"):
        follow_up(answered)
    result = follow_up(answered, RAW, offset=0.247)
    assert (result["blind"], result["score"]["results"][0]["deviation_percent"]) == (
        False,
        pytest.approx(0.1),
    )
    assert "Not blind" in answered.browser("lab").get(f"/cases/{answered.case('lab').pk}/").text
    with pytest.raises(Conflict):
        follow_up(answered, RAW)


def test_a_blind_follow_up_with_an_inflated_uncertainty_fails_and_blocks_the_close(answered):
    ask(answered, blind=follow_ups.BlindAnemometer(**BLIND))
    result = follow_up(answered, slope=0.05 * 1.009, offset=0.2 * 1.009, U7=0.2, U10=0.2, U13=0.2)
    assert (result["blind"], result["uncertainty_capped"], result["score"]["failed"]) == (
        True,
        True,
        ("compatibility_index",),
    )
    with pytest.raises(Conflict, match="did not pass"):
        reevaluate(answered)
    with pytest.raises(ValidationError, match="would not be blind"):
        ask(answered, blind=follow_ups.BlindAnemometer(**BLIND))
    ask(answered, blind=follow_ups.BlindAnemometer(**BLIND | {"serial_number": "B-2"}))
    follow_up(answered, slope=0.05, offset=0.2)
    reevaluate(answered)
    assert action_state(answered) == "closed"


@pytest.mark.parametrize(
    ("blind", "cause"),
    [
        ({"serial_number": "s 1"}, "would not be blind"),
        ({"U": None}, "needs this"),
        ({"slope": -1.0}, "zero"),
    ],
)
def test_a_blind_follow_up_needs_an_unseen_anemometer_and_its_line(answered, blind, cause):
    with pytest.raises(ValidationError, match=cause):
        ask(answered, blind=follow_ups.BlindAnemometer(**BLIND | blind))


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


def test_a_follow_up_is_held_to_what_was_stated_for_that_very_anemometer(running):
    running.submit_all().submit("lab", slope=0.0467)
    running.submit("lab", 1, U7=0.14, U10=0.16, U13=0.2)
    running.judge().close().publish()
    corrective_actions.respond(**running.on_case("lab"), **RESPONSE)
    ask(running, anemometer=running.anemometers[0])
    outcome = follow_up(running, RAW, slope=0.0467, U7=0.14, U10=0.16, U13=0.2)
    assert (outcome["uncertainty_capped"], outcome["score"]["verdict"]) == (True, "fail")
    assert outcome["score"]["compliance_factor"] < 1  # So it is E that fails.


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


def test_a_member_that_stayed_away_finds_its_action_on_its_home_page(world):
    world.plan(compulsory=True).open().submit_all().judge().close().rule("outsider", "absent", "No word.")
    world.add_expert("judge")
    assert (
        "has to answer with a corrective action"
        in world.publish(by="judge").browser("outsider").get("/").text
    )
