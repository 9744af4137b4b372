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
    """One calibration point, from one step of a run.

    Speeds and the deviation are in m/s, the output is in the result's `output_unit`, and the density is in
    kg/m³. Each `u_` is the standard uncertainty of its quantity, in that quantity's unit.
    """

    step: str
    set_point: float | None
    direction: Literal["rising", "falling"]
    in_range: bool
    speed: float
    output: float
    deviation: float
    """The reference speed minus the speed on the line of the points in range."""
    u_speed: float
    u_output: float
    u_deviation: float
    density: float
    temperature_c: float
    pressure_hpa: float
    humidity_percent: float
    U_capability: float | None = None
    """The accredited capability (CMC) at this speed, in m/s. Neither `U` nor `U_speed` is below it."""

    @property
    def U(self) -> float:
        """The calibration's expanded uncertainty (k = 2) at this point, in m/s.

        It includes the test sensor's share (version 3, F.6).
        """
        return max(COVERAGE_FACTOR * self.u_deviation, self.U_capability or 0.0)

    @property
    def U_speed(self) -> float:
        """The expanded uncertainty (k = 2) of the reference speed, in m/s."""
        return max(COVERAGE_FACTOR * self.u_speed, self.U_capability or 0.0)

    @property
    def is_at_capability(self) -> bool:
        """Whether the budget gives less than the accredited capability, so that a stated U is raised to it."""
        return COVERAGE_FACTOR * min(self.u_speed, self.u_deviation) < (self.U_capability or 0.0)

    @property
    def U_output(self) -> float:
        """The expanded uncertainty (k = 2) of the output, in the output's unit."""
        return COVERAGE_FACTOR * self.u_output


@dataclass(frozen=True, kw_only=True)
class TunnelCalibration:
    """The result of a calibration in the wind tunnel: its line, points, budget, checks and findings."""

    fit: LineFit
    """The speed, in m/s, regressed on the output, over the points from 4 to 16 m/s."""
    output_unit: str
    points: tuple[Point, ...]
    """All points in the order of the run, with those of an extended range."""
    excluded: tuple[str, ...]
    budget: tuple[BudgetLine, ...]
    blockage_ratio: float | None
    k_b: float
    zero_readings: tuple[ZeroReading, ...]
    curve: PolynomialFit | None = None
    """A curve of higher degree, where the line misses the limit for r and the curve reaches it."""
    extended_fit: LineFit | None = None
    monte_carlo: MonteCarlo | None = None
    checks: tuple[Check, ...] = ()
    findings: tuple[Finding, ...] = ()
    budget_gaps: tuple[str, ...] = ()
    """The sources of error for which the budget has no term, in words."""

    @property
    def points_in_range(self) -> list[Point]:
        """The points from 4 to 16 m/s, which the certificate's regression uses (version 3, F.4.1)."""
        return [point for point in self.points if point.in_range]

    @property
    def failed(self) -> list[Check]:
        """The checks of the run that failed."""
        return [check for check in self.checks if check.status == "fail"]

    def nearest(self, speed: float) -> int:
        """Return the index in `points` of the point that is nearest to a speed, which is in m/s."""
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
