"""Excel's XML workbooks (ECMA-376, part 1, section 18)."""

import datetime
import posixpath
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from calibration.formats.files.archives import Archive
from calibration.formats.files.source import MAX_CELLS
from calibration.formats.tables.grids import UNCALCULATED, Cell, too_large
from calibration.formats.tables.workbooks.book import Book
from calibration.formats.tables.workbooks.markup import Tag, tags
from calibration.formats.tables.workbooks.styles import BUILT_IN, as_shown


@dataclass(frozen=True)
class _Shared:
    """What all sheets refer to."""

    texts: list[str]
    formats: list[str]
    from_1904: bool
    uncalculated: bool
    """Its writer has left the formulas to the spreadsheet, and may have stored 0 for each."""


def _related(archive: Archive, part: str) -> dict[str, str]:
    """The parts that it refers to, by their ids and by their types."""
    folder, name = posixpath.split(part.lstrip("/"))
    paths, listing = {}, posixpath.join(folder, "_rels", f"{name}.rels")
    for tag, about, _ in tags(archive.pieces(archive.find(listing) or listing)):
        if tag == "Relationship":
            target = about["Target"].replace("\\", "/")
            path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            stored = archive.find(path) or archive.find(path.replace("%20", " ")) or path
            paths[about["Id"]] = paths["/" + about["Type"].rpartition("/")[2]] = stored
    return paths


def read_xlsx(archive: Archive, book: Book) -> None:
    """Add the visible sheets of an xlsx workbook to the book."""
    main = _related(archive, "")["/officeDocument"]
    paths, visible, from_1904, uncalculated = _related(archive, main), {}, False, False
    for tag, about, _ in tags(archive.pieces(main)):
        uncalculated |= tag == "calcPr" and about.get("fullCalcOnLoad") in ("1", "true")
        from_1904 |= tag == "workbookPr" and about.get("date1904") in ("1", "true")
        if tag == "sheet" and about.get("state", "visible") == "visible":
            visible[about["name"]] = next((paths.get(about[n]) for n in about if n.endswith(":id")), None)

    if not visible:
        raise ValueError("no workbook")

    def part(kind: str) -> Iterator[Tag]:
        return tags(archive.pieces(paths[kind])) if paths.get(kind) in archive.names else iter(())

    shared = _Shared(_texts(part("/sharedStrings")), _formats(part("/styles")), from_1904, uncalculated)
    for name, sheet in visible.items():
        with book.sheet(name):
            _read_sheet(tags(archive.pieces(sheet)) if sheet else iter(()), shared, book)


def _texts(stream: Iterator[Tag]) -> list[str]:
    texts = []
    for tag, _, _ in stream:
        if tag == "si":
            texts.append(_text(stream, "/si"))
            if len(texts) > MAX_CELLS:
                raise too_large()
    return texts


def _text(stream: Iterator[Tag], end: str) -> str:
    """Its runs, without their phonetic guides."""
    runs, guide = [], False
    for tag, _, text in stream:
        if tag == end:
            break
        guide = tag == "rPh" or (guide and tag != "/rPh")
        if tag == "/t" and not guide:
            runs.append(text)
    return _unescaped("".join(runs))


def _unescaped(text: str) -> str:
    return re.sub("_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _formats(stream: Iterator[Tag]) -> list[str]:
    codes, used, within = dict(BUILT_IN), [], ""
    for tag, about, _ in stream:
        if tag in ("numFmts", "/numFmts", "cellXfs", "/cellXfs"):
            within = tag
        elif (within, tag) == ("numFmts", "numFmt"):
            codes[int(about["numFmtId"])] = about["formatCode"]
        elif (within, tag) == ("cellXfs", "xf"):
            used.append(int(about.get("numFmtId", 0)))
    return [codes.get(number, "") for number in used]


def _read_sheet(stream: Iterator[Tag], shared: _Shared, book: Book) -> None:
    row = column = -1
    for tag, about, _ in stream:
        if tag == "c":
            row, column = _place(about["r"]) if "r" in about else (row, column + 1)
            book.put(row, column, _cell(stream, about, shared))
        elif tag == "row":
            row, column = int(float(about["r"])) - 1 if "r" in about else row + 1, -1
        elif tag == "mergeCell":
            first, _, last = about["ref"].partition(":")
            book.merge(*_place(first), *_place(last or first))


def _cell(stream: Iterator[Tag], about: Mapping[str, str], shared: _Shared) -> Cell:
    kind, stored, formula = about.get("t", "n"), None, False
    for tag, _, text in stream:
        if tag == "/c":
            break
        if tag in ("/v", "is"):
            stored = text if tag == "/v" else _text(stream, "/is")
        formula |= tag == "f"
    if formula and (stored is None or (kind, stored) == ("n", "") or (shared.uncalculated and stored == "0")):
        return UNCALCULATED
    if not stored:
        return ""
    if kind == "n":
        style = int(about.get("s") or 0)
        code = shared.formats[style] if style < len(shared.formats) else ""
        return as_shown(float(stored), code, from_1904=shared.from_1904)
    if kind == "s":
        return shared.texts[int(stored)]
    if kind == "d" and stored[4:5] == "-":
        return (datetime.datetime if "T" in stored else datetime.date).fromisoformat(stored)
    return stored in ("1", "true") if kind == "b" else _unescaped(stored) if kind == "str" else stored


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("no such column")
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(letters.upper()[::-1])) - 1
