"""The error budget of a channel."""

import random
from typing import TYPE_CHECKING

import numpy as np

from calibration import units
from calibration.channels.error_budget import ErrorBudget, ErrorTerm, error_budget
from calibration.display import significant
from calibration.errors import InputError
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column, key
from calibration.reports.kit.plotting import BLUE, shortened
from calibration.studies.columns import column_as_written, names_in
from calibration.studies.definition import Kind
from calibration.studies.description import Description, heading_with_unit, titled_table, with_unit
from calibration.studies.examples import Example, ExampleRows
from calibration.studies.options import CHANNEL_LIMIT, UNIT, Option
from calibration.studies.plotting import SERIES, label_with_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    StudyColumn(
        Column("component", "Komponente, componente", "text"), "component", "Such as the transducer."
    ),
    StudyColumn(
        Column("source", "error source, term, Quelle, fuente", "text"),
        "source",
        "Such as hysteresis.",
        False,
    ),
    StudyColumn(Column("kind", "type, Art, tipo", "text"), "kind", "“bias” or “random”."),
    StudyColumn(
        Column("percent", "% FS, percent FS, percent of full scale", quantity=units.percentage),
        "percent",
        "Of full scale.",
        False,
    ),
    column_as_written("absolute", "error, size", "Or in the channel's unit.", required=False),
    StudyColumn(
        Column("times", "multiplier, span"),
        "times",
        "For an error per degree: the range of temperature.",
        False,
    ),
)
OPTIONS = (
    Option("full_scale", "Full scale", help="The whole span. Needed for percentages."),
    CHANNEL_LIMIT,
    UNIT,
)


def compute(table: StudyTable, *, full_scale: float | None, limit: float | None, unit: str) -> ErrorBudget:
    """Return the budget of the table's terms. `full_scale` and `limit` are in `unit`."""
    percent, absolute, times = (table.numbers(name) for name in ("percent", "absolute", "times"))
    if table.has("percent") and not full_scale:
        raise InputError("Errors in percent need the full scale.")
    if table.unit("absolute") == "%":
        raise InputError("Give errors in percent of full scale in a column “percent”.")
    sizes = (np.nan_to_num(percent) * (full_scale or 0) / 100 + np.nan_to_num(absolute)) * np.nan_to_num(
        times, nan=1
    )
    terms = []
    for place, (component, source, kind) in enumerate(
        zip(names_in(table, "component"), table.texts("source"), table.texts("kind"), strict=True)
    ):
        if key(kind) not in ("bias", "systematic", "random", "precision"):
            raise InputError(table.fault("kind", place, f"“{kind}” is neither bias nor random."))
        if (np.isnan(percent[place]) and np.isnan(absolute[place])) or sizes[place] < 0:
            raise InputError(
                table.fault(
                    "percent", place, "Give the error's size, in percent or absolute, without a sign."
                )
            )
        terms.append(
            ErrorTerm(
                component,
                source,
                "bias" if key(kind) in ("bias", "systematic") else "random",
                float(sizes[place]),
            )
        )
    return error_budget(terms, full_scale, limit, table.common_unit("absolute", given=unit))


def describe(result: ErrorBudget) -> Description:
    """State the totals, and list the components and their terms."""
    unit = result.unit
    share = f", {result.total_percent:.2f} % of full scale" if result.total_percent is not None else ""
    facts = [
        ("Bias", f"±{with_unit(result.bias, unit)}"),
        ("Random", f"±{with_unit(result.random, unit)}"),
        ("Total", f"±{with_unit(result.total, unit)}{share}"),
    ]
    components = ([c.name, significant(c.bias, 3), significant(c.random, 3)] for c in result.components)
    terms = ([t.component, t.source, t.kind, significant(t.size, 3)] for t in result.terms)
    tables = titled_table(
        "Components",
        ["*Component", heading_with_unit("Bias", unit), heading_with_unit("Random", unit)],
        components,
    )
    return Description(
        facts,
        tables
        | titled_table("Terms", ["Component", "*Source", "Kind", heading_with_unit("Size", unit)], terms),
    )


def draw(result: ErrorBudget, figure: "Figure") -> None:
    """Draw the bias and the random error of each component, and of all together."""
    axes = figure.subplots()
    rows = [
        *((shortened(c.name), c.bias, c.random) for c in result.components),
        ("All", result.bias, result.random),
    ]
    names, bias, random = zip(*rows, strict=True)
    axes.barh(range(len(rows)), bias, color=BLUE, height=0.55, label="Bias")
    axes.barh(range(len(rows)), random, left=bias, color=SERIES[1][0], height=0.55, label="Random")
    axes.set_yticks(range(len(rows)), names)
    axes.set_xlabel(label_with_unit("Error", result.unit))
    axes.invert_yaxis()


def _example_rows(chance: random.Random) -> ExampleRows:
    return [
        ("Transducer", "Linearity", "bias", 0.03, "", ""),
        ("Transducer", "Offset for each degree", "bias", 0.002, "", 10),
        ("Transducer", "Repeatability", "random", 0.01, "", ""),
        ("Converter", "Gain", "bias", 0.01, "", ""),
        ("Converter", "Noise", "random", "", 0.01, ""),
    ]


KIND = Kind(
    name="error-budget",
    title="Error budget",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=ErrorBudget,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(_example_rows, options={"full_scale": 250, "unit": "Pa"}),
)
