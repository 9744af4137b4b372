"""What a round needs from one user now."""

from collections.abc import Iterable, Iterator

from django.urls import reverse

from measnet_pt.rounds.models import Stage, State
from measnet_pt.rounds.pages.circulation_steps import circulation_steps
from measnet_pt.rounds.queries.cases import CaseView, CorrectiveActionState
from measnet_pt.rounds.queries.plan_news import PlanNews
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.queries.submission_links import LinksView
from measnet_pt.rounds.queries.submissions import SeenIntegrity
from measnet_pt.web.filters import day
from measnet_pt.web.next_steps import Step


def next_steps(seen: RoundView) -> list[Step]:
    return [
        Step(text, button, reverse(route, args=[seen.round.pk]), urgent)
        for role in (
            _plan_news,
            _as_participant,
            circulation_steps,
            _as_provider,
            _as_nominator,
            _as_overseer,
            _for_links,
            _in_review,
        )
        for text, button, route, urgent in role(seen)
    ]


_Steps = Iterator[tuple[str, str, str, bool]]


def _names(things: Iterable[object]) -> str:
    names = list(dict.fromkeys(map(str, things)))
    separator = "; " if any("," in name for name in names) else ", "
    return separator.join(names[:8]) + (f" and {len(names) - 8} more" if names[8:] else "")


def _plan_news(seen: RoundView) -> _Steps:
    news = PlanNews(seen)
    if seen.round.state != State.CANCELLED and (expert := news.nominated_by):
        role = "coordinator" if seen.round.coordinator_id == seen.user.pk else "deputy coordinator"
        yield f"{expert} has nominated you as {role}.", "See the round", "round", False
    if seen.must_accept:
        text = "The plan waits for your institution's acceptance."
        if changed := news.changed_since_acceptance:
            text += f" Changed since it last accepted: {changed}."
        yield text, "Read the plan", "plan", False
    if news.unread_amendments:
        yield f"The plan is amended: {news.amended}.", "See what changed", "plan", False


def _as_participant(seen: RoundView) -> _Steps:
    owns = seen.access.owns
    if seen.must_accept:
        return
    if arriving := [each for each in seen.receivable if owns(each.recipient)]:
        yield (
            f"On the way to you: {_names(s.anemometer for s in arriving)}.",
            "Record arrival",
            "receive",
            any(each.overdue and each.under_way in arriving for each in seen.whereabouts),
        )
    if seen.round.state != State.OPEN:
        return
    here = [each for each in seen.sendable if owns(each.holder)]
    home = {each.anemometer for each in here if each.due is None}
    slots = [slot for slot in seen.slots if slot.outstanding and owns(slot.participation)]
    if due := [
        slot for slot in slots if slot.stage == Stage.FIRST or slot.anemometer in home or slot.overdue
    ]:
        deadline = min((slot.deadline for slot in due if slot.deadline), default=None)
        text = f"Your results for {_names(slot.anemometer for slot in due)} are due by {day(deadline)}."
        yield text, "Submit results", "submissions", any(slot.overdue for slot in due)
    waiting = {(slot.participation, slot.anemometer) for slot in slots if slot.stage == Stage.FIRST}
    if ready := [
        each for each in here if each.due and (each.overdue or (each.holder, each.anemometer) not in waiting)
    ]:
        text = f"Send on {_names(each.anemometer for each in ready)} by {day(ready[0].due)}."
        yield text, "Record shipment", "send", any(each.overdue for each in ready)


def _as_provider(seen: RoundView) -> _Steps:
    if seen.may["decide_integrity"] and (
        ready := [i for i in seen.integrity if i.keep is None and _ripe_for_step_1(seen, i)]
    ):
        yield (
            f"Step 1 waits for you: keep or discard {_names(i.anemometer for i in ready)}.",
            "Decide",
            "decide-step-1",
            False,
        )


def _ripe_for_step_1(seen: RoundView, evidence: SeenIntegrity) -> bool:
    """An expert who stands in is asked once no laboratory has time left for the anemometer."""
    if evidence.has_last or seen.access.provides:
        return evidence.has_last
    slots = (slot for slot in seen.slots if slot.anemometer == evidence.anemometer)
    return not any(slot.outstanding and not slot.overdue for slot in slots)


def _as_nominator(seen: RoundView) -> _Steps:
    round = seen.round
    if seen.lacks_coordinator:
        yield "This round has no coordinator who can sign in.", "Nominate another", "nominate", False
    elif not seen.nominated and seen.may_nominate(round.coordinator):
        yield (
            f"{round.coordinator.signature} proposes to coordinate this round.",
            "Nominate",
            "nominate",
            False,
        )
    if round.deputy and not seen.deputy_nominated and seen.may_nominate(round.deputy):
        text = (
            f"The deputy coordinator, {round.deputy.signature}, needs the nomination of an uninvolved expert."
        )
        yield text, "Nominate", "deputy", False


