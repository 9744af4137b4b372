"""The horizontal gradient, by two Pitot tubes (F.2 d)."""

import random
from itertools import product
from typing import TYPE_CHECKING

from calibration.display import fixed, uncertainty
from calibration.formats.study_tables import StudyTable
from calibration.studies.adoption import term_from_limits, with_term
from calibration.studies.columns import NOMINAL, SWAPPED, flow_column, nominal_speeds, note_single_rows
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table, with_sign
from calibration.studies.examples import NOMINAL_SPEEDS, Example, ExampleRows, dynamic_pressure
from calibration.studies.options import DENSITY, Option
from calibration.studies.plotting import DOTS, shade_within
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.common import LIMIT
from calibration.tunnel.flow.gradient import Gradient, gradient

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    NOMINAL,
    flow_column(
        "left", "links,izquierda,venstre", "Pa", "At the left position, whichever tube stands there."
    ),
    flow_column("right", "rechts,derecha,højre", "Pa", "At the right position."),
    SWAPPED,
)
OPTIONS = (
    Option("basis", "The limit of 0.2 % is on", str, "pressure", choices=("pressure", "speed")),
    DENSITY,
)


def compute(table: StudyTable, *, basis: str, density: float) -> Gradient:
    """Return the difference from left to right at each speed. `density` is in kg/m³."""
    table.common_unit("left", "right")
    left, right = table.speeds("left", density), table.speeds("right", density)
    found = gradient(nominal_speeds(table), left, right, table.flags("swapped"), basis)
    note_single_rows(table, sum(1 + each.swapped for each in found.speeds))
    return found


def describe(result: Gradient) -> Description:
    """List the difference at each speed, in pressure and in speed."""
    columns = [
        ">Nominal, m/s",
        ">In pressure, %",
        ">u, %",
        ">In speed, %",
        ">Shift of a cup anemometer, ±%",
        "Tubes swapped",
    ]
    rows = (
        [
            f"{g.nominal:g}",
            with_sign(g.pressure_percent),
            uncertainty(g.u_pressure_percent or None),
            with_sign(g.speed_percent),
            fixed(g.cup_shift_percent, 3),
            "Yes" if g.swapped else "No",
        ]
        for g in result.speeds
    )
    return Description(tables=titled_table("Right against left", columns, rows))


def draw(result: Gradient, figure: "Figure") -> None:
    """Draw the difference at each speed within its limit."""
    axes, scale = figure.subplots(), 1 if result.basis == "pressure" else 0.5
    values = [each.pressure_percent if scale == 1 else each.speed_percent for each in result.speeds]
    bars = [2 * scale * each.u_pressure_percent for each in result.speeds]
    axes.errorbar([each.nominal for each in result.speeds], values, bars, **DOTS)
    shade_within(axes, LIMIT)
    axes.set(xlabel="Nominal speed, m/s", ylabel=f"Right against left in {result.basis}, %")


def adopt(adoption: Adoption[Gradient]) -> Facility:
    """Add the largest shift of a cup anemometer to the budget, as rectangular limits."""
    percent = max(each.cup_shift_percent for each in adoption.result.speeds)
    return with_term(adoption.facility, term_from_limits("Horizontal gradient", percent))


def _example_rows(chance: random.Random) -> ExampleRows:
    for speed, swapped, _ in product(NOMINAL_SPEEDS, ("no", "yes"), range(15)):
        yield (
            speed,
            dynamic_pressure(speed),
            dynamic_pressure(speed) * 1.0006 * chance.gauss(1, 0.001),
            swapped,
        )


KIND = Kind(
    name="gradient",
    title="Horizontal gradient by two Pitot tubes",
    tunnel_test="gradient",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Gradient,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(_example_rows),
)
