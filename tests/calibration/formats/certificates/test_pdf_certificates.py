"""Certificates as PDFs: the one real specimen, and synthetic ones by six PDF writers."""

import datetime
import io
import json

import pypdf
import pytest
from PIL import Image
from pytest import approx  # noqa: PT013
from reportlab.pdfgen.canvas import Canvas

from calibration.errors import InputError
from calibration.formats import read_certificate
from calibration.formats.certificates.pdf import document
from calibration.formats.certificates.reader import certificate_choice
from tests import boom
from tests.support import DATA, run

FOLDER = DATA / "pdf-certificates"
TRUTH = json.loads((FOLDER / "truth.json").read_text(encoding="utf-8"))
POINTS = [
    (4.039, 82.87),
    (6.002, 125.11),
    (7.967, 167.99),
    (9.969, 211.22),
    (12.006, 255.81),
    (14.016, 299.3),
    (16.0, 342.6),
]


def plain_pdf(*lines, points=POINTS, pages=1, **options):
    canvas = Canvas(out := io.BytesIO(), **options)
    for row, cells in enumerate([("v [m/s]", "f [Hz]"), *points, (), (), *([line] for line in lines)]):
        for place, cell in enumerate(cells):
            canvas.drawString(100 + 90 * place, 700 - 16 * row, str(cell))
    for _ in range(pages):
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def test_the_specimen_gives_what_its_json_gives(certificates):
    reading, exact = (
        read_certificate((certificates / name).read_bytes())
        for name in ("windguard-specimen.pdf", "iea43-sample.json")
    )
    found = reading.certificate
    assert (found.points, found.line(), reading.page) == (exact.certificate.points, (0.04587, 0.24453), 3)
    assert (found.serial_number, found.number, found.date) == (
        "Example Serial Number",
        "2110000",
        datetime.date(2021, 1, 1),
    )
    assert (found.tube_diameter_mm, found.temperature_c, found.pressure_hpa, found.humidity_percent) == (
        33.7,
        24.95,
        1011.2,
        53.7,
    )
    assert [each.code for each in reading.findings if each.severity == "warning"] == ["misprinted_unit"]


def test_fit_reads_the_specimen(certificates):
    fit = json.loads(run("measnet-cal", "fit", certificates / "windguard-specimen.pdf", "--json").stdout)
    assert (fit["slope"], fit["offset"]) == approx((0.04587455, 0.2442847), abs=5e-8)
    assert (fit["stated_slope"], fit["points"][0]["U"], fit["serial_number"]) == (
        0.04587,
        0.051,
        "Example Serial Number",
    )


@pytest.mark.parametrize("name", [name for name in TRUTH if "refused" not in TRUTH[name]])
def test_each_layout_gives_its_planted_calibration(name):
    truth, found = TRUTH[name], read_certificate((FOLDER / name).read_bytes()).certificate
    assert [(p.speed, p.output) for p in found.points] == list(
        zip(truth["speeds"], truth["outputs"], strict=True)
    )
    assert (found.slope, found.offset, found.output_unit) == (
        truth["slope"],
        truth["offset"],
        truth["output_unit"],
    )
    U = [point.uncertainty(found.slope) for point in found.points]
    assert approx(truth["U"] or [None] * len(U), abs=2e-6) == U
    assert (found.serial_number, found.number, str(found.date)) == (
        truth["serial_number"],
        truth["number"],
        truth["date"],
    )
    for detail in ("tube_diameter_mm", "temperature_c", "pressure_hpa", "humidity_percent"):
        assert getattr(found, detail) == approx(truth[detail], abs=0.05), (
            detail
        )  # As printed in a row of means.


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((FOLDER / "scan.pdf").read_bytes(), "It may be a scan"),
        ((FOLDER / "two-anemometers.pdf").read_bytes(), "Give one calibration at a time"),
        (plain_pdf(), "cannot be confirmed"),
        (plain_pdf("Slope 0.04703", "Offset 0.235"), "cannot be confirmed"),
        (
            plain_pdf("Slope 0.04603", "Offset 0.235", points=[(v, 400 - f) for v, f in POINTS]),
            "no table in which",
        ),
        (plain_pdf("Slope 0.04603", "Offset 0.235", pages=21), "21 pages, and the limit is 20"),
        (
            plain_pdf("Slope 0.04603", "Offset 0.235", points=[("(4.039)", "(82.87)"), *POINTS[1:]]),
            "is not a number",
        ),
        (plain_pdf(encrypt="secret"), "needs a password"),
        (plain_pdf()[:300], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_pdf_that_cannot_be_confirmed_is_refused_with_the_cause(content, cause):
    with pytest.raises(document.UnreadPdf, match=cause):
        read_certificate(content)


def test_the_same_table_is_read_once_its_line_is_stated_even_if_copying_is_forbidden():
    writer, out = pypdf.PdfWriter(io.BytesIO(plain_pdf("Slope 0.04603", "Offset 0.235"))), io.BytesIO()
    writer.encrypt("", "owner", permissions_flag=pypdf.constants.UserAccessPermissions.PRINT)
    writer.write(out)
    assert read_certificate(out.getvalue()).certificate.line() == (0.04603, 0.235)


@pytest.mark.parametrize(("scale", "warnings"), [(1, []), (0.992, ["other_table"])])
def test_a_translation_is_read_once_and_an_annex_of_raw_data_not_at_all(scale, warnings):
    annex = POINTS if scale == 1 else [(round(scale * v, 3), f, 21.5, 1003.2) for v, f in POINTS]
    writer, out = pypdf.PdfWriter(io.BytesIO(plain_pdf("Slope 0.04603", "Offset 0.235"))), io.BytesIO()
    writer.append(io.BytesIO(plain_pdf(points=annex)))
    writer.write(out)
    reading = read_certificate(out.getvalue())
    assert [(point.speed, point.output) for point in reading.certificate.points] == POINTS
    assert [each.code for each in reading.findings if each.severity == "warning"] == warnings


def test_the_time_is_limited(monkeypatch):
    monkeypatch.setattr(document, "MAX_SECONDS", 0)
    with pytest.raises(InputError, match="within the limit of 0 seconds"):
        read_certificate(plain_pdf("Not read before"))


def test_a_pdfs_columns_can_be_picked():
    content = (FOLDER / "dutch-sonic.pdf").read_bytes()
    choice = certificate_choice(content)
    found = read_certificate(
        content, columns={"U_deviation": "-", "U_speed": choice.columns["U_speed"]}
    ).certificate
    assert (found.points[0].U_deviation, found.points[0].U_speed) == (
        None,
        float(choice.first_cells[choice.columns["U_speed"]][0].replace(",", ".")),
    )


def test_a_page_that_is_printed_sideways_is_drawn_upright():
    pictures = document.pictures_of((FOLDER / "french-rotated.pdf").read_bytes(), 6)
    width, height = Image.open(io.BytesIO(pictures[-1])).size
    assert width > height


def test_a_field_calibration_takes_its_reference_from_a_pdf(tmp_path):
    (tmp_path / "mast.csv").write_text(boom.as_csv(boom.records(10)), encoding="utf-8")
    options = ["--reference", "Ref", "--test", "A", "--direction", "Dir", "--sector", "345:15", "--json"]
    done = run(
        "measnet-cal",
        "field",
        tmp_path / "mast.csv",
        *options,
        "--certificate",
        FOLDER / "danish-two-pulse.pdf",
    )
    standard = json.loads(done.stdout)["campaign"]["standard"]
    assert (standard["slope"], standard["offset"]) == (0.61923, 0.2214)
