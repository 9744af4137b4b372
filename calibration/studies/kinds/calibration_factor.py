"""The tunnel's calibration factor k_c, by two Pitot systems (F.2 g)."""

import random
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

from calibration.display import fixed, uncertainty
from calibration.errors import InputError
from calibration.formats.study_tables import StudyTable
from calibration.reports.kit.plotting import BAND, GREY
from calibration.studies.adoption import rounded, with_term
from calibration.studies.columns import NOMINAL, REFERENCE, SWAPPED, flow_column, nominal_speeds
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table
from calibration.studies.examples import Example, ExampleRows, dynamic_pressure
from calibration.studies.options import DENSITY, TUBE
from calibration.studies.plotting import series_style
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.factor import CalibrationFactor, factor_from_pitot_tubes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    NOMINAL,
    REFERENCE,
    flow_column("position", "anemometer position,probe", "Pa", "At the anemometer's position."),
    replace(SWAPPED, required=True),
)
OPTIONS = (TUBE, DENSITY)


def compute(table: StudyTable, *, tube: int, density: float) -> CalibrationFactor:
    """Return k_c as a ratio of pressures. `density` is in kg/m³; `tube` matters only to `adopt`."""
    table.common_unit("reference", "position")
    reference, position = table.speeds("reference", density), table.speeds("position", density)
    return factor_from_pitot_tubes(nominal_speeds(table), reference, position, table.flags("swapped"))


def describe(result: CalibrationFactor) -> Description:
    """State k_c and its uncertainty, and list the ratios that it comes from."""
    facts = [
        (f"k_c, a ratio of {result.basis}s", fixed(result.k_c, 5)),
        ("Its standard uncertainty", uncertainty(result.u_k_c)),
    ]
    rows = (
        [f"{p.nominal:g}", "Swapped" if p.swapped else "As usual", fixed(p.ratio, 5)] for p in result.points
    )
    return Description(
        facts, titled_table("Ratios", [">Nominal, m/s", "Arrangement", ">Position over reference"], rows)
    )


def draw(result: CalibrationFactor, figure: "Figure") -> None:
    """Draw the ratios against speed, with the band of k_c."""
    axes = figure.subplots()
    for swapped, label in ((False, "As usual" if result.basis == "pressure" else "Laser"), (True, "Swapped")):
        if points := [point for point in result.points if point.swapped == swapped]:
            axes.plot(
                [p.nominal for p in points], [p.ratio for p in points], label=label, **series_style(swapped)
            )
    if result.k_c and result.u_k_c:
        axes.axhline(result.k_c, color=GREY, linewidth=1)
        axes.axhspan(
            result.k_c - 2 * result.u_k_c,
            result.k_c + 2 * result.u_k_c,
            color=BAND,
            zorder=0,
            label="k_c ± U",
        )
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set(xlabel="Nominal speed, m/s", ylabel=f"Ratio of {result.basis}s")


def adopt(adoption: Adoption[CalibrationFactor]) -> Facility:
    """Set k_c, and add its uncertainty to the budget."""
    facility, result, tube = adoption.facility, adoption.result, adoption.options["tube"]
    tunnel, k_c, u = facility.tunnel, result.k_c, result.u_k_c
    assert k_c is not None
    assert u is not None
    # The tunnel keeps its basis, so that its other terms on k_c keep their meaning.
    basis = "speed" if tunnel.reference == "laser" else tunnel.k_c_basis or result.basis
    power = {("pressure", "speed"): 0.5, ("speed", "pressure"): 2}.get((result.basis, basis), 1)
    k_c, u = rounded(k_c**power, 7), rounded(power * u * k_c ** (power - 1), 3)
    term = Term(name="Tunnel calibration factor", applies_to="k_c", standard=u)
    factors: float | tuple[float, ...] = k_c
    if isinstance(tunnel.k_c, tuple):
        if tube > len(tunnel.k_c):
            raise InputError(f"The settings have no Pitot tube {tube}.")
        factors = (*tunnel.k_c[: tube - 1], k_c, *tunnel.k_c[tube:])
        term = replace(term, name=f"{term.name}, tube {tube}", tube=tube)
    return with_term(replace(facility, tunnel=replace(tunnel, k_c=factors, k_c_basis=basis)), term)


def _example_rows(chance: random.Random) -> ExampleRows:
    for swapped, nominal in product(("no", "yes"), range(4, 17, 2)):
        systems = 1.003 if swapped == "no" else 1 / 1.003
        yield (
            nominal,
            dynamic_pressure(nominal),
            dynamic_pressure(nominal) * 1.004 * systems * chance.gauss(1, 0.0005),
            swapped,
        )


KIND = Kind(
    name="calibration-factor",
    title="Calibration factor by Pitot tubes",
    tunnel_test="calibration-factor",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=CalibrationFactor,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(_example_rows),
)
