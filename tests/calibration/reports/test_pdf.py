import datetime

import pytest

from calibration.errors import InputError
from calibration.reports.kit import pdf
from tests.support import DATA, pdf_text, run

NAMES = [
    "=1+1",
    "<b>x</b>",
    "#x",
    "$a$ *b* _c_ @d [e] \\f",
    '#panic("no")',
    "Łódź Źdźbło",
    "Ελληνικό Εργαστήριο",
]


def typeset(*names):
    blocks = [
        block
        for name in names
        for block in (pdf.heading(name), pdf.table(["*Name"], [[name]]), pdf.facts([("Is", name)]))
    ]
    return pdf.typeset(blocks, kind="Test", title=names[0], footer="Footer", date=datetime.date(2026, 1, 2))


def test_names_stay_text_and_polish_and_greek_print():
    text = pdf_text(typeset(*NAMES))
    assert [name for name in NAMES if text.count(name) < 3] == []


def test_the_same_input_gives_the_same_bytes():
    assert typeset("A") == typeset("A")


def test_a_glyph_without_a_font_gets_a_clear_message():
    with pytest.raises(InputError, match=r"No font has the character “ล” \(U\+0E25\) in “Lab 風 ลม”"):
        typeset("Lab 風 ลม")


def test_the_command_line_writes_report_workbook_and_bundle(tmp_path):
    reports = [part for name in ("r.pdf", "r.xlsx", "r.zip") for part in ("--report", name)]
    assert run("measnet-cal", "pt", DATA / "small.csv", *reports, cwd=tmp_path).returncode == 0
    text = pdf_text((tmp_path / "r.pdf").read_bytes())
    for expected in (
        "Page 1 of",
        "not reviewed or authorised",
        "L04 Yes 3.16 4.37 Fail",
        "6.9976",
        "End of the report",
    ):
        assert expected in text
    assert (tmp_path / "r.xlsx").read_bytes().startswith(b"PK")
    assert run("measnet-cal", "verify", "r.zip", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("name", "cause"), [("r.docx", "must end in"), ("no/r.zip", "cannot be written"), ("t.csv", "itself")]
)
def test_a_report_that_cannot_be_written_is_refused(tmp_path, name, cause):
    (tmp_path / "t.csv").write_bytes((DATA / "small.csv").read_bytes())
    done = run("measnet-cal", "pt", "t.csv", "--report", name, cwd=tmp_path)
    assert (done.returncode, cause in done.stderr) == (2, True)
