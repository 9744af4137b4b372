"""The numbers check the headings: a certificate's table in any language, or none."""

import json

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.certificate_checks import check_certificate
from calibration.errors import InputError
from calibration.formats import read_certificate
from calibration.formats.tables.picking import UnknownHeader
from tests.support import DATA, iea43, run, saved, workbook

FILES = DATA / "as-people-write"
V = np.array([4.039, 6.002, 7.967, 9.969, 12.006, 14.016, 16.0, 14.955, 13.01, 11.006, 9.037, 7.027, 5.007])
F = np.array(
    [82.87, 125.11, 167.99, 211.22, 255.81, 299.3, 342.6, 320.0, 278.08, 234.02, 191.28, 147.48, 103.83]
)
LINE = (0.046008, 0.2367)
FITTED = np.polyval(np.polyfit(F, V, 1), F)
U = np.round(0.03 + 0.004 * V, 3)
SONIC = np.round(F * 0.0456 + 0.2, 3)
SONIC_LINE = tuple(np.polyfit(SONIC, V, 1))
SONIC_DEVIATION = V - np.polyval(SONIC_LINE, SONIC)


def table(header, *columns):
    rows = (
        ";".join(c if isinstance(c, str) else f"{c:.3f}" for c in row) for row in zip(*columns, strict=True)
    )
    return "\n".join([*filter(None, [header]), *rows]) + "\n"


def messages(reading, severity):
    findings = (*reading.findings, *check_certificate(reading.certificate))
    return " ".join(each.message for each in findings if each.severity == severity)


def first_uncertainty(reading):
    return reading.certificate.points[0].uncertainty(reading.certificate.line()[0])


def question(text, **options):
    with pytest.raises(UnknownHeader) as asked:
        read_certificate(text, **options)
    return asked.value


@pytest.mark.parametrize(
    "name",
    [
        "two_U.csv",
        "two_U_refused.csv",
        "mph_U.csv",
        "french.csv",
        "fullwidth.csv",
        "transposed.csv",
        "two_row.xlsx",
    ],
)
def test_files_as_people_write_them_give_their_calibration(name):
    reading = read_certificate((FILES / name).read_bytes())
    assert reading.certificate.line() == approx(LINE, rel=2e-4)
    assert (len(reading.certificate.points), reading.certificate.points[0].U_speed) == approx(
        (13, 0.046), abs=1e-4
    )
    assert [each.code for each in reading.findings if each.severity == "warning"] == []


@pytest.mark.parametrize(
    ("name", "count", "slope", "finding"),
    [
        ("no_header.txt", 7, 0.046034, "“column 1” was taken as the reference speed"),
        ("rising_falling.csv", 13, 0.046008, "stand side by side"),
        ("sonic_components.csv", 4, 1.00578, "“V [m/s]”, “W [m/s]”"),
        ("mph_U.csv", 13, 0.046008, "It was read in mph"),
    ],
)
def test_what_was_inferred_is_a_finding(name, count, slope, finding):
    reading = read_certificate((FILES / name).read_bytes())
    assert (len(reading.certificate.points), reading.certificate.line()[0]) == approx(
        (count, slope), rel=2e-5
    )
    assert any(finding in each.message for each in reading.findings)


def test_a_sonics_components_are_no_uncertainties():
    assert (
        read_certificate((FILES / "sonic_components.csv").read_bytes()).certificate.uncertainty_table() == ()
    )


def test_the_specimen_pasted_from_a_pdf_viewer_has_the_points_of_its_json(certificates):
    pasted, exact = (
        read_certificate((certificates / name).read_bytes()).certificate
        for name in ("windguard-specimen-pasted.txt", "iea43-sample.json")
    )
    assert (pasted.points, pasted.output_unit) == (exact.points, "Hz")
    picked = {"speed": "vRef", "output": "vDUT", "U_speed": "U(vRef)", "U_deviation": "U(Δv)"}
    text = (certificates / "windguard-specimen-pasted.txt").read_bytes()
    assert read_certificate(text, columns=picked).certificate.points == exact.points


