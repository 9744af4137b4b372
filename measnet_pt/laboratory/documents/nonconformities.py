"""The record of a nonconformity for an assessor, as a PDF and as a workbook."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from calibration.display import counted
from calibration.reports.kit.long_lists import ListSheet, workbook_pieces
from calibration.reports.kit.wording import day_in_words
from measnet_pt.laboratory.affected_certificates import (
    CONFIRMED,
    FailureSpan,
    in_words,
    is_despite_U,
    stored_errors,
    worst,
)
from measnet_pt.laboratory.models import NonconformityDecision
from measnet_pt.laboratory.nonconformity_state import NonconformityState

SIGN = (
    "An error is the speed that the certificate's line gives minus the true speed. It is shown at the speed where it "
    "is largest against the certificate's U (k = 2). It is an estimate, and no correction."
)


def span_in_words(each: FailureSpan) -> tuple[str, str]:
    """Return where a failure's span begins and where it ends."""
    span = each.span
    return (
        f"{day_in_words(span.since)}, {span.last_good}"
        if span.since
        else "None on record: all earlier days count",
        f"{day_in_words(span.until)}, {span.ended_by}" if span.until else "Not yet",
    )


def why_lifted(state: NonconformityState, each: FailureSpan) -> str:
    """Say why a failure no longer counts, or return an empty text."""
    if (made := each.failure.retracted) is None:
        return each.span.lifted
    return f"Retracted by {made.made_by} on {day_in_words(state.workspace.day_of(made.made_at))}: {made}"


def facts_of(state: NonconformityState) -> list[tuple[str, str]]:
    """Return what the page and the documents say first, each with its label."""
    found, closure, day_of = state.nonconformity, state.closure, state.workspace.day_of
    counts = ", ".join(f"{count} {status}" for status, count in state.counts.items() if count)
    remarks = {
        " The likely error exceeds U in {}.": state.exceeding_U,
        " Revised without a change to the figures: {}.": sum(
            each.is_unchanged for each in state.certificates
        ),
    }
    beyond = "".join(text.format(count) for text, count in remarks.items() if count)
    facts = {
        "Cause": found.get_cause_display(),
        "Concerns": str(found.instrument or (found.tunnel.name if found.tunnel else "All wind tunnels")),
        "Opened": day_in_words(day_of(found.opened_at)),
        "Certificates": f"{len(state.certificates)}: {counts}.{beyond}" if counts else "None",
    }
    if closure:
        facts["Closed"] = f"{day_in_words(day_of(closure.made_at))} by {closure.made_by}"
        facts["Conclusion"] = closure.conclusion
    return list(facts.items())


def _failure_rows(state: NonconformityState) -> list[list[str]]:
    return [
        [
            day_in_words(each.failure.date),
            " ".join(filter(None, [each.failure.description, why_lifted(state, each)])),
            each.size or "not known",
            *span_in_words(each),
        ]
        for each in state.failures
    ]


def _reason_of(decision: NonconformityDecision) -> str:
    return f"{decision.reason} ({CONFIRMED})" if is_despite_U(decision) else decision.reason


def _decision_groups(state: NonconformityState) -> list[list[str]]:
    """Return a row for the decisions that one signatory made in a row, on one day and for one reason."""
    groups = groupby(
        state.decisions,
        lambda each: (state.workspace.day_of(each.made_at), each.made_by, str(each), _reason_of(each)),
    )
    return [
        [day_in_words(day), str(by), disposition, reason, ", ".join(str(each.certificate) for each in made)]
        for (day, by, disposition, reason), made in groups
    ]


def nonconformity_pdf(state: NonconformityState) -> bytes:
    from calibration.reports.kit import pdf

    found, workspace = state.nonconformity, state.workspace
    standing = "Closed" if state.closure else f"Open, as it stood on {day_in_words(workspace.today)}"
    blocks = [
        pdf.facts([("Laboratory", str(workspace.institution)), ("State", standing), *facts_of(state)], 34),
        pdf.heading(counted(len(state.failures), "failure")),
        pdf.table(
            ["Day", "*Found", "*Size", "*Last good state", "*Good again"], _failure_rows(state), small=True
        ),
    ]
    if state.certificates:
        columns = ["Certificate", "Calibrated", "*Serial number", "*Customer", ">Error\n%", ">Error\nm/s"]
        rows = [
            [
                f"{each.number}, revision {each.error_revision}" if each.correction else str(each),
                *(str(each.date), each.serial_number, each.customer, *each.error_in_words),
                f"{each.status}, figures unchanged" if each.is_unchanged else each.status,
            ]
            for each in state.certificates
        ]
        blocks += [
            pdf.heading("Certificates"),
            pdf.note(SIGN, sticky=True),
            pdf.table([*columns, ">At\nm/s", ">× U", "Status"], rows, small=True),
        ]
    if revised := [[str(each), each.remark] for each in state.certificates if each.correction]:
        blocks += [pdf.heading("Revisions"), pdf.table(["Certificate", "*What changed"], revised, small=True)]
    if state.decisions:
        blocks.append(pdf.heading("Decisions"))
        blocks.append(pdf.note("A later decision on a certificate supersedes an earlier one.", sticky=True))
        for day, by, disposition, reason, numbers in _decision_groups(state):
            blocks += [pdf.paragraph(f"{disposition}, by {by} on {day}: {reason}"), pdf.note(numbers)]
    return pdf.typeset(
        blocks,
        kind="Record of nonconforming work (ISO/IEC 17025, 7.10)",
        title=f"{found}: {found.title}",
        footer=f"{workspace.institution}, {str(found).lower()}",
        date=workspace.day_of(state.closure.made_at) if state.closure else workspace.today,
    )


def nonconformity_workbook(state: NonconformityState) -> Iterator[bytes]:
    found = state.nonconformity
    speeds = sorted({error.speed for each in state.certificates for error in each.errors})
    headings = [f"{name} at {at:g} m/s [{unit}]" for at in speeds for name, unit in _OF_AN_ERROR]

    def rows() -> Iterator[list[Any]]:
        for each in state.certificates:
            by_speed = {error.speed: (error.percent, error.error, error.U) for error in each.errors}
            largest = worst(each.errors)
            yield [
                *(str(each), each.date, each.serial_number, each.customer, each.status),
                largest.times_U if largest else "not known",
                *(figure for at in speeds for figure in by_speed.get(at, (None,) * 3)),
                *(each.error_revision, each.remark),
            ]

    first = ["Certificate", "Calibrated", "Serial number", "Customer", "Status", "Largest error / U"]
    decisions: Iterator[list[Any]] = (
        [
            *(str(each.certificate), str(each), _reason_of(each), str(each.made_by)),
            *(state.workspace.day_of(each.made_at), in_words(stored_errors(each.error))[0]),
        ]
        for each in state.decisions
    )
    return workbook_pieces(
        ListSheet("Certificates", [*first, *headings, "Error of revision", "Remark"], rows()),
        ListSheet(
            "Decisions", ["Certificate", "Decision", "Reason", "By", "On", "Likely error then [%]"], decisions
        ),
        ListSheet(
            "Failures", ["Day", "Found", "Size", "Last good state", "Good again"], _failure_rows(state)
        ),
        ListSheet("About", [str(found), found.title], [*facts_of(state), ("Errors", SIGN)]),
    )


_OF_AN_ERROR = (("Error", "%"), ("Error", "m/s"), ("U", "m/s"))
