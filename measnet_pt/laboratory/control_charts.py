"""The control chart of a series of control runs."""

import datetime
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from calibration.input_findings import Finding
from calibration.tunnel.control import (
    END_SPEEDS,
    SPEED,
    ChartPoint,
    ControlChart,
    ControlRun,
    control_chart,
    deviations,
    range_end_warnings,
)
from measnet_pt.laboratory.models import ControlRecord, ControlSeries

Outcome = Literal["pass", "fail", "not_enough_data", "unsound"]


@dataclass(frozen=True)
class ControlDay:
    """The control runs of one day, as a calibration is judged by them."""

    date: datetime.date
    outcomes: tuple[Outcome, ...]
    """In the order of the runs. An unsound run fails its own checks, but its line is within the limits."""
    warnings: tuple[Finding, ...]
    """About the day's last run."""


class SeriesChart:
    """A series with its runs judged, from one query however many they are."""

    def __init__(self, series: ControlSeries) -> None:
        self.series = series
        self.records = list(series.runs.all())
        counted = [each for each in self.records if not each.set_aside]
        self.runs = [_as_run(each) for each in counted]
        self.result: ControlChart = control_chart(self.runs, series.limits)
        self._points = {each.pk: point for each, point in zip(counted, self.result.points, strict=True)}
        self._telling = [each for each in self.records if each.is_unsound or not each.set_aside]
        self._days: dict[datetime.date, ControlDay] = {}

    @property
    def rows(self) -> list[tuple[ControlRecord, ChartPoint | None]]:
        """Latest first. A run that is set aside has no point."""
        return [(each, self._points.get(each.pk)) for each in reversed(self.records)]

    def has_passed(self, record: ControlRecord) -> bool:
        return record.pk in self._points and self._points[record.pk].status == "pass"

    @cached_property
    def failures(self) -> dict[int, dict[float, float]]:
        """The deviations in % at 4, 10 and 16 m/s of each failed run, by its id.

        They are from the baseline, or before there is one from the earlier runs that did not fail. An unsound
        run is among them if its line is beyond the limits.
        """
        size = self.result.baseline.runs if self.result.baseline else None
        found: dict[int, dict[float, float]] = {}
        earlier: list[ControlRun] = []
        sound: list[ControlRun] = []
        for record in self._telling:
            run = _as_run(record)
            point = (
                self._points.get(record.pk) or control_chart([*earlier, run], self.series.limits).points[-1]
            )
            if point.status == "fail":
                reference = earlier[:size] if size and len(earlier) >= size else sound
                found[record.pk] = {
                    speed: float(deviations([*reference, run], len(reference), speed)[1][-1])
                    for speed in sorted((SPEED, *END_SPEEDS))
                    if reference
                }
            if not record.is_unsound:
                earlier.append(run)
                sound += [run] if point.status != "fail" else []
        return found

    def last_day(self, day: datetime.date) -> ControlDay | None:
        """Return the last day with a run, up to `day`.

        A run that fails its own checks is not on the chart, but it counts here: a large zero error bends the line.
        """
        end = bisect_right(self._telling, day, key=lambda each: each.date)
        if not end:
            return None
        date = self._telling[end - 1].date
        if date not in self._days:
            self._days[date] = self._judged(date, end)
        return self._days[date]

    def _judged(self, date: datetime.date, end: int) -> ControlDay:
        start = bisect_left(self._telling, date, key=lambda each: each.date)
        *earlier, last = self._telling[start:end]
        outcomes: list[Outcome] = [self._points[each.pk].status for each in earlier if not each.is_unsound]
        runs = self.runs[: bisect_right(self.runs, date, key=lambda run: run.date)]
        if last.is_unsound:
            # It may show a failure, but cannot clear that of the run before it.
            points = control_chart([*runs, _as_run(last)], self.series.limits).points[-2:]
            has_failed = any(point.status == "fail" for point in points)
            return ControlDay(date, (*outcomes, "fail" if has_failed else "unsound"), ())
        is_early = self.result.baseline is None or len(runs) <= self.result.baseline.runs
        warnings = range_end_warnings(runs, self.series.limits) if is_early and not last.only_at_10 else ()
        return ControlDay(date, (*outcomes, self._points[last.pk].status), tuple(warnings))


def _as_run(record: ControlRecord) -> ControlRun:
    return ControlRun(record.date, record.slope, record.offset, record.operator, record.only_at_10)


@lru_cache(maxsize=32)
def cached_chart(series: ControlSeries, *state: object) -> SeriesChart:
    """Return a series's chart from a cache, for the home page asks for it each time.

    Runs are only ever added or set aside, so `state` tells of any change.
    """
    return SeriesChart(series)