@pytest.mark.parametrize(
    "label",
    [
        "Intercept c [m/s]",
        "Offset c (m/s)",
        "Offset, c, m/s",
        "Offset (c) [m/s]",
        "Offset c / m/s",
        "Offset_c [m/s]",
    ],
)
def test_a_symbol_is_never_a_prefix(label):
    assert read_certificate(f"Slope m [m/s/Hz];0.04601\n{label};0.237").certificate.line() == (0.04601, 0.237)
    assert read_certificate((FILES / "offset_c_cert.csv").read_bytes()).certificate.offset == 0.237


@pytest.mark.parametrize("heading", ["Output k [Hz]", "Output m [V]", "Signal k (Hz)", "Frequency k Hz"])
def test_nor_is_it_one_of_the_output(heading):
    assert read_certificate(table(f"Speed c [m/s];{heading}", V, F)).certificate.line() == approx(
        LINE, rel=2e-4
    )


def test_index_set_point_and_fitted_speed_are_not_the_reference():
    reading = read_certificate(table("", np.arange(1, 14), np.round(V), FITTED, F, V, V - FITTED))
    assert [use.meaning for use in reading.columns] == [
        "running number",
        "set point",
        "speed on the fitted line",
        "anemometer's output",
        "reference speed",
        "deviation from the line",
    ]
    assert [point.speed for point in reading.certificate.points] == list(V)


@pytest.mark.parametrize("order", [1, -1])
def test_the_sign_of_the_deviation_tells_a_sonic_from_its_reference(order):
    reading = read_certificate(table("α;β;γ", *[V, SONIC][::order], SONIC_DEVIATION))
    assert reading.certificate.line() == approx(SONIC_LINE)
    assert "reference minus fitted speed" in messages(reading, "warning")


@pytest.mark.parametrize(
    "text",
    [
        table("α [m/s];β [m/s]", SONIC, V),
        table("Pitot [m/s];Wind speed [m/s]", V, SONIC),
        f"y = {SONIC_LINE[0]:.5f} x + {SONIC_LINE[1]:.4f}\n{table('α [m/s];β [m/s]', SONIC, V)}",
    ],
)
def test_two_speeds_without_deviations_are_a_question(text):
    assert "which" in str(question(text))


def test_a_sonics_line_that_is_stated_the_other_way_round_is_not_scored():
    inverse = np.polyfit(V, SONIC, 1)
    text = f"Slope;{inverse[0]:.5f}\nOffset;{inverse[1]:.4f}\n{table('Reference;Output', V, SONIC)}"
    reading = read_certificate(text, columns={"speed": "Reference", "output": "Output"})
    assert (reading.certificate.line(), "give the output from the speed" in messages(reading, "warning")) == (
        approx(SONIC_LINE),
        True,
    )


def test_a_corrected_speed_beside_the_named_one_is_a_question():
    text = table("Wind speed [m/s];Corrected wind speed [m/s];Output", V / 1.008, V, F)
    assert "may be the reference speed too" in str(question(text))


def test_round_reference_speeds_are_no_set_points_beside_their_own_fit():
    fitted = np.polyval(line := np.polyfit(F, np.round(V), 1), F)
    reading = read_certificate(table("Reference speed;Output;Calculated [m/s]", np.round(V), F, fitted))
    assert reading.certificate.line() == approx(tuple(line))


@pytest.mark.parametrize(
    ("headings", "columns", "expected"),
    [
        ("Tolerance ± [m/s]", [U + 0.03], None),
        ("Urel (k=2)", [[f"{each:.5f}" for each in U / V]], 0.046),
        ("Rel. uncertainty (k=2)", [100 * U / V], 0.046),
        ("W [%]", [100 * U / V], 0.046),
        ("Uncertainty (1σ) [m/s]", [U / 2], 0.046),
        ("Uncertainty (68 %) [m/s]", [U / 2], 0.046),
        ("U (k=2) [mm/s]", [1000 * U], 0.046),
        ("Type A uncertainty;Type B uncertainty;Expanded uncertainty (k=2)", [0.3 * U, 0.4 * U, U], 0.046),
        ("CMC (k=2) [m/s];U (k=2) [m/s]", [U / 2, U], 0.046),
    ],
)
def test_which_small_column_is_the_uncertainty(headings, columns, expected):
    reading = read_certificate(table(f"Reference speed [m/s];Output [Hz];{headings}", V, F, *columns))
    assert first_uncertainty(reading) == approx(expected, abs=1e-4)


