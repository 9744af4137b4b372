"""The quality control anemometer: F.1 and F.2 h of version 3, and section 4 of version 1.

A run is judged by those up to it alone, so no later run changes its outcome.
"""

import calendar
import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from calibration.input_findings import Finding
from calibration.limit_comparison import exceeds, reaches
from calibration.procedure_requirements import Check
from calibration.settings_model import Settings
from calibration.tunnel.control_signals import shift_or_trend
from calibration.tunnel.run import Array

BASELINE_RUNS, BASELINE_MONTHS = 50, 3
EARLY_RUNS, EARLY_LIMIT = 5, 0.5  # version 1: five runs, within less than 0.5 %
PROVISIONAL_RUNS = 15
SPEED = 10.0
END_SPEEDS = (4.0, 16.0)  # A zero error of the pressure transducer hardly shows at 10 m/s.
END_SDS = 4  # standard deviations by which a run may deviate there, if that is more than the limit


@dataclass(frozen=True)
class ControlRun:
    """One calibration of the quality control anemometer: its slope in m/s per unit of output, and offset in m/s."""

    date: datetime.date
    slope: float
    offset: float
    operator: str = ""
    only_at_10: bool = False
    """Whether it was recorded under a rule that looked at 10 m/s alone. It keeps that outcome."""


@dataclass(frozen=True, kw_only=True)
class Limits(Settings):
    """The limits for the runs' standard deviation and for one run's deviation, in percent of 10 m/s."""

    sd_percent: float = 0.2
    deviation_percent: float = 0.6

    BOUNDS = {"sd_percent": (0.001, 5), "deviation_percent": (0.001, 10)}


@dataclass(frozen=True)
class Baseline:
    """The runs that form the reference average (version 3, F.2 h), with their standard deviation at 10 m/s."""

    runs: int
    first: datetime.date
    last: datetime.date
    sd_percent: float


@dataclass(frozen=True)
class ChartPoint:
    """One run on the control chart: its deviations from the baseline, and its outcome."""

    date: datetime.date
    deviation_percent: float
    """The deviation at 10 m/s."""
    status: Literal["pass", "fail", "not_enough_data"]
    deviation_at_4_percent: float | None = None
    deviation_at_16_percent: float | None = None
    only_at_10: bool = False


@dataclass(frozen=True)
class RangeEnd:
    """The scatter of a set of runs at 4 or 16 m/s, and the deviation that is allowed there."""

    speed: float
    sd_percent: float
    limit_percent: float

    def judge(self, code: str, title: str, deviation: float, date: datetime.date) -> Check:
        """Return the check of one run's deviation at this speed (version 3, F.1).

        Args:
            code: The check's code, to which the speed is added.
            title: The check's title, to which the speed is added.
            deviation: The run's deviation, in percent.
            date: The day of the run.
        """
        limit = f"within {self.limit_percent:g} %"
        check = Check(
            code=f"{code}_{self.speed:g}",
            title=f"{title} at {self.speed:g} m/s",
            limit=limit,
            clause="v3, F.1",
        )
        where = f"It is from {date}. Check the zero and the gain of the pressure transducer."
        return check.at_most(deviation, self.limit_percent, 2, "%", where)


@dataclass(frozen=True)
class ControlChart:
    """The quality control anemometer's runs, each judged, with the checks and warnings that hold now."""

    limits: Limits
    output: float | None
    """The output at which the baseline, or else all runs so far, put 10 m/s."""
    baseline: Baseline | None
    points: tuple[ChartPoint, ...]
    warnings: tuple[Finding, ...]
    checks: tuple[Check, ...]
    ends: tuple[RangeEnd, ...] = ()
    """The limits at 4 and 16 m/s, once there is a baseline."""

    @property
    def limit_at(self) -> dict[int, float]:
        """The deviation in % that is allowed at each speed, once there is a baseline."""
        at_ends = {round(end.speed): end.limit_percent for end in self.ends}
        return dict.fromkeys((4, 10, 16), self.limits.deviation_percent) | at_ends


def deviations(
    runs: Sequence[ControlRun], first: int | None = None, speed: float = SPEED
) -> tuple[float, Array]:
    """Return how far each run deviates from the average of the first runs at one speed.

    Args:
        runs: The runs, in the order of their dates.
        first: How many of them form the average. Without a number, all do.
        speed: The speed at which they are compared, in m/s.

    Returns:
        The output at which the average line gives that speed, and each run's deviation there in percent.
    """
    slopes, offsets = np.array([(run.slope, run.offset) for run in runs]).T
    output = float((speed - offsets[:first].mean()) / slopes[:first].mean())
    return output, 100 * ((slopes * output + offsets) / speed - 1)


