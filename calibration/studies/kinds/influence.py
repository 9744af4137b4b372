"""The influence of the anemometer on the reference speed (F.2 e)."""

import random
import re
from itertools import product
from typing import TYPE_CHECKING

from calibration.display import uncertainty
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column, key
from calibration.reports.kit.plotting import shortened
from calibration.studies.adoption import term_from_limits, with_term
from calibration.studies.columns import NOMINAL, flow_column, names_in, nominal_speeds
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table, with_sign
from calibration.studies.examples import Example, ExampleRows
from calibration.studies.options import DENSITY, OWN_LIMIT
from calibration.studies.plotting import DOTS, shade_within
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.influence import AWAY, NORMAL, Influence, influence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AWAY = "away|far|faraway|removed|out|without|none|empty|undisturbed|fern|entfernt|lejos|væk"
_NORMAL = "normal|calibration|kalibrier(?:ung)?|calibracion|usual|present"


COLUMNS = (
    NOMINAL,
    StudyColumn(
        Column("position", "posición", "text"),
        "position",
        "“away”, “normal”, or a name of your own. Alternate them.",
    ),
    flow_column("reference", "ref,speed,dp,Referenz,referencia", "m/s", "What the reference read."),
)
OPTIONS = (OWN_LIMIT, DENSITY)


def compute(table: StudyTable, *, limit: float | None, density: float) -> Influence:
    """Return the reference's change at each position. `limit` is in percent, and `density` in kg/m³."""

    def plain(name: str) -> str:
        known = ((AWAY, _AWAY), (NORMAL, _NORMAL))
        return next(
            (
                word
                for word, pattern in known
                if re.fullmatch(rf"(?:{pattern})(?:position|place|posicion)?", key(name))
            ),
            name,
        )

    positions = list(map(plain, names_in(table, "position")))
    return influence(nominal_speeds(table), positions, table.speeds("reference", density), limit)


def describe(result: Influence) -> Description:
    """List the change at each speed and position."""
    columns = [">Nominal, m/s", "Position", ">Change from away, %", ">u, %", "Fan's drift removed"]
    rows = (
        [
            f"{e.nominal:g}",
            e.position,
            with_sign(e.change_percent),
            uncertainty(e.u_percent),
            "Yes" if e.drift_removed else "No",
        ]
        for e in result.effects
    )
    return Description(tables=titled_table("Reference speed", columns, rows))


def draw(result: Influence, figure: "Figure") -> None:
    """Draw each change with its expanded uncertainty."""
    axes, effects = figure.subplots(), result.effects
    if effects:
        axes.errorbar(
            range(len(effects)),
            [e.change_percent for e in effects],
            [2 * (e.u_percent or 0) for e in effects],
            **DOTS,
        )
        axes.set_xticks(range(len(effects)), [f"{shortened(e.position)}\n{e.nominal:g} m/s" for e in effects])
        axes.set_xlim(-0.5, len(effects) - 0.5)
        shade_within(axes, result.limit_percent)
    axes.set_ylabel("Reference speed, % from away")


def adopt(adoption: Adoption[Influence]) -> Facility:
    """Add the largest change at the normal position to the budget, as rectangular limits."""
    percent = max(abs(each.change_percent) for each in adoption.result.effects if each.position == NORMAL)
    return with_term(adoption.facility, term_from_limits("Influence of the anemometer", percent))


def _example_rows(chance: random.Random) -> ExampleRows:
    for _, place, _ in product(range(3), ("away", "normal"), range(10)):
        yield 8, place, 8 * chance.gauss(0.9997 if place == "normal" else 1, 0.0003)


KIND = Kind(
    name="influence",
    title="Influence of the anemometer",
    tunnel_test="influence",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Influence,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(_example_rows, options={"limit": 0.1}),
)
