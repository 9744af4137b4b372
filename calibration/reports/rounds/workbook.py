"""A round as a workbook of live formulas, from slopes and offsets through each rejection pass to the verdicts.

It is a second implementation of Annexes A and B, which an assessor can follow and alter cell by cell.
"""

import re
from dataclasses import dataclass

from openpyxl import Workbook
from openpyxl.utils import get_column_letter as letter
from openpyxl.worksheet.worksheet import Worksheet

from calibration.formats.stored.bundle import shareable
from calibration.formats.stored.documents import RoundInputs
from calibration.limit_comparison import TOLERANCE
from calibration.proficiency import Evaluation
from calibration.proficiency.inputs import NOMINAL_SPEEDS, natural_order
from calibration.proficiency.reference import ReferencePoint
from calibration.reports.kit.sheets import (
    BOLD,
    NOTE,
    TITLE,
    add_sheet,
    new_workbook,
    to_bytes,
    write,
    write_headings,
)
from calibration.reports.kit.sheets import Formula as F
from calibration.reports.rounds.digits import decimals_for_e

SPARE_PASSES = 15
"""Beyond those that the evaluation took, so that changed inputs have room. A point says when they run out."""

_FACTOR, _RULE, _TOLERANCE = "Conventions!$B$3", "Conventions!$B$4", "Conventions!$B$5"
_FIRST_PASS = 8  # The column at which the passes begin.


@dataclass(frozen=True)
class _Block:
    """Where one point stands on its anemometer's sheet."""

    sheet: str
    top: int
    rows: dict[str, int]

    def cell(self, column: str, participant: str) -> F | None:
        return F(f"'{self.sheet}'!{column}{self.rows[participant]}") if participant in self.rows else None

    def summary(self, line: int) -> str:
        return f"'{self.sheet}'!$B${self.top + line}"


def round_workbook(
    inputs: RoundInputs, evaluation: Evaluation, *, heading: str = "Proficiency test"
) -> bytes:
    """Return a workbook whose formulas repeat the round's evaluation."""
    workbook = new_workbook()
    verdicts = add_sheet(workbook, "Verdicts", [14, 14, 12, 13, 3, 14, 12, 13, 11])
    _conventions(workbook, evaluation)
    input_rows = _inputs(workbook, shareable(inputs, evaluation))
    references = add_sheet(workbook, "References", [16, 11, 13, 14, 13, 6, 3, 15])
    scores = add_sheet(workbook, "Scores", [14])

    # E is shown with a decimal more than in the report, and so are the figures that it is computed from.
    speed_style = "0." + "0" * (1 + max([5, *decimals_for_e(evaluation).values()]))
    blocks: dict[ReferencePoint, _Block] = {}
    for number, anemometer in enumerate(evaluation.anemometers, 1):
        label = re.sub(r"[^\w -]", "_", anemometer)[:24].strip()  # What a tab's name can hold.
        sheet = add_sheet(workbook, f"{number}. {label}", [22, 14, 13, 14, 11, 13, 9])
        sheet.freeze_panes = "B1"
        rows = {participant: row for (participant, of), row in input_rows.items() if of == anemometer}
        fixed = evaluation.conventions.outputs.get(anemometer)
        for index, point in enumerate(p for p in evaluation.points if p.anemometer == anemometer):
            blocks[point] = _point(
                sheet, 1 + index * (len(rows) + 11), point, rows, fixed[index] if fixed else None, speed_style
            )

    _references(references, blocks, speed_style)
    _scores(scores, evaluation, blocks)
    _verdicts(verdicts, evaluation, heading)
    workbook.calculation.fullCalcOnLoad = True
    return to_bytes(workbook)


