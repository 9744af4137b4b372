"""The bias between operators (version 1, section 4)."""

from dataclasses import replace
from typing import TYPE_CHECKING

from calibration.display import fixed
from calibration.formats.study_tables import StudyTable
from calibration.reports.kit.plotting import GREY, shortened
from calibration.studies.control_runs import OPERATOR, RUN_COLUMNS, example_runs, read_control_runs
from calibration.studies.definition import Kind
from calibration.studies.description import Description, titled_table, with_sign
from calibration.studies.examples import Example
from calibration.studies.plotting import DOTS
from calibration.tunnel.flow.reproducibility import OperatorBias, operator_bias

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (*RUN_COLUMNS, replace(OPERATOR, required=True))


def compute(table: StudyTable) -> OperatorBias:
    """Return each operator's deviation from the mean of all runs."""
    return operator_bias(read_control_runs(table))


def describe(result: OperatorBias) -> Description:
    """List each operator's deviation with its interval."""
    rows = (
        [o.name, str(o.n), with_sign(o.mean_percent), fixed(o.interval_percent, 3)] for o in result.operators
    )
    return Description(
        tables=titled_table(
            "At 10 m/s", ["*Operator", ">Runs", ">From the mean of all, %", ">95 % within ±, %"], rows
        )
    )


def draw(result: OperatorBias, figure: "Figure") -> None:
    """Draw each operator's deviation with its 95 % interval."""
    axes, operators = figure.subplots(), result.operators
    axes.errorbar(
        [o.mean_percent for o in operators],
        range(len(operators)),
        xerr=[o.interval_percent or 0 for o in operators],
        **DOTS,
    )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(operators)), [shortened(each.name) for each in operators])
    axes.set(
        xlabel="At 10 m/s, % from the mean of all, with the 95 % interval", ylim=(len(operators) - 0.5, -0.5)
    )


KIND = Kind(
    name="operators",
    title="Bias between operators",
    tunnel_test="operators",
    columns=COLUMNS,
    options=(),
    result_type=OperatorBias,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(example_runs),
)
