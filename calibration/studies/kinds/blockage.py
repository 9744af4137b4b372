"""The blockage ratio of an anemometer and its mounting (F.2 a)."""

import random
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from calibration import units
from calibration.display import significant
from calibration.errors import InputError
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.reports.kit.plotting import BLUE, RED, shortened
from calibration.studies.columns import length_column, names_in
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table, with_unit
from calibration.studies.examples import Example, ExampleRows
from calibration.studies.options import Option
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.blockage import MAX_BLOCKAGE, BlockageRatio, Part, blockage_ratio

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    StudyColumn(
        Column("part", "name, item, Teil, pieza, del", "text"), "part", "Such as rotor, body or tube."
    ),
    length_column("width", "Breite, ancho, bredde", "As the wind sees it.", required=False),
    length_column("height", "Höhe, alto, højde", "Likewise.", required=False),
    StudyColumn(
        Column("area", "frontal area, Fläche", quantity=units.area),
        "area [m²]",
        "In place of width and height.",
        False,
    ),
)
OPTIONS = (Option("section_area", "Area of the test section, m²", bounds=(0.001, 1000), required=True),)


def compute(table: StudyTable, *, section_area: float) -> BlockageRatio:
    """Return the blockage ratio of the table's parts. `section_area` is in m²."""
    stated, width, height = (
        table.numbers("area", "m²"),
        table.numbers("width", "mm"),
        table.numbers("height", "mm"),
    )
    found = np.where(np.isnan(stated), np.where(width > 0, width * height / 1e6, np.nan), stated)
    if (bad := np.flatnonzero(~(found > 0))).size:
        raise InputError(
            table.fault("area", int(bad[0]), "Give an area, or a width and a height, above zero.")
        )
    return blockage_ratio(list(map(Part, names_in(table, "part"), found.tolist())), section_area)


def describe(result: BlockageRatio) -> Description:
    """State the two areas, and list the parts."""
    facts = [
        ("Frontal area", with_unit(result.frontal_area_m2, "m²")),
        ("Test section", f"{result.section_area_m2:g} m²"),
    ]
    rows = ([part.name, significant(part.area_m2, 3)] for part in result.parts)
    return Description(facts, titled_table("Parts", ["*Part", ">Area, m²"], rows))


def draw(result: BlockageRatio, figure: "Figure") -> None:
    """Draw the parts' shares of the test section, added up against the limit."""
    axes = figure.subplots()
    shares = [part.area_m2 / result.section_area_m2 for part in result.parts]
    axes.barh(range(len(shares)), shares, left=np.cumsum([0, *shares[:-1]]), color=BLUE, height=0.55)
    axes.set_yticks(range(len(shares)), [shortened(part.name) for part in result.parts])
    axes.axvline(MAX_BLOCKAGE, color=RED, linestyle="--", linewidth=1)
    axes.set(
        xlabel="Share of the test section, added up (limit 0.05)", xlim=(0, 1.1 * max(0.05, result.ratio))
    )
    axes.invert_yaxis()


def adopt(adoption: Adoption[BlockageRatio]) -> Facility:
    """Set the area of the test section."""
    tunnel = replace(adoption.facility.tunnel, section_area_m2=adoption.result.section_area_m2)
    return replace(adoption.facility, tunnel=tunnel)


def _example_rows(chance: random.Random) -> ExampleRows:
    return [("Rotor", "", "", 0.0105), ("Body", 50, 160, ""), ("Tube", 33.7, 200, "")]


KIND = Kind(
    name="blockage",
    title="Blockage ratio",
    tunnel_test="blockage",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=BlockageRatio,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(_example_rows, options={"section_area": 1.0}),
)