def _conventions(workbook: Workbook, evaluation: Evaluation) -> None:
    sheet = add_sheet(workbook, "Conventions", [34, 10, 70])
    write(sheet, 1, 1, "Conventions", TITLE)
    settings: list[tuple[str, str | float, str]] = [
        (
            "Factor of U_PT",
            evaluation.conventions.u_pt_factor,
            "U_PT = factor × σ/√N. Annex B prints 1; a plan may choose 2.",
        ),
        (
            "A participant's E",
            evaluation.conventions.e_rule,
            "max for the largest over its points, mean for their mean.",
        ),
        ("Tolerance at a limit", TOLERANCE, "A value this near to a limit is at the limit."),
    ]
    for row, (label, value, note) in enumerate(settings, 3):
        write(sheet, row, 1, label, BOLD)
        write(sheet, row, 2, value, editable=True, align="right")
        write(sheet, row, 3, note, NOTE)


def _inputs(workbook: Workbook, inputs: RoundInputs) -> dict[tuple[str, str], int]:
    sheet = add_sheet(workbook, "Inputs", [14, 14, 13, 11, 10, 10, 10, 13, 24])
    write_headings(
        sheet, 1, ["Participant", "Anemometer", "Slope", "Offset", "U7", "U10", "U13", "Contributes"], left=2
    )
    write(
        sheet, 1, 9, "m/s; U at k = 2, as stated or as interpolated in the laboratory's table; 1 is yes", NOTE
    )
    sheet.freeze_panes = "C2"
    rows = {}
    ordered = sorted(
        inputs.results, key=lambda r: (natural_order(r.participant), natural_order(r.anemometer))
    )
    for row, result in enumerate(ordered, 2):
        rows[result.participant, result.anemometer] = row
        figures = (result.slope, result.offset, result.U7, result.U10, result.U13, int(result.contributes))
        for column, value in enumerate((result.participant, result.anemometer, *figures), 1):
            write(sheet, row, column, value, editable=column > 2)
        if result.anemometer in inputs.discard:
            write(sheet, row, 9, "Discarded; not used", NOTE)
    return rows


def _point(
    sheet: Worksheet,
    top: int,
    point: ReferencePoint,
    inputs: dict[str, int],
    fixed: float | None,
    speed_style: str,
) -> _Block:
    """Lines 1 to 6 under `top` sum the point up, line 8 heads its table."""
    rows = {participant: row for row, participant in enumerate(inputs, top + 9)}
    first, last = top + 9, top + 8 + len(rows)
    output, reference, u_pt = (f"$B${top + line}" for line in (1, 2, 5))
    speeds = f"$D${first}:$D${last}"
    passes = min(len(rows), len(point.passes) + SPARE_PASSES)
    final = letter(_FIRST_PASS + 2 * passes)
    left = f"{final}{first}:{final}{last}"

    write(sheet, top, 1, f"{point.anemometer} at {point.nominal_speed} m/s", TITLE)
    n, settled = f"$B${top + 3}", f"$B${top + 6}"
    summary = [
        (
            "Output, step 2",
            fixed if fixed is not None else F(f'IF(COUNT(C{first}:C{last})>0,MEDIAN(C{first}:C{last}),"")'),
            "0.00000",
        ),
        (
            "Reference, step 6",
            F(f'IF(AND({n}>=2,{settled}),SUMPRODUCT({left},{speeds})/{n},"")'),
            speed_style,
        ),
        ("N", F(f"SUM({left})"), "0"),
        (
            "σ",
            F(f'IF(ISNUMBER({reference}),SQRT(SUMPRODUCT({left},({speeds}-{reference})^2)/({n}-1)),"")'),
            speed_style,
        ),
        ("U_PT", F(f'IF(ISNUMBER({reference}),{_FACTOR}*$B${top + 4}/SQRT({n}),"")'), speed_style),
        ("Enough passes", F(f"{n}={letter(_FIRST_PASS + 2 * passes - 1)}{top + 2}"), "General"),
    ]
    for line, (label, value, style) in enumerate(summary, 1):
        write(sheet, top + line, 1, label, BOLD)
        write(sheet, top + line, 2, value, style=style, editable=line == 1 and fixed is not None)

    headings = [
        "Participant",
        "Contributes",
        "Output for this speed",
        "V_L, step 3",
        "Deviation %, step 7",
        "U_L",
        "E",
    ]
    write_headings(sheet, top + 8, [*headings, *["In", "Off the mean, %"] * passes, "Retained"])
    U_column = "EFG"[NOMINAL_SPEEDS.index(point.nominal_speed)]
    for participant, row in rows.items():
        slope, offset, U = (f"Inputs!${column}${inputs[participant]}" for column in ("C", "D", U_column))
        write(sheet, row, 1, participant)
        write(sheet, row, 2, F(f"Inputs!$H${inputs[participant]}"))
        write(sheet, row, 3, F(f'IF(B{row}=1,({point.nominal_speed}-{offset})/{slope},"")'), style="0.00000")
        write(sheet, row, 4, F(f"IF(ISNUMBER({output}),{slope}*{output}+{offset},0)"), style=speed_style)
        write(
            sheet,
            row,
            5,
            F(f'IF(ISNUMBER({reference}),100*(D{row}-{reference})/{reference},"")'),
            style="0.000",
        )
        write(sheet, row, 6, F(f'IF(ISNUMBER({U}),{U},"")'), style=speed_style)
        index = f"ABS(D{row}-{reference})/SQRT(F{row}^2+{u_pt}^2)"
        write(sheet, row, 7, F(f'IF(AND(ISNUMBER({reference}),ISNUMBER(F{row})),{index},"")'), style="0.000")
        write(sheet, row, _FIRST_PASS, F(f"IF(B{row}=1,1,0)"))
    for number in range(passes):
        _rejection_pass(sheet, top, range(first, last + 1), number)
    return _Block(sheet.title, top, rows)