def test_a_running_number_may_have_words_in_it():
    numbers = ["1-first", *map(str, range(2, 13)), "13-last"]
    text = table("", numbers, V, F, V - FITTED).replace(";", " ")
    assert [point.speed for point in read_certificate(text).certificate.points] == list(V)


def test_a_table_may_be_pasted_with_a_line_for_each_cell():
    text = table("Reference speed [m/s];Output [Hz]", V, F).replace(";", "\n")
    assert read_certificate(text).certificate.line() == approx(LINE, rel=2e-4)


@pytest.mark.parametrize(
    ("text", "cause", "speed"),
    [
        (
            table("Wind speed [m/s];Output;Vt [m/s]", FITTED, F, V),
            "holds the speeds on the fitted line",
            "Vt [m/s]",
        ),
        (table("Wind speed [m/s];Output;Vt [m/s]", np.round(V), F, V), "looks like set points", "Vt [m/s]"),
        (table("Reference;Output;Deviation", SONIC, V, SONIC_DEVIATION), "swapped", "Output"),
        (table("Speed;Output", (V - 0.2) / 0.62, V), "swapped", "Output"),
    ],
)
def test_where_numbers_and_headings_disagree_a_person_is_asked_and_their_pick_wins(text, cause, speed):
    asked = question(text)
    assert (cause in str(asked), asked.choice.suggested["speed"]) == (True, speed)
    as_suggested = read_certificate(text, columns=asked.choice.suggested).certificate
    assert [point.speed for point in as_suggested.points] == approx(V, abs=1e-3)
    first, second = asked.choice.headings[:2]
    as_headed = read_certificate(text, columns={"speed": first, "output": second}).certificate
    assert as_headed.points[0].speed == float(text.split("\n")[1].split(";")[0])


def test_speeds_in_another_unit_are_not_taken_for_m_s():
    assert "not from 4 to 16" in str(question(table("", V * 1.944, F)))


def test_a_mistyped_figure_shows_in_the_deviations():
    mistyped = np.where(V == 9.969, 9.996, V)
    reading = read_certificate(table("speed;output;deviation", mistyped, F, V - FITTED))
    assert "most of all at the speed 9.996" in messages(reading, "warning")


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("U;u", U, U / 2),
        ("Vakio [m/s];Laajennettu [m/s]", U / 2, U),
        ("U;U rel", U, 100 * U / V),
        ("U (k=1) [%];Uncertainty [m/s]", 50 * U / V, U),
    ],
)
def test_two_forms_of_one_uncertainty_are_one(headings, first, second):
    reading = read_certificate(table(f"v [m/s];f [Hz];{headings}", V, F, first, second))
    assert [p.uncertainty(LINE[0]) for p in reading.certificate.points] == approx(U, abs=1e-9)
    assert "is the same uncertainty as" in messages(reading, "note")


def test_two_different_uncertainties_without_owners_are_a_question():
    text = table("v [m/s];f [Hz];Uα (k=2) [m/s];Uβ (k=2) [m/s]", V, F, U, np.hypot(U, 0.05))
    assert "different uncertainties" in str(question(text))
    picked = read_certificate(text, columns={"U_deviation": "Uβ (k=2) [m/s]", "U_speed": "-"})
    assert (first_uncertainty(picked), picked.certificate.points[0].U_speed) == (0.068, None)


def test_an_uncertainty_that_combines_two_others_is_the_calibrations():
    whole = np.hypot(U, LINE[0] * 0.003 * F)
    reading = read_certificate(table("", V, F, whole, U, 0.003 * F))
    point = reading.certificate.points[6]
    assert (point.U_speed, point.U_output, point.U_deviation) == (0.094, 1.028, 0.105)


