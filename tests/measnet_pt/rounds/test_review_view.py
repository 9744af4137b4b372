"""What the review offers to each user, from the close to an amended report."""

from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import changes, corrective_actions, reports
from tests.measnet_pt.outcomes import OK, outcome
from tests.measnet_pt.rounds.shortcuts import RESPONSE, review_by, seen_by


def test_a_change_is_offered_for_what_counts_and_its_decision_to_an_expert_whose_verdict_it_leaves(running):
    superseded = running.submit_all().submit("lab", slope=0.0461)
    counting = running.submit("lab", slope=0.047)
    running.judge().close()
    lab = seen_by(running, "lab")
    assert [lab.may_propose_change_of(lab.submission(each.pk)) for each in (superseded, counting)] == [
        False,
        True,
    ]
    assert not seen_by(running, "expert").may_cancel_round

    running.appoint("lab")
    changes.confirm_data(**running.by("lab"))
    assert not review_by(running, "lab").must_check_data  # As an expert, it sees that others have not.
    changes.propose_exclusion(
        **running.by_coordinator, anemometer=running.anemometers[0], participation=None, reason="Bent."
    )
    assert [review_by(running, name).changes[0].may_decide for name in ("lab", "expert")] == [False, True]
    reviews = [review_by(running, name) for name in ("coordinator", "expert")]
    assert [each.changes[0].may_withdraw for each in reviews] == [True, False]
    assert [len(each.for_my_decision) for each in reviews] == [0, 3]


def test_a_change_after_publication_is_ahead_of_the_report_until_that_is_amended(failed):
    def standing():
        review = review_by(failed, "coordinator")
        return review.seen.evaluation_awaits_report, review.ahead_of_report, review.has_draft_report

    assert standing() == (False, False, False)
    assert review_by(failed, "lab").possible_exclusions == []
    views = (case_view(failed.people[name], failed.case("lab").pk) for name in ("lab", "expert"))
    assert [each.must_respond for each in views] == [True, False]
    corrective_actions.respond(**failed.on_case("lab"), **RESPONSE)
    case = case_view(failed.people["lab"], failed.case("lab").pk)
    assert (case.must_respond, case.may_respond, case.may_see_round) == (False, True, True)
    failed.approve(failed.correct("lab", by="coordinator"))
    assert standing() == (True, True, True)
    assert not review_by(failed, "lab").ahead_of_report
    assert not review_by(failed, "coordinator").may_amend  # The decision on `lab` has lapsed.

    failed.decide_all()
    assert [review_by(failed, name).may_amend for name in ("coordinator", "expert")] == [True, False]
    assert outcome(failed.rule, "rival", "fail", "On second thought.") == OK
    amended = reports.amend_report(**failed.by_coordinator, reason="A slip.")
    assert [each.facts["status"] for each in failed.round.reports.all()] == ["Final", "Final, amended"]
    review = review_by(failed, "lab")
    assert (review.report(), review.report(1).revision) == (amended, 1)
    assert standing() == (False, False, False)
    cases = [case_view(failed.people[name], failed.case(name).pk) for name in ("lab", "rival")]
    assert [(each.action_state, each.has_corrective_action) for each in cases] == [
        ("none", True),
        ("none", False),
    ]


def test_a_published_decision_goes_back_to_the_computed_verdict_only_with_a_reason(running):
    running.submit_all().judge().close().rule("lab", "fail", "It came too late.")
    assert outcome(running.rule, "lab", "pass") == OK
    assert outcome(running.publish().rule, "lab", "pass") == f"case_{running.case('lab').pk}"


def test_a_withdrawn_report_has_no_public_summary_and_its_comments_cannot_be_read(world):
    world.plan(anemometers=1, public_summary="numbers").open().submit_all().judge().close()
    review = review_by(world, "coordinator")
    assert (review.has_public_summary, review.has_draft_report) == (False, True)
    assert not review.seen.ready_to_publish
    assert not review.seen.evaluation_awaits_report
    assert not review.seen.awaits_publication
    world.publish(comments="All went well.")
    world.approve(world.correct("lab", by="coordinator", slope=0.04601))
    reports.amend_report(**world.by_coordinator, reason="More.", comments="All went well.\nMostly.")
    assert review_by(world, "expert").has_public_summary
    assert [each.revision for each in review_by(world, "expert").with_same_comments(2)] == [1]
    reports.withdraw_report(**world.by("expert"), revision=2, reason="It says too much.")
    review = review_by(world, "expert")
    assert (review.has_public_summary, review.with_same_comments(1)) == (False, [])
    assert review.anemometer_types() == {"A1": "Cup 46"}
    assert reports.preview_report(**world.by_coordinator, reason="Anew.").facts.comments == ""
    assert [each.may_withdraw for each in review.reports] == [True, False]
    texts = ("comments", "why_amended", "what_changed", "remarks", "decisions", "plan")
    whole, emptied = (review_by(world, name).reports[1].facts for name in ("expert", "lab"))
    assert [name for name in texts if not getattr(whole, name) or getattr(emptied, name)] == []


def test_a_closed_round_offers_no_step_of_an_open_one_and_no_change_to_what_is_discarded(running):
    shipment = running.send("provider", "lab")
    running.submit_all().judge(discard=[1]).close()
    lab = seen_by(running, "lab")
    assert [lab.may_propose_change_of(each) for each in lab.submissions] == [True, False]
    assert not any(each.may_submit or each.may_skip for each in lab.slots)
    assert not seen_by(running, "provider").may_cancel(shipment)
    assert (review_by(running, "lab").must_check_data, lab.awaits_publication) == (True, True)
    assert not review_by(running.publish(), "lab").must_check_data
    assert not review_by(running, "lab").has_public_summary
