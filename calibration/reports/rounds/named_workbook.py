"""A round as plain tables with the laboratories' names, for the coordinator and the experts alone."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from calibration.certificate import Certificate
from calibration.proficiency import Evaluation
from calibration.reports.kit.sheets import TITLE, Content, add_list, add_sheet, new_workbook, to_bytes, write

_WHO = ["Institution", "Wind tunnel", "Code"]
_DETAILS = {
    "serial_number": "Serial number",
    "number": "Certificate number",
    "date": "Date of calibration",
    "tube_diameter_mm": "Mounting tube, mm",
    "temperature_c": "Air temperature, °C",
    "pressure_hpa": "Air pressure, hPa",
    "humidity_percent": "Relative humidity, %",
    "turbulence_percent": "Turbulence, %",
}
_ABOUT = (
    "This workbook links the laboratories to their codes and results. Do not give it to a participant.",
    "Verdicts: each participant's scores, the computed verdict and the experts' decision.",
    "Scores: each result against the reference, at each anemometer and wind speed.",
    "Missing: each result that is not in the evaluation although its anemometer is, and why.",
    "Submissions: every revision, with its status. Only those that count are in the evaluation.",
    "Points: the tables of the certificates. Every uncertainty U is at k = 2.",
    "The cells hold values. The workbook of the report has the formulas, by code.",
)


@dataclass(frozen=True)
class Identity:
    """Who is behind a code, and what the experts have decided on them so far."""

    code: str
    institution: str
    tunnel: str
    decision: str
    absences: Sequence[tuple[str, str, str]] = ()
    """For each result that is missing: the anemometer, the cause, and the reason that was given."""


@dataclass(frozen=True, kw_only=True)
class NamedSubmission:
    """One revision of one calibration. The `uncertainties` are those at 7, 10 and 13 m/s, in m/s."""

    code: str
    anemometer: str
    stage: str
    revision: int
    status: str
    late: bool
    submitted_on: datetime.date
    submitted_by: str
    file: str
    receipt: str
    reason: str
    certificate: Certificate
    uncertainties: Sequence[float | None]
    findings: Sequence[str]


def named_workbook(
    title: str, evaluation: Evaluation, identities: Sequence[Identity], submissions: Sequence[NamedSubmission]
) -> bytes:
    """Return the workbook. Each of its tables has the name in every row, so that it can be sorted and filtered."""
    workbook = new_workbook()
    about = add_sheet(workbook, "Confidential", [110])
    write(about, 1, 1, f"Confidential: {title}", TITLE)
    for row, line in enumerate(_ABOUT, 3):
        write(about, row, 1, line)

    identities = sorted(identities, key=lambda each: (each.institution.casefold(), each.tunnel))
    who: dict[str, list[Content]] = {e.code: [e.institution, e.tunnel, e.code] for e in identities}
    headings = ["Contributes", "Compliance factor, %", "E", "Computed verdict", "Missed", "Experts' decision"]
    verdicts = ([*who[each.code], *_verdict(evaluation, each.code), each.decision] for each in identities)
    add_list(workbook, "Verdicts", [*_WHO, *headings], verdicts)

    headings = [
        "Anemometer",
        "Nominal speed, m/s",
        "Speed, m/s",
        "Reference, m/s",
        "Deviation, %",
        "U, m/s",
        "E",
    ]
    scores = ([*who[code], *row] for code in who for row in _scores(evaluation, code))
    add_list(workbook, "Scores", [*_WHO, *headings], scores)

    absences = ([*who[each.code], *absence] for each in identities for absence in each.absences)
    add_list(workbook, "Missing", [*_WHO, "Anemometer", "Cause", "Reason given"], absences)

    which = [*_WHO, "Anemometer", "Stage", "Revision", "Status"]
    keyed = [([*who[e.code], e.anemometer, e.stage, e.revision, e.status], e) for e in submissions]
    headings = [
        "Slope",
        "Offset, m/s",
        "U7, m/s",
        "U10, m/s",
        "U13, m/s",
        *_DETAILS.values(),
        "Late",
        "Submitted",
    ]
    headings += ["Submitted by", "File", "Reason for the revision", "Findings", "Receipt"]
    add_list(
        workbook, "Submissions", [*which, *headings], ([*key, *_submission(each)] for key, each in keyed)
    )

    points = (
        [*key, point.speed, point.output, point.uncertainty(slope)]
        for key, each in keyed
        for slope in [each.certificate.line()[0]]
        for point in each.certificate.points
    )
    add_list(workbook, "Points", [*which, "Reference speed, m/s", "Output", "U, m/s"], points)
    return to_bytes(workbook)


def _verdict(evaluation: Evaluation, code: str) -> list[Content]:
    score = evaluation.score_of(code)
    if score is None or not score.results:
        return [None, None, None, "Not scored", None]
    figures = [score.compliance_factor, score.compatibility_index]
    return [
        "Yes" if score.contributes else "No",
        *figures,
        score.verdict.capitalize(),
        ", ".join(score.missed),
    ]


def _scores(evaluation: Evaluation, code: str) -> Iterator[list[Content]]:
    references = {(each.anemometer, each.nominal_speed): each.reference_speed for each in evaluation.points}
    score = evaluation.score_of(code)
    for each in score.results if score else ():
        reference = references[each.anemometer, each.nominal_speed]
        yield [
            each.anemometer,
            each.nominal_speed,
            each.speed,
            reference,
            each.deviation_percent,
            each.U,
            each.E,
        ]


def _submission(each: NamedSubmission) -> list[Content]:
    return [
        *each.certificate.line(),
        *each.uncertainties,
        *(getattr(each.certificate, name) for name in _DETAILS),
        "Yes" if each.late else "No",
        each.submitted_on,
        each.submitted_by,
        each.file,
        each.reason,
        " ".join(each.findings),
        each.receipt,
    ]