def test_an_uncertainty_may_stand_in_the_cell_of_its_value():
    cells = [f"{speed} ± {each}" for speed, each in zip(V, U, strict=True)]
    reading = read_certificate(table("Speed [m/s];Output [Hz]", cells, F))
    assert (reading.certificate.line()[0], first_uncertainty(reading)) == approx((LINE[0], 0.046), rel=1e-4)


@pytest.mark.parametrize("label", ["Mean", "Keskiarvo", "平均", "⌀", ""])
def test_a_row_of_means_is_a_summary_in_any_language_and_is_reported(label):
    text = table("No;v;f", [*map(str, range(1, 14)), label], [*V, V.mean()], [*F, F.mean()])
    reading = read_certificate(text)
    assert (len(reading.certificate.points), "is the mean of the points" in messages(reading, "note")) == (
        13,
        True,
    )


def test_a_real_last_point_near_the_mean_stays():
    last = (V.mean() + 0.01, F.mean() + 0.3)
    for label in ("14", "Repeat"):
        text = table("No;v;f", [*map(str, range(1, 14)), label], [*V, last[0]], [*F, last[1]])
        assert len(read_certificate(text).certificate.points) == 14
    unlabelled = read_certificate(table("v;f", [*V, V.mean()], [*F, F.mean()]))
    assert (len(unlabelled.certificate.points), "Remove it if" in messages(unlabelled, "warning")) == (
        14,
        True,
    )


@pytest.mark.parametrize(
    "line",
    [
        "Slope [Hz/(m/s)];0.04601\nOffset [m/s];0.237",
        "Slope [(m/s)/V];0.04601\nOffset [m/s];0.237",
        "Slope [(km/h)/Hz];0.04601\nOffset [m/s];0.237",
        "Slope [(m/s)/Hz];0.04601\nOffset [cm/s];0.237",
        "Slope [(m/s)/Hz];0.04601\nOffset [Hz];0.237",
    ],
)
def test_the_points_settle_a_misprinted_unit_with_a_warning(line):
    reading = read_certificate(f"{line}\n{table('speed;output [Hz]', V, F)}")
    assert (reading.certificate.line(), [each.code for each in reading.findings]) == (
        (0.04601, 0.237),
        ["misprinted_unit"],
    )


def test_so_they_do_in_json():
    document = iea43()
    document["result"]["linear_regression"]["slope"]["unit"] = "Hz/(m/s)"
    reading = read_certificate(json.dumps(document))
    assert (reading.certificate.line(), [each.code for each in reading.findings]) == (
        (0.046, 0.24),
        ["misprinted_unit"],
    )


def test_a_line_without_units_may_be_in_those_of_the_table():
    reading = read_certificate(f"Slope;0.16563\nOffset;0.852\n{table('speed [km/h];output', 3.6 * V, F)}")
    assert reading.certificate.line() == approx(LINE, rel=2e-4)


@pytest.mark.parametrize(
    "text",
    [
        "v [m/s] = 0.04601 · f [Hz] + 0.237",
        "V = 0,237 + 0,04601*F",
        "Kulmakerroin;0,04601\nVakiotermi;0,237",
        "斜率：0.04601，截距：0.237",
    ],
)
def test_the_stated_line_is_found_as_an_equation_or_under_any_labels(text):
    reading = read_certificate(f"{table('speed;output', V, F)}\n{text}")
    assert (reading.certificate.slope, reading.certificate.offset, messages(reading, "warning")) == (
        0.04601,
        0.237,
        "",
    )


def test_an_equation_that_is_not_the_points_line_counts_and_gets_a_warning():
    reading = read_certificate(f"v = 0.04651 f + 0.237\n{table('speed;output', V, F)}")
    assert (reading.certificate.slope, "differ from the fit" in messages(reading, "warning")) == (
        0.04651,
        True,
    )


