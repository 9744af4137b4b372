import csv
import datetime
import json

import pytest

from calibration.certificate_checks import check_certificate
from calibration.errors import InputError
from calibration.formats import read_certificate
from tests.support import iea43, planted_points, points_csv


def table(header, row, separator=","):
    return "\n".join([header, *(separator.join(map(str, row(*point))) for point in planted_points())])


def codes(reading):
    return [finding.code for finding in (*reading.findings, *check_certificate(reading.certificate))]


def test_the_1997_example_gives_its_published_regression(certificates):
    path = certificates / "measnet-1997-example.csv"
    reading = read_certificate(path.read_bytes())
    fit = reading.certificate.fit()
    assert fit.slope == pytest.approx(0.04929893, abs=5e-9)
    assert fit.offset == pytest.approx(0.2277786, abs=5e-8)
    assert fit.u_slope == pytest.approx(6.99146e-5, abs=5e-11)
    assert fit.u_offset == pytest.approx(0.0147217, abs=5e-8)
    assert fit.covariance == pytest.approx(-9.6876e-7, abs=5e-12)
    assert fit.r == pytest.approx(0.9999859, abs=5e-8)
    printed = [float(row["Residuals"]) for row in csv.DictReader(path.read_text().splitlines())]
    assert [p.speed - fit.at(p.output) for p in reading.certificate.points] == pytest.approx(
        printed, abs=1e-4
    )
    assert codes(reading) == ["coverage_factor", "sensor_uncertainty"]


@pytest.mark.parametrize("name", ["iea43-sample.json", "iea43-sample-without-version.json"])
def test_the_iea_task_43_sample_agrees_with_its_refit(certificates, name):
    reading = read_certificate((certificates / name).read_bytes())
    certificate = reading.certificate
    assert certificate.line() == (0.04587, 0.24453)
    assert certificate.fit().slope == pytest.approx(0.04587455, abs=5e-9)
    assert certificate.fit().offset == pytest.approx(0.2442847, abs=5e-8)
    assert certificate.uncertainty_table()[0] == (3.936, 0.051)
    assert (certificate.pressure_hpa, certificate.tube_diameter_mm) == pytest.approx((1011.2, 33.7))
    assert codes(reading) == []


@pytest.mark.parametrize(
    "text",
    [
        points_csv(),
        table("v_ref_km_h,f [kHz],U total (k=1) [%]", lambda v, f: (v * 3.6, f / 1000, 4 / v)),
        table(
            "Windgeschwindigkeit;Frequenz;Unsicherheit der Abweichung\n[m/s];[Hz];[m/s]\n;;k=2",
            lambda v, f: (str(v).replace(".", ","), str(f).replace(".", ","), "0,08"),
            ";",
        ),
        table(
            "Reference [m/s]\tUnc. (k=2)\tTest item [Hz]\tUnc. (k=2)\tDeviation\tUnc. (k=2)",
            lambda v, f: (v, 0.05, f, 0.3, 0, 0.08),
            "\t",
        ),
        table("speed,output,Standard uncertainty of deviation", lambda v, f: (v, f"{f} Hz", 0.04)),
    ],
    ids=["plain", "other-units", "german", "printed-certificate", "standard-uncertainty"],
)
def test_usual_tables_give_the_planted_line_and_uncertainty(text):
    reading = read_certificate(text)
    assert reading.certificate.line() == pytest.approx((0.046, 0.24))
    assert [U for _, U in reading.certificate.uncertainty_table()] == pytest.approx([0.08] * 13)
    assert reading.certificate.output_unit == "Hz"
    assert codes(reading) == []


def test_labelled_values_above_and_below_the_table_are_read():
    above = (
        "Serial number: 00123\nDate of calibration,14.03.2026\nTube diameter,3.37,cm\nTemperature [°F],68\n"
    )
    certificate = read_certificate(f"{above}{points_csv()}\nSlope,0.04601\nOffset = 0.239 m/s\n").certificate
    assert certificate.line() == (0.04601, 0.239)
    assert (certificate.serial_number, certificate.date) == ("00123", datetime.date(2026, 3, 14))
    assert (certificate.tube_diameter_mm, certificate.temperature_c) == pytest.approx((33.7, 20))
    assert len(certificate.points) == 13


@pytest.mark.parametrize(
    ("above", "separator"),
    [
        ("Slope: 0,04601\nOffset: 0,239", ","),
        ("Slope,Offset\n0.04601,0.239", ","),
        ("Slope 0.04601\nStandard error of slope: 0.00006\nOffset: 0.239 m/s", " "),
    ],
)
def test_a_declared_line_above_the_table_is_read_whole(above, separator):
    text = table(f"{above}\nspeed{separator}output", lambda v, f: (v, f), separator)
    assert read_certificate(text).certificate.line() == (0.04601, 0.239)


