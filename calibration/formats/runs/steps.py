"""Each span of a run's rows as a step, with the faults of its cells."""

from dataclasses import replace

import numpy as np

from calibration.errors import Fault, InputError
from calibration.formats.runs.samples import readable_part, spread_out, with_rates
from calibration.formats.runs.signals import Signals
from calibration.formats.runs.spans import Division, Span
from calibration.formats.tables.long_tables import Numbers
from calibration.input_findings import Finding
from calibration.tunnel.run import Array, Step, Summary
from calibration.tunnel.screening import KELVIN


class StepReader:
    def __init__(self, signals: Signals, division: Division) -> None:
        self.signals, self.series, self.findings = signals, signals.series, signals.findings
        self.marked = division.marked
        self.of_means = all(s.rows.stop - s.rows.start == 1 for s in division.spans if s.phase == "measure")

    def step(self, span: Span) -> Step:
        signals, rows, measured = self.signals, span.rows, span.phase == "measure"
        needed = [
            *signals.references,
            *([signals.output] if measured else ()),
            *([signals.time] if signals.time else ()),
        ]
        faults = self._cell_faults(
            rows, needed, [*signals.ambient, *signals.others.values()] if measured else []
        )
        if (
            measured
            and self.marked
            and (bad := [p for p in range(rows.start, rows.stop) if p in self.marked])
        ):
            first = self.marked[bad[0]]
            faults.append(replace(first, cause=f"{first.cause} The step has {len(bad)} of these."))
        time = signals.time.values[rows] if signals.time else None
        count = rows.stop - rows.start
        if time is not None and (back := np.flatnonzero(np.diff(time) < 0)).size:
            faults.append(Fault("The time goes backwards.", row=self.series.rows[rows.start + back[0] + 1]))
        if measured and count < 3 and not self.of_means and not faults:
            faults.append(Fault(f"It has only {count} of its samples. Is the file cut off?"))
        even_clock = True
        if time is not None and not faults:
            time, even_clock = spread_out(time)
        temperature, pressure, humidity = (_within(each.values, rows) for each in signals.ambient)
        step = Step(
            label=span.label or span.phase,
            phase=span.phase,
            reference=np.column_stack([each.values[rows] for each in signals.references]),
            output=signals.output.values[rows],
            temperature_k=temperature + KELVIN,
            pressure_pa=pressure * 100,
            humidity=humidity / 100,
            time=time,
            set_point=signals.first("set_point", rows),
            summary=self._summary(rows, faults if measured else []) if count == 1 and self.of_means else None,
        )
        if measured and signals.counted and not faults:
            try:
                running_total = signals.output.heading.column.name == "counter"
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

    def _summary(self, rows: slice, faults: list[Fault]) -> Summary:
        stated = {
            name: self.signals.first(name, rows)
            for name in ("samples", "duration", "sd_reference", "sd_output")
        }
        for name, of in (("sd_reference", self.signals.references[0]), ("sd_output", self.signals.output)):
            if (spread := stated[name]) is not None and of.unit and self.signals.others[name].unit is None:
                stated[name] = spread * of.unit.factor
        largest = {
            "sd_reference": np.nan_to_num(0.5 * abs(self.signals.references[0].values[rows.start]), nan=1e9)
        }
        for name, value in stated.items():
            if value is not None and not (0 if name.startswith("sd") else 1) <= value <= largest.get(
                name, 1e9
            ):
                row, column = self.series.rows[rows.start], self.signals.others[name].heading.text
                faults.append(Fault(f"{value:g} is not possible here.", row=row, column=column))
        return Summary(**stated)


def _within(values: Array, rows: slice) -> Array:
    """The readings in these rows. Where there is none, one between those before and after."""
    own: Array = values[rows][~np.isnan(values[rows])]
    if own.size:
        return own
    known = np.flatnonzero(~np.isnan(values))
    return np.array([np.interp((rows.start + rows.stop - 1) / 2, known, values[known])])