@pytest.mark.parametrize(
    ("text", "given", "factor", "warning"),
    [
        ("Uncertainties have a coverage factor of 2.", None, 1, ""),
        (
            "The table lists standard uncertainties. Multiply by k = 2 for 95 %.",
            None,
            2,
            "taken to be at k = 1",
        ),
        ("Barometer: 0.15 hPa (k=2)", None, 1, "No coverage factor is stated"),
        ("Les incertitudes sont données avec k = 1.", None, 2, "taken to be at k = 1"),
        ("The table has k = 2, and the slope's uncertainty k = 1.", None, 1, "states k = 2 and k = 1"),
        ("Uncertainties have a coverage factor of 2.", 1, 2, "The k = 1 that you gave was used"),
    ],
)
def test_a_coverage_factor_may_stand_in_prose(text, given, factor, warning):
    reading = read_certificate(f"{table('speed;output;U total', V, F, U)}\n{text}", coverage_factor=given)
    assert first_uncertainty(reading) == approx(0.046 * factor)
    found = " ".join(each.message for each in reading.findings if each.severity == "warning")
    assert warning in found if warning else not found


@pytest.mark.parametrize(
    "text",
    [
        table("v;f;v;f", V, F, V + 0.01, 1.02 * F),
        f"As found\n{table('v;f', V, F)}\nAs left\n{table('v;f', V, 1.02 * F)}",
        f"{table('α;β', V, F)}\nB\n{table('', V, 1.02 * F)}",
    ],
)
def test_a_second_calibration_is_refused(text):
    with pytest.raises(InputError, match="a second set of points"):
        read_certificate(text)


@pytest.mark.parametrize("spoilt", ["about 4.0", "NaN", "#DIV/0!", "4.O39", "?", "(4.0)", "4.0*"])
@pytest.mark.parametrize("name", ["two_U.csv", "rising_falling.csv", "transposed.csv"])
@pytest.mark.parametrize("figure", ["4.039", "9.969", "16.0", "5.007", "103.83"])
def test_a_spoilt_figure_never_drops_its_point(name, figure, spoilt):
    with pytest.raises(InputError):
        read_certificate((FILES / name).read_text().replace(figure, spoilt))


def test_a_second_column_of_outputs_is_never_passed_over_in_a_note():
    assert "may be a second set of outputs" in str(question(table("v;f;f falling", V, F, F + 0.3)))


def test_a_column_that_marks_points_is_used_or_asked_about():
    marks = ["no" if speed == 9.969 else "yes" for speed in V]
    assert len(read_certificate(table("v;f;valid", V, F, marks)).certificate.points) == 12
    assert "It may say which points count" in str(question(table("v;f;gyldig", V, F, marks)))
    picked = read_certificate(table("v;f;gyldig", V, F, marks), columns={"include": "gyldig"})
    assert "The points at 9.969 m/s are marked as not counting" in messages(picked, "warning")


def test_a_refusal_names_the_sheet_and_quotes_the_headings():
    rows = [["Gauge", "Dial"], [1.5, 7.0], [2.5, 3.0], [9.5, 4.0], [3.5, 8.0]]
    assert "sheet “Run 4”, row 1: No two of the columns “Gauge” and “Dial” lie" in str(
        question(saved(workbook(**{"Run 4": rows})))
    )


def test_percent_typed_as_m_s_gets_a_warning_and_pasted_uncertainties_one_for_their_k():
    reading = read_certificate("slope;offset;U7;U10;U13\n0.046;0.24;0.45;0.45;0.45")
    assert "is 6.4 % of the speed" in messages(reading, "warning")
    assert "so k = 2 was assumed" in messages(reading, "warning")
    at_the_limit = read_certificate("slope;offset;U7;U10;U13;k\n0.046;0.24;0.14;0.2;0.26;2")
    assert messages(at_the_limit, "warning") == ""


def test_a_picked_column_wins_on_the_command_line(tmp_path):
    (tmp_path / "sonic.csv").write_text(table("α [m/s];β [m/s];U (k=2)", SONIC, V, U), encoding="utf-8")
    refused = run("measnet-cal", "fit", tmp_path / "sonic.csv")
    assert (refused.returncode, '--column "speed=HEADING"' in refused.stderr) == (2, True)
    fit = json.loads(
        run("measnet-cal", "fit", tmp_path / "sonic.csv", "--column", "speed=β", "--json").stdout
    )
    assert (fit["slope"], fit["points"][0]["U_percent"]) == approx((SONIC_LINE[0], 4.6 / 4.039))
    assert [use["name"] for use in fit["columns"]] == ["output", "speed", "U_speed"]