def test_a_detail_that_cannot_be_read_is_noted_and_left_out():
    reading = read_certificate(f"Date: 03/04/2026\n{points_csv()}")
    assert (reading.certificate.date, codes(reading)) == (None, ["unread_value"])


@pytest.mark.parametrize(
    "text",
    [
        "slope,offset,U7,U10,U13\n0.046,0.24,0.06,0.07,0.09",
        "Slope;0,046\nOffset;0,24\nU7;0,06\nU10;0,07\nU13;0,09",
        "Slope: 0,046\nOffset: 0,24\nU7: 0,06\nU10: 0,07\nU13: 0,09",
        "anemometer,slope,offset,U7,U10,U13\nA1,0.6,0.2,,,\nA2,0.046,0.24,0.06,0.07,0.09",
    ],
)
def test_a_declared_line_needs_no_points(text):
    certificate = read_certificate(text, anemometer=("A2", "S-2")).certificate
    assert (*certificate.line(), certificate.U7, certificate.U10, certificate.U13) == (
        0.046,
        0.24,
        0.06,
        0.07,
        0.09,
    )


@pytest.mark.parametrize(
    ("heading", "given", "U", "found"),
    [
        ("U deviation", None, 0.08, ["coverage_factor"]),
        ("U deviation", 1, 0.16, ["implausible_uncertainty"]),
        ("U deviation (k=1)", None, 0.16, ["implausible_uncertainty"]),
        ("U deviation (k=2)", 1, 0.08, ["coverage_factor_conflict"]),
    ],
)
def test_a_coverage_factor_is_never_assumed_in_silence(heading, given, U, found):
    reading = read_certificate(
        table(f"speed,output,{heading}", lambda v, f: (v, f, 0.08)), coverage_factor=given
    )
    assert (reading.certificate.points[0].U_deviation, codes(reading)) == (U, found)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("speed,output", lambda v, f: (f / 3, v)), "swapped"),
        (table("speed,output", lambda v, f: (v, 400 - f)), "falls as the output rises"),
        ("speed,output\n4,80\n8,170", "at least 3 points"),
        (f"Slope: 0.046\n{points_csv()}", "a slope but no offset"),
        (f"Slope [(m/s)/V],6.25\nOffset,0.24\n{points_csv()}", "output in V, but it is in Hz"),
        (f"{points_csv()}12.5", "row 15, column “Output .Hz.”: The cell is empty"),
        ("slope,offset\n1,0\n2,0", "2 rows of slope and offset"),
        (table("speed,output,serial", lambda v, f: (v, f, v > 8)), "one calibration at a time"),
        (f"Template version,2\n{points_csv()}", "newer version"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_table_that_gives_no_sure_line_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_certificate(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_iea_task_43_json_is_read_as_notepad_saves_it(encoding):
    certificate = read_certificate(json.dumps(iea43()).encode(encoding)).certificate
    assert certificate.line() == (0.046, 0.24)
    assert certificate.points[0].uncertainty(0.046) == pytest.approx((0.06**2 + 0.023**2) ** 0.5)
    assert (certificate.serial_number, certificate.pressure_hpa) == ("S-1", 1003)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("table", [], "column “result.table”: The table is empty"),
        ("table.2.reference.unit", "Hz", "row 3, column “reference”: “Hz” is not a unit of speed"),
        (
            "table.0.reference.uncertainty.coverage_factor",
            0,
            "row 1, column “reference.uncertainty”: The coverage",
        ),
        (
            "table.0.test_item.uncertainty.value",
            -1,
            "row 1, column “test_item.uncertainty”: -1 is not possible",
        ),
        ("table.4.test_item.value", float("nan"), "row 5, column “test_item”: nan is not possible"),
        ("table.4.test_item.value", True, "not a number"),
        ("table.4.test_item.unit", "V", "one unit: Hz and V"),
        ("table.1", None, "row 2, column “reference”: The value is missing"),
        ("linear_regression.slope", {"value": 21.74, "unit": "Hz/(m/s)"}, "output per speed"),
    ],
)
def test_iea_task_43_values_that_the_schema_admits_are_refused(path, value, message):
    document = iea43()
    *parents, last = (int(part) if part.isdigit() else part for part in path.split("."))
    node = document["result"]
    for part in parents:
        node = node[part]
    node[last] = value
    with pytest.raises(InputError, match=message):
        read_certificate(json.dumps(document))


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"a": 1,\n}', "not valid JSON"), ("{}", "no result.table"), ('{"a":' * 100_000, "too deeply")],
    ids=["syntax", "other-json", "depth"],
)
def test_other_json_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_certificate(text)
