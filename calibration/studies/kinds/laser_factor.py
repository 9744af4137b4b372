"""The tunnel's calibration factor k_c, by laser Doppler (F.2 g).

Its result is shown and adopted like that of the Pitot tubes.
"""

import random

from calibration import units
from calibration.formats import vocabulary
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.studies.columns import NOMINAL, nominal_speeds
from calibration.studies.definition import Kind
from calibration.studies.examples import Example, ExampleRows
from calibration.studies.kinds import calibration_factor
from calibration.studies.options import TUBE, Option
from calibration.tunnel.flow.factor import CalibrationFactor, factor_from_laser

COLUMNS = (
    NOMINAL,
    StudyColumn(
        vocabulary.SPEED,
        "reference speed [m/s]",
        "As the tunnel's reference gives it, with k_c and k_f at 1.",
    ),
    StudyColumn(
        Column("laser", "LDA, LDV, laser speed", quantity=units.speed),
        "laser [m/s]",
        "At the anemometer's position.",
    ),
)
OPTIONS = (
    Option("laser_uncertainty", "Laser's standard uncertainty, %", bounds=(0.0001, 10)),
    Option("pitot_uncertainty", "That with Pitot tubes, % of the speed", bounds=(0.0001, 10)),
    TUBE,
)


def compute(
    table: StudyTable, *, laser_uncertainty: float | None, pitot_uncertainty: float | None, tube: int
) -> CalibrationFactor:
    """Return k_c as a ratio of speeds. The uncertainties are in percent; `tube` matters only to adoption."""
    return factor_from_laser(
        nominal_speeds(table),
        table.speeds("speed"),
        table.speeds("laser"),
        laser_uncertainty,
        pitot_uncertainty,
    )


def _example_rows(chance: random.Random) -> ExampleRows:
    for speed in range(4, 17, 2):
        yield speed, speed, speed * chance.gauss(1.002, 0.0003)


KIND = Kind(
    name="laser-factor",
    title="Calibration factor by laser Doppler",
    tunnel_test="calibration-factor",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=CalibrationFactor,
    compute=compute,
    describe=calibration_factor.describe,
    draw=calibration_factor.draw,
    adopt=calibration_factor.adopt,
    example=Example(_example_rows, options={"laser_uncertainty": 0.1, "pitot_uncertainty": 0.2}),
)
