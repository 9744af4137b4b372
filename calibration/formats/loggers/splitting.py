"""How a logger's lines split into cells: at a separator, or at the spaces between columns."""

import csv
import re

from calibration.formats.tables import time_columns

ALIGNED, WORDS, SPACE = "aligned", "words", " "
"""Columns that are set apart by several spaces; by any number; and by exactly one, so that a cell can be empty."""
SEPARATORS = ("\t", ";", ",", "|", ALIGNED, WORDS)
_GAPS = {
    ALIGNED: re.compile(r"\s{2,}|(?<=[0-9]) (?=[-0-9.,]+(?:\s|$))"),
    # A unit in brackets stays with its name, and a time of day with its date and its AM or PM.
    WORDS: re.compile(r"(?<!\s)\s++(?![(\[]|[0-9]{1,2}:[0-9]{2}|(?<=[0-9] )[AP]M\b)"),
}

Row = list[str]


def split(lines: list[str], separator: str) -> list[Row]:
    """Split each line into its cells."""
    if gap := _GAPS.get(separator):
        return [
            line.split() if separator == WORDS and line.lstrip()[:1] in "([" else gap.split(line.strip())
            for line in lines
        ]
    if separator == SPACE:
        return [line.split(" ") for line in lines]
    try:
        if len(rows := list(csv.reader(lines, delimiter=separator, skipinitialspace=True))) == len(lines):
            return rows
    except csv.Error:
        pass
    return [line.replace('"', "").split(separator) for line in lines]  # A stray quote spoils no other line.


def hides_empty_cells(separator: str | None) -> bool:
    """Whether a row that lacks a cell cannot show which one."""
    return separator in _GAPS


def over(header: Row, record: Row, place: int) -> Row:
    """Return the header with one heading for a record's timestamp at `place`, where it has `Date` and `Time`."""
    extra = len(header) - len(record)
    words = header[place : place + extra + 1]
    if extra > 0 and all(
        time_columns.part_named(w) or w.casefold() in ("&", "/", "stamp", "am/pm") for w in words
    ):
        return [*header[:place], " ".join(words), *header[place + extra + 1 :]]
    return header
