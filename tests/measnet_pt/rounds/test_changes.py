import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from measnet_pt.records.models import Mail
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import changes, reports
from tests.measnet_pt.rounds.shortcuts import review_by


def exclude(world, by, name=None, index=0):
    what = {"anemometer": world.anemometers[index], "participation": world.participations.get(name)}
    return changes.propose_exclusion(**world.by(by), **what, reason="Bent.")


def test_a_participant_confirms_its_data_once(closed):
    for _ in range(2):
        changes.confirm_data(**closed.by("lab"))
    assert [str(p) for p, check in review_by(closed, "expert").data_checks if check] == [
        "Lab Institute, Tunnel 1"
    ]


@pytest.mark.parametrize(("approve", "verdict", "evaluations"), [(True, "pass", 2), (False, "fail", 1)])
def test_a_correction_counts_only_once_approved_and_makes_a_new_evaluation(
    closed, approve, verdict, evaluations
):
    change = closed.correct("lab")
    assert (change.blind, closed.score("lab").verdict) == (True, "fail")
    with pytest.raises(Conflict, match="has yet to decide on: Correction of A1"):
        closed.publish()
    closed.approve(change, approve=approve)
    assert (closed.score("lab").verdict, closed.round.evaluations.count()) == (verdict, evaluations)
    assert (
        closed.round.evaluations.first().evaluation.score_of(closed.participations["lab"].code).verdict
        == "fail"
    )


def test_overseers_see_what_changed_for_whom_and_a_participant_only_its_own_change(closed):
    closed.approve(closed.correct("lab"))
    (score,) = review_by(closed, "coordinator").changes[0].effect.scores
    assert (score.participant, score.before.verdict, score.after.verdict) == (
        closed.participations["lab"].code,
        "fail",
        "pass",
    )
    assert [each.effect for each in review_by(closed, "lab").changes] == [None]
    assert review_by(closed, "rival").changes == []


def test_only_an_uninvolved_expert_approves(closed):
    for name in ("lab", "rival", "coordinator"):
        closed.appoint(name)
    closed.add_person("colleague", closed.people["rival"].institution)
    closed.appoint("colleague")
    change = closed.correct("lab", by="rival")
    assert not change.blind
    for involved in ("lab", "rival", "colleague", "coordinator"):
        with pytest.raises(PermissionDenied, match="uninvolved"):
            closed.approve(change, by=involved)
    closed.approve(change)
    with pytest.raises(Conflict, match="decided already"):
        closed.approve(change, approve=False)


def test_a_withheld_result_cannot_come_in_as_a_correction(running):
    running.submit_all(but=["lab"]).judge().close()
    with pytest.raises(Conflict, match="Only a result that counts"):
        running.correct("lab")


def test_one_change_at_a_time_and_only_to_ones_own_results(closed):
    closed.correct("lab")
    with pytest.raises(Conflict, match="already waits"):
        exclude(closed, "lab", "lab")
    for whose in ("rival", None):
        with pytest.raises(PermissionDenied):
            exclude(closed, "lab", whose)


def test_an_excluded_result_is_a_missed_anemometer_which_must_be_excused_for_a_pass(closed):
    closed.approve(exclude(closed, "lab", "lab"))
    assert (closed.score("lab").verdict, closed.score("lab").missed) == ("pass", ("A1",))
    with pytest.raises(ValidationError, match="excuse A1 first"):
        closed.rule("lab", "pass", "Fine.")
    with pytest.raises(ValidationError, match="why the missed"):
        closed.rule("lab", "pass", excused=["A1"])
    assert closed.rule("lab", "pass", "It arrived bent.", ["A1"]).excused == ["A1"]


def test_a_whole_anemometer_can_be_excluded_but_not_the_last(closed):
    closed.approve(exclude(closed, "coordinator"))
    assert closed.round.evaluations.last().evaluation.anemometers == ("A2",)
    last = exclude(closed, "coordinator", index=1)
    with pytest.raises(Conflict, match="nothing to evaluate"):
        closed.approve(last)
    assert closed.approve(last, approve=False).approved is False


