"""Tables on a page, found by their figures standing under one another."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import median

from calibration import units
from calibration.formats.certificates.pdf.pages import Page, Text, joined
from calibration.formats.certificates.points.blocks import (
    MOST_COLUMNS,
    MOST_HEADING_LINES,
    is_marked_number,
    is_number,
)

Row = tuple[Text, ...]
Span = tuple[float, float]
_FOOTNOTE = re.compile(r"(?<!10)\^\S{1,3}$|\*+$")


def _is_figure(text: str) -> bool:
    return is_number(text) or is_marked_number(text)


@dataclass(frozen=True, eq=False)
class PageTable:
    """Rows of figures that follow one another on one page."""

    page: Page
    rows: tuple[Row, ...]
    """Each has all the cells of its line, also those beside the table."""
    known_columns: tuple[Span, ...] = ()
    """Where a longer piece of the same table has shown them."""

    @cached_property
    def columns(self) -> list[Span]:
        """Where most rows have a cell. The labels of a plot beside the table meet only some rows."""
        if self.known_columns:
            return list(self.known_columns)
        cells = sorted((cell for row in self.rows for cell in row), key=lambda cell: cell.right - cell.left)
        groups: list[list[Text]] = []
        for cell in cells:
            if _is_figure(cell.text) or len(cell.text) < 12:
                meeting = [g for g in groups if cell.overlap(g[-1].left, g[-1].right) > 0]
                if not meeting:
                    groups.append([cell])
                elif len(meeting) == 1:
                    meeting[0].append(cell)
        kept = [group for group in groups if len(group) >= max(min(len(self.rows), 2), 0.6 * len(self.rows))]
        spans = sorted((min(c.left for c in group), max(c.right for c in group)) for group in kept)
        return spans[:MOST_COLUMNS]

    def cells(self, row: Row, columns: Sequence[Span] | None = None) -> list[Text | None]:
        """Return a row's cell in each column."""
        spans = columns or self.columns
        return [next((cell for cell in row if cell.overlap(*span) > 0), None) for span in spans]

    @cached_property
    def head(self) -> list[list[Text]]:
        """The lines of headings, from the top down, without what stands beside them."""
        spans, size = self.columns, self.rows[0][0].size
        pitch = median([b[0] - a[0] for a, b in pairwise(spans)] or [50])
        left, right = spans[0][0] - 0.3 * pitch, spans[-1][1] + 0.3 * pitch
        found: list[list[Text]] = []
        last = self.rows[0][0].baseline
        for line in reversed([each for each in self.page.lines if each[0].baseline < last - 0.5 * size]):
            within = [
                phrase
                for phrase in line
                if phrase.overlap(left, right) > 0.3 * (phrase.right - phrase.left)
                or phrase.overlap(*spans[0]) > 0
                or phrase.overlap(*spans[-1]) > 0
            ]
            if not within:
                continue
            if all(re.fullmatch(r"[-=_─━ ]{5,}", phrase.text) for phrase in within):
                last = within[0].baseline
                continue
            is_near = last - within[0].baseline < (2.6 if found else 3.6) * max(size, within[0].size)
            if not is_near or len(found) >= 2 * MOST_HEADING_LINES or not _are_headings(within, spans, size):
                break
            found.append(within)
            last = within[0].baseline
        return found[::-1]

    @cached_property
    def headings(self) -> list[tuple[str, ...]]:
        """For each column, the lines of its heading."""
        parts: list[list[str]] = [[] for _ in self.columns]
        for line in self.head:
            for phrase, places in _placed(line, self.columns):
                for place in places:
                    parts[place].append(phrase.text)
        for place, cell in enumerate(self.cells(self.rows[0])):
            if cell and cell.text.startswith("±"):
                parts[place] = [*parts[place - 1], *parts[place], "±"]
        return [
            tuple(dict.fromkeys(part for part in each if part not in ("-", "[-]", "–"))) for each in parts
        ]


def _are_headings(phrases: Sequence[Text], spans: Sequence[Span], size: float) -> bool:
    """A title is larger, or stands alone and reaches over several columns. Prose is long."""
    if any(_is_figure(p.text) and p.text != "1" for p in phrases) or any(
        p.size > 1.45 * size for p in phrases
    ):
        return False
    if any(p.text.endswith(":") for p in phrases):
        return False
    covered = [sum(phrase.overlap(*span) > 0 for span in spans) for phrase in phrases]
    if len(phrases) > 1:
        return max(covered) <= max(2, len(spans) / 2) or sum(len(p.words) for p in phrases) <= 2 * len(spans)
    only = phrases[0]
    is_flush_left = only.left < spans[0][0] and len(only.text) > 12
    return (covered[0] <= 2 and len(only.words) <= 4 and not is_flush_left) or _splits(
        only, spans
    ) is not None


