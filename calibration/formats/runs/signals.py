"""A run's columns as numbers in known units: the reference, the output, the time and the air."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats.runs.columns import AMBIENT, TUBES
from calibration.formats.tables.columns import recognise
from calibration.formats.tables.long_tables import Numbers, Series
from calibration.formats.tables.picking import UnknownHeader
from calibration.input_findings import Finding
from calibration.tunnel.facility import Facility
from calibration.tunnel.screening import steps_in_words
from calibration.tunnel.transducers import Transducer
from calibration.units import Unit

WARMEST_WITHOUT_UNIT = 40.0  # °C; above it, a figure is more likely in °F
_ASSUMED = {"dp": "Pa", "speed": "m/s", "temperature": "°C", "pressure": "hPa", "humidity": "%", "time": "s"}

Measured = Sequence[tuple[str, slice]]
"""The label and the rows of each step that makes a point."""


class Signals:
    """The columns of a run, with the tunnel's transducers applied."""

    def __init__(self, series: Series, facility: Facility) -> None:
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

    def first(self, name: str, rows: slice) -> float | None:
        value = float(self.others[name].values[rows.start]) if name in self.others else np.nan
        return None if np.isnan(value) else value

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

    def about_the_ambient(self, measured: Measured) -> Iterator[Finding]:
        for column in self.ambient:
            if bare := [label for label, rows in measured if np.isnan(column.values[rows]).all()]:
                name = column.heading.column.name
                yield Finding(
                    "ambient", f"There is no {name} in {steps_in_words(bare)}. The readings around were used."
                )

    def about_other_outputs(self) -> Iterator[Finding]:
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

    def require_units(self, measured: Measured) -> None:
        temperature, _, humidity = self.ambient
        for column, doubtful, question in (
            (temperature, temperature.values > WARMEST_WITHOUT_UNIT, "Is it in °C, °F or K?"),
            (humidity, (humidity.values > 0) & (humidity.values <= 1), "Is it in % or a fraction of 1?"),
        ):
            steps = [label for label, rows in measured if doubtful[rows].any()]
            if steps and column.unit is None:
                found = f"In {steps_in_words(steps)} it reads {column.values[doubtful][0]:g}."
                cause = f"{found} {question} State the unit in the heading or in the tunnel's columns."
                raise InputError(Fault(cause, column=column.heading.text))
        if self.assumed:
            message = f"With no unit stated, these were read: {', '.join(self.assumed)}."
            self.findings.append(Finding("assumed_unit", message))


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