def range_end(speed: float, found: Array, limits: Limits) -> RangeEnd:
    """Return the deviation that is allowed at an end of the range of speeds.

    It is the limit at 10 m/s, or four standard deviations if that is more. These are rounded to 0.01 %, so
    that the printed limit is the one that decides.

    Args:
        speed: 4 or 16 m/s.
        found: The deviations of two runs or more at that speed, in percent.
        limits: The limits at 10 m/s.
    """
    sd = float(found.std(ddof=1))
    return RangeEnd(speed, sd, max(limits.deviation_percent, round(END_SDS * sd, 2)))


def earliest_baseline_end(first: datetime.date) -> datetime.date:
    """Return the earliest day on which a baseline can end: 3 months after its first run (version 3, F.2 h)."""
    year, month = divmod(first.year * 12 + first.month - 1 + BASELINE_MONTHS, 12)
    return datetime.date(year, month + 1, min(first.day, calendar.monthrange(year, month + 1)[1]))


def missing_for_baseline(runs: Sequence[ControlRun]) -> str:
    """Return a sentence on what the runs still need to form a baseline, or "" if nothing (version 3, F.2 h).

    The runs must be in the order of their dates.
    """
    needs = (
        [f"{BASELINE_RUNS - len(runs)} more of its {BASELINE_RUNS} runs"] if len(runs) < BASELINE_RUNS else []
    )
    if runs and runs[-1].date < (end := earliest_baseline_end(runs[0].date)):
        needs.append(f"a run on or after {end}, to span {BASELINE_MONTHS} months")
    return f"The baseline needs {', and '.join(needs)}." if needs else ""


def sd_check(limits: Limits) -> Check:
    """Return the check of the runs' standard deviation at 10 m/s, not yet judged (version 3, F.2 h)."""
    limit = f"at most {limits.sd_percent:g} %"
    return Check(
        code="standard_deviation", title="Standard deviation at 10 m/s", limit=limit, clause="v3, F.2 h"
    )


def control_chart(runs: Sequence[ControlRun], limits: Limits | None = None) -> ControlChart:
    """Judge each run of the quality control anemometer at 4, 10 and 16 m/s (version 3, F.1 and F.2 h).

    A run is judged against the baseline, or by the rule of version 1, section 4, until there is one.

    Args:
        runs: The runs, in any order. Runs of one day keep their order.
        limits: The laboratory's limits. Without them, the defaults hold.
    """
    runs, limits = sorted(runs, key=lambda run: run.date), limits or Limits()
    if not runs:
        return ControlChart(
            limits, None, None, (), (), (_latest_check(limits).lacks("There is no run yet."),)
        )
    end = earliest_baseline_end(runs[0].date)
    size = next((n for n, run in enumerate(runs, 1) if n >= BASELINE_RUNS and run.date >= end), None)
    output, at_10 = deviations(runs, size)
    at_4, at_16 = (deviations(runs, size, speed)[1] for speed in END_SPEEDS)
    points = [
        ChartPoint(run.date, middle, "not_enough_data", low, high, run.only_at_10)
        for run, middle, low, high in zip(runs, at_10.tolist(), at_4.tolist(), at_16.tolist(), strict=True)
    ]
    spreads = [_early_spread(runs[: n + 1][-EARLY_RUNS:]) for n in range(size or len(runs))]
    for place, spread in enumerate(spreads):
        if spread is not None:
            points[place] = replace(points[place], status="fail" if reaches(spread, EARLY_LIMIT) else "pass")
    early = _early_check(spreads[-1], len(runs))
    if size is None:
        checks = (early, sd_check(limits).lacks(missing_for_baseline(runs)))
        return ControlChart(limits, output, None, tuple(points), _early_warnings(runs, limits), checks)

    baseline = Baseline(size, runs[0].date, runs[size - 1].date, float(at_10[:size].std(ddof=1)))
    ends = (range_end(END_SPEEDS[0], at_4[:size], limits), range_end(END_SPEEDS[1], at_16[:size], limits))
    scatter = sd_check(limits).at_most(
        baseline.sd_percent, limits.sd_percent, 3, "%", "The baseline scatters too much."
    )
    points[size:] = [
        replace(
            each,
            status="pass" if scatter.status == "pass" and _is_within_limits(each, limits, ends) else "fail",
        )
        for each in points[size:]
    ]
    latest, *at_ends = _latest_checks(points[-1], limits, ends) if len(runs) > size else (early,)
    warnings = _shift_or_trend(runs, size, limits)
    return ControlChart(limits, output, baseline, tuple(points), warnings, (latest, scatter, *at_ends), ends)


