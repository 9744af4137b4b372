"""Workbooks that a spreadsheet opens without complaint, though they are not as Excel writes them."""

import io
import zipfile

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats import read_certificate
from tests.calibration.formats.support import ods
from tests.support import DATA, saved, workbook

WRITTEN = DATA / "as-people-write"
POINTS = [["speed [m/s]", "output [Hz]"], [4.0, 81.0], [8.0, 168.0], [12.0, 255.0], [16.0, 342.0]]
WIDE = [list(range(300))] * 3


def zipped(parts):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def renamed(data, rename):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return zipped({rename(name): archive.read(name) for name in archive.namelist()})


def speeds(data):
    return [point.speed for point in read_certificate(data).certificate.points]


@pytest.mark.parametrize("name", ["backslash.xlsx", "other_sheet_wide.xlsx"])
def test_the_calibration_is_read(name):
    certificate = read_certificate((WRITTEN / name).read_bytes()).certificate
    assert len(certificate.points) == 13
    assert certificate.line() == (approx(0.046008, abs=5e-7), approx(0.2367, abs=5e-5))


@pytest.mark.parametrize("rename", [str.lower, str.upper, "/{}".format, lambda name: name.replace("/", "\\")])
def test_the_spelling_of_a_parts_path_does_not_count(rename):
    assert speeds(renamed(saved(workbook(Data=POINTS)), rename)) == [4, 8, 12, 16]


@pytest.mark.parametrize("write", [ods, lambda **sheets: saved(workbook(**sheets))], ids=["ods", "xlsx"])
def test_a_sheet_that_is_too_large_spoils_no_other_and_is_never_read_in_part(write):
    assert speeds(write(Raw=WIDE, Data=POINTS)) == speeds(write(Data=POINTS, Raw=WIDE)) == [4, 8, 12, 16]
    too_wide = [*POINTS, [20.0, 429.0, *range(300)]]
    with pytest.raises(InputError, match=r"sheet “Data”.* 256 columns"):
        speeds(write(Cover=[["Slope", 0.046], ["Offset", 0.24]], Data=too_wide))
    with pytest.raises(InputError):
        speeds(write(Other=[["a", "b"], [1, 2], [3, 5]], Data=too_wide))
    findings = read_certificate(write(Data=POINTS, Again=too_wide)).findings
    assert [each.severity for each in findings if "Again (too large" in each.message] == ["warning"]


@pytest.mark.parametrize(
    ("parts", "advice"),
    [
        (("_rels/.rels", "xl/workbook.bin"), r"\(xlsb\).* save it as xlsx"),
        (("Index/Document.iwa",), "Apple Numbers"),
        (("_rels/.rels", "word/document.xml"), "Word document"),
        (("a.csv", "b.csv"), "Unpack it"),
    ],
)
def test_another_kind_of_zip_is_named_with_what_to_do(parts, advice):
    with pytest.raises(InputError, match=advice):
        read_certificate(zipped(dict.fromkeys(parts, b"\x83\x01\x00")))
