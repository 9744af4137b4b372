"""The uniformity of the flow where the anemometer stands (F.2 b)."""

import random
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from calibration.display import fixed, uncertainty
from calibration.formats.study_tables import StudyTable
from calibration.reports.kit.plotting import GREY
from calibration.studies.adoption import term_from_limits, with_term
from calibration.studies.columns import (
    NOMINAL,
    REFERENCE,
    flow_column,
    length_column,
    nominal_speeds,
    note_single_rows,
)
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table
from calibration.studies.examples import Example, ExampleRows, dynamic_pressure
from calibration.studies.options import DENSITY, Option
from calibration.studies.plotting import MAX_PANELS
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.common import LIMIT
from calibration.tunnel.flow.uniformity import DEPTH, Uniformity, uniformity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    NOMINAL,
    length_column(
        "x",
        "along, longitudinal",
        "Along the flow, from the centre of the anemometer.",
        required=False,
    ),
    length_column("y", "across, lateral, horizontal", "Across it."),
    length_column("z", "up, vertical", "Upwards."),
    flow_column("probe", "traverse,Sonde,sonda", "Pa", "At that position."),
    REFERENCE,
)
OPTIONS = (
    Option("width", "Anemometer's width b, mm", bounds=(10, 5000), required=True),
    Option("height", "Anemometer's height h, mm", bounds=(10, 5000), required=True),
    DENSITY,
)


def compute(table: StudyTable, *, width: float, height: float, density: float) -> Uniformity:
    """Return a map for each speed. `width` and `height` are in mm, and `density` in kg/m³."""
    along = table.complete_numbers("x", "mm") if table.has("x") else np.zeros(len(table))
    positions = np.column_stack([along, table.numbers("y", "mm"), table.numbers("z", "mm")])
    probe, reference = table.speeds("probe", density), table.speeds("reference", density)
    found = uniformity(nominal_speeds(table), positions, probe, reference, width, height)
    note_single_rows(table, sum(len(each.points) for each in found.maps))
    return found


def describe(result: Uniformity) -> Description:
    """List the spread of each map."""
    rows = (
        [
            f"{each.nominal:g}",
            str(len(inside)),
            fixed(each.spread_percent, 3),
            uncertainty(max(p.u_percent for p in inside) or None),
        ]
        for each in result.maps
        if (inside := [point for point in each.points if point.inside])
    )
    columns = [">Nominal, m/s", ">Positions in the volume", ">Spread, %", ">Largest u of a point, %"]
    return Description(
        [("Anemometer, b × h", f"{result.width:g} × {result.height:g} mm")],
        titled_table("Maps", columns, rows),
    )


def draw(result: Uniformity, figure: "Figure") -> None:
    """Draw the planes across the flow at the worst speed, from upstream."""
    worst = max(result.maps, key=lambda each: each.spread_percent)
    planes = sorted(sorted({point.x for point in worst.points}, key=abs)[:MAX_PANELS])
    reach = max(LIMIT, *(abs(point.deviation_percent) for point in worst.points if point.inside))
    panels = figure.subplots(1, len(planes), sharex=True, sharey=True, squeeze=False)[0]
    for axes, x in zip(panels, planes, strict=True):
        points = [point for point in worst.points if point.x == x]
        y, z, found = np.array([(point.y, point.z, point.deviation_percent) for point in points]).T
        size = min(700, 9000 / len(points))
        dots = axes.scatter(
            y,
            z,
            size,
            found,
            marker="s",
            cmap="RdBu_r",
            vmin=-reach,
            vmax=reach,
            edgecolors=GREY,
            linewidths=0.4,
        )
        for point in points if len(points) <= 16 else ():
            colour = "white" if abs(point.deviation_percent) > 0.6 * reach else "black"
            axes.text(
                point.y,
                point.z,
                f"{point.deviation_percent:+.2f}",
                ha="center",
                va="center",
                size=7,
                color=colour,
            )
        if abs(x) <= DEPTH * result.width / 2 + 2:
            b, h = result.width / 2, result.height / 2
            axes.plot(
                [-b, b, b, -b, -b], [-h, -h, h, h, -h], color=GREY, linestyle="--", linewidth=0.8, zorder=0
            )
        axes.set(title=f"{worst.nominal:g} m/s, x = {x:g} mm", xlabel="y, mm")
        axes.margins(0.22)
    panels[0].set_ylabel("z, mm")
    figure.colorbar(dots, ax=panels, label="From the mean in the volume, %")


def adopt(adoption: Adoption[Uniformity]) -> Facility:
    """Add half the spread to the budget, as rectangular limits."""
    percent = adoption.result.spread_percent / 2
    return with_term(adoption.facility, term_from_limits("Flow uniformity", percent))


def _example_rows(chance: random.Random) -> ExampleRows:
    for x, y, z in product((-150, 0, 150), (-100, 0, 100), (-140, 0, 140)):
        shape = 1 + 2e-6 * y + 1e-6 * x - 2e-8 * z * z
        for _ in range(10):
            speed = 8 * chance.gauss(1, 0.002)
            yield (
                8,
                x,
                y,
                z,
                dynamic_pressure(speed * shape * chance.gauss(1, 0.0003)),
                dynamic_pressure(speed),
            )


KIND = Kind(
    name="uniformity",
    title="Flow uniformity",
    tunnel_test="uniformity",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Uniformity,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(_example_rows, options={"width": 200, "height": 280}),
)
