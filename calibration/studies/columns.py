"""The columns that several kinds of study have, and how they are read."""

import numpy as np

from calibration import units
from calibration.errors import InputError
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.input_findings import Finding

MAX_SPEEDS, MAX_NAMES = 50, 50


def flow_column(name: str, aliases: str, unit: str, note: str) -> StudyColumn:
    """Return a column that holds speeds or dynamic pressures. `unit` is the one in the template."""
    forms = ",".join(
        f"{alias},{alias} dp,dp {alias},{alias} speed,speed {alias}"
        for alias in f"{name},{aliases}".split(",")
    )
    return StudyColumn(
        Column(name, forms, quantity=units.flow),
        f"{name} [{unit}]",
        f"{note} As a speed or a dynamic pressure.",
    )


def column_as_written(name: str, aliases: str, note: str, *, required: bool = True) -> StudyColumn:
    """Return a column of numbers in any unit, which are not converted."""
    return StudyColumn(Column(name, aliases, quantity=units.as_written), name, note, required)


def length_column(name: str, aliases: str, note: str, *, required: bool = True) -> StudyColumn:
    """Return a column of lengths, which are read in mm."""
    return StudyColumn(Column(name, aliases, quantity=units.length), f"{name} [mm]", note, required)


NOMINAL = StudyColumn(
    Column(
        "nominal",
        "nominal speed, set point, setting, target, Sollwert, consigna",
        quantity=units.speed,
        bounds=(0.1, 150),
    ),
    "nominal [m/s]",
    "The speed that the tunnel is set to.",
)
SPEED = flow_column(
    "speed", "v,velocity,wind speed,dp,Geschwindigkeit,velocidad,hastighed", "m/s", "Each sample."
)
REFERENCE = flow_column("reference", "ref,fixed,Referenz,referencia", "Pa", "At the fixed reference.")
SWAPPED = StudyColumn(
    Column("swapped", "exchanged, getauscht", "flag"),
    "swapped",
    "Yes where the tubes have changed places.",
    False,
)
DATE = StudyColumn(
    Column("date", "day, time, timestamp, Datum, fecha, dato", "date"), "date", "Such as 2026-03-14."
)
TIME = StudyColumn(
    Column("time", "date, timestamp, date time, Datum, Zeit, fecha, dato, tid", "date"),
    "time",
    "Such as 2026-03-14 09:30.",
)
ELAPSED = StudyColumn(
    Column("time", "t, elapsed, timestamp, Zeit, tiempo, tid", quantity=units.duration),
    "time [s]",
    "Elapsed, or by the clock.",
)
READING = column_as_written(
    "reading",
    "output, indicated, indication, measured, raw, Anzeige, Messwert, lectura, aflæsning",
    "What the channel read.",
)


def nominal_speeds(table: StudyTable) -> np.ndarray:
    """Return the speed that the tunnel was set to for each row, in m/s."""
    nominal = table.numbers("nominal", "m/s")
    if len(np.unique(nominal)) > MAX_SPEEDS:
        raise InputError(
            f"There are over {MAX_SPEEDS} nominal speeds. Give the speed that was set, not that measured."
        )
    return nominal


def names_in(table: StudyTable, column: str) -> list[str]:
    """Return the names in a column. Spellings that differ by case alone are one name."""
    first: dict[str, str] = {}
    names = [first.setdefault(text.casefold(), text) for text in table.texts(column)]
    if len(first) > MAX_NAMES:
        raise InputError(f"The column {column} has over {MAX_NAMES} different names.")
    return names


def slopes_and_offsets(table: StudyTable, prefix: str = "") -> list[tuple[float, float]]:
    """Return each row's slope and offset, from the columns whose names start with `prefix`."""
    offsets = table.numbers(f"{prefix}offset", "m/s")
    if (bad := np.flatnonzero(abs(offsets) >= 3)).size:
        raise InputError(
            table.fault(f"{prefix}offset", int(bad[0]), "An offset of 3 m/s or more is not possible here.")
        )
    return list(zip(table.numbers(f"{prefix}slope").tolist(), offsets.tolist(), strict=True))


def note_single_rows(table: StudyTable, points: int) -> None:
    """Add a finding if each of the `points` has only one row, so that its noise is unknown."""
    if len(table) <= points:
        message = "Each point has one row, which is taken as a mean. Its noise cannot be judged."
        table.findings.append(Finding("single_rows", message))
