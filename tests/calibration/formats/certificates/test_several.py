"""Several certificates in one zip file, workbook or table. The lines are planted."""

import io
import zipfile

import openpyxl
import pytest

from calibration.errors import InputError
from calibration.formats.certificates import several
from calibration.formats.files.source import MAX_FILE_BYTES
from calibration.reports.rounds.submission_template import TemplateSheet, round_template
from tests.calibration.formats.support import zipped
from tests.support import planted_points, points_csv, saved, workbook

SERIALS, LABELS = ["S-1", "S-2", "S-3"], ["A1", "A2", "A3"]
HEADINGS = ["Speed (m/s)", "Output (Hz)", "U deviation"]


def parts_of(content, name="file"):
    return several.read_parts(content, name, SERIALS, LABELS)


def slopes(parts):
    return [part.reading and round(part.reading.certificate.line()[0], 6) for part in parts]


def table(slope):
    return [HEADINGS, *([*point, 0.04] for point in planted_points(slope))]


@pytest.mark.parametrize(
    ("name", "candidates", "found"),
    [
        ("cert_s1_final", ["S-1", "S-10"], ["S-1"]),
        ("S-10", ["S-1", "S-10"], ["S-10"]),
        ("S-1-2 last", ["S-1", "S-1-2"], ["S-1-2"]),
        ("SN7259914 (1)", ["07259914", "725991"], ["07259914"]),
        ("2025-03-12", ["12", "3"], []),
        ("012", ["12", "3"], ["12"]),
        ("A1 and A2", ["A1", "A2", "A3"], ["A1", "A2"]),
        ("cups 4711", ["0815, 4711"], ["0815, 4711"]),
        ("", ["", "0"], []),
    ],
)
def test_a_name_holds_a_serial_number_only_as_whole_words(name, candidates, found):
    assert several.named_in(name, candidates) == found


def test_each_sheet_is_read_by_itself_and_the_cover_holds_for_all():
    broken = [*table(0.047)[:3], [8, "many", 0.04], *table(0.047)[4:]]
    book = workbook(Cover=[["Coverage factor", 1]], A1=table(0.046), A2=broken, A3=table(0.048))
    parts = parts_of(saved(book))
    assert [(part.sheet, bool(part.faults)) for part in parts] == [("A1", False), ("A2", True), ("A3", False)]
    assert slopes(parts) == [0.046, None, 0.048]
    assert parts[0].reading.certificate.points[0].U_deviation == 0.08


def test_sheets_without_telling_names_are_split_too():
    assert slopes(parts_of(saved(workbook(Monday=table(0.046), Tuesday=table(0.047))))) == [0.046, 0.047]


def test_a_cover_with_the_line_and_a_sheet_with_the_points_are_one_certificate():
    cover = [["Serial number", "S-1"], ["Slope", 0.046001], ["Offset", 0.24]]
    (part,) = parts_of(saved(workbook(Cover=cover, Points=table(0.046))))
    certificate = part.reading.certificate
    assert (part.sheet, certificate.slope, len(certificate.points)) == (None, 0.046001, 13)


def test_each_row_of_a_summary_is_read_by_itself():
    rows = "Serial number;Slope;Offset;U10\nS-1;0,046;0,24;0,08\nS-2;wrong;0,24;0,08\nS-3;0,048;0,21;0,09\n"
    parts = parts_of(rows.encode())
    assert ([part.row for part in parts], slopes(parts)) == ([2, 3, 4], [0.046, None, 0.048])
    last = parts[2].reading.certificate
    assert (last.serial_number, last.offset, last.U10) == ("S-3", 0.21, 0.09)


def test_a_flat_export_of_two_calibrations_is_not_taken_for_a_line_in_each_row():
    rows = (f"S-{n},0.046,0.24,{speed},{output}\n" for n in (1, 2) for speed, output in planted_points())
    (part,) = parts_of(f"Serial number,Slope,Offset,Speed (m/s),Output (Hz)\n{''.join(rows)}".encode())
    assert "one calibration at a time" in str(part.faults[0])


def test_the_rounds_template_reads_back_without_a_finding_and_its_empty_sheets_are_passed_over():
    stages = ("First calibration", "Last calibration")
    sheets = [TemplateSheet("=Lab, T1", f"A/{n}", f"00{n}", "Hz", stage) for stage in stages for n in (1, 2)]
    empty = round_template("Round", sheets)
    assert [str(fault) for fault in parts_of(empty)[0].faults] == ["No sheet of this workbook is filled in."]
    book = openpyxl.load_workbook(io.BytesIO(empty))
    cells = {row[0].value: row[1] for row in book["A_2 last"].iter_rows()}
    cells["Slope [(m/s)/Hz]"].value, cells["Offset [m/s]"].value = 0.046, 0.24
    (part,) = parts_of(saved(book))
    assert (part.sheet, part.laboratory, part.stage) == ("A_2 last", "=Lab, T1", "Last calibration")
    assert (part.reading.certificate.serial_number, part.reading.findings) == ("002", ())


def test_a_zip_gives_its_files_without_the_litter_of_operating_systems():
    names = ["lab/S-1.csv", "__MACOSX/lab/._S-1.csv", "lab/.DS_Store", "lab/~$S-2.xlsx", "Thumbs.db"]
    archive = several.archive_in(zipped(dict.fromkeys(names, points_csv())))
    assert several.names_in(archive) == ["lab/S-1.csv"]
    assert several.unpack(archive, "lab/S-1.csv") == points_csv().encode()
    assert several.archive_in(saved(workbook(A1=table(0.046)))) is None


def test_a_file_in_a_zip_has_the_limits_of_any_file():
    files = {"large.csv": b"0" * (MAX_FILE_BYTES + 1), "empty.csv": ""}
    archive = several.archive_in(zipped(files))
    for name, cause in zip(files, ("larger than the limit", "empty"), strict=True):
        with pytest.raises(InputError, match=cause):
            several.unpack(archive, name)


def test_damage_in_a_zip_is_named():
    content = zipped({"a.csv": "sound", "b.csv": "spoilt"}, zipfile.ZIP_STORED)
    archive = several.archive_in(content.replace(b"spoilt", b"SPOILT"))
    assert several.unpack(archive, "a.csv") == b"sound"
    with pytest.raises(InputError, match="damaged"):
        several.unpack(archive, "b.csv")
    with pytest.raises(InputError, match="damaged"):
        several.archive_in(content[:40])
