"""Which rows of a run belong together: its steps, their phases, and the rows that are marked as bad."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from calibration.errors import Fault, InputError
from calibration.formats.runs.samples import stretches_between_pauses
from calibration.formats.runs.signals import Signals
from calibration.formats.tables.columns import key
from calibration.input_findings import Finding
from calibration.tunnel.run import MAX_STEPS, Phase, usual_interval
from calibration.tunnel.screening import steps_in_words

_STEP_WORD = re.compile(r"^(?:step|point)[ _-]*(?=\d)", re.IGNORECASE)
_PHASES: dict[Phase, str] = {
    "zero": "zero|null|cero|nul|tare",
    "run-in": "runin|warmup|einlauf|rodaje|indkøring",
    "settle": "settl|stabili|approach|ramp|einschwing",
    "measure": "meas|sampl|mess|medi|mal",
}


@dataclass(frozen=True)
class Span:
    """Rows that follow each other in one step and phase."""

    label: str
    phase: Phase
    rows: slice


class Division:
    """A run's rows, divided into `spans`."""

    def __init__(self, signals: Signals) -> None:
        self.signals, self.findings = signals, signals.findings
        self.series = series = signals.series
        states = filter(self._holds_phases, series.mark_columns)
        self.phase_column = "phase" if "phase" in series else next(states, None)
        marks = (series.marked(name) for name in series.mark_columns if name != self.phase_column)
        self.marked = {place: fault for marked in marks for place, fault in marked.items()}
        self.spans = self._spans()

    def _spans(self) -> list[Span]:
        series = self.series
        named_by = next((name for name in ("step", "tdms_group", "set_point") if name in series), None)
        labels = _filled_down(series.texts(named_by)) if named_by else self._unnamed_steps()
        stated = series.texts(self.phase_column) if self.phase_column else None
        phases = _filled_down(stated, within=labels) if stated else [""] * len(series)
        spans: list[Span] = []
        start = 0
        for (label, phase), rows in groupby(zip(labels, phases, strict=True)):
            part = slice(start, start := start + len(list(rows)))
            if len(spans) > 3 * MAX_STEPS:
                raise InputError(f"The step changes over {3 * MAX_STEPS} times. Are the rows in their order?")
            spans.append(Span(_STEP_WORD.sub("", label)[:40], self._phase(label, phase, part), part))
        idle = [span for span in spans if span.phase == "measure" and _whole(span.label) in ("0", "-1")]
        if len(idle) > 2:
            spans = [replace(span, phase="settle") if span in idle else span for span in spans]
            message = f"Step {idle[0].label} keeps coming back, so it is read as the settling between steps."
            self.findings.append(Finding("repeated_step", message))
        if sum(span.phase == "measure" for span in spans) > MAX_STEPS:
            raise InputError(f"The run has more than {MAX_STEPS} steps. Are the rows in their order?")
        return list(self._without_marked_ends(self._named_apart(spans, renumber=named_by == "set_point")))

    def _unnamed_steps(self) -> list[str]:
        """Each row is a step's mean, or the logger paused between the steps."""
        if len(self.series) <= MAX_STEPS and not self._looks_sampled():
            return [str(n + 1) for n in range(len(self.series))]
        if self.signals.time and (
            labels := stretches_between_pauses(self.signals.time.values, self.signals.references[0].values)
        ):
            message = (
                f"No column names the steps. The {labels[-1]} stretches between pauses were taken for them."
            )
            self.findings.append(Finding("steps_by_pauses", message))
            return labels
        remark = (
            "This column is missing. It says which samples belong together. Add it or a set-point, "
            "or log only while the wind is steady."
        )
        raise InputError(self.series.missing("step", remark))

    def _holds_phases(self, name: str) -> bool:
        """As a column `Status` may."""
        words = set(self.series.texts(name)) - {""}
        return bool(words) and all(re.match("|".join(_PHASES.values()), key(word)) for word in words)

    def _without_marked_ends(self, spans: Iterator[Span]) -> Iterator[Span]:
        """Rows that are marked as bad before or after a step's good ones are its settling."""
        left_out = []
        for span in spans:
            places = range(span.rows.start, span.rows.stop)
            good = (
                [p for p in places if p not in self.marked] if self.marked and span.phase == "measure" else []
            )
            if not good or (good[0], good[-1]) == (places[0], places[-1]):
                yield span
                continue
            before, after = range(places.start, good[0]), range(good[-1] + 1, places.stop)
            left_out += [*before, *after]
            if before:
                yield replace(span, phase="settle", rows=slice(before.start, before.stop))
            yield replace(span, rows=slice(before.stop, after.start))
            if after:
                yield replace(span, phase="settle", rows=slice(after.start, after.stop))
        if left_out:
            first = self.marked[left_out[0]]
            message = (
                f"“{first.column}” marks {len(left_out)} rows at the start or the end of steps as bad, "
                f"from row {first.row} on. They were not used."
            )
            self.findings.append(Finding("marked_rows", message))

    def _looks_sampled(self) -> bool:
        tick = usual_interval(self.signals.time.values) if self.signals.time else None
        return tick is not None and tick < 10

    def _phase(self, label: str, stated: str, rows: slice) -> Phase:
        row = self.series.rows[rows.start]
        phase = next((p for p, words in _PHASES.items() if re.match(words, key(stated or label))), None)
        if stated and phase is None:
            cause = f"“{stated[:40]}” is no phase. The phases are {', '.join(_PHASES)}."
            raise InputError(Fault(cause, row=row, column=self.series.heading("phase").text))
        if not label and phase in (None, "measure"):
            raise InputError(Fault("The cell is empty.", row=row, column="step"))
        at_rest = abs(self.signals.references[0].values[rows]).max() < 1
        if phase is None and (
            self.signals.first("set_point", rows) == 0 or (_whole(label) == "0" and at_rest)
        ):
            return "zero"
        return phase or "measure"

    def _named_apart(self, spans: list[Span], *, renumber: bool) -> Iterator[Span]:
        seen: Counter[str] = Counter()
        for span in spans:
            if span.phase != "measure":
                yield span
                continue
            seen[span.label] += 1
            label = span.label if seen[span.label] == 1 else f"{span.label} ({seen[span.label]})"
            yield replace(span, label=str(seen.total()) if renumber else label)
        if (twice := [label for label, count in seen.items() if count > 1]) and not renumber:
            message = f"There is more than one {steps_in_words(twice)}. Each counts as a point of its own."
            self.findings.append(Finding("repeated_step", message))


def _whole(label: str) -> str:
    """LabVIEW writes step 0 as 0.000000. The label stays as it is, since stored exclusions name it."""
    return re.sub(r"[.,]0+$", "", label)


def _filled_down(texts: list[str], within: list[str] | None = None) -> list[str]:
    """An empty cell continues the one above, as long as `within` stays the same."""
    for place in range(1, len(texts)):
        if not texts[place] and (within is None or within[place] == within[place - 1]):
            texts[place] = texts[place - 1]
    return texts
