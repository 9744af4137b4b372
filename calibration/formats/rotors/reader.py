"""A rotor file, or a series of tests with its tables, from bytes to a characterisation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from calibration import units
from calibration.classification.characterisation.evaluation import Characterisation, RawData, characterise
from calibration.classification.characterisation.pulses import PulseRun
from calibration.classification.characterisation.series import Files, Series
from calibration.classification.result import Classification
from calibration.classification.rotor import Rotor
from calibration.errors import InputError
from calibration.formats.stored.settings_files import read_settings, read_toml
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.input_findings import Finding

MAX_RUNS, MAX_FILES = 300, 100
_RUN = StudyColumn(Column("run", "trial, test, Lauf, Versuch, ensayo, forsøg", "text"), "run", "", False)
_TIME = Column("time", "t, pulse time, Zeit, tiempo, tid", quantity=units.duration)
_SPEED = Column(
    "speed",
    "wind speed, wind, v, U, Geschwindigkeit, velocidad, hastighed",
    quantity=units.speed,
    bounds=(0.1, 60),
)
_NOMINAL = Column("nominal", "nominal speed, set point, Sollwert", quantity=units.speed, bounds=(1, 50))
_ANGLE = Column("angle", "tilt, tilt angle, Winkel, ángulo, vinkel", quantity=units.angle, bounds=(-89, 89))
_OUTPUT = Column(
    "output", "frequency, f, Frequenz, frecuencia, frekvens", quantity=units.frequency, bounds=(0, 1e6)
)
_TORQUE = Column("torque", "Q, Drehmoment, par, moment", quantity=units.torque, bounds=(-100, 100))
_TEMPERATURE = Column(
    "temperature", "temp, Temperatur, temperatura", quantity=units.temperature, bounds=(-60, 80)
)
_ASSUMED = {
    "time": "s",
    "speed": "m/s",
    "nominal": "m/s",
    "angle": "degrees",
    "output": "Hz",
    "torque": "N m",
    "temperature": "°C",
}

Fetch = Callable[[str], bytes]


@dataclass(frozen=True)
class RotorStudy:
    """A rotor with its characterisation and its classification, as far as its data reach."""

    rotor: Rotor | None
    characterisation: Characterisation | None = None
    classification: Classification | None = None

    @property
    def findings(self) -> list[Finding]:
        """Return the findings of the characterisation and of the classification."""
        return [
            each for part in (self.characterisation, self.classification) if part for each in part.findings
        ]

    def require_rotor(self) -> Rotor:
        """Return the rotor, or refuse with the names of the tests that are still missing."""
        if self.rotor is None:
            assert self.characterisation
            raise InputError(
                f"These tests make no rotor yet. It lacks {', '.join(self.characterisation.missing)}."
            )
        return self.rotor


def read_rotor(data: bytes | str, name: str = "rotor") -> Rotor:
    """Read a rotor file. `name` is the file's name in messages."""
    return read_settings(Rotor, data, name)


def _is_rotor(data: bytes, name: str) -> bool:
    content = read_toml(data, name)
    return isinstance(content.get("tilt"), dict) or not {"torque", "friction", "inclined_torque"}.isdisjoint(
        content
    )


def tables_named(data: bytes, name: str) -> list[str]:
    """Return the names of the files that `read_study` will ask for. A fault in this file is refused already."""
    if _is_rotor(data, name):
        read_rotor(data, name)
        return []
    series = read_settings(Series, data, name)
    named = [series.signature_in_still_air, series.signature_in_wind, series.tilt, series.steps]
    named += [test.file for test in (series.flywheel, series.balance, series.gusts) if test]
    named += [series.gusts.wind] if series.gusts else []
    return [each for files in named for each in ([files] if isinstance(files, str) else files)]


