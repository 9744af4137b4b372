"""The table of points in a PDF, which may run over several pages, and the text around it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from calibration.errors import InputError
from calibration.formats.certificates.pdf.document import UnreadPdf
from calibration.formats.certificates.pdf.pages import Page, Text
from calibration.formats.certificates.pdf.tables import PageTable, Row, Span, tables_on
from calibration.formats.certificates.points import stated_line
from calibration.formats.certificates.points.blocks import Block, is_number
from calibration.formats.certificates.points.figures import Pair
from calibration.formats.certificates.points.shapes import (
    ONE_CALIBRATION,
    Shaped,
    best_line,
    gap_between,
    lines_in,
    require_one_line,
    stacked,
    transposed_in,
)
from calibration.formats.certificates.points.text import Number, TextLine, numbers_in
from calibration.formats.tables.grids import Grid, Line
from calibration.input_findings import Finding

_MOST_TABLES = 30


@dataclass(frozen=True)
class PdfPoints:
    shaped: Shaped
    page: int
    """On which the table starts."""
    around: list[Page]
    """The pages without the table."""
    text: list[TextLine]


Part = tuple[PageTable, Sequence[Span]]
"""A piece of the table, and where its columns stand."""


def points_in(pages: Sequence[Page]) -> PdfPoints:
    """Find the table whose columns lie on a line, or raise `UnreadPdf`."""
    if sum(len(page.phrases) for page in pages) < 5:
        raise UnreadPdf("This PDF has no text that can be read. It may be a scan.")
    tables = [table for page in pages for table in tables_on(page)]
    longest = sorted(tables, key=lambda table: -len(table.rows) * len(table.columns))[:_MOST_TABLES]
    candidates: list[tuple[list[Part], Pair]] = []
    for main in longest:
        is_upright = len(main.rows) >= max(3, len(main.columns) / 2)
        is_taken = any(table is main for parts, _ in candidates for table, _ in parts)
        if is_upright and not is_taken and (pair := best_line(_block([(main, main.columns)]).columns)):
            candidates.append(([part for table in tables if (part := _as_part(table, main, pair))], pair))
    if candidates:
        around = _without(pages, [part for parts, _ in candidates for part in parts])
        numbers = numbers_in(_text(around))
        parts, pair = max(
            candidates, key=lambda each: _merit(_block(each[0]), numbers) if candidates[1:] else ()
        )
        parts = _without_repeats(parts)
        _require_one_calibration(parts, pair, numbers)
        others = [each[0][0].page.number for each, its in candidates if its is not pair]
        shaped = stacked(Shaped(_block(parts), tuple(_findings(parts, others))))
        return PdfPoints(shaped, parts[0][0].page.number, around, _text(around))
    for table in longest:
        rows = [Line(n, _labelled_figures(row, table)) for n, row in enumerate(table.rows, 1)]
        for shaped in transposed_in(Grid(tuple(rows))):
            if best_line(shaped.block.columns):
                around = _without(pages, [(table, table.columns)])
                shaped = replace(shaped, block=replace(shaped.block, above=()))
                return PdfPoints(shaped, table.page.number, around, _text(around))
    raise UnreadPdf(
        "This PDF has no table in which wind speeds and an anemometer's outputs lie on a line. A figure may be "
        "misprinted, or the speeds may be in a unit that their heading does not state."
    )


def _merit(block: Block, numbers: Sequence[Number]) -> tuple[bool, ...]:
    """The table of results has the stated line, uncertainties and deviations. One of raw data has not."""
    pairs = list(islice(lines_in(block.columns), 20))
    figures = [column for column in block.columns if column.is_numeric]
    return (
        any(stated_line.agreeing_in(numbers, pair) for pair in pairs),
        any(column.heading.uncertainty for column in figures),
        any(min(column.given) < 0 and pair.sign_of_deviation(column) for column in figures for pair in pairs),
    )


def _without_repeats(parts: Sequence[Part]) -> list[Part]:
    """A translation prints the same table again, perhaps with another decimal mark."""
    once: dict[str, Part] = {}
    for part in parts:
        once.setdefault(str([line.cells for line in _block([part]).body]).replace(",", "."), part)
    return list(once.values())


def _labelled_figures(row: Row, table: PageTable) -> tuple[str, ...]:
    cells = table.cells(row)
    first = next((cell.left for cell in cells if cell and is_number(cell.text)), 0.0)
    label = " ".join(cell.text for cell in row if cell.right <= first)
    return (label, *(cell.text if cell else "" for cell in cells if cell is None or cell.right > first))


def _block(parts: Sequence[Part]) -> Block:
    cells = [
        [c.text if c else "" for c in table.cells(row, spans)] for table, spans in parts for row in table.rows
    ]
    rows = tuple(Line(number, tuple(each)) for number, each in enumerate(cells, 1))
    width = len(parts[0][1])
    numeric = tuple(p for p in range(width) if 2 * sum(is_number(row.at(p)) for row in rows) >= len(rows))
    first = parts[0][0]
    # The first piece may be too short to show where its columns are.
    headings = replace(first, known_columns=tuple(parts[0][1])).headings
    if not any(headings):
        headings = next(
            (t.headings for t, spans in parts if t.columns == spans and any(t.headings)), headings
        )
    return Block(Grid(rows), (), (), tuple(headings), rows, numeric or (0,))


def _as_part(table: PageTable, main: PageTable, pair: Pair) -> Part | None:
    """Take a table as a piece of the main one if it has the same columns, and points near the same line."""
    if table is main:
        return table, table.columns
    # A piece of a row or two cannot show where its columns are, nor can one with many empty cells.
    is_sparse = len(table.rows) < 3 or len(table.columns) < len(main.columns)
    for spans in (table.columns, main.columns) if is_sparse else (table.columns,):
        if len(spans) == len(main.columns):
            block = _block([(table, spans)])
            filled = [sum(cell != "" for cell in row.cells) >= len(spans) / 2 for row in block.body]
            points = [
                (block.number(row.at(pair.speed.place)), block.number(row.at(pair.output.place)))
                for row in block.body
            ]
            near = [
                speed and output and abs(pair.fit.at(output) / (speed * pair.speed.speed_factor) - 1) < 0.04
                for speed, output in points
            ]
            other = _pair_in(block, pair) if len(block.rows) >= 5 else None
            if other and spans is not table.columns and gap_between(pair, other) > ONE_CALIBRATION:
                return None  # Fewer columns and another line: results, say, beside their raw data.
            if all(filled) and (
                2 * sum(map(bool, near)) >= len(near) or (other and other.speed.may_be_speed)
            ):
                return table, spans
    return None


def _pair_in(block: Block, like: Pair) -> Pair | None:
    """The same two columns in another piece, if they lie on a line there."""
    speed, output = (replace(block.columns[c.place], heading=c.heading) for c in (like.speed, like.output))
    return pair if (pair := Pair(speed, output)).is_on_a_line else None


def _require_one_calibration(parts: Sequence[Part], like: Pair, numbers: Sequence[Number]) -> None:
    pieces = [
        (table.page.number, pair)
        for table, spans in parts
        if (pair := _pair_in(_block([(table, spans)]), like))
    ]
    for page, pair in pieces[1:]:
        require_one_line(pieces[0][1], pair, f"The rows on page {page}")
    if len(pieces) > 1:
        lines = {
            (line.slope, line.offset)
            for _, pair in pieces
            if len(pair.speed.given) >= 6 and (line := stated_line.agreeing_in(numbers, pair))
        }
        if len(lines) > 1:
            raise InputError(
                "This PDF holds several tables, each with its own line. Give one calibration at a time."
            )


def _findings(parts: Sequence[Part], pages_of_others: Sequence[int]) -> list[Finding]:
    findings = []
    pages = list(dict.fromkeys(str(table.page.number) for table, _ in parts))
    count = sum(len(table.rows) for table, _ in parts)
    where = f"page {pages[0]}" if len(pages) == 1 else f"pages {', '.join(pages[:-1])} and {pages[-1]}"
    findings.append(
        Finding("read_from_pdf", f"A table of {count} rows was read from {where} of the PDF.", "note")
    )
    if pages_of_others:
        where = " and ".join(map(str, dict.fromkeys(pages_of_others)))
        message = (
            f"Page {where} has another table of speeds and outputs, which was not used. Is that the result?"
        )
        findings.append(Finding("other_table", message))
    if any(table.page.is_recognised for table, _ in parts):
        message = "The PDF is a scan whose text was recognised by a program. Compare every uncertainty with the page."
        findings.append(Finding("recognised_text", message))
    return findings


def _without(pages: Sequence[Page], parts: Sequence[Part]) -> list[Page]:
    """Return the pages without the table's rows and headings."""
    boxes = [
        (table.page.number, row[0].baseline, spans[0][0], spans[-1][1])
        for table, spans in parts
        for row in table.rows
    ]
    headings = {
        id(phrase)
        for table, spans in parts
        if table.columns == spans
        for line in table.head
        for phrase in line
    }

    def is_outside(page: Page, phrase: Text) -> bool:
        return id(phrase) not in headings and not any(
            number == page.number
            and abs(phrase.baseline - baseline) < 0.4 * phrase.size
            and phrase.overlap(left, right) > 0
            for number, baseline, left, right in boxes
        )

    return [
        replace(
            page,
            lines=tuple(
                kept for line in page.lines if (kept := tuple(p for p in line if is_outside(page, p)))
            ),
        )
        for page in pages
    ]


def _text(pages: Sequence[Page]) -> list[TextLine]:
    return [TextLine(0, " | ".join(phrase.text for phrase in line)) for page in pages for line in page.lines]
