"""Finding the records in which the clock, a vane or an anemometer cannot be trusted.

The `find_` functions return masks that are true for those records.
"""

import numpy as np

from calibration.field.records import DAY, Array, Mask

STILL = 0.5  # m/s, below which a rotor may be standing
TURNING = 3.0  # m/s, above which every rotor turns
UNCHANGED_RECORDS, UNCHANGED_SECONDS = 6, 3600
FREEZING = 2.0  # °C
LONGEST_ICING, LONGEST_IN_FROST = 3 * DAY, 10 * DAY
COARSE_VANE, COARSE_SECONDS = 4.0, 12 * 3600  # degrees between its readings; how long one may then last
STRAY = 30 * DAY
GALE, FAR_ABOVE, NO_WIND = 3.0, 2.5, 10.0  # times an anemometer's middle reading; see `find_impossible`


def logging_interval(time: Array) -> float:
    """Return the commonest interval between sorted times, in s. It is 600 s where there is only one time."""
    steps, counts = np.unique(np.diff(np.unique(np.round(time))), return_counts=True)
    return float(steps[counts.argmax()]) if len(steps) else 600.0


def find_repeats(time: Array, columns: list[Array]) -> tuple[Mask, Mask]:
    """Find the records that share their time with another.

    Args:
        time: The records' times, in s and sorted.
        columns: The values of each column.

    Returns:
        The exact copies of an earlier record; and all records of a time whose records differ.
    """
    again = np.diff(time, prepend=np.nan) == 0
    copies = np.zeros(len(time), bool)
    rows = np.flatnonzero(again | np.roll(again, -1))
    table = np.nan_to_num(np.column_stack([each[rows] for each in (time, *columns)]), nan=-1e300)
    copies[rows] = True
    firsts = rows[np.unique(table, axis=0, return_index=True)[1]]
    copies[firsts] = False
    times, counts = np.unique(time[firsts], return_counts=True)
    return copies, np.isin(time, times[counts > 1])


def find_off_grid(time: Array, interval: float) -> Mask:
    """Find the records whose time is out of the logger's rhythm, or over 30 days from all others.

    This happens after a restart, when a record covers only part of an interval. A clock that was set keeps
    its rhythm.

    Args:
        time: The records' times, in s and sorted.
        interval: The logging interval, in s.
    """
    steps = np.diff(time) % interval
    in_rhythm = (np.minimum(steps, interval - steps) <= 0.01 * interval) & (np.diff(time) < 1.5 * interval)
    phases, counts = np.unique(np.round(time) % interval, return_counts=True)
    away = (time - phases[counts.argmax()]) % interval
    on_grid = np.minimum(away, interval - away) <= 0.01 * interval
    far = np.diff(time, prepend=-np.inf, append=np.inf) > STRAY
    found: Mask = ~(on_grid | np.append(in_rhythm, False) | np.append(False, in_rhythm)) | (
        far[1:] & far[:-1]
    )
    return found


def _stretches(changes: Mask) -> np.ndarray:
    """Number each record's stretch from 0. A stretch begins at each change."""
    return np.cumsum(changes) - 1


def _count(stretches: np.ndarray, marked: Mask) -> np.ndarray:
    """Return, for each record, how many records are marked in its stretch."""
    return np.bincount(stretches, marked).take(stretches)


def find_unchanged(values: Array, interval: float, windy: Mask, within: float = 0.0) -> Mask:
    """Find the stretches in which a sensor stays the same for an hour or more, although there is wind.

    Args:
        values: The sensor's readings.
        interval: The logging interval, in s. A stretch has at least 6 records.
        windy: The records with enough wind to move the sensor.
        within: The largest step that counts as no change, in the unit of the readings.
    """
    stretches = _stretches(~(abs(np.diff(values, prepend=np.nan)) <= within))
    length = np.bincount(stretches)[stretches]
    found: Mask = (length >= max(UNCHANGED_RECORDS, UNCHANGED_SECONDS / interval)) & (
        _count(stretches, windy) > 0
    )
    return found


