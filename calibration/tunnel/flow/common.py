"""What the flow tests share."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from calibration.procedure_requirements import Check
from calibration.tunnel.run import Array

TEST_SPEEDS = (4, 8, 12, 16)
NOMINAL_TOLERANCE = 5.0  # %
LIMIT = 0.2  # %, for uniformity and gradient

Mask = NDArray[np.bool_]


def rows_by_nominal_speed(nominal: Array) -> Iterator[tuple[float, Mask]]:
    """Yield each nominal speed, in m/s and from the lowest, with the mask of the rows that have it."""
    for speed in np.unique(nominal).tolist():
        yield speed, nominal == speed


def check_nominal_speeds(measured: Iterable[tuple[float, float]]) -> Check:
    """Check that a test ran within ±5 % of its nominal speeds (version 3, F.2).

    Args:
        measured: Pairs of a nominal and a measured speed, in m/s.
    """
    check = Check(
        code="nominal_speed", title="Speed against its nominal", limit="within 5 %", clause="v3, F.2"
    )
    worst = max(measured, key=lambda pair: abs(pair[1] / pair[0] - 1), default=None)
    if worst is None:
        return check.lacks("There is no measurement to judge.")
    where = f"It is {worst[1]:.2f} m/s where {worst[0]:g} is meant."
    return check.at_most(100 * (worst[1] / worst[0] - 1), NOMINAL_TOLERANCE, 1, "%", where)


def check_test_speeds(
    measured: Iterable[float], clause: str, wanted: tuple[int, ...] = TEST_SPEEDS, what: str = "data"
) -> Check:
    """Check that a test has data at each speed that its clause asks for.

    Args:
        measured: The nominal speeds that have data, in m/s.
        clause: The clause to cite.
        wanted: The speeds that the clause asks for, in m/s.
        what: The words for what a missing speed needs.
    """
    limit = f"{', '.join(map(str, wanted))} m/s"
    check = Check(code="speeds", title="Speeds tested", limit=limit, clause=clause)
    have = set(measured)
    if missing := [str(speed) for speed in wanted if speed not in have]:
        return check.lacks(f"It needs {what} at {', '.join(missing)} m/s.")
    return check.judged(True, f"{', '.join(f'{speed:g}' for speed in sorted(have))} m/s", len(have))


def ratio_of_means(top: Array, bottom: Array) -> tuple[float, float]:
    """Return the ratio of the means of paired samples, and its standard uncertainty, which is 0 for one pair."""
    ratio = float(top.mean() / bottom.mean())
    scatter = float((top - ratio * bottom).std()) / max(len(top) - 1, 1) ** 0.5
    return ratio, scatter / float(bottom.mean())


def judge_by_own_limit(check: Check, value: float, limit: float | None, where: str = "") -> Check:
    """Judge a test whose limit the procedure leaves to the laboratory.

    Args:
        check: The check, not yet judged.
        value: What was found, in percent.
        limit: The laboratory's limit, in percent. Without one, the value is shown but not checked.
        where: The remark for a failure.
    """
    if limit is None:
        return check.shows(value, 3, "%").lacks("It needs your own limit: the procedure sets none.")
    return check.at_most(value, limit, 3, "%", where)


def own_limit_in_words(limit: float | None) -> str:
    """Return the words for a laboratory's own limit, which is in percent, or None if it has set none."""
    return f"at most {limit:g} %, the laboratory's own" if limit else "the laboratory's own"
