"""A calibration's result. It is stored as JSON, so its field names are part of that format."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from calibration.frames import frame_of, unknown_table
from calibration.input_findings import Finding
from calibration.polynomial import PolynomialFit
from calibration.procedure_requirements import Check
from calibration.regression import LineFit
from calibration.tunnel.budget import BudgetLine
from calibration.tunnel.monte_carlo import MonteCarlo
from calibration.tunnel.zero import ZeroReading

if TYPE_CHECKING:
    from pandas import DataFrame

COVERAGE_FACTOR = 2


@dataclass(frozen=True, kw_only=True)
class Point:
    """Speeds are in m/s, and uncertainties are standard ones."""

    step: str
    set_point: float | None
    direction: Literal["rising", "falling"]
    in_range: bool
    speed: float
    output: float
    deviation: float
    """From the line of the points in range."""
    u_speed: float
    u_output: float
    u_deviation: float
    density: float
    temperature_c: float
    pressure_hpa: float
    humidity_percent: float

    @property
    def U(self) -> float:
        """Of the calibration at this point, with the test sensor's share, at k = 2."""
        return COVERAGE_FACTOR * self.u_deviation

    @property
    def U_speed(self) -> float:
        return COVERAGE_FACTOR * self.u_speed

    @property
    def U_output(self) -> float:
        return COVERAGE_FACTOR * self.u_output


@dataclass(frozen=True, kw_only=True)
class TunnelCalibration:
    fit: LineFit
    """Over the points from 4 to 16 m/s."""
    output_unit: str
    points: tuple[Point, ...]
    """In the order of the run, with those of an extended range."""
    excluded: tuple[str, ...]
    budget: tuple[BudgetLine, ...]
    blockage_ratio: float | None
    k_b: float
    zero_readings: tuple[ZeroReading, ...]
    curve: PolynomialFit | None = None
    """Where the line is too poor, and a curve is not."""
    extended_fit: LineFit | None = None
    monte_carlo: MonteCarlo | None = None
    checks: tuple[Check, ...] = ()
    findings: tuple[Finding, ...] = ()
    budget_gaps: tuple[str, ...] = ()
    """The sources of error for which the budget has no term, in words."""

    @property
    def points_in_range(self) -> list[Point]:
        return [point for point in self.points if point.in_range]

    @property
    def failed(self) -> list[Check]:
        return [check for check in self.checks if check.status == "fail"]

    def nearest(self, speed: float) -> int:
        """The place in `points` of the one that is nearest to a speed."""
        return min(range(len(self.points)), key=lambda place: abs(self.points[place].speed - speed))

    def to_frame(self, table: Literal["points", "budget", "checks"] = "points") -> "DataFrame":
        """Return one of the calibration's tables as a pandas DataFrame, with the JSON keys as its columns.

        Args:
            table: `points` has a row for each step; `budget`, one for each source of error and step;
                `checks`, one for each requirement of the procedure.
        """
        if table == "points":
            return frame_of(Point, self.points).assign(U=[point.U for point in self.points])
        if table == "budget":
            figures = ["u", "sensitivity", "contribution", "share_percent"]
            frame = frame_of(BudgetLine, self.budget).explode(figures, ignore_index=True)
            frame.insert(0, "step", [point.step for _ in self.budget for point in self.points])
            return frame.astype(dict.fromkeys(figures, float))
        if table == "checks":
            return frame_of(Check, self.checks)
        raise unknown_table(table, ("points", "budget", "checks"))
