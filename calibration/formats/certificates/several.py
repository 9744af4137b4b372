"""Several certificates at once: the files of a zip, the sheets of a workbook, or the rows of a table."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.certificates.from_table import LABELS, SUMMARY
from calibration.formats.certificates.reader import CertificateReading, is_json, read_cells, read_certificate
from calibration.formats.files import source
from calibration.formats.files.archives import Archive
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import Column
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.header import HEADER_WITHIN_LINES
from calibration.formats.tables.labels import labelled_cells
from calibration.formats.tables.reader import grids_of, locate
from calibration.input_findings import Finding

MAX_PARTS = 200
_ABOUT_A_SHEET = (*LABELS, *(Column(name, kind="text") for name in ("round", "laboratory", "stage")))
_LITTER = re.compile(r"(?i)(?:^|/)(?:__MACOSX/|\.[^/.][^/]*$|\._|~\$|thumbs\.db$|desktop\.ini$)")
"""What operating systems and office programs add to a folder."""


@dataclass(frozen=True)
class Part:
    """One calibration in a file, or the reason why it could not be read. A whole file has no sheet and no row."""

    reading: CertificateReading | None = None
    faults: tuple[Fault, ...] = ()
    sheet: str | None = None
    row: int | None = None
    laboratory: str | None = None
    stage: str | None = None
    round_title: str | None = None
    """This, `laboratory` and `stage` are as a round's template states them."""


def archive_in(data: bytes) -> Archive | None:
    """Return the zip archive that the bytes are, or None for any other file, workbooks included."""
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    source.check_size(data)
    try:
        archive = Archive(data, "zip file")
    except InputError:
        raise
    except Exception as error:  # zipfile raises whatever a damaged file happens to provoke.
        raise InputError("This zip file or workbook is damaged.") from error
    is_document = any(map(archive.find, ("_rels/.rels", "content.xml", "Index/Document.iwa")))
    return None if is_document else archive


def names_in(archive: Archive) -> list[str]:
    """Return the names of the files that a person has put into an archive."""
    names = [name for name in archive.names if not _LITTER.search(name)]
    if not names:
        raise InputError("The zip file is empty.")
    if len(set(names)) < len(names):
        raise InputError("The zip file holds two files of the same name. Make it again.")
    return names


def unpack(archive: Archive, name: str) -> bytes:
    """Return one file of an archive, within the limit for a file."""
    content = bytearray()
    try:
        for piece in archive.pieces(name):
            content += piece
            if len(content) > source.MAX_FILE_BYTES:
                break
    except InputError:
        raise
    except Exception as error:
        cause = "is protected by a password" if "password" in str(error) else "is damaged"
        raise InputError(f"This file in the zip {cause}.") from error
    source.check_size(data := bytes(content))
    return data


def named_in(name: str, candidates: Sequence[str]) -> list[str]:
    """Return those of the serial numbers or labels that stand in the name of a file or sheet, as whole words.

    Case, punctuation and leading zeros do not count. A number of up to three digits counts only as the whole name:
    within one, it may be a part of a date.
    """

    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text).casefold().lstrip("0")

    words = re.findall(r"[^\W_]+", re.sub(r"(?i)(?<![^\W_])sn(?=\d)", "sn ", name))[:60]
    runs = {(a, b): plain("".join(words[a:b])) for b in range(len(words) + 1) for a in range(b)}
    found = []
    for candidate in candidates:
        spellings = {plain(each) for each in (candidate, *re.split("[,;]", candidate))} - {""}
        found += [
            (a, b, candidate)
            for (a, b), text in runs.items()
            if text in spellings and (len(text) > 3 or not text.isdigit() or b - a == len(words))
        ]
    # In “S-1-2.pdf”, S-1 is only the beginning of S-1-2.
    longest = (c for a, b, c in found if not any(x <= a and b <= y and y - x > b - a for x, y, _ in found))
    return list(dict.fromkeys(longest))


def stem_of(path: str) -> str:
    """Return a file's name without its folders and its extension."""
    return PurePosixPath(path).stem


