"""Rows that sum up the others, such as their mean, told by arithmetic and so in any language.

A laboratory's result is often near the mean too. So a row is only left out, with a warning, where its label is
unlike the others' and chance can hardly explain its figures. Where it could, the table is refused.
"""

import math
from bisect import insort
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import takewhile
from statistics import median

from calibration.formats.comparisons.picks import same
from calibration.formats.comparisons.reference_rows import question_reference_rows
from calibration.formats.comparisons.results import Entry, Results
from calibration.formats.comparisons.sections import figure_in, label_style, last_digit
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.grids import Line
from calibration.formats.tables.non_data_rows import summary_word
from calibration.input_findings import Finding

_FEWEST_OTHERS = 3
_MOST_SUMMARIES = 12
# The chance that a real result matches so closely:
_CERTAIN = 1e-4  # enough whatever the label, unless it is a code like the others'
_UNLIKELY = 5e-3  # enough under a label unlike the others'
_SUSPICIOUS = 0.05  # enough for a mean under a word among codes; and to ask, where the labels show nothing
_CENTRES = ("mean", "weighted mean", "median")


@dataclass(frozen=True)
class _Match:
    statistic: str
    chance: float


class _Others:
    """The rows of one anemometer that a summary would sum up."""

    def __init__(self, entries: Sequence[Entry], measured: Sequence[str]) -> None:
        self.measured = measured
        self.entries = [e for e in entries if all(figure_in(e.cell(name)) is not None for name in measured)]

    @cached_property
    def _columns(self) -> list[tuple[dict[str, float], float, float]]:
        """For each measured column: its statistics, its spread, and what its usual last digit is worth."""
        weights = [u**-2 if (u := figure_in(e.cell("u"))) and 1e-30 < u < 1e30 else 0.0 for e in self.entries]
        found = []
        for name in self.measured:
            values = [max(-1e30, min(1e30, figure_in(entry.cell(name)) or 0.0)) for entry in self.entries]
            statistics = _statistics(values, weights)
            digit = median(last_digit(entry.cell(name)) for entry in self.entries)
            found.append((statistics, statistics["standard deviation"], digit))
        return found

    def match(self, entry: Entry) -> _Match | None:
        """Return the statistic that all measured figures of `entry` are, within their rounding."""
        figures = [figure_in(entry.cell(name)) for name in self.measured]
        if len(self.entries) < 2 or all(figure is None for figure in figures):
            return None
        matches = []
        for statistic in self._columns[0][0]:
            chance = 1.0
            for name, figure, (statistics, spread, digit) in zip(
                self.measured, figures, self._columns, strict=True
            ):
                if figure is None:
                    continue
                cell = entry.cell(name)
                # A spreadsheet drops the zero of 10.10, so a short figure is not taken to be that coarse.
                own = last_digit(cell)
                own = min(own, digit) if isinstance(cell, float) else min(own, 10 * digit)
                gap = abs(figure - statistics.get(statistic, math.inf))
                # The others may have been rounded after their summary was computed.
                if not gap <= 0.5001 * own + digit / (2 * math.sqrt(len(self.entries))) + 1e-14 * abs(figure):
                    break
                chance *= min(1.0, max(2 * gap, min(own, digit)) / spread) if spread else 1.0
            else:
                matches.append(_Match(statistic, chance))
        return min(matches, key=lambda match: match.chance, default=None)


def _statistics(values: Sequence[float], weights: Sequence[float]) -> dict[str, float]:
    n, total = len(values), math.fsum(values)
    mean = total / n
    squares = math.fsum((value - mean) ** 2 for value in values)
    deviation = math.sqrt(squares / (n - 1))
    found = {
        "mean": mean,
        "median": median(values),
        "standard deviation": deviation,
        "population standard deviation": math.sqrt(squares / n),
        "standard deviation of the mean": deviation / math.sqrt(n),
        "minimum": min(values),
        "maximum": max(values),
        "range": max(values) - min(values),
        "number": n,
        "sum": total,
        "relative standard deviation": 100 * deviation / abs(mean) if mean else math.inf,
    }
    if all(weights):
        found["weighted mean"] = math.fsum(w * x for w, x in zip(weights, values, strict=True)) / sum(weights)
    return found


