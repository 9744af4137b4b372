import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import corrective_actions
from tests.measnet_pt.rounds.shortcuts import RESPONSE, action_state, reevaluate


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


def test_a_member_that_stayed_away_finds_its_action_on_its_home_page(world):
    world.plan(compulsory=True).open().submit_all().judge().close().rule("outsider", "absent", "No word.")
    world.add_expert("judge")
    assert (
        "has to answer with a corrective action"
        in world.publish(by="judge").browser("outsider").get("/").text
    )


def test_a_response_is_kept_as_it_was_given(failed):
    evidence = Upload("leak.csv", b"0,0")
    first = corrective_actions.respond(**failed.on_case("lab"), **RESPONSE)
    second = corrective_actions.respond(**failed.on_case("lab"), **RESPONSE, file=evidence)
    view = case_view(failed.people["expert"], failed.case("lab").pk)
    step = view.step(second.pk)
    assert (step.cause, step.remedy, step.measures, step.text) == tuple(RESPONSE.values())
    assert (step.file_id, step.file_name, view.step(first.pk).file) == (evidence.sha256, "leak.csv", None)
