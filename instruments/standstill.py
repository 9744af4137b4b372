"""Whether the fan has been seen to come to rest.

A reading of zero proves little. A drive that has let go of its motor reports no speed while the fan coasts, and a
reference without its hose reads no wind. So a zero counts where its source was seen to fall to it by degrees and
no faster than the fan can, or where a second source fell with it. Whatever still shows motion overrules the rest.
"""

from itertools import combinations, pairwise
from statistics import fmean, pstdev

from instruments.drivers.abb import DriveState
from instruments.rig import Limits

SPAN = 4.0  # s of each of the two means that tell whether the air still slows down
SLOWING = 0.03  # m²/s² between them
LARGEST_FALL = (
    2.0  # m/s between two readings. A fan's wind falls more slowly, and that of a lost hose faster.
)
CLEAR_WIND = 0.5  # m/s above still air, which noise alone does not reach
TREND = 15.0  # s over which a fan that is stopping has lost some speed
HELD = 3.0  # s for which a reading stands when the next ones fail
ROTOR_AT_REST = 1.0  # Hz or m/s
LARGEST_OFFSET = 3.0  # m/s that a transducer's offset may well read

Series = list[tuple[float, float]]
"""Times and values. It is replaced and never changed, since two threads use it."""


def _with(series: Series, at: float, value: float) -> Series:
    return [*(each for each in series if each[0] > at - TREND), (at, value)]


def _held(series: Series, at: float) -> Series:
    return series if series and at - series[-1][0] <= HELD else []


def _falls(series: Series, floor: float) -> bool:
    highest = max((abs(value) for _, value in series), default=0)
    return highest > floor and abs(series[-1][1]) < 0.96 * highest


