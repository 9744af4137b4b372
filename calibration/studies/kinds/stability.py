"""The stability of the flow (F.2 c)."""

import random
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from calibration.display import fixed
from calibration.formats.study_tables import StudyTable
from calibration.studies.adoption import term_from_scatter, with_term
from calibration.studies.columns import ELAPSED, NOMINAL, SPEED, nominal_speeds
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table
from calibration.studies.examples import NOMINAL_SPEEDS, Example, ExampleRows
from calibration.studies.options import DENSITY, OWN_LIMIT
from calibration.studies.plotting import series_style, shade_within
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.stability import WINDOW, Stability, stability

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (NOMINAL, ELAPSED, SPEED)
OPTIONS = (OWN_LIMIT, DENSITY)


def compute(table: StudyTable, *, limit: float | None, density: float) -> Stability:
    """Return how the 30 s mean wanders at each speed. `limit` is in percent, and `density` in kg/m³."""
    return stability(nominal_speeds(table), table.numbers("time", "s"), table.speeds("speed", density), limit)


def describe(result: Stability) -> Description:
    """List the spread, the scatter and the largest step at each speed."""
    columns = [">Nominal, m/s", ">30 s means", ">Spread, %", ">Standard deviation, %", ">Largest step, m/s"]
    rows = (
        [
            f"{r.nominal:g}",
            str(len(r.means)),
            fixed(r.spread_percent, 3),
            fixed(r.sd_percent, 3),
            fixed(r.largest_step, 3),
        ]
        for r in result.records
    )
    return Description(tables=titled_table("Records", columns, rows))


def draw(result: Stability, figure: "Figure") -> None:
    """Draw the 30 s means against time, a line for each speed."""
    axes = figure.subplots()
    for index, record in enumerate(result.records):
        means = np.array(record.means)
        changes = 100 * (means - (means.max() + means.min()) / 2) / means.mean()
        axes.plot(
            (np.arange(len(means)) + 0.5) * WINDOW / 60,
            changes,
            label=f"{record.nominal:g} m/s",
            **series_style(index),
        )
    shade_within(axes, result.limit_percent / 2 if result.limit_percent and result.records else None)
    axes.set(xlabel="Time, min", ylabel="30 s mean, % from mid-range")


def adopt(adoption: Adoption[Stability]) -> Facility:
    """Add the largest standard deviation of the 30 s means to the budget."""
    percent = max(record.sd_percent for record in adoption.result.records)
    return with_term(adoption.facility, term_from_scatter("Flow stability", percent))


def _example_rows(chance: random.Random) -> ExampleRows:
    for speed, second in product(NOMINAL_SPEEDS, range(240)):
        yield speed, second, speed * chance.gauss(1, 0.002)


KIND = Kind(
    name="stability",
    title="Flow stability",
    tunnel_test="stability",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Stability,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(_example_rows, options={"limit": 0.3}),
)
