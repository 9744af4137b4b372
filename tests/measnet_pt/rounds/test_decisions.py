"""The experts' decisions on the cases."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import reports
from tests.measnet_pt.rounds.shortcuts import review_by, seen_by


def test_a_decision_stands_beside_the_verdict_and_needs_a_reason_to_differ(closed):
    with pytest.raises(ValidationError, match="not the computed verdict"):
        closed.rule("lab", "pass")
    with pytest.raises(ValidationError, match="pass or fail"):
        closed.rule("lab", "excused", "So.")
    decision = closed.rule("lab", "pass", "The error was ours.")
    assert (decision.outcome, decision.computed_verdict, closed.score("lab").verdict) == (
        "pass",
        "fail",
        "fail",
    )


def test_nobody_decides_on_their_own_institution(closed):
    closed.appoint("rival")
    with pytest.raises(PermissionDenied, match="own institution"):
        closed.rule("rival", "pass", by="rival")
    assert (
        "Rival Institute"
        not in closed.browser("rival").get(closed.url("review/decide/")).text.partition("<main")[2]
    )


def test_a_decision_lapses_when_a_new_evaluation_changes_its_verdict(closed):
    closed.decide_all().approve(closed.correct("lab"))
    with pytest.raises(Conflict, match=r"a decision for: Lab Institute, Tunnel 1\.$"):
        reports.publish_round(**closed.by_coordinator)


def test_every_member_that_stayed_away_needs_an_outcome_and_can_read_it(world):
    world.plan(compulsory=True).open().submit_all(but=["rival"]).judge().close()
    world.add_expert("judge")
    away = {
        str(each.case) for each in review_by(world, "judge").cases_under_review if not each.computed_verdict
    }
    assert away == {
        "Rival Institute, Tunnel 1",
        "Outsider Institute",
        "Expert Institute",
        "Coordinator Institute",
    }
    codes = {each.code for each in world.participations.values()}
    assert set(seen_by(world, "coordinator").missed_by_code) == codes
    with pytest.raises(ValidationError, match="reason"):
        world.rule("outsider", "absent")
    world.rule("outsider", "absent", "No answer.")
    assert review_by(world, "judge").decisions_by_code() == {}  # It has no code.
    world.publish(by="judge")
    outsider = world.browser("outsider")
    assert "Corrective action open" in outsider.get("/standing/").text
    assert "No answer." in outsider.get(f"/cases/{world.case('outsider').pk}/").text
    assert outsider.get(f"/api/v1/cases/{world.case('outsider').pk}/statement.pdf").status_code == 200
    assert outsider.get(world.url()).status_code == 404
    views = (case_view(world.people[name], world.case("outsider").pk) for name in ("outsider", "judge"))
    assert [each.may_see_round for each in views] == [False, True]
    assert "You have no result" in world.browser("rival").get(world.url()).text


def test_a_decision_against_the_verdict_lapses_when_its_figures_move(closed):
    closed.rule("lab", "pass", "Marginal.")
    closed.approve(closed.correct("lab", slope=0.05))
    assert [each.decision for each in review_by(closed, "expert").cases_under_review if each.latest] == [None]
