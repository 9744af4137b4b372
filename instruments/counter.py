"""The running total of pulses, from a counter that runs over and that may be cleared."""

from instruments.errors import InstrumentError

FASTEST = 1e6  # Hz, beyond any anemometer
FULLEST = 0.9  # of the counter's span between two readings. At the whole span, pulses would vanish unseen.
RATE_CHANGE = 0.1  # from one interval to the next
JITTER = 0.05  # s by which a reading's time may be off


class PulseTotal:
    """A count that passes through zero has run over only if the pulses then fit the rate just before."""

    def __init__(self, bits: int) -> None:
        self._span: int = 2**bits
        self._bits, self._total = bits, 0.0
        self._last: tuple[float, float] | None = None
        """The time and the count."""
        self._good_rate: float | None = None
        self._last_rate = 0.0
        """Even that of a refused interval, since the rotor may really have changed its speed."""

    def break_off(self) -> None:
        """Take the next count as a new beginning."""
        self._last = None

    def add(self, time: float, count: float) -> float:
        """Return the total after a reading. Raise InstrumentError if the pulses since the last are not known."""
        count %= self._span  # A signed register passes through zero too.
        last, self._last = self._last, (time, count)
        if last is None:
            return self._total
        seconds, before = max(time - last[0], 1e-3), last[1]
        pulses = (count - before) % self._span
        last_rate, self._last_rate = self._last_rate, pulses / seconds
        change = f"Its count went from {before:.0f} to {count:.0f}"
        is_sound = pulses <= FASTEST * (seconds + JITTER)
        # From a count that is still low, a counter can be cleared and pass it again within one interval.
        expected = (self._good_rate or 0) * seconds
        if self._good_rate is not None and (count < before or max(before, count) < expected):
            is_sound &= any(_fits(pulses, rate, seconds) for rate in (self._good_rate, last_rate))
        if not is_sound:
            raise InstrumentError(f"{change}. Was the counter cleared, or has the instrument restarted?")
        if pulses > FULLEST * self._span:
            raise InstrumentError(
                f"{change}. It was cleared, or {self._bits} bits are too few at this rate_hz."
            )
        self._good_rate = self._last_rate
        self._total += pulses
        return self._total


def _fits(pulses: float, rate: float, seconds: float) -> bool:
    return abs(pulses - rate * seconds) <= rate * (RATE_CHANGE * seconds + JITTER) + 2
