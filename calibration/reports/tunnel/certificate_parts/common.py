"""Facts and tables in both languages, as every part of a certificate makes them."""

import datetime
from collections.abc import Iterable

from calibration.reports.kit import pdf
from calibration.reports.kit.rows import Rows
from calibration.reports.kit.wording import day_in_words
from calibration.reports.tunnel.languages.translator import Translator


def facts(say: Translator, items: Iterable[tuple[str, str]], label_mm: float, both_mm: float) -> pdf.Block:
    """Return labels with their texts. The labels are `label_mm` wide, or `both_mm` in two languages."""
    labelled = ((say.pair(label, say.second(label), inline=True), text) for label, text in items if text)
    return pdf.facts(labelled, both_mm if say.language else label_mm)


def table(say: Translator, rows: Rows, *, small: bool = False) -> pdf.Block:
    """Return a table with its headings translated."""
    return pdf.table(list(map(say, rows.columns)), rows.rows, small=small)


def heading(say: Translator, text: str, level: int = 2, *, earliest_page: int = 1) -> pdf.Block:
    """Return a heading, with its translation on the same line."""
    return pdf.heading(say.pair(text, say.second(text), inline=True), level, earliest_page=earliest_page)


def date(say: Translator, day: datetime.date | None) -> str:
    """Return a date with its month in words, which no country can misread."""
    return say.short(day_in_words(day)) if day else ""