def _splits(phrase: Text, spans: Sequence[Span]) -> list[Text] | None:
    """Headings may stand so close that they make one phrase. Then each word is over a column of its own."""
    places = [[p for p, span in enumerate(spans) if word.overlap(*span) > 0] for word in phrase.words]
    is_one_each = (
        all(len(each) == 1 for each in places) and len({each[0] for each in places}) == len(places) > 2
    )
    is_terse = all(len(word.text) < 5 or not word.text.isalpha() for word in phrase.words)
    return list(phrase.words) if is_one_each and is_terse else None


def _placed(line: Sequence[Text], spans: Sequence[Span]) -> Iterator[tuple[Text, range]]:
    """Yield each heading with the columns that it stands over."""
    phrases = [each for phrase in line for each in _splits(phrase, spans) or [phrase]]
    if len(phrases) == len(spans):
        yield from ((phrase, range(place, place + 1)) for place, phrase in enumerate(phrases))
        return
    nearest = [max(range(len(spans)), key=lambda place: p.overlap(*spans[place])) for p in phrases]
    for phrase, own in zip(phrases, nearest, strict=True):
        others = {place for other, place in zip(phrases, nearest, strict=True) if other is not phrase}
        choices = [
            range(first, last + 1)
            for first in range(max(0, own - 4), own + 1)
            for last in range(own, min(len(spans), own + 5))
            if first == last or others.isdisjoint(range(first, last + 1))
        ]
        yield phrase, min(choices, key=lambda places: _misfit(phrase, spans, places))


def _misfit(phrase: Text, spans: Sequence[Span], places: range) -> float:
    """How far a heading is from being centred over these columns, or flush with one."""
    left, right = spans[places[0]][0], spans[places[-1]][1]
    off = abs(phrase.middle - (left + right) / 2)
    if len(places) == 1:
        off = min(off, abs(phrase.right - right), abs(phrase.left - left))
    uncovered = sum(
        phrase.overlap(*span) > 0.5 * (span[1] - span[0]) for p, span in enumerate(spans) if p not in places
    )
    return off + 0.35 * phrase.size * (len(places) - 1) + 2 * phrase.size * uncovered


def tables_on(page: Page) -> list[PageTable]:
    """Return each run of lines whose figures stand under one another. It may be a single line."""
    runs: list[list[Row]] = []
    open_runs: list[list[Row]] = []
    for line in page.lines:
        row = _cells(line)
        figures = [cell for cell in row if _is_figure(cell.text)]
        open_runs = [run for run in open_runs if row[0].baseline - run[-1][0].baseline < _widest_gap(run)]
        continued = next((run for run in open_runs if _continues(run, figures)), None)
        open_runs = [run for run in open_runs if run is continued or not _is_crossed(run, row)]
        if continued:
            continued.append(row)
        elif len(figures) >= 2:
            runs.append([row])
            open_runs.append(runs[-1])
    return [table for run in runs if len((table := PageTable(page, tuple(run))).columns) >= 2]


def _widest_gap(run: Sequence[Row]) -> float:
    size = max(cell.size for cell in run[-1])
    return (
        4 * size
        if len(run) < 2
        else max(2.4 * (run[-1][0].baseline - run[0][0].baseline) / (len(run) - 1), 2 * size)
    )


def _figures_of(run: Sequence[Row]) -> list[Text]:
    """Those of the last row that stand under one of the row before."""
    last = [cell for cell in run[-1] if _is_figure(cell.text)]
    if len(run) < 2:
        return last
    return [
        cell
        for cell in last
        if any(_is_figure(c.text) and cell.overlap(c.left, c.right) > 0 for c in run[-2])
    ]


def _continues(run: Sequence[Row], figures: Sequence[Text]) -> bool:
    above = _figures_of(run)
    meeting = sum(any(cell.overlap(other.left, other.right) > 0 for other in above) for cell in figures)
    return meeting >= 2 and meeting >= 0.6 * min(len(above), len(figures)) and meeting >= 0.3 * len(above)


def _is_crossed(run: Sequence[Row], row: Row) -> bool:
    """Whether a line that is not a row has text within the table."""
    figures = _figures_of(run)
    return (
        any(len(cell.text) > 2 and cell.overlap(figures[0].left, figures[-1].right) > 0 for cell in row)
        if figures
        else True
    )


def _cells(line: Sequence[Text]) -> Row:
    """Split the phrases that are figures standing close together. A sign or a unit stays with its figure."""
    cells: list[Text] = []
    for phrase in line:
        words = [replace(word, text=_FOOTNOTE.sub("", word.text) or word.text) for word in phrase.words]
        words = [word for word in words if word.text.strip("*")] or words
        pieces: list[Text] = []
        for word in words:
            is_unit = pieces and _is_figure(pieces[-1].text) and units.is_known(word.text)
            if is_unit or (pieces and pieces[-1].text in ("±", "-", "−", "+") and _is_figure(word.text)):
                pieces[-1] = joined([pieces[-1], word])
            else:
                pieces.append(word)
        is_figures = 2 * sum(_is_figure(piece.text) for piece in pieces) > len(pieces)
        cells += pieces if is_figures else [phrase]
    return tuple(cells)
