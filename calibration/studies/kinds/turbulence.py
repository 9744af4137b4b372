"""The turbulence intensity (F.2 f)."""

import random
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

from calibration import units
from calibration.display import fixed, significant
from calibration.formats.study_tables import StudyTable
from calibration.formats.tables.columns import Column
from calibration.studies.adoption import rounded
from calibration.studies.columns import ELAPSED, NOMINAL, SPEED, nominal_speeds
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table
from calibration.studies.examples import NOMINAL_SPEEDS, Example, ExampleRows
from calibration.studies.options import DENSITY, Option
from calibration.studies.plotting import DOTS, shade_up_to
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.turbulence import LIMIT, Turbulence, turbulence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNCONFIRMED = "The default is not confirmed against IEC 61400-12-1."


COLUMNS = (NOMINAL, SPEED, replace(ELAPSED, required=False))
OPTIONS = (
    DENSITY,
    Option(
        "rate",
        "Sampling rate, Hz",
        bounds=(0.001, 1e7),
        help="If the table has no times, or the probe is slower.",
    ),
    Option(
        "probe_response",
        "Probe's frequency response, Hz",
        bounds=(0.001, 1e7),
        help="With its tubing and filter. It is needed if the readings change only slowly.",
    ),
    Option("min_rate", "Lowest rate allowed, Hz", default=10.0, bounds=(1, 1e6), help=_UNCONFIRMED),
    Option(
        "min_duration",
        "Shortest record allowed, s",
        default=60.0,
        bounds=(1, 86_400),
        help=_UNCONFIRMED,
    ),
)


def compute(
    table: StudyTable,
    *,
    density: float,
    rate: float | None,
    probe_response: float | None,
    min_rate: float,
    min_duration: float,
) -> Turbulence:
    """Return the intensity at each speed. `density` is in kg/m³, rates are in Hz, and `min_duration` in s."""
    return turbulence(
        nominal_speeds(table),
        table.speeds("speed", density),
        table.complete_numbers("time", "s") if table.has("time") else None,
        rate=rate,
        probe_response=probe_response,
        min_rate=min_rate,
        min_duration=min_duration,
    )


def describe(result: Turbulence) -> Description:
    """List each record with its intensity."""
    rows = (
        [
            f"{each.nominal:g}",
            str(each.n),
            significant(each.rate_hz, 3),
            fixed(each.duration_s, 0),
            fixed(each.mean, 2),
            fixed(each.percent, 2),
        ]
        for each in result.speeds
    )
    columns = [">Nominal, m/s", ">Samples", ">Rate, Hz", ">Duration, s", ">Mean, m/s", ">Intensity, %"]
    return Description(tables=titled_table("Records", columns, rows))


def draw(result: Turbulence, figure: "Figure") -> None:
    """Draw the intensity at each speed against the limit."""
    axes = figure.subplots()
    if found := [each.percent for each in result.speeds]:
        axes.plot([each.nominal for each in result.speeds], found, **DOTS)
        shade_up_to(axes, LIMIT, max(found))
    axes.set(xlabel="Nominal speed, m/s", ylabel="Turbulence intensity, %")


def adopt(adoption: Adoption[Turbulence]) -> Facility:
    """Set the tunnel's turbulence intensity to the value that was checked against the limit."""
    percent = adoption.result.checks[0].value
    assert percent is not None
    tunnel = replace(adoption.facility.tunnel, turbulence_percent=rounded(percent, 3))
    return replace(adoption.facility, tunnel=tunnel)


def _example_rows(chance: random.Random) -> ExampleRows:
    for speed, n in product(NOMINAL_SPEEDS, range(600)):
        yield speed, speed * chance.gauss(1, 0.002 + 0.004 / speed), n / 10


KIND = Kind(
    name="turbulence",
    title="Turbulence intensity",
    tunnel_test="turbulence",
    ignored_columns=(Column("T", quantity=units.temperature, informative=True),),
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Turbulence,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(_example_rows),
)