def read_study(data: bytes, name: str, fetch: Fetch) -> RotorStudy:
    """Read a rotor file, or characterise a rotor from a series of tests.

    `fetch` gives a table by the name that the series has for it.
    """
    if _is_rotor(data, name):
        return RotorStudy(read_rotor(data, name))
    series, tables = read_settings(Series, data, name), _Tables(fetch)
    winds = tables.runs(series.gusts.wind if series.gusts else (), _SPEED)
    raw = RawData(
        still_air=tables.pulses(series.signature_in_still_air),
        in_wind=tables.pulses(series.signature_in_wind),
        flywheel=tables.pulses(series.flywheel.file if series.flywheel else (), _TEMPERATURE, 3),
        steps=tables.pulses(series.steps, _SPEED, np.inf),
        gusts=tables.pulses(series.gusts.file if series.gusts else (), _ANGLE, 0),
        winds={run: (time, speed) for run, (time, speed) in winds.items()},
        tilt=tables.columns(series.tilt, _NOMINAL, _ANGLE, _SPEED, _OUTPUT),
        balance=tables.columns(series.balance.file if series.balance else (), _SPEED, _OUTPUT, _TORQUE),
    )
    try:
        with np.errstate(all="ignore"):
            found = characterise(series, raw)
    except InputError as error:
        raise error.in_file(name) from None
    except (ArithmeticError, ValueError):
        raise InputError("These tests give no finite result. Check the columns and units.").in_file(
            name
        ) from None
    return RotorStudy(found.rotor, replace(found, findings=(*tables.findings, *found.findings)))


class _Tables:
    def __init__(self, fetch: Fetch) -> None:
        self._fetch = fetch
        self.findings: list[Finding] = []

    def _read(
        self, files: Files, columns: Sequence[Column], *more: StudyColumn
    ) -> list[tuple[str, StudyTable, list[np.ndarray]]]:
        wanted = [*(StudyColumn(column, "", "") for column in columns), *more]
        names, found = [files] if isinstance(files, str) else files, []
        if len(names) > MAX_FILES:
            raise InputError(f"A test can have up to {MAX_FILES} files.")
        for name in names:
            try:
                data = StudyTable(wanted, self._fetch(name))
                found.append(
                    (name, data, [data.numbers(column.name, _ASSUMED[column.name]) for column in columns])
                )
            except InputError as error:
                raise error.in_file(name) from None
            self.findings += [replace(each, message=f"{name}: {each.message}") for each in data.findings]
        return found

    def columns(self, files: Files, *columns: Column) -> list[np.ndarray]:
        """Return the numbers of each column, joined over all the files."""
        return [
            np.concatenate(parts)
            for parts in zip(*(values for _, _, values in self._read(files, columns)), strict=True)
        ]

    def runs(self, files: Files, *others: Column) -> dict[str, list[np.ndarray]]:
        """Return each run's times and other columns, by the run's name.

        Without a column `run`, a file is one run, and is named by its place.
        """
        found: dict[str, list[np.ndarray]] = {}
        for number, (name, data, values) in enumerate(self._read(files, (_TIME, *others), _RUN), 1):
            start = 0
            for label, rows in groupby(data.texts("run")):
                own, label = slice(start, start := start + len(list(rows))), label or str(number)
                if label in found or len(found) >= MAX_RUNS:
                    cause = (
                        f"Run {label} comes twice." if label in found else f"There are over {MAX_RUNS} runs."
                    )
                    raise InputError(data.fault("run", own.start, cause)).in_file(name)
                if (back := np.flatnonzero(np.diff(values[0][own]) <= 0)).size:
                    raise InputError(
                        data.fault("time", own.start + int(back[0]) + 1, "The time does not go on.")
                    ).in_file(name)
                found[label] = [each[own] for each in values]
        return found

    def pulses(self, files: Files, setting: Column | None = None, spread: float = 0) -> list[PulseRun]:
        """Return each run's pulse times, with the mean of `setting`, which may vary by `spread` within a run."""
        found = []
        for name, (time, *values) in self.runs(files, *filter(None, [setting])).items():
            if setting and np.ptp(values[0]) > spread:
                raise InputError(f"The {setting.name} changes within run {name}. Give each its own run.")
            found.append(
                PulseRun(name=name, time=time, setting=round(float(values[0].mean()), 6) if values else 0.0)
            )
        return found
