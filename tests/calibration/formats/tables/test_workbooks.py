"""What a workbook's formats, merged cells and formulas mean, in each kind of file."""

import datetime
import re

import pytest

from calibration.errors import InputError
from calibration.formats import read_round
from calibration.formats.tables.workbooks import sheets
from tests.calibration.formats.support import SHEET, ods, unzipped, xlsx_with, zipped
from tests.support import convert, saved, workbook

HEADER = ["participant", "anemometer", "slope", "offset"]
MIDNIGHT = datetime.datetime(2026, 3, 14)  # noqa: DTZ001
SHOWN = [  # What is stored, its format, and what that means.
    (14.4, '0.0 "km/h"', "14.4 km/h"),
    (0.8, '0.0" %"', "0.8 %"),
    (14.4, '0.0" km/h";[Red]-0.0" km/h"', "14.4 km/h"),
    (0.8, '"±"0.0" %"', "0.8 %"),
    (68, "0\\ \\°\\F", "68 °F"),
    (1234.5, '#,##0.00 "EUR"', 1234.5),
    (7, "000", "007"),
    (0.046, "0.00E+00", 0.046),
    (MIDNIGHT.date(), "dd.mm.yyyy", MIDNIGHT.date()),
    (MIDNIGHT, "yyyy-mm-dd hh:mm", MIDNIGHT),
    (datetime.time(13, 50, 0, 500_000), "hh:mm:ss.0", "13:50:00.500"),
    (True, "General", True),
    ("two\nlines  apart", "@", "two lines apart"),
]


def cells(data):
    return [[line.cells for line in grid.lines] for grid in sheets(data)]


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_formats_merges_comments_and_hidden_sheets_mean_the_same_in_each_kind(
    extension, libreoffice, tmp_path
):
    from openpyxl.comments import Comment

    book = workbook(
        Formats=[[stored] for stored, _, _ in SHOWN],
        Old=[[1]],
        Merged=[["L1", 0.06, None, "a"], [None, '=""', None, "b"]],
    )
    for row, (_, code, _) in enumerate(SHOWN, 1):
        book["Formats"].cell(row, 1).number_format = code
    book["Old"].sheet_state = "hidden"
    book["Merged"]["D1"].comment = Comment("Checked", "Nobody")
    book["Merged"].merge_cells("A1:A2")
    book["Merged"].merge_cells("B1:C1")
    book.save(tmp_path / "book.xlsx")
    convert(libreoffice, extension, tmp_path, "book.xlsx")
    assert cells((tmp_path / "out" / f"book.{extension}").read_bytes()) == [
        [(meant,) for _, _, meant in SHOWN],
        [("L1", 0.06, 0.06, "a"), ("L1", "", "", "b")],
    ]


def test_a_unit_in_a_number_format_is_converted():
    book = workbook(Data=[HEADER, ["L", "A", 0.046, 0.9]])
    book["Data"]["D2"].number_format = '0.00 "km/h"'
    assert read_round(saved(book)).results[0].offset == pytest.approx(0.25)


def test_rows_that_are_merged_in_pairs_count_once():
    book = workbook(Data=[[4, 80], [], [8, 170], [], [12, 260]])
    for merged in ("A1:A2", "B1:B2", "A3:A4", "B3:B4"):
        book["Data"].merge_cells(merged)
    assert cells(saved(book)) == [[(4, 80), (8, 170), (12, 260)]]


@pytest.mark.parametrize("cell", ["<c><f>1/4</f><v>0</v></c>", '<c t="str"><f>1/4</f></c>'])
def test_a_formula_that_its_writer_left_to_the_spreadsheet_is_refused(cell):
    """Like XlsxWriter, openpyxl asks for a full calculation on loading."""
    data = xlsx_with([HEADER], f"<row>{'<c><v>1</v></c>' * 3}{cell}</row>")
    with pytest.raises(InputError, match="row 2, column “offset”: The formula has no stored value"):
        read_round(data)


def test_a_calculated_zero_counts_and_the_main_part_may_have_any_name():
    members = unzipped(xlsx_with([HEADER], f"<row>{'<c><v>1</v></c>' * 3}<c><f>0/4</f><v>0</v></c></row>"))
    renamed = {
        name.replace("workbook.xml", "main.xml"): re.sub(b"<calcPr[^>]*>", b"", part).replace(
            b"workbook.xml", b"main.xml"
        )
        for name, part in members.items()
    }
    assert read_round(zipped(renamed)).results[0].offset == 0


def test_the_dates_of_a_workbook_that_counts_from_1904():
    book = workbook(Data=[[MIDNIGHT.date()]])
    book.epoch = datetime.datetime(1904, 1, 1)  # noqa: DTZ001
    assert cells(saved(book)) == [[(MIDNIGHT.date(),)]]


def test_xlsx_may_have_prefixes_rich_text_and_cells_without_a_reference():
    text = "<is><r><t>L</t></r><r><t>1_x000D_</t></r><rPh><t>guide</t></rPh></is>"
    members = unzipped(xlsx_with([["a"]], f'<row><c t="inlineStr">{text}</c><c/><c><v>4.6E-2</v></c></row>'))
    members[SHEET] = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", members[SHEET]).replace(b"xmlns=", b"xmlns:x=")
    assert cells(zipped(members)) == [[("a",), ("L1", "", 0.046)]]


@pytest.mark.parametrize(
    "data",
    [
        xlsx_with([HEADER, ["L", "A", 0.046, 0.24]], '<row r="1048576"><c r="XFD1048576" s="0"/></row>'),
        ods(
            Data=[
                HEADER,
                ["L", "A", 0.046, 0.24, '<table:table-cell table:number-columns-repeated="16380"/>'],
                '<table:table-row table:number-rows-repeated="1048574"><table:table-cell/></table:table-row>',
            ]
        ),
        "participant;anemometer;slope;offset\nL;A;0,046;0,24\n" + ";;;\n" * 1_048_574,
    ],
    ids=["xlsx", "ods", "csv"],
)
def test_empty_cells_to_the_end_of_the_sheet_do_not_count(data):
    assert [(each.slope, each.offset) for each in read_round(data).results] == [(0.046, 0.24)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ods(Data=[HEADER, ["L", "A", 1, '<table:table-cell table:formula="of:=1/4"/>']]), "no stored value"),
        (zipped({"META-INF/manifest.xml": "<manifest:encryption-data/>", "content.xml": "x"}), "password"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}), "damaged"),
        (b"<html><table><tr><td>participant", "HTML or XML"),
    ],
    ids=["formula", "locked ods", "locked xlsx", "entities", "html"],
)
def test_what_cannot_be_read_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        read_round(data)