def read_parts(
    data: bytes,
    name: str,
    serial_numbers: Sequence[str],
    labels: Sequence[str],
    coverage_factor: float | None = None,
) -> list[Part]:
    """Read every calibration that a file holds. A fault spoils only the part in which it lies.

    `serial_numbers` and `labels` are those of the anemometers that are expected. `coverage_factor` applies to
    uncertainties for which the file states none.
    """
    if source.is_pdf(data) or is_json(data, name):
        return [
            _attempt(
                lambda: read_certificate(
                    data, name, coverage_factor=coverage_factor, anemometer=("", *serial_numbers)
                )
            )
        ]
    try:
        grids, findings = grids_of(data)
    except InputError as error:
        return [Part(faults=error.faults)]
    sheets = [grid for grid in grids if grid.sheet is not None and grid.lines]
    subjects = [_subject(sheet, [*serial_numbers, *labels]) for sheet in sheets]
    templates = sum("template_version" in _stated_on(sheet) for sheet in sheets)
    if len(set(subjects) - {None}) < 2 and templates < 2:
        parts = _rows_or_whole(grids, findings, coverage_factor)
        by_sheet = _by_sheet(sheets, subjects, coverage_factor) if sheets[1:] and parts[0].faults else []
        if sum(part.reading is not None for part in by_sheet) > 1:
            parts = by_sheet
        elif templates:
            parts = [_as_stated(part, sheets[0]) for part in parts]
    else:
        parts = _by_sheet(sheets, subjects, coverage_factor)
    if len(parts) > MAX_PARTS:
        return [Part(faults=(Fault(f"The file holds more than the limit of {MAX_PARTS} calibrations."),))]
    return parts or [Part(faults=(Fault("No sheet of this workbook is filled in."),))]


def _attempt(read: Callable[[], CertificateReading]) -> Part:
    try:
        return Part(read())
    except InputError as error:
        return Part(faults=error.faults)


def _stated_on(sheet: Grid) -> dict[str, str]:
    cells = labelled_cells(sheet.lines[:HEADER_WITHIN_LINES], _ABOUT_A_SHEET, None)
    return {each.heading.column.name: as_text(each.cell) for each in cells}


def _as_stated(part: Part, sheet: Grid) -> Part:
    stated = _stated_on(sheet)
    if "template_version" not in stated:
        return part
    return replace(
        part, laboratory=stated.get("laboratory"), stage=stated.get("stage"), round_title=stated.get("round")
    )


def _subject(sheet: Grid, expected: Sequence[str]) -> str | None:
    """Return which anemometer a sheet is about, if it says so or is named after one."""
    named = named_in(sheet.sheet or "", expected)
    return _stated_on(sheet).get(v.SERIAL_NUMBER.name) or (named[0] if named else None)


def _has_figures(sheet: Grid) -> bool:
    """Return whether a sheet has a line or a row of a table, as a cover and an empty template have not."""
    stated = _stated_on(sheet).keys() & {"slope", "offset", "U7", "U10", "U13"}
    return bool(stated) or any(sum(map(is_figure, line.cells)) > 1 for line in sheet.lines)


def _by_sheet(
    sheets: Sequence[Grid], subjects: Sequence[str | None], coverage_factor: float | None
) -> list[Part]:
    """Read each sheet by itself. What a cover sheet states, such as the coverage factor, holds for all."""
    covers = [s for s, subject in zip(sheets, subjects, strict=True) if not subject and not _has_figures(s)]
    parts = []
    for sheet in sheets:
        if sheet in covers or ("template_version" in _stated_on(sheet) and not _has_figures(sheet)):
            continue
        found = _rows_or_whole([sheet, *covers], [], coverage_factor)
        parts += [_as_stated(replace(part, sheet=sheet.sheet), sheet) for part in found]
    return parts


def _rows_or_whole(grids: list[Grid], findings: list[Finding], coverage_factor: float | None) -> list[Part]:
    whole = _attempt(lambda: read_cells(grids, findings, coverage_factor))
    if whole.faults:
        with suppress(InputError):
            return list(_rows(grids, findings, coverage_factor)) or [whole]
    return [whole]


def _rows(grids: list[Grid], findings: list[Finding], coverage_factor: float | None) -> Iterator[Part]:
    """Yield a part for each row of a table that has a slope and an offset for each anemometer."""
    from calibration.formats.certificates.points.shapes import table_of_points

    table, body = locate(grids, [], [SUMMARY], LABELS)
    if body is None or len(body.lines) < 2 or not table.columns & {"serial_number", "anemometer"}:
        return
    if (points := table_of_points(grids)) and {"speed", "output"} <= {
        column.heading.name for column in points.block.columns
    }:
        return  # A flat export repeats the line beside each point.
    grid, numbers = body.header.grid, {line.number for line in body.lines}
    others = [each for each in grids if each is not grid and each.sheet is not None]
    for row in sorted(numbers)[: MAX_PARTS + 1]:
        alone = replace(
            grid, lines=tuple(e for e in grid.lines if e.number == row or e.number not in numbers)
        )
        yield replace(_attempt(partial(read_cells, [alone, *others], findings, coverage_factor)), row=row)
