import json
import subprocess
import sys

import pandas as pd
import pytest

from calibration.certificate import CalibrationPoint, Certificate
from calibration.errors import InputError
from calibration.formats import read_facility, read_round, read_run
from calibration.proficiency import evaluate
from calibration.regression import fit_line
from calibration.tunnel import calibrate
from tests.support import DATA

EXPECTED = json.loads((DATA / "14x7.expected.json").read_text())


@pytest.fixture
def frame():
    return pd.read_csv(DATA / "14x7.csv")


def faults(frame):
    with pytest.raises(InputError) as refusal:
        evaluate(frame)
    return [(fault.row, fault.column) for fault in refusal.value.faults]


def test_a_frame_in_gives_the_separately_computed_verdicts_and_references_out(frame):
    evaluation = evaluate(frame)
    for table, columns in {
        "participants": ["participant", "compliance_factor", "compatibility_index", "verdict"],
        "points": ["anemometer", "nominal_speed", "reference_speed", "u_pt"],
    }.items():
        expected = pd.DataFrame(EXPECTED[table])[columns]
        pd.testing.assert_frame_equal(evaluation.to_frame(table)[columns], expected, rtol=1e-7)


def test_the_long_tables_add_up_to_each_participants_scores(frame):
    evaluation = evaluate(frame)
    expected = pd.DataFrame(EXPECTED["participants"]).set_index("participant")
    largest = evaluation.to_frame("results").groupby("participant")["E"].max()
    mean = evaluation.to_frame("speeds").groupby("participant")["compliance"].mean()
    assert largest.to_dict() == pytest.approx(expected["compatibility_index"].to_dict())
    assert mean.to_dict() == pytest.approx(expected["compliance_factor"].to_dict())


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.set_index(["participant", "anemometer"]),
        lambda frame: frame.set_index("participant", drop=False),
        lambda frame: frame.sample(frac=1, random_state=1),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"participant": "category"}),
        lambda frame: frame.assign(reference=frame["reference"] == "yes"),
        lambda frame: frame.assign(U7=frame["U7"] / 2, U10=frame["U10"] / 2, U13=frame["U13"] / 2, k=1),
        lambda frame: read_round(frame.to_csv(index=False)).to_frame(),
    ],
)
def test_the_same_round_in_another_frame_gives_the_same_evaluation(frame, change):
    assert evaluate(change(frame)) == evaluate(read_round((DATA / "14x7.csv").read_bytes()).results)


def test_missing_uncertainties_leave_a_numeric_column_of_nan(frame):
    scores = evaluate(frame.assign(U7=None, U10=float("nan"), U13=pd.NA, k=None)).to_frame()
    assert scores["compatibility_index"].dtype == float
    assert scores["compatibility_index"].isna().all()
    assert "pass" not in set(scores["verdict"])


def test_a_column_that_could_decide_the_result_is_refused(frame):
    assert faults(frame.assign(status="applicant").drop(columns="offset")) == [
        (None, "offset"),
        (None, "status"),
    ]
    assert faults(pd.concat([frame, frame["U7"]], axis=1)) == [(None, "U7")]


def test_each_wrong_cell_is_named_by_its_row_and_column(frame):
    frame = frame.astype(object).assign(k=2.0)
    wrong = [
        ("slope", "0,046"),
        ("offset", None),
        ("reference", None),
        ("participant", " "),
        ("k", None),
        ("k", 4.1),
        ("anemometer", None),
        ("slope", True),
        ("reference", "perhaps"),
    ]
    for row, (column, value) in enumerate(wrong):
        frame.loc[row, column] = value
    assert faults(frame) == [(row, column) for row, (column, _) in enumerate(wrong, 1)]


def test_a_table_that_is_not_there_is_refused_with_those_that_are(frame):
    with pytest.raises(InputError, match="participants, speeds, results, points"):
        evaluate(frame).to_frame("verdicts")


def test_a_certificates_frame_has_the_deviation_from_the_line_of_the_points_in_range():
    # The line is 0.05 × output + 0.2, and the residuals 0.01, -0.02 and 0.01 do not move it.
    rows = [(5.21, 100, 0.03, 0.8), (10.18, 200), (15.21, 300), (20.5, 400)]
    frame = Certificate(points=tuple(CalibrationPoint(*row) for row in rows)).to_frame()
    assert list(frame["deviation"]) == pytest.approx([0.01, -0.02, 0.01, 0.3])
    assert list(frame["in_range"]) == [True, True, True, False]
    assert (frame["U"][0], frame["U"].count()) == (pytest.approx(0.05), 1)
    assert frame["U_percent"][0] == pytest.approx(5 / 5.21)
    stated = Certificate(slope=0.06, offset=0, points=tuple(CalibrationPoint(*row) for row in rows))
    assert list(stated.to_frame()["deviation"]) == pytest.approx([0.01, -0.02, 0.01, 0.3])
    assert list(Certificate(slope=0.05, offset=0.2).to_frame()) == list(frame)


def test_fits_concatenate_to_one_table():
    fits = pd.concat(fit_line([1, 2, 3], [slope, 2 * slope, 3 * slope]).to_frame() for slope in (2, 5))
    assert list(fits["slope"]) == pytest.approx([2, 5])


def test_a_tunnel_calibrations_frames_hold_its_points_and_a_whole_budget_for_each():
    facility = read_facility((DATA / "facility.toml").read_bytes())
    result = calibrate(read_run((DATA / "run.csv").read_bytes(), facility).run, facility)
    expected = pd.DataFrame(json.loads((DATA / "run.expected.json").read_text())["points"])
    points = result.to_frame().set_index("step")
    assert list(points["speed"]) == pytest.approx(list(expected["speed"]))
    squares = result.to_frame("budget").assign(square=lambda budget: budget["contribution"] ** 2)
    assert (2 * squares.groupby("step")["square"].sum() ** 0.5).to_dict() == pytest.approx(
        points["U"].to_dict()
    )
    assert result.to_frame("checks").set_index("code")["status"]["correlation"] == "pass"


def test_evaluating_a_file_does_not_import_pandas():
    program = (
        "import sys; from calibration.cli.main import app; "
        "app(['pt', sys.argv[1]], standalone_mode=False); sys.exit('pandas' in sys.modules)"
    )
    assert (
        subprocess.run([sys.executable, "-c", program, DATA / "small.csv"], capture_output=True).returncode
        == 0
    )