def is_coarse(direction: Array) -> bool:
    """Return whether a vane reports in steps of more than 4°, so that it may rightly stay the same for long."""
    steps = np.diff(np.unique(direction[~np.isnan(direction)]))
    return len(steps) > 2 and float(steps.min()) > COARSE_VANE


def find_impossible(anemometers: list[Array]) -> list[Mask]:
    """Find, for each anemometer, the readings that no wind explains, such as a counter's 8191.

    Each reading is taken as a multiple of the middle one of that anemometer's distinct readings, so that its
    unit does not matter. It is impossible if it shows a gale, and far more than any other anemometer does at
    that time. Beside others that stand, and so may be dead, it must be higher still.
    """
    levels = []
    for values in anemometers:
        sample = values[:: 1 + len(values) // 5000]
        distinct = np.unique(sample[sample > 0])
        levels.append(values / np.median(distinct) if len(distinct) >= 10 else np.full(len(values), np.nan))
    found = []
    for place, level in enumerate(levels):
        rows, mask = np.flatnonzero(level > GALE), np.zeros(len(level), bool)
        beside = np.nan_to_num([each[rows] for n, each in enumerate(levels) if n != place])
        others = np.where(beside > NO_WIND, 0, beside).max(axis=0)  # Two counters may run over at once.
        mask[rows] = (level[rows] > FAR_ABOVE * others) & ((others > 0.3) | (level[rows] > NO_WIND))
        found.append(mask)
    return found


def find_standing(values: Array, is_speed: bool, offset: float | None) -> Mask:
    """Find the records in which a rotor stands still.

    Args:
        values: The anemometer's readings.
        is_speed: Whether they are in m/s, and not a raw output.
        offset: The offset that the logger applies, in m/s, which it writes for a rotor that stands.
    """
    highest = float(np.nanmax(values, initial=0))
    floor = STILL if is_speed or np.nanmin(values, initial=highest) == highest else min(STILL, 0.05 * highest)
    found: Mask = values <= max(floor, (offset or 0) + 0.05)
    return found


def find_iced(speed: Array, peer: Array, time: Array, judged: Mask, temperature: Array | None) -> Mask:
    """Find the spells in which an anemometer lags its peer by more than it usually does, as if iced.

    A spell must end: an anemometer that stays slow is a bad one, and has to be rejected, not screened.
    Without frost to show for it, it must be deep too.

    Args:
        speed: The anemometer's speeds, in m/s.
        peer: The speeds that it is compared with, in m/s.
        time: The records' times, in s.
        judged: The records that show its usual lag, and in which a spell can be found to be deep.
        temperature: The air temperature, in °C, if it was recorded.
    """
    windy = (peer >= TURNING) & (speed > 0)
    if (judged & windy).sum() < 10:
        return np.zeros(len(time), bool)
    with np.errstate(all="ignore"):
        ratio = speed / peer
    ratio /= np.median(ratio[judged & windy])
    cold = np.ones(len(time), bool) if temperature is None else temperature <= FREEZING
    slow = cold & ~(ratio >= 0.95)
    spells = _stretches(np.diff(slow, prepend=~slow[0]))
    longest, depth, fewest = (LONGEST_ICING, 0.8, 3) if temperature is None else (LONGEST_IN_FROST, 0.9, 1)
    ended = np.append(np.diff(time[np.flatnonzero(np.diff(spells, prepend=-1))]) <= longest, False)
    found: Mask = slow & windy & ended[spells] & (_count(spells, judged & windy & (ratio < depth)) >= fewest)
    return found


def approximate_speed(output: Array, speed: Array) -> Array:
    """Turn a raw output roughly into m/s, by a line through its quartiles and those of the reference's `speed`.

    A mere factor would not do, since a raw output may have a large offset.
    """
    both = (speed > TURNING) & (output > 0)
    if both.sum() < 10:
        return output
    (x0, x1), (y0, y1) = (np.percentile(each[both], [25, 75]) for each in (output, speed))
    return np.asarray(y0 + (output - x0) * (y1 - y0) / (x1 - x0)) if x1 > x0 else output