def _as_overseer(seen: RoundView) -> _Steps:
    may = seen.may
    if seen.reference_warning:
        yield (
            "Too few tunnels still contribute to the reference.",
            "See what that means",
            "submissions",
            False,
        )
    if late := seen.late_for_my_decision:
        yield (
            f"Late results wait for your decision: {_names(s.participation for s in late)}.",
            "Decide",
            "decide-late-results",
            False,
        )
    if may["open"] and seen.plan_gaps:
        yield "The plan is not complete.", "Complete the plan", "plan", False
    if may["open"] and not seen.obstacles:
        if fault := seen.unprintable_plan:
            yield f"The round cannot open yet. {fault}", "Change the plan", "plan", False
        else:
            yield "The plan is complete, and everyone has accepted it.", "Open the round", "open", False
    if may["close"] and seen.access.coordinates:
        overdue = [each for each in seen.whereabouts if each.overdue]
        if under_way := [each.anemometer for each in overdue if each.under_way]:
            yield f"Still on their way: {_names(under_way)}.", "See where", "circulation", True
        if held := [each.anemometer for each in overdue if not each.under_way]:
            yield f"Not yet sent on: {_names(held)}.", "See where", "circulation", True
        if behind := [slot.participation for slot in seen.slots if slot.overdue]:
            yield f"Results are missing from: {_names(behind)}.", "See who", "submissions", True
    if seen.close_falls_to_me:
        missing = sum(slot.outstanding for slot in seen.slots)
        text = f"Step 1 is decided. Results still missing: {missing}." if missing else "All results are in."
        if not seen.access.coordinates:
            text += " The coordinator cannot close the round now, but you can."
        yield text, "Close the round", "close", False


def _for_links(seen: RoundView) -> _Steps:
    if not (seen.may["request_link"] or seen.may["confirm_link"]):
        return
    view = LinksView(seen)
    if waiting := [each.institution for each in view.links if each.may_confirm]:
        yield f"A one-time link for {_names(waiting)} waits for you.", "Confirm the address", "links", False
    if lapsed := view.lapsed:
        text = f"The link for {_names(lapsed)} has expired, and results are still missing."
        yield text, "Send a new link", "links", False
    if not seen.plan_gaps and (unreached := view.out_of_reach):
        text = f"Nobody can sign in for {_names(unreached)}. They need an account or a one-time link."
        yield text, "Ask for a link", "request-link", False


def _in_review(seen: RoundView) -> _Steps:
    if not seen.may["see_review"]:
        return
    review = ReviewView(seen)
    if review.must_check_data:
        yield "The round is closed. Check your data as we read them.", "Check your data", "review", False
    if not seen.access.unsealed:
        return
    if changes := [each.change for each in review.changes if each.may_decide]:
        yield f"Proposed changes wait for your decision: {len(changes)}.", "See the changes", "review", False
    if undecided := [each.case for each in review.for_my_decision if each.decision is None]:
        yield f"Decisions wait for the expert group: {len(undecided)}.", "Record decisions", "decide", False
    if seen.ready_to_publish:
        yield (
            "The experts have decided. Read the draft report, then publish it.",
            "See the report",
            "reports",
            False,
        )
    if review.may_amend and review.ahead_of_report:
        yield "The evaluation or a decision has changed since the report.", "Amend the report", "amend", False
    elif review.may_amend and review.reports[-1].withdrawal:
        yield "An expert has withdrawn the latest report.", "Amend the report", "amend", False


def case_steps(view: CaseView) -> list[Step]:
    texts = [
        (
            view.must_respond,
            f"{view.case} has to answer with a corrective action.",
        ),
        (view.may_follow_up, f"The experts ask {view.case} for a follow-up calibration."),
        (
            view.is_outside_expert and view.action_state == CorrectiveActionState.REEVALUATION,
            f"The corrective action of {view.case} waits for re-evaluation.",
        ),
        (view.may_decide_appeal, f"The appeal of {view.case} waits for a decision."),
        (
            view.awaits_remedy and not view.own,
            f"The appeal of {view.case} is upheld. A change or a new decision has to follow, then an amended report.",
        ),
    ]
    return [
        Step(text, "Open the case", reverse("case", args=[view.case.pk]))
        for applies, text in texts
        if applies
    ]
