"""Services for a round's reports."""

from collections import Counter
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from guardian.shortcuts import assign_perm

from calibration.errors import InputError
from calibration.proficiency.firmness import compare
from calibration.reports.kit.pdf import require_printable
from calibration.reports.rounds.facts import ReportFacts
from calibration.reports.rounds.wording import changes_in_words
from measnet_pt.accounts.models import User
from measnet_pt.records import audit, clock
from measnet_pt.records.fingerprints import take_fingerprint
from measnet_pt.records.tasks import TaskName, enqueue
from measnet_pt.refusals import Conflict, require_reason
from measnet_pt.rounds import documents, notices, plan
from measnet_pt.rounds.access import access_to, lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import Report, ReportWithdrawal, Round, State
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.round_state import RoundState


@dataclass(frozen=True)
class ReportPreview:
    facts: ReportFacts
    warnings: list[str]
    """About names in the title and the plan, which cannot be changed after the close."""


def preview_report(
    *, user: User, round_id: int, comments: str | None = None, reason: str = ""
) -> ReportPreview:
    """Return the next report as it would be issued. Nothing is stored."""
    access = access_to(user, round_id)
    access.require("preview_report")
    round = access.round
    facts = _next_facts(user, RoundState(round), ReviewState(round), comments, reason)
    texts = {"The title": round.title} | {
        f"“{plan.label_of(Round, name)}”": getattr(round, name) for name in plan.FREE_TEXTS if name != "title"
    }
    guard = NameGuard(round)
    warnings = [
        f"{where} has “{each.words}”, which points to {each.laboratory}. The report will print it."
        for where, text in texts.items()
        for each in guard.mentions(text)
    ]
    return ReportPreview(facts, warnings)


@transaction.atomic
def publish_round(*, user: User, round_id: int, comments: str = "") -> Round:
    """Issue the first report, which the coordinator thereby authorises."""
    round = lock(user, round_id, "publish").round
    round_state = RoundState(round)
    report = _issue(user, round_state, comments, "")
    if round.imported:  # Not before now: the experts have seen whose each row is said to be.
        for institution in {each.institution for each in round_state.participations if each.institution}:
            assign_perm("take_part", institution.group, round)
    round.state, round.published_at = State.PUBLISHED, clock.now()
    round.save()
    audit.record(user, round.scope, "round.published", f"Published report {report}.", for_everyone=True)
    notices.published(report, take_fingerprint(user))
    return round


@transaction.atomic
def amend_report(*, user: User, round_id: int, reason: str, comments: str | None = None) -> Report:
    """Issue a report with a new number, which says what changed and why. The earlier ones stay."""
    round = lock(user, round_id, "amend_report").round
    report = _issue(user, RoundState(round), comments, reason)
    summary = f"Issued report {report}, which replaces {report.facts['replaces']}."
    audit.record(user, round.scope, "report.amended", summary, for_everyone=True)
    notices.published(report, take_fingerprint(user))
    return report


@transaction.atomic
def withdraw_report(*, user: User, round_id: int, revision: int, reason: str) -> ReportWithdrawal:
    """Take a report out of the view of participants and the public. Its results and decisions stand."""
    round = lock(user, round_id, "withdraw_report").round
    report = get_object_or_404(round.reports, revision=revision)
    if report.withdrawn:
        raise Conflict(f"Report {report} is withdrawn already.")
    reason = require_reason(reason, "Say why the report is withdrawn.")
    NameGuard(round).require_fit_for_all({"reason": reason})
    withdrawal: ReportWithdrawal = ReportWithdrawal.objects.create(report=report, reason=reason, made_by=user)
    audit.record(user, round.scope, "report.withdrawn", f"Withdrew report {report}.", for_everyone=True)
    notices.withdrawn(report)
    return withdrawal


def _plain(text: str) -> str:
    return text.replace("\r\n", "\n").strip()


def _issue(user: User, round_state: RoundState, comments: str | None, why: str) -> Report:
    review_state = ReviewState(round_state.round)
    facts = _next_facts(user, round_state, review_state, comments, why)
    stored_facts = documents.facts_to_json(facts)
    try:
        require_printable([stored_facts, review_state.stored.evaluation.anemometers])
    except InputError as error:
        raise ValidationError(str(error)) from None
    report: Report = Report.objects.create(
        round=round_state.round,
        revision=len(review_state.reports) + 1,
        number=facts.number,
        evaluation=review_state.stored,
        facts=stored_facts,
        made_by=user,
    )
    report.decisions.set([each.decision for each in review_state.cases_under_review if each.decision])
    # Whatever the verdicts: the worker, not this request, opens a nonconformity in a laboratory that has failed.
    enqueue(TaskName.REPORT_ISSUED, round_state.round.pk)
    return report


def _next_facts(
    user: User, round_state: RoundState, review_state: ReviewState, comments: str | None, why: str
) -> ReportFacts:
    """Return the next report's facts. Without `comments` it has those of the one before, unless withdrawn."""
    round, earlier = round_state.round, review_state.reports[-1] if review_state.reports else None
    standing_comments = earlier.facts["comments"] if earlier and not earlier.withdrawn else None
    comments = _plain((standing_comments or "") if comments is None else comments)
    if earlier:
        if not review_state.ahead_of_report and comments == standing_comments:
            raise Conflict(f"Nothing has changed since report {earlier}.")
        why = require_reason(why, "Say why the report is amended.")
    if obstacles := [*round_state.obstacles(), *review_state.obstacles()]:
        raise Conflict(" ".join(["No report can be issued yet.", *obstacles]))
    NameGuard(round).require_fit_for_all({"comments": comments, "reason": why})
    year = (round.ended_on or clock.today()).year
    facts = replace(
        documents.draft_facts(round_state, review_state),
        number=f"PT-{year}-{round.pk:03}-{len(review_state.reports) + 1}",
        status="Final, amended" if earlier else "Final",
        authorised_by=user.signature,
        comments=comments,
    )
    if earlier is None:
        return facts
    changed = _what_changed(earlier, review_state, facts)
    return replace(facts, replaces=earlier.number, why_amended=_plain(why), what_changed=changed)


def _what_changed(earlier: Report, review_state: ReviewState, facts: ReportFacts) -> tuple[str, ...]:
    before = documents.facts_of(earlier)
    return (
        *(Counter(facts.remarks) - Counter(before.remarks)).elements(),
        *(
            f"The expert group's decision on {code}: from {before.decisions.get(code, 'none').lower()} "
            f"to {now.lower()}."
            for code, now in sorted(facts.decisions.items())
            if before.decisions.get(code) != now
        ),
        *changes_in_words(compare(earlier.evaluation.evaluation, review_state.stored.evaluation)),
        *(["The comments."] if facts.comments != before.comments else []),
    )
