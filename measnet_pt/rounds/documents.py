"""A round's PDFs, workbook and bundle. The writers are slow to import, so that waits until one is needed."""

from dataclasses import replace

from django.db import transaction
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.timezone import localdate

from calibration import display
from calibration.formats.stored.bundle import verify_bundle, write_bundle
from calibration.formats.stored.documents import RoundInputs, from_document
from calibration.reports.kit.wording import day_in_words
from calibration.reports.rounds.facts import AnemometerFacts, ReportFacts
from measnet_pt.records import clock, files
from measnet_pt.rounds import plan
from measnet_pt.rounds.models import Outcome, Report, ReportFile, Round, State, StoredEvaluation
from measnet_pt.rounds.queries.cases import CaseView, CorrectiveActionState
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.report_facts import (
    APPROVED_CHANGE,
    facts_of,
    facts_to_json,
    in_neutral_order,
    order_could_show,
)
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.round_state import RoundState

__all__ = [
    "draft_facts",
    "facts_of",
    "facts_to_json",
    "plan_pdf",
    "preview_pdf",
    "public_summary",
    "report_file",
    "statement",
]


def _plan_items(round: Round, names: tuple[str, ...]) -> list[tuple[str, str]]:
    def shown(name: str) -> str:
        value = getattr(round, name)
        return day_in_words(value) if value and name in plan.SECTIONS["Schedule"] else plan.shown(round, name)

    return [(plan.label_of(Round, name), shown(name)) for name in names]


def draft_facts(round_state: RoundState, review_state: ReviewState) -> ReportFacts:
    """The round as it stands now. Participants, the providing laboratory and the reasons for decisions stay out."""
    round = round_state.round
    if round.imported:
        items = [
            ("Origin", "Imported from a table of results"),
            ("Ended", day_in_words(round.ended_on) if round.ended_on else ""),
        ]
    else:
        named = {"title", "provider_name", "provider_address", "providing_laboratory"}
        items = _plan_items(round, tuple(name for name in plan.ROUND_FIELDS if name not in named))
        items.append(("Amendments", f"{round.amendments.count() or 'None'}"))
    if round.deputy:
        items.append(("Deputy coordinator", round.deputy.signature))
    anemometers = []
    for each in round_state.integrity:
        drift, label = each.drift(round.drift_limit_percent), each.anemometer.label
        percents = (
            [display.against_limit(p, drift.limit_percent, signed=True) for p in drift.percent]
            if drift
            else []
        )
        anemometers.append(
            AnemometerFacts(
                label=label,
                description=f"{each.anemometer.manufacturer} {each.anemometer.model}",
                serial_number=each.anemometer.serial_number,
                drift=",  ".join(percents) or "Not known",
                decision=str(each.decision).capitalize(),
                output_unit=each.anemometer.output_unit,
            )
        )
    facts = ReportFacts(
        title=round.title,
        date=clock.today(),
        status="Draft, not authorised",
        number="Not yet given",
        software_version=review_state.stored.software_version,
        provider="\n".join(filter(None, (round.provider_name, round.provider_address))),
        coordinator=round.coordinator.signature,
        plan=tuple(items),
        anemometers=tuple(anemometers),
        drift_limit_percent=round.drift_limit_percent,
        decisions={
            s.score.participant: str(s.decision)
            for s in review_state.cases_under_review
            if s.score and s.decision
        },
        remarks=(*_remarks(review_state), *_replacements(round_state)),
    )
    return in_neutral_order(facts)


def _remarks(review_state: ReviewState) -> list[str]:
    remarks = [
        f"{change.describe(change.participation.code if change.participation else '')}: {APPROVED_CHANGE}"
        for change in review_state.changes
        if change.approved
    ]
    decided = [(each, each.decision) for each in review_state.cases_under_review if each.decision]
    remarks += sorted(
        f"The expert group excused {each.score.participant} from {', '.join(decision.excused)}."
        for each, decision in decided
        if each.score and decision.excused
    )
    if away := [decision for each, decision in decided if each.score is None]:
        excused = sum(decision.outcome == Outcome.EXCUSED for decision in away)
        remarks.append(
            f"Members or participants without any result: {len(away)}, of which excused: {excused}."
        )
    return remarks


def _replacements(round_state: RoundState) -> list[str]:
    return [
        f"{each.new} replaced {each.old} during the round. The results on {each.old} are in no score. A missing "
        f"result on {each.new} is not held against a participant that it never reached."
        for each in round_state.replacements.values()
    ]


def _make(name: str, facts: ReportFacts, stored: StoredEvaluation, report: Report | None) -> bytes:
    inputs, evaluation = from_document(RoundInputs, stored.inputs), stored.evaluation
    if name == "bundle.zip":
        return write_bundle(
            inputs,
            evaluation,
            report=report.number if report else None,
            software_version=stored.software_version,
        )[0]
    if name == "report.xlsx":
        from calibration.reports.rounds.workbook import round_workbook

        return round_workbook(
            inputs, evaluation, heading=f"Proficiency test, {f'report {report}' if report else 'draft'}"
        )
    from calibration.reports.rounds.report import report_pdf, summary_pdf

    if name == "summary.pdf":
        return summary_pdf(facts, evaluation, with_codes=stored.round.public_summary == "codes")
    return report_pdf(
        facts, inputs, evaluation, verify_bundle(_issued(report, "bundle.zip")).fingerprint if report else ""
    )