def _rejection_pass(sheet: Worksheet, top: int, rows: range, number: int) -> None:
    """Steps 4 and 5: who is in, how far each is from their mean, and so who is in the next pass."""
    column = _FIRST_PASS + 2 * number
    taking_part, off = letter(column), letter(column + 1)
    n, mean, limit, largest = (f"{off}${top + line}" for line in (2, 3, 4, 5))
    first, last = rows[0], rows[-1]
    flags = f"{taking_part}{first}:{taking_part}{last}"
    write(sheet, top + 1, column, f"Pass {number + 1}", BOLD)
    figures = [
        ("N", f"SUM({flags})", "0"),
        ("Mean", f"IF({n}>0,SUMPRODUCT({flags},$D${first}:$D${last})/{n},0)", "0.0000"),
        ("Limit, %", f"IF({n}>0,SQRT(1+1/{n}),0)", "0.000"),
        ("Largest, %", f"MAX({off}{first}:{off}{last})", "0.000"),
    ]
    for line, (label, formula, style) in enumerate(figures, 2):
        write(sheet, top + line, column, label, NOTE)
        write(sheet, top + line, column + 1, F(formula), style=style)
    for row in rows:
        inside = f"{taking_part}{row}"
        write(sheet, row, column + 1, F(f'IF({inside}=1,ABS(100*($D{row}-{mean})/{mean}),"")'), style="0.000")
        goes = f"AND({n}>=2,{largest}>={limit}-{_TOLERANCE},{off}{row}>={largest}-{_TOLERANCE})"
        write(sheet, row, column + 2, F(f"IF({inside}=1,IF({goes},0,1),0)"))


def _references(sheet: Worksheet, blocks: dict[ReferencePoint, _Block], speed_style: str) -> None:
    headings = [
        "Anemometer",
        "Nominal, m/s",
        "Output",
        "Reference, m/s",
        "U_PT, m/s",
        "N",
        "",
        "Reference as evaluated",
    ]
    write_headings(sheet, 1, headings)
    for row, (point, block) in enumerate(blocks.items(), 2):
        write(sheet, row, 1, point.anemometer)
        write(sheet, row, 2, point.nominal_speed)
        for column, (line, style) in enumerate(
            ((1, "0.00000"), (2, speed_style), (5, speed_style), (3, "0")), 3
        ):
            write(sheet, row, column, F(block.summary(line)), style=style)
        write(sheet, row, 8, point.reference_speed, style=speed_style)
        write(sheet, row, 9, F(f'IF({block.summary(6)},"","Needs more passes than the sheet has")'), NOTE)