def _deviations_at_ends(point: ChartPoint, ends: Sequence[RangeEnd]) -> list[tuple[RangeEnd, float]]:
    """Return the ends at which a run is judged, each with the run's deviation."""
    found = (point.deviation_at_4_percent or 0, point.deviation_at_16_percent or 0)
    return [] if point.only_at_10 else list(zip(ends, found, strict=True))


def _is_within_limits(point: ChartPoint, limits: Limits, ends: Sequence[RangeEnd]) -> bool:
    return not exceeds(abs(point.deviation_percent), limits.deviation_percent) and not any(
        exceeds(abs(deviation), end.limit_percent) for end, deviation in _deviations_at_ends(point, ends)
    )


def _latest_check(limits: Limits) -> Check:
    limit = f"within {limits.deviation_percent:g} % of the baseline"
    return Check(code="latest", title="Latest run at 10 m/s", limit=limit, clause="v3, F.1")


def _latest_checks(point: ChartPoint, limits: Limits, ends: Sequence[RangeEnd]) -> tuple[Check, ...]:
    where = f"It is from {point.date}."
    return (
        _latest_check(limits).at_most(point.deviation_percent, limits.deviation_percent, 2, "%", where),
        *(
            end.judge("latest", "Latest run", found, point.date)
            for end, found in _deviations_at_ends(point, ends)
        ),
    )


def _shift_or_trend(
    runs: Sequence[ControlRun], size: int, limits: Limits, widening: float = 1
) -> tuple[Finding, ...]:
    """Warn of a change since the first `size` runs at 10 m/s, or else at the first end that shows one."""
    dates = [run.date for run in runs[size:]]
    for speed in (SPEED, *END_SPEEDS):
        found = deviations(runs, size, speed)[1]
        end = range_end(speed, found[:size], limits)
        limit = limits.deviation_percent if speed == SPEED else end.limit_percent
        if warnings := list(shift_or_trend(dates, found[size:], widening * end.sd_percent, limit)):
            return tuple(Finding(each.code, f"{each.message} This is at {speed:g} m/s.") for each in warnings)
    return ()


def _early_warnings(runs: Sequence[ControlRun], limits: Limits) -> tuple[Finding, ...]:
    """Warn of what version 1's rule cannot see.

    The first few runs stand in for the baseline. Their standard deviation is raised, since it is known so poorly.
    """
    n = PROVISIONAL_RUNS
    changes = _shift_or_trend(runs, n, limits, 1.3) if len(runs) > n else ()
    return (
        *(
            Finding(each.code, f"{each.message} So far the baseline is the first {n} runs.")
            for each in changes
        ),
        *range_end_warnings(runs, limits),
    )


def range_end_warnings(runs: Sequence[ControlRun], limits: Limits) -> Iterator[Finding]:
    """Warn where the latest run is beyond the limit that the runs before it would give at 4 or 16 m/s.

    Until there is a baseline, no rule judges those speeds (version 1, section 4). The runs must be in order.
    """
    before = len(runs) - 1
    for speed in END_SPEEDS if len(runs) >= EARLY_RUNS else ():
        found = deviations(runs, before, speed)[1]
        if exceeds(abs(found[-1]), range_end(speed, found[:before], limits).limit_percent):
            message = (
                f"At {speed:g} m/s the latest run lies {found[-1]:+.2f} % from the runs before it. "
                "Check the zero and the gain of the pressure transducer."
            )
            yield Finding("range_end", message)
            return


def _early_spread(runs: Sequence[ControlRun]) -> float | None:
    """Return the runs' spread at 10 m/s in percent, or None: fewer than five can fail already, but not pass."""
    spread = float(np.ptp(deviations(runs)[1]))
    return spread if len(runs) == EARLY_RUNS or reaches(spread, EARLY_LIMIT) else None


def _early_check(spread: float | None, count: int) -> Check:
    check = Check(
        code="latest",
        title=f"Spread of the last {EARLY_RUNS} runs",
        limit=f"below {EARLY_LIMIT} %",
        clause="v1, 4",
    )
    if spread is None:
        return check.lacks(f"It needs {EARLY_RUNS - count} more of its {EARLY_RUNS} runs.")
    return check.below(spread, EARLY_LIMIT, 2, "%")
