"""What holds for every kind of study, and their adoption into a tunnel's settings."""

import io
import json

import openpyxl
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats.stored.settings_files import read_facility, settings_toml
from calibration.studies.adoption import adopt
from calibration.studies.catalogue import KINDS
from calibration.studies.documents import study_workbook
from calibration.studies.study import run_study, stored_study
from calibration.studies.templates import example_csv, template_workbook
from tests import rig
from tests.calibration.studies.support import study
from tests.support import DATA, assert_meets, pdf_text, run, saved


def example(name, content=None):
    return run_study(KINDS[name], content or example_csv(KINDS[name]), KINDS[name].example.options, "data")


@pytest.mark.parametrize("name", KINDS)
def test_the_example_is_sound_and_gives_the_same_in_the_filled_template(name):
    found = example(name)
    assert (found.verdict in ("pass", "computed"), found.findings) == (True, ())
    assert stored_study(json.loads(json.dumps(found.stored()))).result == found.result
    assert b"<svg" in found.plot()
    assert openpyxl.load_workbook(io.BytesIO(study_workbook(found)))["Result"]["B2"].value == name

    book = openpyxl.load_workbook(io.BytesIO(template_workbook(KINDS[name])))
    with pytest.raises(InputError, match="no rows"):
        example(name, saved(book))
    for line in example_csv(KINDS[name]).splitlines()[2:]:
        book["Data"].append(line.split(","))
    filled = example(name, saved(book))
    assert (filled.result, [f for f in filled.findings if f.severity == "warning"]) == (found.result, [])


@pytest.mark.parametrize("name", [name for name in KINDS if name not in ("blockage", "error-budget")])
@pytest.mark.parametrize("rows", [1, 2])
def test_too_few_rows_never_pass(name, rows):
    try:
        found = example(name, "\n".join(example_csv(KINDS[name]).splitlines()[: 2 + rows]) + "\n")
    except InputError as error:
        assert "at least" in str(error)  # noqa: PT017
    else:
        assert (found.verdict, all(found.missing)) == ("not_enough_data", True)
        assert found.description
        assert b"<svg" in found.plot()


def test_the_studies_of_format_1_open_whole():
    for document in json.loads((DATA / "format-1" / "studies.json").read_text(encoding="utf-8")):
        assert_meets(stored_study(document).stored(), document)


def test_a_command_takes_its_options_and_writes_its_report(tmp_path):
    hint = run("measnet-cal", "template", "gradient", tmp_path / "g.csv").stdout
    done = run("measnet-cal", *hint.split()[2:], "--basis", "speed", "--report", tmp_path / "g.pdf")
    assert (
        done.returncode,
        done.stdout.split()[-1],
        "in speed" in pdf_text((tmp_path / "g.pdf").read_bytes()),
    ) == (0, "Pass.", True)
    refused = run("measnet-cal", "gradient", tmp_path / "g.csv", "--basis", "wind")
    assert (refused.returncode, refused.stderr) == (2, "error: --basis: This must be pressure or speed.\n")


def test_the_channel_command_gives_the_fits_keys_and_compares(tmp_path):
    for name, slope in (("before", 2), ("after", 2.2)):
        (tmp_path / name).write_text(
            "reading,reference\n" + "".join(f"{x},{slope * x + 1}\n" for x in range(5))
        )
    found = json.loads(
        run("measnet-cal", "channel", tmp_path / "after", "--before", tmp_path / "before", "--json").stdout
    )
    assert {
        "n",
        "slope",
        "offset",
        "u_slope",
        "u_offset",
        "covariance",
        "r",
        "rsd",
        "syx",
        "findings",
    } <= found.keys()
    assert (found["slope"], found["comparison"]["slope_change_percent"], found["verdict"]) == (
        approx(2.2),
        approx(10),
        "fail",
    )


@pytest.mark.parametrize(("basis", "tubes"), [("pressure", "1"), ("speed", "1"), ("speed", "[1]")])
def test_an_adopted_factor_gives_the_same_speed_on_either_basis(basis, tubes):
    found = example("calibration-factor")
    facility = adopt(found, rig.facility(f"k_c = {tubes}\nk_c_basis = '{basis}'", budget=""))
    point = rig.calibrated(rig.samples(turbulence=0), facility).points[3]
    assert point.speed == approx(10 * found.result.k_c**0.5, rel=1e-6)
    assert point.u_speed == approx(10 * found.result.u_k_c / 2, rel=0.01)


def test_an_adopted_term_replaces_its_namesake_and_too_little_data_is_not_adopted():
    found = example("uniformity")
    facility = adopt(found, adopt(found, rig.facility()))
    assert [term.name for term in facility.uncertainty][8:] == ["Flow uniformity"]
    assert facility.uncertainty[-1].sizes == approx(
        (0, found.result.spread_percent / 200 / 3**0.5), rel=0.005
    )
    with pytest.raises(InputError, match="not enough data"):
        adopt(study("turbulence", "nominal,speed [m/s]", [(8, 8)]), facility)


def test_an_adopted_channel_converts_the_runs_readings_and_adds_its_uncertainty():
    def volts(pascal):
        return (-25 + (25**2 + 4 * 0.1 * (pascal + 2)) ** 0.5) / 0.2  # Pa = −2 + 25 V + 0.1 V²

    rows = [(volts(p), p / 100) for p in range(0, 161, 20)]
    found = study("channel", "reading [V],reference [mbar]", rows, degree=2, reference_uncertainty=0.001)
    facility = adopt(found, rig.facility(budget=""), "dp")
    assert read_facility(settings_toml(facility)) == facility
    run_rows = rig.changed(rig.samples(), rig.DP, "dp [mV]", lambda row: 1000 * volts(row[rig.DP]))
    result = rig.calibrated(run_rows, facility)
    assert (result.fit.slope, result.budget[0].u[0]) == approx((rig.SLOPE, 0.1))
    with pytest.raises(InputError, match="in “Pa”, but the tunnel's settings calibrate it from V"):
        rig.calibrated(rig.samples(), facility)
    fast = rig.changed(rig.samples((4, 10, 20)), rig.DP, "dp [V]", lambda row: volts(row[rig.DP]))
    assert [finding.code for finding in rig.read_run(rig.as_csv(fast), facility).findings] == ["extrapolated"]