def _scores(sheet: Worksheet, evaluation: Evaluation, blocks: dict[ReferencePoint, _Block]) -> None:
    """Columns B to D are what the verdicts take. Then step 8 for each speed, all deviations, and all E."""
    points = sorted(blocks, key=lambda point: point.nominal_speed)
    count, start = len(evaluation.anemometers), 14
    names = [f"{point.anemometer}, {point.nominal_speed} m/s" for point in points]
    step_8 = [
        f"{name} at {speed} m/s" for speed in NOMINAL_SPEEDS for name in ("AV", "stdevp", "|AV| + stdevp")
    ]
    headings = ["Participant", "Compliance factor, step 9", "E", "Every point has an E", *step_8]
    write_headings(
        sheet, 1, [*headings, *(f"Deviation, {name}" for name in names), *(f"E, {name}" for name in names)]
    )
    sheet.freeze_panes = "B2"
    sheet.sheet_format.defaultColWidth = 12

    for row, score in enumerate(evaluation.participants, 2):
        deviations, indices, *by_speed = (
            f"{letter(start + begin)}{row}:{letter(start + begin + length - 1)}{row}"
            for begin, length in (
                (0, 3 * count),
                (3 * count, 3 * count),
                (0, count),
                (count, count),
                (2 * count, count),
            )
        )
        sums = ",".join(f"{column}{row}:{column}{row}" for column in "GJM")
        formulas = [
            f'IF(COUNT({deviations})>0,AVERAGE({sums}),"")',
            f'IF(COUNT({indices})>0,IF({_RULE}="mean",AVERAGE({indices}),MAX({indices})),"")',
            f"AND(COUNT({indices})>0,COUNT({indices})=COUNT({deviations}))",
        ]
        for cells, (mean, stdevp) in zip(by_speed, (("E", "F"), ("H", "I"), ("K", "L")), strict=True):
            terms = (f"AVERAGE({cells})", f"STDEVP({cells})", f"ABS({mean}{row})+{stdevp}{row}")
            formulas += [f'IF(COUNT({cells})>0,{term},"")' for term in terms]
        write(sheet, row, 1, score.participant)
        copies = (blocks[point].cell(column, score.participant) for column in "EG" for point in points)
        for column, formula in enumerate((*map(F, formulas), *copies), 2):
            write(sheet, row, column, formula, style="General" if column == 4 else "0.000")


def _verdicts(sheet: Worksheet, evaluation: Evaluation, heading: str) -> None:
    write(sheet, 1, 1, heading, TITLE)
    write(
        sheet,
        2,
        1,
        "Columns B to D follow from the yellow cells on the other sheets. If they are empty, enable editing.",
        NOTE,
    )
    write(sheet, 3, 1, "Columns F to H are the figures as evaluated. They are fixed.", NOTE)
    figures = ["Compliance factor, %", "E", "Verdict"]
    write_headings(sheet, 5, ["Participant", *figures, "", *figures, "They agree"])
    for row, score in enumerate(evaluation.participants, 6):
        above = [f"IF(ISNUMBER({column}{row}),{column}{row}>1+{_TOLERANCE},FALSE)" for column in "BC"]
        verdict = f'IF(OR({",".join(above)}),"fail",IF(Scores!D{row - 4},"pass","incomplete"))'
        near = [
            f"ABS(N({live}{row})-N({fixed}{row}))<={_TOLERANCE}" for live, fixed in (("B", "F"), ("C", "G"))
        ]
        write(sheet, row, 1, score.participant)
        cells = [
            *(F(f"Scores!B{row - 4}"), F(f"Scores!C{row - 4}"), F(verdict), None),
            *(score.compliance_factor, score.compatibility_index, score.verdict),
            F(f'IF(AND({",".join(near)},D{row}=H{row}),"yes","no")'),
        ]
        for column, value in enumerate(cells, 2):
            write(sheet, row, column, value, style="0.0000", align="right")
