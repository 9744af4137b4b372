"""OpenDocument spreadsheets (ODF 1.3, part 3, sections 9 and 16)."""

import datetime
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from calibration.formats.files.archives import Archive
from calibration.formats.files.source import MAX_COLUMNS
from calibration.formats.tables.grids import UNCALCULATED, Cell
from calibration.formats.tables.workbooks.book import Book
from calibration.formats.tables.workbooks.markup import Tag, tags
from calibration.formats.tables.workbooks.styles import as_shown, clock

_DEFAULT_STYLE = "table:default-cell-style-name"


@dataclass
class _Styles:
    codes: dict[str, str] = field(default_factory=dict)
    """Number formats as Excel would write them, by their names."""
    formats: dict[str, str] = field(default_factory=dict)
    """The name of each cell style's number format."""
    hidden: set[str] = field(default_factory=set)

    def code(self, style: str) -> str:
        return self.codes.get(self.formats.get(style, ""), "")


def read_ods(archive: Archive, book: Book) -> None:
    """Add the sheets of an OpenDocument spreadsheet to the book."""
    styles = _Styles()
    for part in ("styles.xml", "content.xml") if "styles.xml" in archive.names else ("content.xml",):
        stream, name = tags(archive.pieces(part)), ""
        for tag, about, _ in stream:
            if tag == "style":
                name = about.get("style:name", "")
                inherited = styles.formats.get(about.get("style:parent-style-name", ""), "")
                styles.formats[name] = about.get("style:data-style-name", inherited)
            elif tag == "number-style":
                styles.codes[about["style:name"]] = _code(stream)
            elif tag == "table-properties" and about.get("table:display") == "false":
                styles.hidden.add(name)
            elif (
                tag == "table"
                and part == "content.xml"
                and about.get("table:style-name") not in styles.hidden
            ):
                with book.sheet(about.get("table:name", "")):
                    _read_sheet(stream, styles, book)


def _within(stream: Iterator[Tag]) -> Iterator[tuple[int, Tag]]:
    """The tags up to the end of the element that has just begun, each with the depth after it."""
    depth = 0
    for found in stream:
        if (depth := depth + (-1 if found[0][0] == "/" else 1)) < 0:
            return
        yield depth, found


def _code(stream: Iterator[Tag]) -> str:
    parts = []
    for _, (tag, about, text) in _within(stream):
        if tag in ("number", "scientific-number"):
            whole = tag == "number" and about.get("number:decimal-places", "0") == "0"
            parts.append(
                "0" * min(int(about.get("number:min-integer-digits", 1)) or 1, 30) + ("" if whole else ".0")
            )
        elif tag == "/text":
            parts.append(f'"{text}"')
    return "".join(parts)


def _read_sheet(stream: Iterator[Tag], styles: _Styles, book: Book) -> None:
    row = column = height = 0
    of_columns: list[str] = []
    of_row = ""
    for tag, about, _ in stream:
        if tag in ("table-cell", "covered-table-cell"):
            style = about.get("table:style-name") or of_row or "".join(of_columns[column : column + 1])
            value, width = _cell(stream, about, styles.code(style)), _count(about, "columns-repeated")
            if tag == "table-cell" and value != "":
                book.put(row, column, value, height, width)
                down, across = _count(about, "rows-spanned"), _count(about, "columns-spanned")
                for top in range(row, row + height) if down * across > 1 else ():
                    book.merge(top, column, top + down - 1, column + across - 1)
            column += width
        elif tag == "table-row":
            row, column, height = row + height, 0, _count(about, "rows-repeated")
            of_row = about.get(_DEFAULT_STYLE, "")
        elif tag == "table-column":
            count = min(_count(about, "columns-repeated"), MAX_COLUMNS - len(of_columns))
            of_columns += [about.get(_DEFAULT_STYLE, "")] * count
        elif tag == "shapes":  # A drawing may hold a table of its own.
            _text(stream)
        elif tag == "/table":
            return


def _count(about: Mapping[str, str], what: str) -> int:
    return max(1, int(about.get(f"table:number-{what}", 1)))


def _text(stream: Iterator[Tag]) -> str | None:
    """Of a cell's own paragraphs, not those of a comment or a drawing. None if it has none."""
    parts, own = [], False
    for depth, (tag, _, text) in _within(stream):
        if own:
            parts += [text, " " if depth == 0 or tag in ("s", "tab", "line-break") else ""]
        own = depth > 0 and (own or (depth, tag) == (1, "p"))
    return "".join(parts).strip() if parts else None


def _cell(stream: Iterator[Tag], about: Mapping[str, str], code: str) -> Cell:
    kind, text = about.get("office:value-type"), _text(stream)
    if about.get("calcext:value-type") == "error":
        return text if text and text.startswith("#") else "#VALUE!"
    if kind in ("float", "currency", "percentage") and "office:value" in about:
        return as_shown(float(about["office:value"]), "0%" if kind == "percentage" else code)
    if kind == "date":
        moment = datetime.datetime.fromisoformat(about["office:date-value"])
        return moment if moment.time() != datetime.time() or ":" in (text or "") else moment.date()
    if kind == "time" and (span := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", about["office:time-value"])):
        seconds = 3600 * int(span[1]) + 60 * int(span[2]) + float(span[3])
        return clock(seconds) if seconds < 86_400 else as_shown(seconds / 86_400, "h:m:s")
    if kind == "boolean":
        return about["office:boolean-value"] in ("true", "1")
    if text is None and "table:formula" in about and kind != "string":
        return UNCALCULATED
    return about.get("office:string-value") or text or ""