def test_participants_learn_of_a_later_change_only_with_the_amended_report(closed):
    closed.publish()
    code, rival = closed.participations["lab"].code, closed.api("rival")

    def as_published():
        scores = rival.get(closed.api_url("evaluation/")).json()["participants"]
        case = closed.api("lab").get("/api/v1/cases/").json()["results"][0]
        return (
            next(s["verdict"] for s in scores if s["participant"] == code),
            case["decision"]["outcome"],
            case["corrective_action"],
        )

    with pytest.raises(Conflict, match="Nothing has changed"):
        reports.amend_report(**closed.by_coordinator, reason="So.")
    closed.approve(closed.correct("lab", by="coordinator"))
    closed.decide_all()
    assert as_published() == ("fail", "fail", "response")
    with pytest.raises(ValidationError, match="by its code"):
        reports.amend_report(**closed.by_coordinator, reason="LAB INSTITUTE appealed.")
    first, second = (
        closed.round.reports.get(),
        reports.amend_report(**closed.by_coordinator, reason="An appeal."),
    )
    assert as_published() == ("pass", "pass", "none")
    assert (second.number != first.number, second.facts["replaces"], second.facts["why_amended"]) == (
        True,
        first.number,
        "An appeal.",
    )
    assert f"The expert group's decision on {code}: from fail to pass." in second.facts["what_changed"]
    assert any(line.startswith(f"{code}: from fail (compliance") for line in second.facts["what_changed"])


def test_correcting_the_providers_result_moves_no_drift_which_would_give_its_code_away(closed):
    def drift():
        return closed.api("rival").get(closed.api_url("integrity/")).json()

    before = closed.publish() and drift()
    closed.approve(closed.correct("provider", by="coordinator", slope=0.04605))
    report = reports.amend_report(**closed.decide_all().by_coordinator, reason="A slip.")
    assert drift() == before
    assert report.facts["anemometers"] == closed.round.reports.first().facts["anemometers"]


@pytest.mark.parametrize("approve", [True, False])
def test_an_expert_cannot_decide_a_change_that_would_alter_their_own_verdict(closed, approve):
    closed.appoint("lab")
    closed.appoint("rival")
    change = exclude(closed, "coordinator")
    with pytest.raises(PermissionDenied, match="your own institution's verdict"):
        closed.approve(change, by="lab", approve=approve)
    assert closed.round.evaluations.count() == 1
    assert closed.approve(change, by="rival").evaluation_number == 2


@pytest.mark.parametrize("whose", ["lab", None])
def test_an_exclusion_can_be_undone(closed, whose):
    original = closed.round.evaluations.get().result
    undo = {
        "anemometer": closed.anemometers[0],
        "participation": closed.participations.get(whose),
        "reinstate": True,
    }
    with pytest.raises(Conflict, match="not excluded"):
        changes.propose_exclusion(**closed.by_coordinator, **undo, reason="Sound after all.")
    closed.approve(exclude(closed, "coordinator", whose))
    closed.approve(changes.propose_exclusion(**closed.by_coordinator, **undo, reason="Sound after all."))
    assert [each.result == original for each in closed.round.evaluations.all()] == [True, False, True]
    # The first and the last have one checksum.
    assert review_by(closed, "expert").variants() != []
    assert case_view(closed.people["lab"], closed.publish().case("lab").pk).score["verdict"] == "fail"


def test_a_withdrawn_proposal_keeps_nothing_waiting(closed):
    change = closed.correct("lab")
    changes.withdraw_change(**closed.by("lab"), pk=change.pk)
    assert (closed.publish().round.state, closed.score("lab").verdict) == ("published", "fail")
    assert review_by(closed, "lab").changes[0].change.decision.withdrawn


def test_a_confirmation_lapses_when_others_change_the_data(closed):
    changes.confirm_data(**closed.by("lab"))
    closed.approve(closed.correct("lab", by="coordinator"))
    assert Mail.objects.filter(to="lab@example.org", subject__contains="is proposed").exists()
    assert review_by(closed, "lab").must_check_data
    changes.confirm_data(**closed.by("lab"))
    assert not review_by(closed, "lab").must_check_data


def test_an_amended_report_lists_a_second_correction_of_the_same_result(closed):
    closed.approve(closed.correct("lab", U7=0.071))
    closed.publish().approve(closed.correct("lab", by="coordinator", U7=0.2))
    report = reports.amend_report(**closed.by_coordinator, reason="Again.")
    assert report.facts["what_changed"][0].startswith("Correction of A1")


def test_a_name_is_found_across_a_line_break(closed):
    with pytest.raises(ValidationError, match="by its code"):
        closed.publish(comments="Lab\nInstitute was late.")


def test_a_plan_that_cannot_be_printed_is_refused_while_it_can_be_changed(world):
    with pytest.raises(ValidationError, match="No font"):
        world.plan(personnel="สมชาย").open()


def test_an_expert_cannot_decide_a_change_that_would_leave_their_institution_without_results(running):
    running.submit_all(but=["rival"]).submit("rival", entry=Entry(typed={"slope": 0.046, "offset": 0.24}))
    running.judge().close().appoint("rival")
    assert running.score("rival").verdict == "incomplete"
    with pytest.raises(PermissionDenied, match="your own institution's verdict"):
        running.approve(exclude(running, "coordinator"), by="rival")
