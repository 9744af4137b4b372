"""Signs in a control chart that the tunnel has changed, before any run crosses a limit."""

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from calibration.input_findings import Finding
from calibration.tunnel.run import Array

SMALLEST_SD = 0.05  # %: in a quieter tunnel, a change of one standard deviation is of no consequence
ALARM = 5.0  # standard deviations that the cumulative sum must reach
TREND_RUNS = (15, 60)  # the fewest and the most that a trend is fitted to
TREND_T = 4.5
HORIZON = 365  # days


def shift_or_trend(
    dates: Sequence[datetime.date], deviations: Array, sd: float, limit: float
) -> Iterator[Finding]:
    """Yield a warning if the runs show a trend, or else a lasting shift, as things stand at the last of them.

    Args:
        dates: The days of the runs after the baseline, in order.
        deviations: Their deviations from the baseline, in percent.
        sd: The baseline's standard deviation, in percent.
        limit: The deviation that is allowed, in percent. A trend's warning says when it will be reached.
    """
    sd = max(sd, SMALLEST_SD)
    onset = _onset(deviations / sd)
    if trend := _trend(dates[-TREND_RUNS[1] :], deviations[-TREND_RUNS[1] :], sd, limit):
        yield trend
    elif onset is not None:
        message = f"Since {dates[onset]} the runs lie {deviations[onset:].mean():+.2f} % from the baseline."
        yield Finding("shift", message)


def _onset(scores: Array) -> int | None:
    """Return where a shift began, by Page's cumulative sums with an allowance of one standard deviation, or None."""
    for signed in (scores, -scores):
        total, onset = 0.0, 0
        # No single run raises the alarm, and it ends a few runs after its cause.
        for place, score in enumerate(np.minimum(signed, ALARM).tolist()):
            total = min(max(0.0, total + score - 1), 2 * ALARM)
            onset = onset if total else place + 1
        if total >= ALARM:
            return onset
    return None


def _trend(dates: Sequence[datetime.date], deviations: Array, sd: float, limit: float) -> Finding | None:
    days = np.array([(date - dates[-1]).days for date in dates], dtype=float)
    if len(days) < TREND_RUNS[0] or np.ptp(days) == 0:
        return None
    rate, now = np.polyfit(days, deviations, 1).tolist()
    unexplained = float(((deviations - rate * days - now) ** 2).sum())
    u_rate = max(sd, (unexplained / (len(days) - 2)) ** 0.5) / float(days.std() * len(days) ** 0.5)
    as_step = min(
        sum(float(part.var()) * len(part) for part in np.split(deviations, [n])) for n in range(1, len(days))
    )
    # A step is free to choose its day, so it has to fit clearly better to be taken for one.
    if abs(rate) < TREND_T * u_rate or rate * now <= 0 or as_step < unexplained - 6 * sd**2:
        return None
    message = f"Since {dates[0]} the runs move by {30 * rate:+.2f} % a month, and now lie at {now:+.2f} %."
    if 0 < (left := (limit - abs(now)) / abs(rate)) < HORIZON:
        message += (
            f" At this rate they reach the limit around {dates[-1] + datetime.timedelta(days=round(left))}."
        )
    return Finding("trend", message)
