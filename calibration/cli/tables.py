"""Results as tables for a terminal."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table

from calibration import display
from calibration.certificate import Certificate
from calibration.certificate_checks import MINIMUM_R
from calibration.proficiency import Evaluation
from calibration.proficiency.scores import COMPATIBILITY_LIMIT, COMPLIANCE_LIMIT
from calibration.reports.rounds.wording import conventions_in_words, verdict_in_words

if TYPE_CHECKING:
    from calibration.formats.certificates.points.roles import ColumnUse


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table. A column whose name starts with > is aligned right."""
    table = Table(
        title=title,
        title_justify="left",
        show_header=any(columns),
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        min_width=len(title),
    )
    for column in columns:
        table.add_column(
            column.lstrip(">*"), justify="right" if column.startswith(">") else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*row)
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    console.print(table)


def print_evaluation(evaluation: Evaluation) -> None:
    """Print a round's reference wind speeds and each participant's result."""
    print_table(
        "Reference wind speeds",
        [
            "Anemometer",
            ">Nominal\nm/s",
            ">Output",
            ">Reference\nm/s",
            ">U_PT\nm/s",
            ">U_PT\n%",
            ">N",
            "Discarded",
        ],
        (
            [
                point.anemometer,
                str(point.nominal_speed),
                display.significant(point.output, 6),
                display.fixed(point.reference_speed, 4),
                display.uncertainty(point.u_pt),
                display.uncertainty(display.percent_of(point.u_pt, point.reference_speed)),
                str(len(point.retained)),
                ", ".join(point.discarded),
            ]
            for point in evaluation.points
        ),
    )
    print_table(
        "Stated uncertainties (k = 2)",
        ["Participant", ">U\nm/s", ">U\n% of the speed"],
        (
            [
                score.participant,
                display.uncertainty_range(each.U for each in score.results),
                display.uncertainty_range(display.percent_of(each.U, each.speed) for each in score.results),
            ]
            for score in evaluation.participants
        ),
    )
    print_table(
        "Verdicts",
        ["Participant", "Contributes", ">Compliance\nfactor, %", ">E", "Verdict"],
        (
            [
                score.participant,
                "yes" if score.contributes else "no",
                display.against_limit(score.compliance_factor, COMPLIANCE_LIMIT),
                display.against_limit(score.compatibility_index, COMPATIBILITY_LIMIT),
                score.verdict if score.verdict == "pass" else f"{score.verdict}: {verdict_in_words(score)}",
            ]
            for score in evaluation.participants
        ),
    )
    print(conventions_in_words(evaluation.conventions))
    if evaluation.discarded_anemometers:
        print(f"Discarded in step 1: {', '.join(evaluation.discarded_anemometers)}.")


def print_columns(uses: Sequence["ColumnUse"]) -> None:
    """Print how each of a file's columns was understood."""
    print_table(
        "Columns",
        ["Heading", "Read as", "Unit", "Known from"],
        ([u.heading, u.meaning, u.unit or "", u.known_from] for u in uses),
    )


def print_fit(certificate: Certificate) -> None:
    """Print a certificate's regression beside the line that it states."""
    fit = certificate.fit()
    unit = certificate.output_unit or "output"
    stated = [
        f"{value:.7g}" if value is not None else "" for value in (certificate.slope, certificate.offset)
    ]
    print_table(
        f"Regression over {fit.n} points",
        ["", ">Fit", ">u (k = 1)", ">Stated" if any(stated) else "", "Unit"],
        [
            [
                "Slope",
                display.significant(fit.slope, 6),
                display.uncertainty(fit.u_slope),
                stated[0],
                f"(m/s)/{unit}",
            ],
            ["Offset", display.fixed(fit.offset, 5), display.uncertainty(fit.u_offset), stated[1], "m/s"],
            ["Covariance", f"{fit.covariance:.2e}", "", "", f"(m/s)²/{unit}"],
            ["Correlation r", display.against_minimum(fit.r, MINIMUM_R, 6)],
            ["Residual standard deviation", display.uncertainty(fit.rsd), "", "", "m/s"],
        ],
    )
    print_table(
        "Points",
        [
            ">Speed\nm/s",
            f">Output\n{certificate.output_unit or ''}",
            ">Deviation\nm/s",
            ">U (k = 2)\nm/s",
            ">U (k = 2)\n%",
            "",
        ],
        (
            [
                display.fixed(point.speed, 4),
                display.fixed(point.output, 4),
                display.fixed(point.speed - fit.at(point.output), 4, signed=True),
                display.uncertainty(point.uncertainty(fit.slope)),
                display.uncertainty(display.percent_of(point.uncertainty(fit.slope), point.speed)),
                "" if point.in_range else "not in the regression",
            ]
            for point in certificate.points
        ),
    )
