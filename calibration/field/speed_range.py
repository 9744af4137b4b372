"""The range of speeds that a campaign asks for, and how much of it the records cover. Speeds are in m/s."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from calibration.field.campaign import SpeedRange
from calibration.field.records import Array

FEWEST_IN_A_BIN = 10
BIN = 2.0  # m/s
STATED_AT = (4.0, 7.0, 10.0, 13.0, 16.0)


def in_words(speeds: SpeedRange) -> str:
    """Return a range of speeds as text, such as "4 to 16 m/s"."""
    return f"{speeds[0]:g} to {speeds[1]:g} m/s"


def bin_edges(speeds: SpeedRange) -> list[float]:
    """Return the edges of bins of 2 m/s. The last takes the remainder, and is from 1 to 3 m/s wide."""
    low, high = speeds
    return [*(round(low + BIN * n, 6) for n in range(int((high - low) / BIN + 0.5))), high]


def stated_speeds(speeds: SpeedRange) -> list[float]:
    """Return the speeds at which an uncertainty is stated: the ends, and the usual ones between them."""
    low, high = map(float, speeds)
    return [low, *(each for each in STATED_AT if low < each < high), high]


def count_by_speed(found: Array, speeds: SpeedRange) -> tuple[int, ...]:
    """Return how many of the `found` speeds lie in each bin of the range. Those outside count in the end bins."""
    return tuple(np.histogram(found.clip(*speeds), bin_edges(speeds))[0].tolist())


def covered_range(counts: Sequence[int], speeds: SpeedRange) -> SpeedRange | None:
    """Return the widest range in which every bin has enough records."""
    bins = zip(pairwise(bin_edges(speeds)), counts, strict=False)
    stretches = [
        [edges for edges, _ in own]
        for enough, own in groupby(bins, key=lambda each: each[1] >= FEWEST_IN_A_BIN)
        if enough
    ]
    return max(
        ((own[0][0], own[-1][1]) for own in stretches), key=lambda each: each[1] - each[0], default=None
    )


def gaps_in_words(counts: Sequence[int], speeds: SpeedRange) -> str:
    """Return a remark on the bins with too few records, or nothing if there are none."""
    bins = zip(pairwise(bin_edges(speeds)), counts, strict=True)
    thin = [f"{low:g} to {high:g}" for (low, high), count in bins if count < FEWEST_IN_A_BIN]
    if not thin:
        return ""
    needed = f"{FEWEST_IN_A_BIN} records are needed at {', '.join(thin)} m/s."
    if have := covered_range(counts, speeds):
        return (
            f"The data cover only {in_words(have)}. Set a narrower speed range, or go on measuring: {needed}"
        )
    return f"The data do not cover the range yet: {needed}"
