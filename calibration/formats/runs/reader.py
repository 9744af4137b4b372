"""A tunnel run from a table, a TDMS file or a LabVIEW measurement file: raw samples, or the means of each step."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from calibration import units
from calibration.certificate_checks import same_serial_number
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.runs import column_maps
from calibration.formats.runs.columns import AMBIENT, LABELS, TUBES, check_mapping, layouts_for
from calibration.formats.runs.samples import readable_part, spread_out, stretches_between_pauses, with_rates
from calibration.formats.tables.cells import is_figure
from calibration.formats.tables.columns import key, recognise
from calibration.formats.tables.long_tables import Numbers, Series
from calibration.formats.tables.picking import UnknownHeader
from calibration.formats.tables.recordings import Recording, grids_of_recording
from calibration.formats.tables.values import parse_date
from calibration.input_findings import Finding
from calibration.tunnel.facility import ColumnMap, Facility
from calibration.tunnel.run import MAX_STEPS, Array, Phase, Run, Step, Summary, usual_interval
from calibration.tunnel.screening import KELVIN, steps_in_words
from calibration.tunnel.transducers import Transducer
from calibration.units import Unit

RUN_FORMAT = 1
AGENT = "measnet-daq"
NO_MAP = ColumnMap(name="")
WARMEST_WITHOUT_UNIT = 40.0  # °C; above it, a figure is more likely in °F
_ASSUMED = {"dp": "Pa", "speed": "m/s", "temperature": "°C", "pressure": "hPa", "humidity": "%", "time": "s"}
_STEP_WORD = re.compile(r"^(?:step|point)[ _-]*(?=\d)", re.IGNORECASE)
_PHASES: dict[Phase, str] = {
    "zero": "zero|null|cero|nul|tare",
    "run-in": "runin|warmup|einlauf|rodaje|indkøring",
    "settle": "settl|stabili|approach|ramp|einschwing",
    "measure": "meas|sampl|mess|medi|mal",
}


@dataclass(frozen=True)
class RunReading:
    run: Run
    findings: tuple[Finding, ...]
    serial_number: str | None
    date: datetime.date | None
    column_map: ColumnMap = NO_MAP
    """The headings and units by which the file was read."""

    def against(self, serial_number: str, date: datetime.date | None) -> Iterator[Finding]:
        """Where the file says otherwise than the person who gave it."""
        if serial_number and self.serial_number and not same_serial_number(self.serial_number, serial_number):
            message = (
                f"The run's file is for “{self.serial_number}”, but this anemometer is “{serial_number}”."
            )
            yield Finding("serial_number", message)
        if date and self.date and date != self.date:
            yield Finding("date", f"The run's file is dated {self.date}, but the calibration {date}.")


def read_run(
    data: bytes | str, facility: Facility, name: str = "run", *, columns: Mapping[str, str] | None = None
) -> RunReading:
    """Read a run from a file's bytes, by the facility's reference and the column map that fits the file.

    `name` is for messages. `columns` picks headings for this file alone, as `{"dp": "PDT-101"}`, and comes before
    any map.
    """
    start = data[:40] if isinstance(data, str) else data[:40].decode(errors="replace")
    if start.lstrip("\ufeff").startswith(f"Recorded by,{AGENT}"):  # The tunnel's maps are for other loggers.
        facility = column_maps.with_map(facility, NO_MAP)
    try:
        recording, main = grids_of_recording(data), column_maps.main_map(facility)
        maps = [main, *facility.column_map]
        chosen = column_maps.fitting_map(maps, recording[0]) if facility.column_map or main.columns else main
        try:
            return _read_by(chosen or main, data, recording, facility, columns)
        except UnknownHeader as unknown:
            if chosen:
                raise
            return _read_without_a_map(data, recording, facility, columns, unknown)
    except InputError as error:
        raise error.in_file(name) from None


def _read_by(
    chosen: ColumnMap,
    data: bytes | str,
    recording: Recording,
    facility: Facility,
    picked: Mapping[str, str] | None,
) -> RunReading:
    chosen = column_maps.with_picks(chosen, picked or {})
    facility = column_maps.with_map(facility, chosen)
    if picked:
        check_mapping(facility)
    series = Series(data, layouts_for(facility), LABELS, recording=recording, keep_marked=True)
    if absent := [heading for name, heading in (picked or {}).items() if name not in series]:
        raise InputError(series.missing(absent[0], "There is no such column."))
    if chosen.name:
        series.table.findings.append(
            Finding("column_map", f"It was read by {column_maps.title_of(chosen)}.", "note")
        )
    return replace(_Reader(series, facility).reading(), column_map=chosen)


def _read_without_a_map(
    data: bytes | str,
    recording: Recording,
    facility: Facility,
    picked: Mapping[str, str] | None,
    unknown: UnknownHeader,
) -> RunReading:
    """A file that fits no map may have the usual headings. If not, `unknown` says what it lacks."""
    try:
        reading = _read_by(NO_MAP, data, recording, facility, picked)
    except UnknownHeader:
        raise unknown from None
    message = (
        "The file fits none of the tunnel's column maps, so its columns were found by their usual names."
    )
    return replace(reading, findings=(*reading.findings, Finding("column_map", message)))


@dataclass(frozen=True)
class _Span:
    label: str
    phase: Phase
    rows: slice


class _Reader:
    def __init__(self, series: Series, facility: Facility) -> None:
        if (v.optional_number(series.table.labelled, "run_format") or 0) > RUN_FORMAT:
            raise InputError("This run comes from a newer version of measnet-pt.")
        if absent := [n for n in TUBES[1:] if n in facility.columns and n not in series and "dp" in series]:
            raise InputError(series.missing(facility.columns[absent[0]], "This column is missing."))
        assert series.table.layout
        self.series, self.findings = series, series.table.findings
        self.references = [series.numbers(name) for name in ("speed", *TUBES) if name in series]
        self.output = _without_a_letter_for_amperes(series.numbers(series.table.layout.required[1]))
        self.time = next((series.seconds(name) for name in ("time", "tdms_time") if name in series), None)
        optional = ("set_point", "samples", "duration", "sd_reference", "sd_output")
        self.others = {name: series.numbers(name) for name in optional if name in series}
        self.ambient = [self._ambient(column.name) for column in AMBIENT]
        self.counted = self.output.heading.column.name != "output" or (
            self.output.unit is not None and self.output.unit.symbol == "pulses"
        )
        bare = [each for each in (*self.references, *self.ambient, self.time) if each and each.unit is None]
        _refuse_foreign_units([*bare, *([] if self.output.unit or self.counted else [self.output])])
        self.assumed = [f"“{each.heading.text}” in {_unit_of(each, facility)}" for each in bare]
        for transducer in facility.transducer:
            self._apply(transducer)
        states = filter(self._holds_phases, series.mark_columns)
        self.phase_column = "phase" if "phase" in series else next(states, None)
        marks = (series.marked(name) for name in series.mark_columns if name != self.phase_column)
        self.marked = {place: fault for marked in marks for place, fault in marked.items()}
        self.spans = self._spans()
        if self.output.heading.column.heading is None:
            self.findings += self._about_other_outputs()
        self.of_means = all(s.rows.stop - s.rows.start == 1 for s in self.spans if s.phase == "measure")

    def reading(self) -> RunReading:
        self._require_units()
        steps = tuple(step for step in map(self._step, self.spans) if len(step.reference))
        self.findings += self._about_the_ambient()
        labelled = self.series.table.labelled
        if note := labelled.get("run_note"):
            self.findings.append(Finding("run_note", str(note.content)))
        unit = "Hz" if self.counted else self.output.unit.symbol if self.output.unit else None
        stated = labelled.get("run_in_time")
        if stated and stated.unit is None:
            raise InputError(
                Fault("State the unit, such as min.", row=stated.row, column=stated.heading.text)
            )
        minutes = v.number(labelled, "run_in_time") / 60 if stated else None
        run = Run(steps=steps, output_unit=unit, counted=self.counted, run_in_minutes=minutes)
        return RunReading(run, tuple(self.findings), self._serial_number(), self._date())

    def _apply(self, transducer: Transducer) -> None:
        for columns in (self.references, self.ambient):
            for place, column in enumerate(columns):
                if column.heading.column.name != transducer.column or transducer.column not in self.series:
                    continue
                if "sd_reference" in self.others and columns is self.references:
                    raise InputError(
                        "A Pitot tube with a calibration of its own needs raw samples, or bare means."
                    )
                self.findings += _extrapolated(transducer, column)
                columns[place] = replace(column, values=transducer.convert(column.values), unit=Unit(""))

    # Which rows belong together.

    def _spans(self) -> list[_Span]:
        series = self.series
        named_by = next((name for name in ("step", "tdms_group", "set_point") if name in series), None)
        labels = _filled_down(series.texts(named_by)) if named_by else self._unnamed_steps()
        stated = series.texts(self.phase_column) if self.phase_column else None
        phases = _filled_down(stated, within=labels) if stated else [""] * len(series)
        spans: list[_Span] = []
        start = 0
        for (label, phase), rows in groupby(zip(labels, phases, strict=True)):
            part = slice(start, start := start + len(list(rows)))
            if len(spans) > 3 * MAX_STEPS:
                raise InputError(f"The step changes over {3 * MAX_STEPS} times. Are the rows in their order?")
            spans.append(_Span(_STEP_WORD.sub("", label)[:40], self._phase(label, phase, part), part))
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
        if self.time and (labels := stretches_between_pauses(self.time.values, self.references[0].values)):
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

    def _without_marked_ends(self, spans: Iterator[_Span]) -> Iterator[_Span]:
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
        tick = usual_interval(self.time.values) if self.time else None
        return tick is not None and tick < 10

    def _phase(self, label: str, stated: str, rows: slice) -> Phase:
        row = self.series.rows[rows.start]
        phase = next((p for p, words in _PHASES.items() if re.match(words, key(stated or label))), None)
        if stated and phase is None:
            cause = f"“{stated[:40]}” is no phase. The phases are {', '.join(_PHASES)}."
            raise InputError(Fault(cause, row=row, column=self.series.heading("phase").text))
        if not label and phase in (None, "measure"):
            raise InputError(Fault("The cell is empty.", row=row, column="step"))
        at_rest = abs(self.references[0].values[rows]).max() < 1
        if phase is None and (self._first("set_point", rows) == 0 or (_whole(label) == "0" and at_rest)):
            return "zero"
        return phase or "measure"

    def _named_apart(self, spans: list[_Span], *, renumber: bool) -> Iterator[_Span]:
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

    # One step.

    def _step(self, span: _Span) -> Step:
        rows, measured = span.rows, span.phase == "measure"
        needed = [*self.references, *([self.output] if measured else ()), *([self.time] if self.time else ())]
        faults = self._cell_faults(rows, needed, [*self.ambient, *self.others.values()] if measured else [])
        if (
            measured
            and self.marked
            and (bad := [p for p in range(rows.start, rows.stop) if p in self.marked])
        ):
            first = self.marked[bad[0]]
            faults.append(replace(first, cause=f"{first.cause} The step has {len(bad)} of these."))
        time = self.time.values[rows] if self.time else None
        count = rows.stop - rows.start
        if time is not None and (back := np.flatnonzero(np.diff(time) < 0)).size:
            faults.append(Fault("The time goes backwards.", row=self.series.rows[rows.start + back[0] + 1]))
        if measured and count < 3 and not self.of_means and not faults:
            faults.append(Fault(f"It has only {count} of its samples. Is the file cut off?"))
        even_clock = True
        if time is not None and not faults:
            time, even_clock = spread_out(time)
        temperature, pressure, humidity = (_within(each.values, rows) for each in self.ambient)
        step = Step(
            label=span.label or span.phase,
            phase=span.phase,
            reference=np.column_stack([each.values[rows] for each in self.references]),
            output=self.output.values[rows],
            temperature_k=temperature + KELVIN,
            pressure_pa=pressure * 100,
            humidity=humidity / 100,
            time=time,
            set_point=self._first("set_point", rows),
            summary=self._summary(rows, faults if measured else []) if count == 1 and self.of_means else None,
        )
        if measured and self.counted and not faults:
            try:
                running_total = self.output.heading.column.name == "counter"
                step = with_rates(step, running_total=running_total, even_clock=even_clock)
            except InputError as error:
                faults += error.faults
        if faults and not measured:
            usable = readable_part(step)
            lost = f"{count - len(usable.reference)} of {count} rows"
            self.findings.append(
                Finding("unread_rows", f"In a {span.phase} reading, {lost} are left out. {faults[0]}")
            )
            return usable
        return replace(
            step, faults=tuple(replace(f, cause=f"In step {step.label}: {f.cause}") for f in faults)
        )

    def _cell_faults(self, rows: slice, needed: list[Numbers], optional: list[Numbers]) -> list[Fault]:
        """The first in each column, and only one for a row in which the file ends."""
        faults: dict[tuple[int | None, str], Fault] = {}
        for column in (*needed, *optional):
            for place in (np.flatnonzero(np.isnan(column.values[rows])) + rows.start).tolist():
                row = self.series.rows[place]
                fault = column.faults.get(place)
                if fault is None and column in needed:
                    fault = Fault(self._why_empty(column, place), row=row, column=column.heading.text)
                if fault:
                    faults.setdefault((row, fault.cause), fault)
                    break
        return list(faults.values())

    def _why_empty(self, column: Numbers, place: int) -> str:
        if place == len(self.series) - 1:
            return "There is no value. Is the file cut off?"
        if np.isnan(column.values).mean() > 0.4:
            return "There is no value. Reference and output must be sampled together, at one rate."
        return "There is no value."

    def _first(self, name: str, rows: slice) -> float | None:
        value = float(self.others[name].values[rows.start]) if name in self.others else np.nan
        return None if np.isnan(value) else value

    def _summary(self, rows: slice, faults: list[Fault]) -> Summary:
        stated = {
            name: self._first(name, rows) for name in ("samples", "duration", "sd_reference", "sd_output")
        }
        for name, of in (("sd_reference", self.references[0]), ("sd_output", self.output)):
            if (spread := stated[name]) is not None and of.unit and self.others[name].unit is None:
                stated[name] = spread * of.unit.factor
        largest = {"sd_reference": np.nan_to_num(0.5 * abs(self.references[0].values[rows.start]), nan=1e9)}
        for name, value in stated.items():
            if value is not None and not (0 if name.startswith("sd") else 1) <= value <= largest.get(
                name, 1e9
            ):
                row, column = self.series.rows[rows.start], self.others[name].heading.text
                faults.append(Fault(f"{value:g} is not possible here.", row=row, column=column))
        return Summary(**stated)

    # The run as a whole.

    def _ambient(self, name: str) -> Numbers:
        if name in self.series:
            column = self.series.numbers(name)
            if not np.isnan(column.values).all():
                return column
            if column.faults:
                raise InputError(next(iter(column.faults.values())))
        if (stated := self.series.table.labelled.get(name)) is None:
            cause = "This column is missing or empty. The air's density needs it."
            raise UnknownHeader(self.series.missing(name, cause))
        return Numbers(stated.heading, np.full(len(self.series), stated.content), stated.unit, {})

    def _about_the_ambient(self) -> Iterator[Finding]:
        for column in self.ambient:
            spans = (span for span in self.spans if span.phase == "measure")
            if bare := [span.label for span in spans if np.isnan(column.values[span.rows]).all()]:
                name = column.heading.column.name
                yield Finding(
                    "ambient", f"There is no {name} in {steps_in_words(bare)}. The readings around were used."
                )

    def _about_other_outputs(self) -> Iterator[Finding]:
        """A second anemometer's column differs from the first one's by a number, a letter or a word at its end."""
        used = self.output.heading
        for text in self.series.unused_headings():
            stem = re.sub(
                r"(?i)[ _]?(?:[0-9]+|(?<=[ _])(?:[a-z]|left|right|ref|qc|control|dut))(?= ?[(\[]|$)",
                "",
                text[:120],
            )
            if recognise(stem, [used.column]):
                message = (
                    f"“{text}” may be a second anemometer's output. This calibration is that of “{used.text}”. "
                    "To choose, pick the column of the output."
                )
                yield Finding("second_output", message)

    def _require_units(self) -> None:
        temperature, _, humidity = self.ambient
        for column, doubtful, question in (
            (temperature, temperature.values > WARMEST_WITHOUT_UNIT, "Is it in °C, °F or K?"),
            (humidity, (humidity.values > 0) & (humidity.values <= 1), "Is it in % or a fraction of 1?"),
        ):
            steps = [
                span.label for span in self.spans if span.phase == "measure" and doubtful[span.rows].any()
            ]
            if steps and column.unit is None:
                found = f"In {steps_in_words(steps)} it reads {column.values[doubtful][0]:g}."
                cause = f"{found} {question} State the unit in the heading or in the tunnel's columns."
                raise InputError(Fault(cause, column=column.heading.text))
        if self.assumed:
            message = f"With no unit stated, these were read: {', '.join(self.assumed)}."
            self.findings.append(Finding("assumed_unit", message))

    def _serial_number(self) -> str | None:
        stated = self.series.texts("serial_number") if "serial_number" in self.series else []
        if labelled := self.series.table.labelled.get("serial_number"):
            stated.append(str(labelled.content))
        if len(found := set(stated) - {""}) > 1:
            raise InputError("The file has several serial numbers. Give one calibration at a time.")
        return next(iter(found), None)

    def _date(self) -> datetime.date | None:
        if (stated := self.series.table.labelled.get("date")) and isinstance(stated.content, datetime.date):
            return stated.content
        if start := self.series.epochs.get("time"):
            return start.date()
        first = self.series.texts("time")[0] if "time" in self.series else ""
        try:
            return None if is_figure(first) else parse_date(first)  # Elapsed seconds are no serial date.
        except InputError:
            return None


def _without_a_letter_for_amperes(output: Numbers) -> Numbers:
    """In `Anemometer A` the letter is a name: no anemometer gives half an ampere."""
    known = output.values[~np.isnan(output.values)]
    if (output.heading.unit or "").casefold() != "a" or not known.size or known.max() < 500:
        return output
    return replace(output, values=output.values / 1000, unit=None)


def _refuse_foreign_units(bare: list[Numbers]) -> None:
    """A picked column in volts must not pass for one in the usual unit."""
    for column in bare:
        stated = re.search(r"[(\[]([^()\[\]]{2,}|V)[)\]]$", column.heading.text)
        if stated and units.is_known(stated[1]):
            cause = (
                f"It is in {stated[1]}, which is no unit for the column {column.heading.column.name}. Give the tunnel "
                "a transducer for it. If the label is wrong, state the true unit in the tunnel's columns."
            )
            raise InputError(Fault(cause, column=column.heading.text))


def _whole(label: str) -> str:
    """LabVIEW writes step 0 as 0.000000. The label stays as it is, since stored exclusions name it."""
    return re.sub(r"[.,]0+$", "", label)


def _unit_of(column: Numbers, facility: Facility) -> str:
    name = column.heading.column.name
    own = (each.reading_unit for each in facility.transducer if each.column == name)
    return next(own, None) or _ASSUMED[name.removeprefix("tdms_").rstrip("2345678")]


def _extrapolated(transducer: Transducer, column: Numbers) -> Iterator[Finding]:
    low, high = transducer.lowest, transducer.highest
    if low is not None and high is not None:
        beyond = column.values[abs(column.values - (low + high) / 2) > 0.55 * (high - low)]
        if beyond.size:
            message = f"“{column.heading.text}” reads {beyond[0]:.4g}, but is calibrated from {low:.4g} to {high:.4g}."
            yield Finding("extrapolated", message)


def _filled_down(texts: list[str], within: list[str] | None = None) -> list[str]:
    """An empty cell continues the one above, as long as `within` stays the same."""
    for place in range(1, len(texts)):
        if not texts[place] and (within is None or within[place] == within[place - 1]):
            texts[place] = texts[place - 1]
    return texts


def _within(values: Array, rows: slice) -> Array:
    """The readings in these rows. Where there is none, one between those before and after."""
    own: Array = values[rows][~np.isnan(values[rows])]
    if own.size:
        return own
    known = np.flatnonzero(~np.isnan(values))
    return np.array([np.interp((rows.start + rows.stop - 1) / 2, known, values[known])])
