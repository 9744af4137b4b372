"""The calibration of a transducer or of a whole channel."""

import random
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from calibration import units
from calibration.channels.transducer import ChannelCalibration, Readings, calibrate_channel, compare
from calibration.display import fixed, significant, uncertainty
from calibration.errors import InputError
from calibration.formats.runs.columns import MAPPABLE, TUBES, check_mapping, usual_columns
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.reports.kit.plotting import BAND, BLUE, GREY, shortened
from calibration.studies.adoption import rounded, with_term
from calibration.studies.columns import READING, column_as_written, names_in
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description, titled_table, with_sign, with_unit
from calibration.studies.examples import Example, ExampleRows
from calibration.studies.options import CHANNEL_LIMIT, DEGREE, UNIT, Option
from calibration.studies.plotting import DOTS, MAX_PANELS, label_with_unit, shade_within
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility
from calibration.tunnel.transducers import Transducer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_CHANNEL_POINTS = 10_000
_SI_PER_UNIT = {"pressure": 100, "humidity": 0.01}  # A budget is in Pa and in fractions of 1.


COLUMNS = (
    READING,
    column_as_written(
        "reference",
        "ref, known, applied, true, standard, input, load, Referenz, referencia",
        "The known input.",
    ),
    StudyColumn(
        Column("component", "Komponente, componente", "text"),
        "component",
        "Only by components: list the transducer first.",
        False,
    ),
)
OPTIONS = (
    DEGREE,
    Option("reference_uncertainty", "Reference's standard uncertainty", default=0.0, bounds=(0, 1e12)),
    replace(CHANNEL_LIMIT, label="Limit of a change, in the reference's unit"),
    replace(UNIT, label="Reference's unit"),
    replace(UNIT, name="reading_unit", label="Readings' unit"),
)


def compute(
    table: StudyTable,
    *,
    degree: int,
    reference_uncertainty: float,
    limit: float | None,
    unit: str,
    reading_unit: str,
    before: ChannelCalibration | None = None,
) -> ChannelCalibration:
    """Return the calibration, compared with `before` if there is one.

    `reference_uncertainty` and `limit` are in `unit`, which is the reference's.
    """
    if len(table) > MAX_CHANNEL_POINTS:
        raise InputError(f"There are over {MAX_CHANNEL_POINTS} points. Give the mean at each load.")
    names, reading, reference = (
        names_in(table, "component"),
        table.numbers("reading"),
        table.numbers("reference"),
    )
    for place in range(1, len(names)):
        names[place] = names[place] or names[place - 1]
    parts = [
        Readings(name, reading[rows].tolist(), reference[rows].tolist())
        for name, rows in ((name, np.array(names) == name) for name in dict.fromkeys(names))
    ]
    found = calibrate_channel(
        parts,
        degree=degree,
        u_reference=reference_uncertainty,
        unit=table.common_unit("reference", given=unit),
        reading_unit=table.common_unit("reading", given=reading_unit),
    )
    if before is None:
        return found
    comparison, check = compare(before, found, limit)
    return replace(found, comparison=comparison, checks=(check,))


def describe(result: ChannelCalibration) -> Description:
    """State the fit, its errors and its change, and list the components."""
    unit, line, comparison = result.unit, result.line, result.comparison
    per = f"{unit or 'units'} per {result.reading_unit or 'unit of reading'}"
    facts = [
        ("Slope", f"{significant(line.slope, 7)} {per}, u = {uncertainty(line.u_slope)}"),
        ("Offset", f"{with_unit(line.offset, unit, 5)}, u = {uncertainty(line.u_offset)}"),
        ("Correlation coefficient", fixed(line.r, 7)),
    ]
    if len(result.coefficients) > 2:
        facts.append(
            ("Curve, from the constant up", "; ".join(f"{each:.7g}" for each in result.coefficients))
        )
    facts += [
        ("S_yx, over n", with_unit(result.syx, unit)),
        (f"S_yx, over n − {max(2, len(result.coefficients))}", with_unit(result.syx_unbiased, unit)),
        ("Random error, 2 S_yx", f"±{with_unit(result.random_error, unit)}"),
        ("Standard uncertainty with the reference's", with_unit(result.u, unit, 2)),
    ]
    if comparison:
        facts += [
            ("Change of offset", with_unit(comparison.offset_change, unit)),
            ("Change of slope", f"{with_sign(comparison.slope_change_percent)} %"),
        ]
    rows = (
        [
            c.name,
            str(c.line.n),
            significant(c.line.slope, 7),
            significant(c.line.offset, 5),
            significant(c.syx, 3),
        ]
        for c in result.components
    )
    columns = ["*Component", ">Points", ">Slope", ">Offset", ">S_yx"]
    return Description(facts, titled_table("Components", columns, rows) if len(result.components) > 1 else {})


