"""The experts' decisions, and the reports that publish them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.shortcuts import get_object_or_404
from guardian.shortcuts import assign_perm

from calibration.errors import InputError
from calibration.proficiency.firmness import compare
from calibration.reports.kit.pdf import require_printable
from calibration.reports.rounds.facts import ReportFacts
from calibration.reports.rounds.wording import changes_in_words
from measnet_pt.accounts.models import User
from measnet_pt.records import audit, clock
from measnet_pt.refusals import Conflict, require, require_reason
from measnet_pt.rounds import documents, notices, plan
from measnet_pt.rounds.access import access_to, lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.docket import Docket, Standing
from measnet_pt.rounds.ledger import Ledger
from measnet_pt.rounds.models import Decision, Outcome, Report, ReportWithdrawal, Round, State


@dataclass(frozen=True)
class Ruling:
    case_id: int
    outcome: str
    reason: str = ""
    excused: Sequence[str] = ()
    """Labels of missed anemometers."""


def outcomes_for(standing: Standing) -> tuple[Outcome, Outcome]:
    return (Outcome.PASS, Outcome.FAIL) if standing.computed_verdict else (Outcome.EXCUSED, Outcome.ABSENT)


@transaction.atomic
def decide(*, user: User, round_id: int, rulings: Sequence[Ruling]) -> list[Decision]:
    """All of the rulings, or none. After publication they take effect with an amended report."""
    round = lock(user, round_id, "decide").round
    standings = {each.case.pk: each for each in Docket(round).standings}
    if unknown := [ruling.case_id for ruling in rulings if ruling.case_id not in standings]:
        raise Http404(f"This round has no case {unknown[0]}.")
    own = any(user.works_at(standings[ruling.case_id].case.institution_id) for ruling in rulings)
    require(not own, "Nobody decides on their own institution.")
    if faults := {
        f"case_{r.case_id}": fault for r in rulings if (fault := _fault(round, standings[r.case_id], r))
    }:
        raise ValidationError(faults)
    guard = NameGuard(round)
    for ruling in rulings:
        if not _same((standing := standings[ruling.case_id]).decision, ruling):
            guard.require_fit_for(standing.case.institution, {f"case_{ruling.case_id}": ruling.reason})
    decisions = [_record(user, round, standings[ruling.case_id], ruling) for ruling in rulings]
    was_waiting = any(each.decision is None for each in standings.values())
    if (was_waiting or round.state == State.PUBLISHED) and not any(Docket(round).obstacles()):
        notices.for_coordinator(round, "the experts have decided")
    return decisions


def _same(decision: Decision | None, ruling: Ruling) -> bool:
    return decision is not None and (decision.outcome, decision.reason, set(decision.excused)) == (
        ruling.outcome,
        ruling.reason.strip(),
        set(ruling.excused),
    )


def _fault(round: Round, standing: Standing, ruling: Ruling) -> str | None:
    if ruling.outcome not in outcomes_for(standing):
        return f"The outcome must be {' or '.join(outcomes_for(standing))}."
    if strange := set(ruling.excused) - set(standing.missed):
        return f"{', '.join(sorted(strange))} was not missed."
    unexcused = [label for label in standing.missed if label not in ruling.excused]
    if ruling.outcome == Outcome.PASS and unexcused:
        return f"Withholding a result must not buy a pass: excuse {', '.join(unexcused)} first, or decide “fail”."
    if ruling.reason.strip() or _same(standing.decision, ruling):
        return None
    if ruling.outcome != standing.computed_verdict:
        return "Give a reason, since this is not the computed verdict."
    if ruling.excused:
        return "Say why the missed anemometers are excused."
    return (
        "Say why the published decision changes."
        if round.state == State.PUBLISHED and standing.decision
        else None
    )


def _record(user: User, round: Round, standing: Standing, ruling: Ruling) -> Decision:
    if standing.decision and _same(standing.decision, ruling):
        return standing.decision
    decision: Decision = Decision.objects.create(
        case=standing.case,
        outcome=ruling.outcome,
        reason=ruling.reason.strip(),
        computed_verdict=standing.computed_verdict,
        figures=standing.figures,
        missed=standing.missed,
        excused=[label for label in standing.missed if label in ruling.excused],
        made_by=user,
    )
    audit.record(user, round.scope, "decision.recorded", f"Recorded a decision on {standing.case}.")
    return decision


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
    facts = _next_facts(user, Ledger(round), Docket(round), comments, reason)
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
    ledger = Ledger(round)
    report = _issue(user, ledger, comments, "")
    if round.imported:  # Not before now: the experts have seen whose each row is said to be.
        for institution in {each.institution for each in ledger.participations if each.institution}:
            assign_perm("take_part", institution.group, round)
    round.state, round.published_at = State.PUBLISHED, clock.now()
    round.save()
    audit.record(user, round.scope, "round.published", f"Published report {report}.", for_everyone=True)
    return round


@transaction.atomic
def amend_report(*, user: User, round_id: int, reason: str, comments: str | None = None) -> Report:
    """A new report with a new number, which says what changed and why. The earlier ones stay."""
    round = lock(user, round_id, "amend_report").round
    report = _issue(user, Ledger(round), comments, reason)
    summary = f"Issued report {report}, which replaces {report.facts['replaces']}."
    audit.record(user, round.scope, "report.amended", summary, for_everyone=True)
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


def _issue(user: User, ledger: Ledger, comments: str | None, why: str) -> Report:
    docket = Docket(ledger.round)
    facts = _next_facts(user, ledger, docket, comments, why)
    stored_facts = documents.facts_to_json(facts)
    try:
        require_printable([stored_facts, docket.stored.evaluation.anemometers])
    except InputError as error:
        raise ValidationError(str(error)) from None
    report: Report = Report.objects.create(
        round=ledger.round,
        revision=len(docket.reports) + 1,
        number=facts.number,
        evaluation=docket.stored,
        facts=stored_facts,
        made_by=user,
    )
    report.decisions.set([each.decision for each in docket.standings if each.decision])
    notices.published(report)
    return report


def _next_facts(user: User, ledger: Ledger, docket: Docket, comments: str | None, why: str) -> ReportFacts:
    """Without `comments`, it has those of the report before, unless that is withdrawn."""
    round, earlier = ledger.round, docket.reports[-1] if docket.reports else None
    standing_comments = earlier.facts["comments"] if earlier and not earlier.withdrawn else None
    comments = _plain((standing_comments or "") if comments is None else comments)
    if earlier:
        if not docket.ahead_of_report and comments == standing_comments:
            raise Conflict(f"Nothing has changed since report {earlier}.")
        why = require_reason(why, "Say why the report is amended.")
    if obstacles := [*ledger.obstacles(), *docket.obstacles()]:
        raise Conflict(" ".join(["No report can be issued yet.", *obstacles]))
    NameGuard(round).require_fit_for_all({"comments": comments, "reason": why})
    year = (
        round.results_due if round.imported and round.results_due else round.closed_at or clock.now()
    ).year
    facts = replace(
        documents.draft_facts(ledger, docket),
        number=f"PT-{year}-{round.pk:03}-{len(docket.reports) + 1}",
        status="Final, amended" if earlier else "Final",
        authorised_by=user.signature,
        comments=comments,
    )
    if earlier is None:
        return facts
    changed = _what_changed(earlier, docket, facts)
    return replace(facts, replaces=earlier.number, why_amended=_plain(why), what_changed=changed)


def _what_changed(earlier: Report, docket: Docket, facts: ReportFacts) -> tuple[str, ...]:
    before = documents.facts_of(earlier)
    return (
        *(Counter(facts.remarks) - Counter(before.remarks)).elements(),
        *(
            f"The expert group's decision on {code}: from {before.decisions.get(code, 'none').lower()} "
            f"to {now.lower()}."
            for code, now in sorted(facts.decisions.items())
            if before.decisions.get(code) != now
        ),
        *changes_in_words(compare(earlier.evaluation.evaluation, docket.stored.evaluation)),
        *(["The comments."] if facts.comments != before.comments else []),
    )
