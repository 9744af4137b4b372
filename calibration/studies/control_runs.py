"""What the studies of the quality control anemometer's runs share."""

import datetime
import random
from collections.abc import Sequence

from calibration.display import fixed
from calibration.formats import vocabulary
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.input_findings import Finding
from calibration.studies.columns import DATE, names_in, slopes_and_offsets
from calibration.studies.examples import START, ExampleRows
from calibration.studies.options import Option
from calibration.tunnel.control import ControlRun, RangeEnd

RUN_COLUMNS = (
    DATE,
    StudyColumn(vocabulary.SLOPE, "slope", "Of the quality control anemometer, in m/s per unit of output."),
    StudyColumn(vocabulary.OFFSET, "offset [m/s]", "Likewise."),
)
OPERATOR = StudyColumn(
    Column("operator", "performed by, Bediener, operador, operatør", "text"), "operator", "Who ran it.", False
)
CONTROL_LIMITS = (
    Option("sd_limit", "Limit of the standard deviation, %", default=0.2, bounds=(0.001, 5)),
    Option("deviation_limit", "Limit of a deviation, %", default=0.6, bounds=(0.001, 10)),
)


def read_control_runs(table: StudyTable) -> list[ControlRun]:
    """Return the table's runs in the order of time. A row that repeats another counts once."""
    rows = zip(
        table.numbers("date").tolist(),
        table.dates("date"),
        slopes_and_offsets(table),
        names_in(table, "operator"),
        strict=True,
    )
    runs = dict.fromkeys(
        ControlRun(date, *line, name) for _, date, line, name in sorted(rows, key=lambda row: row[0])
    )
    if len(runs) < len(table):
        table.findings.append(
            Finding(
                "repeated_rows",
                f"Rows that repeat another count once: {len(table) - len(runs)} are left out.",
            )
        )
    return list(runs)


def limit_at(end: RangeEnd) -> tuple[str, str]:
    """Return the label and the text that state the limit at one end of the speed range."""
    return (
        f"Limit at {end.speed:g} m/s",
        f"±{end.limit_percent:g} %, with a standard deviation of {fixed(end.sd_percent, 3)} % there",
    )


def example_runs(chance: random.Random, days: Sequence[datetime.date] = ()) -> ExampleRows:
    """Yield a synthetic run for each of the `days`, by default the working days of half a year."""
    days = days or [START.date() + datetime.timedelta(days=n) for n in range(180) if n % 7 < 5]
    for day in days:
        gain = chance.gauss(1, 0.0007)
        yield day, 0.046 * gain, 0.24 * gain, chance.choice(["Technician", "Head of laboratory"])
