"""The workbook that is written row by row, as two other programs read it."""

import csv
import datetime
import io

import openpyxl

from calibration.reports.kit.long_lists import ListSheet, workbook_pieces
from tests.support import convert

TEXTS = ["=1+1", "007", " <a> & 风 ", "#N/A", "two\nlines"]


def test_values_keep_their_kind():
    row = [*TEXTS, "a\x00\uffffb", 0.1 + 0.2, 7, True, None, float("nan"), datetime.date(2026, 3, 4)]
    wide = ListSheet("A & B", [f"Column {n}" for n in range(28)], [])
    book = openpyxl.load_workbook(
        io.BytesIO(b"".join(workbook_pieces(ListSheet("One", "abcdefghijkl", [row]), wide)))
    )
    cells = book["One"][2]
    assert [each.value for each in cells] == [
        *TEXTS,
        "ab",
        0.1 + 0.2,
        7,
        True,
        None,
        None,
        datetime.datetime.fromisoformat("2026-03-04"),
    ]
    assert {each.data_type for each in cells[:6]} == {"s"}
    assert (book["A & B"]["AB1"].value, book["A & B"].freeze_panes) == ("Column 27", "A2")


def test_libreoffice_shows_what_was_written(libreoffice, tmp_path):
    texts = [each.replace("风", "") for each in (*TEXTS, "_x000A_")]
    sheet = ListSheet("One", "abcdefgh", [[*texts, 0.046, datetime.date(2026, 3, 4)]])
    (tmp_path / "list.xlsx").write_bytes(b"".join(workbook_pieces(sheet)))
    convert(libreoffice, "csv", tmp_path, "list.xlsx")
    with (tmp_path / "out/list.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [list("abcdefgh"), [*texts, "0.046", "2026-03-04"]]