class Standstill:
    """The evidence of the drive, the reference and the anemometer. Speeds are in m/s and times in seconds."""

    def __init__(self, limits: Limits) -> None:
        self._still_air, self._fastest_fall = limits.still_air, limits.fastest_fall
        self.drive: DriveState | None = None
        self._speeds: Series = []
        self._winds: Series = []
        self._rotor: Series = []
        self._last_wind = self._highest_wind = self._highest_rotor = 0.0
        self._started = self._driven = self._ramped_down = self._wind_fell = self._plunged = False

    def see_start(self) -> None:
        """Forget an earlier stop: the fan has been told to turn, or may have been."""
        self._started, self._ramped_down, self._wind_fell, self._highest_wind = True, False, False, 0.0
        self._highest_rotor = 0.0

    def see_before(self, wind: float | None, output: float | None) -> None:
        """Take what the reference and the anemometer showed just before the stop."""
        self._highest_wind, self._highest_rotor = abs(wind or 0), output or 0

    def see_drive(self, at: float, state: DriveState) -> None:
        speeds = [speed for _, speed in self._speeds[-2:]]
        if state.turning or state.speed is None:
            self._ramped_down = False
        elif self.drive and self.drive.turning:
            self._ramped_down = not state.released and speeds[-1] <= 2 * (speeds[0] - speeds[-1]) + 0.02
        self.drive, self._driven = state, self._driven or state.moving
        self._speeds = _with(self._speeds, at, abs(state.speed or 0))

    def see_wind(self, at: float, speed: float) -> None:
        now, before = abs(speed), self._last_wind
        self._winds = _with(self._winds, at, speed)
        if now > self._still_air:
            self._wind_fell = False
            self._plunged &= now < self._still_air + CLEAR_WIND
        elif before > self._still_air:
            self._wind_fell = before - now < LARGEST_FALL and self._saw_wind
            self._plunged |= any(  # Over a second or more, so that noise does not count.
                abs(first) - abs(second) > self._fastest_fall * max(1, later - earlier)
                for (earlier, first), (later, second) in combinations(self._winds, 2)
            )
        self._last_wind, self._highest_wind = now, max(self._highest_wind, now)

    def miss_wind(self, at: float) -> None:
        self._winds = _held(self._winds, at)

    def see_rotor(self, at: float, output: float | None) -> None:
        """Take the anemometer's output in Hz or m/s, or None where there is none."""
        self._rotor = _held(self._rotor, at) if output is None else _with(self._rotor, at, output)
        self._highest_rotor = max(self._highest_rotor, output or 0)

    @property
    def _saw_wind(self) -> bool:
        return self._highest_wind > self._still_air + CLEAR_WIND

    @property
    def _rotor_turns(self) -> bool:
        """A good rotor idles in the least draught, so it overrules a proof only while it is fast."""
        limit = self._highest_rotor / 4 if self._ramped_down or self._wind_fell else 0
        return bool(self._rotor) and self._rotor[-1][1] > max(ROTOR_AT_REST, limit)

    @property
    def _rotor_fell(self) -> bool:
        return self._highest_rotor > 4 * ROTOR_AT_REST and bool(self._rotor) and not self._rotor_turns

    @property
    def never_started(self) -> bool:
        return not (self._started or self._driven or self._saw_wind or self._rotor_turns)

    @property
    def _air_slows(self) -> bool:
        """In squares, as the transducer sees it, where its noise does not grow towards zero."""
        end = self._winds[-1][0]
        earlier = [v * abs(v) for at, v in self._winds if end - 2 * SPAN < at <= end - SPAN]
        later = [v * abs(v) for at, v in self._winds if at > end - SPAN]
        if not earlier or end - self._winds[0][0] < 2 * SPAN:
            return True
        noise: float = 1.5 * pstdev([0.0, *(b - a for a, b in pairwise(later))]) / len(later) ** 0.5
        return abs(fmean(earlier) - fmean(later)) > SLOWING + noise

    @property
    def is_slowing(self) -> bool:
        """Whether waiting can still help."""
        return (
            _falls(self._speeds, 0)
            or _falls(self._winds, self._still_air)
            or _falls(self._rotor, 4 * ROTOR_AT_REST)
            or (bool(self._winds) and self._last_wind <= self._still_air and self._air_slows)
        )

    @property
    def motion(self) -> str:
        """Return what shows that the fan moves, if anything does."""
        if self.drive and self.drive.moving:
            return f"The drive still runs ({self.drive})."
        if self._winds and self._last_wind > self._still_air:
            reads = (
                f"The reference reads {self._last_wind:.1f} m/s, and still air is under {self._still_air:g}."
            )
            if self._last_wind > LARGEST_OFFSET or self._rotor_turns:
                return reads
            return (
                f"{reads} If the fan stands still, that is the transducer's offset or a draught: "
                "correct the channel's offset, or raise limits.still_air."
            )
        if self._winds and not self._ramped_down and self._air_slows:
            return "The air has not come to rest."
        return "The anemometer still shows wind." if self._rotor_turns else ""

    @property
    def proof(self) -> str:
        """Return what shows that the fan is at rest, if anything does."""
        drive = self.drive
        if self.motion:
            return ""
        if self._ramped_down:
            return "The drive has ramped down, and is off."
        if self._winds and self._saw_wind and self._rotor_fell:
            # Both may lose their supply at once. So a sudden fall needs a drive that has stopped as it was told.
            if self._wind_fell or (drive and self._driven and not drive.released):
                return "The wind has died down, by both the reference and the anemometer."
        elif self._winds and self._wind_fell and not self._plunged:
            return (
                "The wind has died down, by the reference alone. "
                "A hose that slowly comes off reads the same, so look before you reach in."
            )
        if not drive or self._driven or self._saw_wind:
            return ""
        if self._winds:
            return "The drive is off, and the reference reads no wind."
        return "" if drive.released or drive.speed is None else "The drive is off, at no speed."

    @property
    def doubt(self) -> str:
        """Return why there is no proof."""
        drive = f"The drive is off ({self.drive}), but the fan may be coasting. " if self.drive else ""
        wind = (
            "The reference reads no wind, but was not seen to fall by degrees, and a dead one reads the same."
            if self._winds
            else "The wind cannot be read."
        )
        if self._winds and self._wind_fell and self._plunged:
            wind = (
                f"The reference fell by more than limits.fastest_fall, {self._fastest_fall:g} m/s in a second, "
                "as when a hose comes off, and no anemometer bears it out."
            )
        return self.motion or drive + wind