@lru_cache(maxsize=1024)
def _is_summary_word(label: str) -> bool:
    return bool(label) and summary_word(Line(0, (label,))) is not None


def leave_out_summaries(results: Results, measured: Sequence[str], flag: str) -> None:
    """Take out the rows that sum up the participants, or refuse those that may. `flag` says who contributes."""
    groups: dict[str, list[Entry]] = {}
    anemometer = ""
    for entry in results.entries:
        anemometer = entry.anemometer or anemometer  # A summary's row often leaves it empty.
        groups.setdefault(anemometer, []).append(entry)
    counted = results.picks.labels_picked_as("counted")
    settled = {e.participant for e in results.entries for label in counted if same(e.participant, label)}
    search = _Search(results, groups, lambda entry: entry.participant, "participant", measured, flag)
    search.run(settled)
    question_reference_rows(results, groups.values(), measured, settled | search.settled)
    if len(groups) > 2 and len({label_style(name) for name in groups}) > 1:  # A mean over the anemometers.
        groups, participant = {}, ""
        for entry in results.entries:
            participant = entry.participant or participant
            groups.setdefault(participant, []).append(entry)
        _Search(results, groups, lambda entry: entry.anemometer, "anemometer", measured, flag).run()


class _Search:
    def __init__(
        self,
        results: Results,
        groups: dict[str, list[Entry]],
        label_of: Callable[[Entry], str],
        column: str,
        measured: Sequence[str],
        flag: str,
    ) -> None:
        self.results, self.groups, self.label_of = results, groups, label_of
        self.column, self.measured, self.flag = column, measured, flag
        self.labels = list(dict.fromkeys(label_of(entry) for group in groups.values() for entry in group))
        styles = Counter(style for label in self.labels if (style := label_style(label)) != "word")
        style, count = (styles.most_common(1) or [("", 0)])[0]
        self.usual_style = style if count >= 2 and label_style(self.labels[0]) in (style, "word") else None
        self.matches: dict[Entry, _Match | None] = {}
        """For each row in doubt, what it is of the others."""
        self.settled: set[str] = set()
        """The labels that were left out, or asked about."""

    def is_unlike(self, label: str) -> bool:
        return not label or (self.usual_style is not None and label_style(label) != self.usual_style)

    def is_named_so(self, label: str) -> bool:
        return self.column == "participant" and _is_summary_word(label)

    def may_be_summary(self, label: str) -> bool:
        is_code = self.usual_style == label_style(label) != "capitals"
        return not is_code or self.is_named_so(label)

    def run(self, counted: Collection[str] = ()) -> None:
        if not any(map(self.may_be_summary, self.labels)):
            return
        tails = [entry for group in self.groups.values() for entry in self._examine(group)]
        by_label: dict[str, list[Entry]] = {}
        for entry in self.matches:
            if self.label_of(entry) not in counted:
                by_label.setdefault(self.label_of(entry), []).append(entry)
        counts = Counter(self.label_of(entry) for group in self.groups.values() for entry in group)
        summaries: list[Entry] = []
        doubtful: list[tuple[str, list[Entry]]] = []
        for label, entries in by_label.items():
            if self._is_summary(label, entries, counts[label], summaries, last=entries[0] in tails):
                summaries += entries
                self.settled.add(label)
                self._report(label, entries)
            else:
                doubtful.append((label, entries))
        for label, entries in doubtful:
            self._question(label, entries, counts[label], summaries, last=entries[0] in tails)
        if summaries:
            self.results.leave_out(summaries)

    def _examine(self, group: Sequence[Entry]) -> list[Entry]:
        """Note what each row in doubt matches, and return those that end the group."""
        first = len(group)
        while first > max(2, len(group) - _MOST_SUMMARIES) and self.may_be_summary(
            self.label_of(group[first - 1])
        ):
            first -= 1
        start = next(
            (at for at in self._likely(group, first) if self._starts_summaries(group, at)), len(group)
        )
        marked = [
            e for e in group[:start] if self.is_named_so(label := self.label_of(e)) or self.is_unlike(label)
        ]
        if len(marked) > _MOST_SUMMARIES:
            marked = [entry for entry in marked if self.is_named_so(self.label_of(entry))]
        for entry in marked[:_MOST_SUMMARIES]:
            bodies = self._bodies([each for each in group[:start] if each is not entry])
            bodies += self._bodies([each for each in group[:start] if each not in marked])
            match = _best(bodies, entry)
            if match and start <= _FEWEST_OTHERS and match.chance > _SUSPICIOUS:
                match = None
            if self.is_named_so(self.label_of(entry)) or (
                match and match.statistic not in ("minimum", "maximum")
            ):
                self.matches[entry] = match
        self.matches |= dict.fromkeys(marked[_MOST_SUMMARIES:])
        if start == len(group):
            return []
        bodies = self._bodies([entry for entry in group[:start] if entry not in self.matches])
        self.matches |= {entry: _best(bodies, entry) for entry in group[start:]}
        return list(group[start:])

    def _likely(self, group: Sequence[Entry], first: int) -> Iterator[int]:
        """Yield the places from `first` on where summaries could start. This spares most rows the full test."""
        name = self.measured[0]
        figures = [figure_in(entry.cell(name)) for entry in group] if first < len(group) else []
        above = sorted(figure for figure in figures[:first] if figure is not None)
        for at in range(first, len(group)):
            label, figure = self.label_of(group[at]), figures[at]
            is_marked = self.is_unlike(label) or self.is_named_so(label)
            # A weighted mean may lie anywhere, and would be the last row.
            may_be_weighted = at == len(group) - 1 and "u" in group[at].part.places
            digit = last_digit(group[at].cell(name))
            if (
                is_marked
                or may_be_weighted
                or figure is None
                or not above
                or _is_like_a_summary(figure, above, digit)
            ):
                yield at
            if figure is not None:
                insort(above, figure)

    def _starts_summaries(self, group: Sequence[Entry], at: int) -> bool:
        label = self.label_of(group[at])
        if self.is_named_so(label):
            return True
        bodies = self._bodies([each for each in group[:at] if not self.is_named_so(self.label_of(each))])
        match = _best(bodies, group[at])
        if match is None or (at < _FEWEST_OTHERS and match.chance > _CERTAIN):
            return False
        if self.is_unlike(label) and match.statistic not in ("minimum", "maximum"):
            return True
        rest = list(takewhile(bool, (_best(bodies, entry) for entry in group[at + 1 :])))
        if (
            len({each.statistic for each in (match, *rest) if each}) == len(group) - at
        ):  # Each is another one.
            return (
                bool(rest) or match.statistic in _CENTRES or self.is_unlike(label) or match.chance < _CERTAIN
            )
        return match.statistic in _CENTRES[:2] and match.chance < _CERTAIN

    def _bodies(self, entries: Sequence[Entry]) -> list[_Others]:
        """A summary may be one of all rows, or of those that have the usual entry in the column of yes and no."""
        bodies = [_Others(entries, self.measured)]
        if entries and self.flag in entries[0].part.places:
            usual = Counter(as_text(entry.cell(self.flag)) for entry in entries).most_common(1)[0][0]
            if (
                _FEWEST_OTHERS
                <= len(some := [e for e in entries if as_text(e.cell(self.flag)) == usual])
                < len(entries)
            ):
                bodies.append(_Others(some, self.measured))
        return bodies

    def _chance(self, entries: Sequence[Entry]) -> float:
        return math.prod(match.chance if (match := self.matches[entry]) else 1.0 for entry in entries)

    def _matches_everywhere(self, entries: Sequence[Entry], count: int) -> bool:
        return len(entries) == count and all(self.matches[entry] for entry in entries)

    def _followers(self, entry: Entry) -> Iterator[Entry]:
        group = next(group for group in self.groups.values() if entry in group)
        return (each for each in group[group.index(entry) + 1 :] if each in self.matches)

    def _is_summary(
        self, label: str, entries: list[Entry], count: int, found: list[Entry], *, last: bool
    ) -> bool:
        if not self._matches_everywhere(entries, count):
            return False
        if last and any(entries[0] in self._followers(summary) for summary in found):
            return True
        chance = self._chance(entries)
        if self.is_named_so(label):
            others = len(next(group for group in self.groups.values() if entries[0] in group)) - 1
            return others >= _FEWEST_OTHERS or chance < _CERTAIN
        if last and all(self.matches[each] for each in self._followers(entries[0])):
            chance *= self._chance(list(self._followers(entries[0])))
        if not (self.is_unlike(label) and last):
            return chance < _CERTAIN
        is_mean = all((match := self.matches[entry]) and match.statistic in _CENTRES[:2] for entry in entries)
        return chance < (_SUSPICIOUS if is_mean and self._is_word_among_codes(label) else _UNLIKELY)

    def _is_word_among_codes(self, label: str) -> bool:
        return label_style(label) == "word" and (self.usual_style or "").startswith("code")

    def _report(self, label: str, entries: Sequence[Entry]) -> None:
        match = self.matches[entries[0]]
        rows = ", ".join(dict.fromkeys(str(entry.line.number) for entry in entries[:10]))
        is_one_table = all(
            entry.part is entries[0].part and self.column in entry.part.places for entry in entries
        )
        what = f"“{label}”" if label else "The row without a name"
        where = f" in row {rows}" if is_one_table else ""
        remedy = "give it a name like theirs and put it first"
        if label and self.column == "participant":
            remedy = f"pick “row {label}” as counted"
        message = (
            f"{what}{where} is the {match.statistic if match else 'summary'} of the other {self.column}s, so it was "
            f"left out. If it is a real {self.column}, {remedy}."
        )
        self.results.findings.append(Finding("summary_row", message))

    def _question(
        self, label: str, entries: list[Entry], count: int, found: list[Entry], *, last: bool
    ) -> None:
        entry, chance = entries[0], self._chance(entries)
        match = next((match for each in entries if (match := self.matches[each])), None)
        follows = last and any(entry in self._followers(summary) for summary in found)
        if self.is_named_so(label) or follows:
            self._ask(entry, f"“{label}” looks like a summary of other rows, which would count as data.")
            return
        everywhere = self._matches_everywhere(entries, count)
        if match is None or not label or not (everywhere or chance < _CERTAIN):
            return
        what = f"“{label}” equals the {match.statistic} of the other {self.column}s"
        if chance < _CERTAIN or (last and (self.is_unlike(label) or chance < _SUSPICIOUS)):
            self._ask(entry, f"{what}, and may be no result of its own.")
        elif match.statistic in _CENTRES:
            message = (
                f"{what}, but that may be chance. It was counted as a result: remove it if it is a summary."
            )
            self.results.findings.append(Finding("possible_summary", message))

    def _ask(self, entry: Entry, cause: str) -> None:
        self.settled.add(self.label_of(entry))
        if self.column == "participant" and entry.participant:
            self.results.ask_about_row(entry, cause)
        else:
            advice = (
                f"If it is a summary, remove it. If it is a real {self.column}, rename it and put it first."
            )
            entry.refuse(self.column, f"{cause} {advice}")


def _is_like_a_summary(figure: float, above: Sequence[float], digit: float) -> bool:
    """Whether a figure is near the centre of the sorted figures above it, at one of their ends, or far from them."""
    middle = (above[len(above) // 2] + above[(len(above) - 1) // 2]) / 2
    is_central = min(abs(figure - sum(above) / len(above)), abs(figure - middle)) <= digit
    return is_central or figure in (above[0], above[-1]) or abs(figure - middle) > abs(middle) / 2


def _best(bodies: Sequence[_Others], entry: Entry) -> _Match | None:
    return min(
        filter(None, (body.match(entry) for body in bodies)), key=lambda match: match.chance, default=None
    )
