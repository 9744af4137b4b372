"""The follow-up calibration of a corrective action."""

import pytest
from django.core.exceptions import ValidationError

from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import corrective_actions, follow_ups
from tests.measnet_pt.outcomes import outcome
from tests.measnet_pt.rounds.shortcuts import RESPONSE, action_state, another_round, certificate, reevaluate
from tests.world import TYPED

BLIND = {"type": "Cup", "serial_number": "B-1", "slope": 0.05, "offset": 0.2, "U": 0.02}
RAW = Upload("raw.csv", b"1,2")


def ask(world, **which):
    return follow_ups.ask_for_follow_up(**world.on_case("lab", "expert"), reason="Once more.", **which)


def follow_up(world, raw_data=None, accept_findings=False, **typed):
    step = follow_ups.submit_follow_up(
        **world.on_case("lab"),
        entry=Entry(typed=TYPED | typed),
        raw_data=raw_data,
        accept_findings=accept_findings,
    )
    return step.follow_up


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
    inflated = {"slope": 0.05 * 1.009, "offset": 0.2 * 1.009, "U7": 0.2, "U10": 0.2, "U13": 0.2}
    with pytest.raises(ValidationError, match="More than 2 % is unusual"):
        follow_up(answered, **inflated)
    result = follow_up(answered, accept_findings=True, **inflated)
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


def test_a_follow_up_is_held_to_what_was_stated_for_that_very_anemometer(running):
    running.submit_all().submit("lab", slope=0.0467)
    running.submit("lab", 1, U7=0.14, U10=0.16, U13=0.2)
    running.judge().close().publish()
    corrective_actions.respond(**running.on_case("lab"), **RESPONSE)
    ask(running, anemometer=running.anemometers[0])
    result = follow_up(running, RAW, slope=0.0467, U7=0.14, U10=0.16, U13=0.2)
    assert (result["uncertainty_capped"], result["score"]["verdict"]) == (True, "fail")
    assert result["score"]["compliance_factor"] < 1  # So it is E that fails.


def test_an_anemometer_without_reference_values_serves_no_follow_up(running):
    running.submit("provider")
    running.submit("provider", stage="last")
    running.submit("rival")
    running.submit("lab", slope=0.047)
    running.submit("provider", 1)
    running.submit("provider", 1, "last")
    running.judge().close().publish()
    corrective_actions.respond(**running.on_case("lab"), **RESPONSE)
    with pytest.raises(ValidationError, match="no reference values"):
        ask(running, anemometer=running.anemometers[1])


def test_a_blind_follow_up_can_be_asked_of_a_laboratory_that_has_answered_an_earlier_failure(answered):
    answered.plan("Next", anemometers=1).open().submit_all().submit("lab", slope=0.047)
    corrective_actions.respond(**answered.judge().close().publish().on_case("lab"), **RESPONSE)
    ask(answered, blind=follow_ups.BlindAnemometer(**BLIND))
    assert follow_up(answered, slope=0.05, offset=0.2)["score"]["verdict"] == "pass"


def test_a_follow_up_is_held_to_the_stated_uncertainties_where_one_result_had_none(running):
    running.submit_all().submit("lab", entry=Entry(typed={"slope": 0.047, "offset": 0.24}))
    corrective_actions.respond(**running.judge().close().publish().on_case("lab"), **RESPONSE)
    ask(running, anemometer=running.anemometers[0])
    assert follow_up(running, RAW, U7=0.12, U10=0.14, U13=0.18)["uncertainty_capped"]


def test_a_follow_up_is_the_laboratorys_to_make_on_the_anemometer_asked_for_and_its_file_is_kept(answered):
    ask(answered, blind=follow_ups.BlindAnemometer(**BLIND))
    views = (case_view(answered.people[name], answered.case("lab").pk) for name in ("lab", "expert"))
    assert [each.may_follow_up for each in views] == [True, False]
    foreign = another_round(answered)[1]  # Its label is A1 too.
    assert outcome(ask, answered) == outcome(ask, answered, anemometer=foreign) == "anemometer"
    table = Upload("b-1.csv", certificate("B-1", 0.05))
    step = follow_ups.submit_follow_up(**answered.on_case("lab"), entry=Entry(table), accept_findings=True)
    assert (step.original_id, step.original_name) == (table.sha256, "b-1.csv")