def _issued(report: Report, name: str) -> bytes:
    facts = facts_of(report)
    # Such a PDF of the first release could give codes away. It stays on record under the plain name, and is not served.
    kept_as = f"sorted-{name}" if name.endswith(".pdf") and order_could_show(facts) else name
    if kept := report.files.filter(name=kept_as).first():
        return files.read(kept.file_id)
    content = _make(name, facts, report.evaluation, report)
    with transaction.atomic():
        stored = files.store(files.Upload(name, content))
        return files.read(
            ReportFile.objects.get_or_create(report=report, name=kept_as, defaults={"file": stored})[
                0
            ].file_id
        )


def report_file(
    seen: RoundView, name: str, revision: int | None = None, *, draft: bool = False
) -> tuple[bytes, str]:
    """The content and a file name. Before publication, or if asked for, it is a draft of the round as it stands."""
    seen.access.require("see_key" if draft else "see_evaluation")
    report = None if draft else ReviewView(seen).report(revision)
    if report:
        return _issued(report, name), f"{report}-{name}"
    review_state = ReviewState(seen.round)
    return _make(
        name, draft_facts(RoundState(seen.round), review_state), review_state.stored, None
    ), f"draft-{name}"


def preview_pdf(seen: RoundView, facts: ReportFacts) -> bytes:
    """Return a report that is about to be issued, marked so that nobody takes it for the issued one."""
    seen.access.require("preview_report")
    marked = replace(facts, status="Preview, not authorised", number="Not yet given", authorised_by="")
    return _make("report.pdf", marked, ReviewState(seen.round).stored, None)


def public_summary(round_id: int) -> tuple[bytes, str]:
    """For anyone, signed in or not, as far as the plan allows."""
    round = get_object_or_404(Round, pk=round_id, state=State.PUBLISHED)
    if round.public_summary == "none":
        raise Http404("No Round matches the given query.")
    report = round.reports.latest("revision")
    if report.withdrawn:
        raise Http404(f"Report {report} is withdrawn.")
    return _issued(report, "summary.pdf"), f"{report}-summary.pdf"


def statement(view: CaseView) -> bytes:
    from calibration.reports.rounds.report import statement_pdf

    case, decision = view.case, view.decision
    score = (
        view.report.evaluation.evaluation.score_of(case.participation.code) if case.participation else None
    )
    action = " A corrective action is required (F.6)." if decision.needs_action else ""
    if view.action_state == CorrectiveActionState.CLOSED:
        action = f" The corrective action was closed as effective on {day_in_words(localdate(view.steps[-1].made_at))}."
    return statement_pdf(
        facts_of(view.report),
        name=str(case),
        address=case.institution.address if case.institution else "",
        decision=f"{decision}."
        + (f" Excused from {', '.join(decision.excused)}." if decision.excused else "")
        + action,
        score=score if decision.computed_verdict else None,
    )


def plan_pdf(seen: RoundView) -> bytes:
    """It names the participants, and so holds no codes."""
    from calibration.reports.kit import pdf

    round = seen.round
    status = f"Version {round.plan_version}" + (
        f", {round.state}" if round.state in (State.DRAFT, State.CANCELLED) else ""
    )
    blocks = [
        pdf.facts(
            [
                ("Status", status),
                ("As of", day_in_words(clock.today())),
                ("Coordinator", round.coordinator.signature),
                *([("Deputy coordinator", round.deputy.signature)] if round.deputy else []),
            ]
        )
    ]
    for legend, names in plan.SECTIONS.items():
        blocks += [pdf.heading(legend), pdf.facts(_plan_items(round, names))]
    rows = (
        [f"{each}\n{each.institution.address if each.institution else ''}"]
        + [day_in_words(day) if day else "–" for day in (each.calibrate_from, round.deadline_of(each))]
        for each in seen.participations
    )
    blocks += [
        pdf.heading("Participants"),
        pdf.table(["*Wind tunnel and address", "Calibrates from", "Deadline"], rows),
    ]
    blocks.append(pdf.heading("Anemometers"))
    for each in seen.anemometers:
        items = [
            (plan.label_of(type(each), name), plan.shown(each, name)) for name in plan.ANEMOMETER_FIELDS[1:]
        ]
        blocks += [
            pdf.heading(each.label, 2),
            pdf.facts([*items, ("Manuals", ", ".join(map(str, each.manuals.all())))]),
        ]
    for amendment in seen.amendments:
        changes = ([change["item"], change["before"], change["after"]] for change in amendment.changes)
        blocks += [
            pdf.heading(f"{amendment}, {day_in_words(localdate(amendment.made_at))}"),
            pdf.paragraph(amendment.reason),
            pdf.table(["*Item", "*Before", "*After"], changes),
        ]
    footer = f"Proficiency test plan · {status}"
    return pdf.typeset(
        blocks,
        kind="Proficiency test plan",
        title=round.title,
        footer=footer,
        date=clock.today(),
        end="End of the plan",
    )
