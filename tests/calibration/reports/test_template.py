import datetime
import io

import openpyxl
import pytest

from calibration.errors import InputError
from calibration.formats import read_certificate
from calibration.reports.rounds.submission_template import submission_template
from tests.support import planted_points, saved


def template(**changes):
    names = {
        "round_title": "R",
        "laboratory": "Lab",
        "anemometer": "A1",
        "serial_number": "007",
        "output_unit": "Hz",
    }
    book = openpyxl.load_workbook(io.BytesIO(submission_template(**names | changes)))
    return book, {row[0].value: row[1] for row in book.active.iter_rows()}


@pytest.mark.parametrize("unit", ["Hz", "V", "mA", "m/s", "rpm"])
def test_a_filled_table_is_read_back(unit):
    book, beside = template(output_unit=unit)
    beside["Date of calibration"].value = datetime.date(2026, 3, 4)
    beside["Air temperature [°C]"].value = 21.5
    for row, (speed, output) in enumerate(planted_points(), beside["Reference speed [m/s]"].row + 1):
        for column, value in ((1, speed), (2, output), (5, 0.07)):
            book.active.cell(row, column, value)
    reading = read_certificate(saved(book))
    certificate = reading.certificate
    assert certificate.line() == pytest.approx((0.046, 0.24))
    assert (certificate.serial_number, certificate.output_unit, certificate.temperature_c) == (
        "007",
        unit,
        21.5,
    )
    assert (certificate.date, certificate.points[0].U_deviation) == (datetime.date(2026, 3, 4), 0.07)
    assert reading.findings == ()


@pytest.mark.parametrize(("unit", "per"), [("Hz", "Hz"), ("m/s", "(m/s)")])
def test_slope_and_offset_alone_are_enough(unit, per):
    book, beside = template(output_unit=unit)
    for label, value in {
        f"Slope [(m/s)/{per}]": 0.046,
        "Offset [m/s]": 0.24,
        "U at 10 m/s [m/s]": 0.04,
    }.items():
        beside[label].value = value
    beside["Coverage factor k"].value = 1
    certificate = read_certificate(saved(book)).certificate
    assert (*certificate.line(), certificate.U10, certificate.output_unit) == (0.046, 0.24, 0.08, unit)


def test_an_empty_template_is_refused():
    with pytest.raises(InputError, match="neither a table of points nor a slope"):
        read_certificate(saved(template()[0]))


def test_a_name_is_never_a_formula():
    cell = template(laboratory="=1+1")[1]["Laboratory"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
