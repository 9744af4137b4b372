"""The reproducibility of the quality control anemometer's runs (F.2 h)."""

from typing import TYPE_CHECKING

from calibration.formats.study_tables import StudyTable
from calibration.reports.kit.plotting import date_axis
from calibration.studies.adoption import term_from_scatter, with_term
from calibration.studies.control_runs import (
    CONTROL_LIMITS,
    OPERATOR,
    RUN_COLUMNS,
    example_runs,
    limit_at,
    read_control_runs,
)
from calibration.studies.definition import Adoption, Kind
from calibration.studies.description import Description
from calibration.studies.examples import Example
from calibration.studies.plotting import DOTS, plot_over_days, shade_within
from calibration.tunnel.control import Limits
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.reproducibility import Reproducibility, reproducibility

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (*RUN_COLUMNS, OPERATOR)
OPTIONS = CONTROL_LIMITS


def compute(table: StudyTable, *, sd_limit: float, deviation_limit: float) -> Reproducibility:
    """Return the scatter of the runs. Both limits are in percent."""
    return reproducibility(
        read_control_runs(table), Limits(sd_percent=sd_limit, deviation_percent=deviation_limit)
    )


def describe(result: Reproducibility) -> Description:
    """State the period of the runs, and the limits at the ends of the speed range."""
    runs = ("Runs", f"{len(result.dates)}, from {result.dates[0]} to {result.dates[-1]}")
    return Description([runs, *map(limit_at, result.ends)])


def draw(result: Reproducibility, figure: "Figure") -> None:
    """Draw each run's deviation at 10 m/s over time."""
    axes = figure.subplots()
    plot_over_days(axes, result.dates, result.deviations_percent, markersize=3, **DOTS)
    shade_within(axes, result.limits.deviation_percent)
    date_axis(axes, result.dates, margin=3)
    axes.set_ylabel("At 10 m/s, % from the mean")


def adopt(adoption: Adoption[Reproducibility]) -> Facility:
    """Add the runs' standard deviation at 10 m/s to the budget."""
    percent = adoption.result.sd_percent
    assert percent is not None
    return with_term(adoption.facility, term_from_scatter("Reproducibility", percent))


KIND = Kind(
    name="reproducibility",
    title="Reproducibility",
    tunnel_test="reproducibility",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Reproducibility,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=adopt,
    example=Example(example_runs),
)
