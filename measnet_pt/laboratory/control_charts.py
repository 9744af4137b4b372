"""The control chart of a series of control runs."""

from functools import lru_cache

from calibration.tunnel.control import ChartPoint, ControlChart, ControlRun, control_chart
from measnet_pt.laboratory.models import (
    ControlRecord,
    ControlSeries,
)


class SeriesChart:
    """A series with its runs judged, from one query however many they are."""

    def __init__(self, series: ControlSeries) -> None:
        self.series = series
        self.records = list(series.runs.all())
        counted = [each for each in self.records if not each.set_aside]
        self.runs = [
            ControlRun(each.date, each.slope, each.offset, each.operator, each.only_at_10) for each in counted
        ]
        self.result: ControlChart = control_chart(self.runs, series.limits)
        self._points = {each.pk: point for each, point in zip(counted, self.result.points, strict=True)}

    @property
    def rows(self) -> list[tuple[ControlRecord, ChartPoint | None]]:
        """Latest first. A run that is set aside has no point."""
        return [(each, self._points.get(each.pk)) for each in reversed(self.records)]


@lru_cache(maxsize=32)
def cached_chart(series: ControlSeries, *state: object) -> SeriesChart:
    """Return a series's chart from a cache, for the home page asks for it each time.

    Runs are only ever added or set aside, so `state` tells of any change.
    """
    return SeriesChart(series)
