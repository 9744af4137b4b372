"""The wind and the anemometer's output, read only to see whether the air moves."""

from collections import deque

from instruments.clock import Clock
from instruments.rig import Anemometer
from instruments.station import Station
from instruments.wind import Wind

RATE_OVER = 5  # readings of a counter


class Airflow:
    """Unlike a sample, it needs no reading of the air, and the reference and the anemometer fail apart."""

    def __init__(self, station: Station, wind: Wind | None, anemometer: Anemometer, clock: Clock) -> None:
        """Without a `wind`, the reference cannot be understood, and is not read."""
        self._station, self._wind, self._clock = station, wind, clock
        self.output_shows_wind = anemometer.unit in ("Hz", "m/s")
        """A voltage or a current need not be zero at rest."""
        self._counts: deque[tuple[float, float]] = deque(maxlen=RATE_OVER)
        self._failures = dict.fromkeys(station.channels, 0)

    @property
    def is_warming_up(self) -> bool:
        """Whether a counter has been read too briefly to give a rate."""
        return 0 < len(self._counts) < RATE_OVER

    def read(self) -> tuple[float | None, float | None]:
        """Return the wind speed in m/s and the output in Hz or m/s, each None where it cannot be read."""
        references = self._wind.references if self._wind else ()
        values: dict[str, float] = {}
        for name, channels in self._station.channels.items():
            quantities = {each.quantity for each in channels}
            # An anemometer that is not there must not slow every reading by its time-out.
            for_output = "output" in quantities and self.output_shows_wind and self._failures[name] < 2
            if for_output or quantities & set(references):
                try:
                    values |= self._station.read_instrument(name)
                except Exception:  # A driver may be anybody's code, and the fan must still be reported on.
                    self._failures[name] += 1
        speed = None
        if self._wind and all(name in values for name in references):
            speed = self._wind.rough_speed([values[name] for name in references])
        return speed, self._output(values.get("output") if self.output_shows_wind else None)

    def glance(self) -> tuple[float | None, float | None]:
        """Return the same as `read`, with a counter's rate from a tenth of a second."""
        self.read()
        self._clock.sleep(0.1)
        speed, output = self.read()
        if len(self._counts) > 1:
            (then, before), (now, count) = self._counts[0], self._counts[-1]
            output = max(0, count - before - 1) / (now - then) if now > then else None  # One may be chance.
        self._counts.clear()
        return speed, output

    def _output(self, reading: float | None) -> float | None:
        if reading is None or (self._counts and reading < self._counts[-1][1]):
            self._counts.clear()
        if reading is None or not self._station.counts_pulses:
            return reading
        now = self._clock.now()
        self._counts.append((now, reading))
        then, before = self._counts[0]
        return (reading - before) / (now - then) if len(self._counts) == RATE_OVER and now > then else None