def draw(result: ChannelCalibration, figure: "Figure") -> None:
    """Draw the residuals of each component, and the change from the earlier calibration."""
    components, comparison = result.components[: MAX_PANELS - 1], result.comparison
    panels = figure.subplots(1, len(components) + bool(comparison), squeeze=False)[0]
    # The units are those of the whole channel, and so do not hold for one of several components.
    reading_unit, unit = (result.reading_unit, result.unit) if len(result.components) == 1 else ("", "")
    for axes, each in zip(panels, components, strict=False):
        axes.plot(each.readings, each.residuals, markersize=4, **DOTS)
        axes.axhspan(
            -2 * each.syx,
            2 * each.syx,
            color=BAND,
            zorder=0,
            label="±2 S_yx" if each is components[0] else None,
        )
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(
            title=shortened(each.name),
            xlabel=label_with_unit("Reading", reading_unit),
            ylabel=label_with_unit("Reference minus fit", unit),
        )
    if comparison:
        readings = np.linspace(result.lowest, result.highest, 50)
        panels[-1].plot(
            readings,
            polyval(readings, result.coefficients) - polyval(readings, comparison.before),
            color=BLUE,
        )
        shade_within(panels[-1], comparison.limit)
        panels[-1].set(
            xlabel=label_with_unit("Reading", result.reading_unit),
            ylabel=label_with_unit("After minus before", result.unit),
        )


def adopt(adoption: Adoption[ChannelCalibration]) -> Facility:
    """Convert a column of the runs by this calibration, and add its uncertainty to the budget."""
    facility, result = adoption.facility, adoption.result
    column: Any = adoption.column  # It is checked below.
    quantity = next(
        (each.quantity for each in usual_columns(facility.tunnel.reference) if each.name == column), None
    )
    if quantity is None or column not in (*TUBES, "temperature", "pressure", "humidity"):
        raise InputError("Say which column of a run it is for: a Pitot tube's, or one of the air's.")
    if not result.unit or not result.reading_unit:
        raise InputError("The calibration must state the units of its readings and of its reference.")
    unit: units.Unit = quantity(result.unit)
    constant, *others = result.coefficients
    transducer = Transducer(
        column=column,
        reading_unit=result.reading_unit,
        coefficients=tuple(
            rounded(each, 10) for each in (unit.convert(constant), *(unit.factor * c for c in others))
        ),
        lowest=rounded(result.lowest, 6),
        highest=rounded(result.highest, 6),
    )
    several = (
        column != "dp"
        or (facility.tunnel.tubes or 1) > 1
        or any(t.column in TUBES[1:] for t in facility.transducer)
    )
    term = Term(
        name=f"Calibration of the channel: {MAPPABLE[column]}",
        applies_to="dp" if column in TUBES else column,
        standard=rounded(result.u * unit.factor * _SI_PER_UNIT.get(column, 1), 3),
        tube=TUBES.index(column) + 1 if column in TUBES and several else None,
    )
    kept = (each for each in facility.transducer if each.column != column)
    adopted = with_term(replace(facility, transducer=(*kept, transducer)), term)
    check_mapping(adopted)
    return adopted


def _example_rows(chance: random.Random) -> ExampleRows:
    for dp in range(0, 251, 25):
        yield dp / 25.02 + chance.gauss(0.002, 0.0008), dp, ""


KIND = Kind(
    name="channel",
    title="Transducer calibration",
    compares_with_earlier=True,
    columns=COLUMNS,
    options=OPTIONS,
    result_type=ChannelCalibration,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(
        _example_rows, options={"unit": "Pa", "reading_unit": "V", "reference_uncertainty": 0.03}
    ),
)
