"""Wide tables: slope and offset stand side by side once for each anemometer, or for each participant."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from calibration import units
from calibration.formats.comparisons.sections import has_measurements, text_at
from calibration.formats.comparisons.stacked_headings import split_qualifiers
from calibration.formats.tables.columns import Column, Heading, recognise
from calibration.formats.tables.grids import Line

_GAP = re.compile(r"[ _:,./|–-]+")
_BRACKET = re.compile(r"\(([^()]+)\)|\[([^][]+)\]")
_FOR_THE_WHOLE_ROW = ("participant", "anemometer", "reference", "k")


@dataclass(frozen=True)
class Group:
    """The columns of one anemometer or participant."""

    label: str
    headings: dict[int, str]
    """By their place, and without the label."""


class _Split(NamedTuple):
    """A heading read as a label and a known column. The likeliest reading sorts first."""

    tentative: bool
    label_length: int
    label: str
    heading: str
    column: str


def groups_in_headings(line: Line, columns: Sequence[Column]) -> list[Group]:
    """Return the groups of a header such as `A1 slope, A1 offset, A2 slope, A2 offset`, or none."""
    splits = {place: sorted(_splits(text_at(line, place), columns)) for place in range(len(line.cells))}
    slopes, offsets = (
        [labels[0] for found in splits.values() if (labels := [e.label for e in found if e.column == name])]
        for name in ("slope", "offset")
    )
    if len(slopes) < 2 or len(set(slopes)) < len(slopes) or sorted(slopes) != sorted(offsets):
        return []
    # “A1 u” beside “A1” is the uncertainty of its slope, or else a second set of results.
    if any(set(_GAP.split(one)) < set(_GAP.split(other)) for one in slopes for other in slopes):
        return []
    groups = {label: Group(label, {}) for label in slopes}
    for place, found in splits.items():
        text = text_at(line, place)
        readings = [*((each.label, each.heading) for each in found), *_cuts(text)]
        if own := next(((label, rest) for label, rest in readings if label in groups), None):
            groups[own[0]].headings[place] = own[1]
    return list(groups.values())


def _splits(text: str, columns: Sequence[Column]) -> Iterator[_Split]:
    for label, rest in _cuts(text):
        if heading := recognise(rest, columns):
            yield _Split(heading.tentative, len(label), label, rest, heading.column.name)


def _cuts(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to take a label off a heading: before its name, after it, or in brackets."""
    if len(text) > 120:
        return
    name, qualifiers = split_qualifiers(text)
    for gap in _GAP.finditer(name):
        before, after = name[: gap.start()], name[gap.end() :]
        if before and after:
            yield before, f"{after} {qualifiers}".strip()
            yield after, f"{before} {qualifiers}".strip()
    for bracket in _BRACKET.finditer(text):
        label = bracket[1] or bracket[2]
        if (len(label) == 1 and label.isupper()) or not (units.is_known(label) or "=" in label):
            yield label, " ".join((text[: bracket.start()] + text[bracket.end() :]).split())


def groups_by_column(line: Line, labels: Line, columns: Sequence[Column]) -> list[Group]:
    """Return the groups where each column has its label in the line `labels`, or none.

    A heading holds for the empty cells to its right, as `slope` does when it is merged over A1 and A2.
    """
    if has_measurements(labels):
        return []
    texts: dict[int, str] = {}
    for place in range(len(labels.cells)):
        if text_at(labels, place):
            texts[place] = text_at(line, place) or texts.get(place - 1, "")
    names = {p: heading.column.name for p, text in texts.items() if (heading := recognise(text, columns))}
    slopes, offsets = (
        [text_at(labels, p) for p in names if names[p] == name] for name in ("slope", "offset")
    )
    if len(slopes) < 2 or len(set(slopes)) < len(slopes) or sorted(slopes) != sorted(offsets):
        return []
    return [
        Group(label, {place: text for place, text in texts.items() if text_at(labels, place) == label})
        for label in slopes
    ]


def repeated_groups(line: Line, headings: Mapping[int, Heading]) -> list[Group]:
    """Return the groups, still without labels, of a header that repeats the same headings side by side."""
    counts = Counter(heading.column.name for heading in headings.values())
    count = counts["slope"]
    if count < 2 or counts["offset"] != count:
        return []
    leading = next(
        heading.column.name for heading in headings.values() if counts[heading.column.name] == count
    )
    starts = [place for place, heading in headings.items() if heading.column.name == leading]
    last = max(place for place, heading in headings.items() if counts[heading.column.name] > 1)
    texts = Counter(line.cells)

    def is_shared(place: int) -> bool:
        heading = headings.get(place)
        if heading:
            return counts[heading.column.name] == 1 and heading.column.name in _FOR_THE_WHOLE_ROW
        return place > last and (line.at(place) == "" or texts[line.at(place)] == 1)

    groups = [
        Group("", {place: text_at(line, place) for place in range(start, end) if not is_shared(place)})
        for start, end in zip(starts, [*starts[1:], len(line.cells)], strict=True)
    ]
    names = [
        [headings[place].column.name for place in group.headings if place in headings] for group in groups
    ]
    # Uncertainties that stand once, at the end, may be the last group's or everyone's.
    unsettled = any(place > last and not is_shared(place) for place in headings)
    if unsettled or any(own.count("slope") != 1 or own.count("offset") != 1 for own in names):
        return []
    return groups


def labelled(groups: Sequence[Group], labels: Line, columns: Sequence[Column]) -> list[Group]:
    """Return the groups with the one label that `labels` has over each, or none unless all of those differ."""
    found = []
    for group in groups:
        texts = list(dict.fromkeys(text for place in group.headings if (text := text_at(labels, place))))
        if len(texts) == 2 and recognise(texts[0].rstrip(":"), columns):  # Anemometer: | A1
            texts = [f"{texts[0].rstrip(':')}: {texts[1]}"]
        elif len(texts) > 1:  # Beside the label may stand a heading of the uncertainties.
            over_the_line = [
                text_at(labels, p) for p, text in group.headings.items() if _is_line(text, columns)
            ]
            texts = [text for text in texts if text in over_the_line]
        if len(texts) != 1:
            return []
        found.append(Group(texts[0], group.headings))
    return found if len({group.label for group in found}) == len(found) else []


def _is_line(text: str, columns: Sequence[Column]) -> bool:
    heading = recognise(text, columns)
    return heading is not None and not heading.column.uncertainty
