"""Rows that may hold a reference value or a target, and no participant's result.

Such a row need not be the mean of all others. Its label and its figures give it away together: it lies amid the
results, and is rounder or more certain than they are. Since a laboratory may be so too, it is asked about.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from statistics import fmean, median

from calibration.formats.comparisons.results import Entry, Results
from calibration.formats.comparisons.sections import figure_in, label_style, last_digit, mentions, names_in
from calibration.formats.tables.columns import Column
from calibration.input_findings import Finding

_FEWEST_OTHERS = 3
_MOST_STRANGERS = 3
_MOST_OUTLIERS = 3
_BY_CHANCE = 0.05
_REFERENCE = Column("referen", "consens")


def question_reference_rows(
    results: Results, groups: Iterable[Sequence[Entry]], measured: Sequence[str], settled: Collection[str]
) -> None:
    """Ask about each such row. `groups` are the rows of each anemometer, and `settled` the labels to pass over."""
    found: dict[str, list[tuple[Entry, bool, str | None]]] = {}
    for group in groups:
        if all(" " not in (label := entry.participant) and label[-1:].isdigit() for entry in group):
            continue  # Plain codes, as most tables have.
        rows = [entry for entry in group if entry.row and entry.participant not in settled]
        if len(rows) <= _FEWEST_OTHERS:
            continue
        usual = Counter(_kind(entry.participant) for entry in rows).most_common(1)[0][0]
        strangers = [entry for entry in rows if _kind(entry.participant) != usual]
        if len(strangers) > min(_MOST_STRANGERS, len(rows) - _FEWEST_OTHERS):
            strangers = []
        ends = [rows[0], rows[-1]]
        for entry in dict.fromkeys([*ends, *(strangers if usual == "code" else [])]):
            if (kind := _kind(entry.participant)) != "code" or _names_another(entry, rows):
                others = [each for each in rows if each is not entry and each not in strangers]
                row = _Row(entry, others, measured)
                is_word = entry in strangers and usual == "code" and kind != "capitals"
                sign = row.sign(
                    is_unlike=entry in strangers, is_word_among_codes=is_word, is_last=entry is rows[-1]
                )
                found.setdefault(entry.participant, []).append((entry, is_word, sign))
    for label, rows_found in found.items():
        entry, is_word, sign = rows_found[0]
        if all(each for _, _, each in rows_found):
            results.ask_about_row(entry, f"“{label}” may be a reference value or a target: {sign}.")
        elif is_word:
            message = f"“{label}” is named unlike the other participants. It was counted as one of them."
            results.findings.append(Finding("possible_summary", message))


def _kind(label: str) -> str:
    """Return `code` for L01, `capitals` for CRES, and `word` for any other label, even if it has a figure."""
    style = label_style(label)
    if style.startswith("code"):
        words = re.findall(r"[^\W\d_]{3,}", label.partition("(")[0])
        return "word" if len(words) > 1 and label[0].isalpha() else "code"
    return style


def _names_another(entry: Entry, others: Sequence[Entry]) -> bool:
    """Whether its label speaks of another participant, as `Moyenne sans L6` does and `L6 new tunnel` does not."""
    label = entry.participant
    if " " not in label:
        return False
    names = {other.participant for other in others if not label.startswith(other.participant)}
    return bool(names_in(label, names))


def _uncertainty(entry: Entry) -> float | None:
    stated = (value.content for value in (entry.row or {}).values() if value.heading.column.uncertainty)
    return next((figure for figure in stated if isinstance(figure, float) and figure > 0), None)


class _Row:
    """A row in doubt, beside the results of the same anemometer."""

    def __init__(self, entry: Entry, others: Sequence[Entry], measured: Sequence[str]) -> None:
        self.entry, self.others, self.measured = entry, others, measured
        self.own = [figure_in(entry.cell(name)) or 0.0 for name in measured]
        self.columns = [[figure_in(other.cell(name)) or 0.0 for other in others] for name in measured]
        self.u = _uncertainty(entry)
        self.uncertainties = [u for other in others if (u := _uncertainty(other))]

    def sign(self, *, is_unlike: bool, is_word_among_codes: bool, is_last: bool) -> str | None:
        """Return what speaks against a result. The more its label stands out, the less is needed."""
        all_have_one = len(self.uncertainties) == len(self.others)
        is_bare = all_have_one and self.u is None
        is_surest = all_have_one and self.u is not None and self.u < 0.75 * min(self.uncertainties)
        if mentions(self.entry.participant, _REFERENCE) or _names_another(self.entry, self.others):
            return "its name says so" if is_unlike or self._is_central() else None
        if (is_bare or is_surest) and (
            is_word_among_codes or self._is_rounder() or (is_unlike and self._is_central())
        ):
            return "it has no uncertainty" if is_bare else "its uncertainty is far below all the others'"
        if (is_last or is_unlike) and is_surest and self._is_weighted_mean():
            return "it is the weighted mean of the others, or of all but the farthest"
        if is_unlike and self._is_trimmed_mean():
            return "it is the mean of all but the farthest of the others"
        if is_word_among_codes and self._stands_apart():
            return "it is named unlike the other participants, and stands apart from them"
        if is_word_among_codes and (self._is_central() or self._is_rounder()):
            return "it is named unlike the other participants, and its figures are central or round"
        return None

    def _is_central(self) -> bool:
        for figure, column in zip(self.own, self.columns, strict=True):
            centre = median(column)
            if abs(figure - centre) > 1.483 * median(abs(each - centre) for each in column):
                return False
        return True

    def _is_rounder(self) -> bool:
        """Whether it has two digits less than the others in all, as 10 beside 10.02."""
        shares = (
            last_digit(self.entry.cell(name)) / median(last_digit(other.cell(name)) for other in self.others)
            for name in self.measured
        )
        return math.prod(shares) > 50

    def _stands_apart(self) -> bool:
        numbers = [other.line.number for other in self.others if other.part is self.entry.part]
        return bool(numbers) and self.entry.line.number > max(numbers) + 1 and self._follows_a_gap()

    def _follows_a_gap(self) -> bool:
        return all(line.number != self.entry.line.number - 1 for line in self.entry.part.table.lines)

    def _subsets(self) -> list[list[int]]:
        """Return the places of all others, and of all but the one, two or three farthest from their median."""
        centre = median(first := self.columns[0])
        ranked = sorted(range(len(first)), key=lambda place: abs(first[place] - centre))
        return [ranked[:size] for size in range(len(first), max(2, len(first) - _MOST_OUTLIERS - 1), -1)]

    def _is_trimmed_mean(self) -> bool:
        subsets = self._subsets()
        for places in subsets:
            chance = float(len(subsets))
            for name, figure, column in zip(self.measured, self.own, self.columns, strict=True):
                digit, width = last_digit(self.entry.cell(name)), max(column) - min(column)
                fits = width and abs(figure - fmean(column[place] for place in places)) <= 0.5001 * digit
                chance *= min(1.0, 2 * digit / width) if fits else math.inf
            if chance < _BY_CHANCE:
                return True
        return False

    def _is_weighted_mean(self) -> bool:
        if len(self.measured) > 1 or self.u is None:
            return False
        for places in self._subsets():
            weights = [self.uncertainties[place] ** -2 for place in places]
            mean, u = fmean([self.columns[0][place] for place in places], weights), sum(weights) ** -0.5
            if abs(self.own[0] - mean) <= u / 2 and abs(self.u / u - 1) <= 0.15:
                return True
        return False
