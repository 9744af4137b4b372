"""LibreOffice recalculates the workbook, and has to arrive at the library's figures."""

import io
from dataclasses import replace

import openpyxl
import pytest

from calibration.formats import read_round
from calibration.formats.stored.documents import RoundInputs
from calibration.proficiency import Conventions, Result
from calibration.reports.rounds.workbook import round_workbook
from tests.support import DATA, convert, saved

USUAL = RoundInputs(read_round((DATA / "14x7.csv").read_bytes()).results, Conventions())


def line(participant, anemometer, slope, **more):
    return Result(
        participant=participant,
        anemometer=anemometer,
        slope=slope,
        offset=0,
        **{"U7": 0.1, "U10": 0.1, "U13": 0.1} | more,
    )


# A tie, a point that two outliers leave empty, one without contributors, a table, a missing U, a discard.
AWKWARD = RoundInputs(
    (
        *(
            line(name, "'A!", slope)
            for name, slope in zip(("=1+1", "b", "c", "d", "e"), (1, 1.001, 0.999, 1.02, 0.98), strict=True)
        ),
        *(line("b", "B", 1.03), line("c", "B", 0.97), line("x", "C", 1, contributes=False)),
        line(
            "x",
            "'A!",
            1.004,
            contributes=False,
            U7=None,
            U10=None,
            U13=None,
            uncertainty_table=((4, 0.04), (12, 0.12)),
        ),
        line("gone", "D", 1),
    ),
    Conventions(u_pt_factor=2, e_rule="mean", outputs={"'A!": (7.1, 10.2, 13.3)}),
    discard=("D",),
)


def opened(inputs):
    return openpyxl.load_workbook(io.BytesIO(round_workbook(inputs, inputs.evaluate())))


def test_the_formulas_give_the_servers_figures_and_follow_changed_inputs(libreoffice, tmp_path):
    altered = opened(USUAL)
    altered["Inputs"]["C2"] = 0.047  # L01 becomes an outlier on A1.
    altered["Inputs"]["C9"] = 0.0449  # So does L02, which takes a pass more than the evaluation had.
    altered["Conventions"]["B3"], altered["Conventions"]["B4"] = 2, "mean"
    slopes = {("L01", "A1"): 0.047, ("L02", "A1"): 0.0449}
    results = tuple(
        replace(r, slope=slopes.get((r.participant, r.anemometer), r.slope)) for r in USUAL.results
    )
    cases = {
        "usual.xlsx": (opened(USUAL), USUAL),
        "awkward.xlsx": (opened(AWKWARD), AWKWARD),
        "altered.xlsx": (altered, RoundInputs(results, Conventions(u_pt_factor=2, e_rule="mean"))),
    }
    for name, (book, _) in cases.items():
        (tmp_path / name).write_bytes(saved(book))
    convert(libreoffice, "xlsx", tmp_path, *cases)

    for name, (_, inputs) in cases.items():
        book, evaluation = openpyxl.load_workbook(tmp_path / "out" / name, data_only=True), inputs.evaluate()
        verdicts = list(book["Verdicts"].iter_rows(min_row=6, values_only=True))
        assert [row[:4] for row in verdicts] == [
            pytest.approx((s.participant, s.compliance_factor, s.compatibility_index, s.verdict), abs=1e-9)
            for s in evaluation.participants
        ], name
        assert list(book["References"].iter_rows(min_row=2, max_col=6, values_only=True)) == [
            pytest.approx(
                (p.anemometer, p.nominal_speed, p.output, p.reference_speed, p.u_pt, len(p.retained)),
                abs=1e-9,
            )
            for p in evaluation.points
        ], name
        assert {row[8] for row in verdicts} == {"no" if name == "altered.xlsx" else "yes"}
        assert not any(cell.data_type == "e" for sheet in book for row in sheet.rows for cell in row)


def test_names_are_text_wherever_they_stand():
    cells = [cell for sheet in opened(AWKWARD) for row in sheet.rows for cell in row if cell.value == "=1+1"]
    assert cells
    assert {cell.data_type for cell in cells} == {"s"}
