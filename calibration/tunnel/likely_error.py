"""How wrong a certificate probably is, once a fault of the tunnel or of an instrument is known.

An error is the speed that the certificate's line gives minus the true speed. An anemometer that is used with a
certificate whose error is positive reads too high.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from calibration.limit_comparison import exceeds
from calibration.settings_model import Settings
from calibration.tunnel import speed
from calibration.tunnel.budget_terms import MAX_TUBES
from calibration.tunnel.facility import Tunnel
from calibration.tunnel.result import Point
from calibration.tunnel.run import Array
from calibration.tunnel.setup import Converter

SPEEDS = (4.0, 10.0, 16.0)
_KELVIN = 273.15

Measured = Literal["dp", "temperature", "pressure", "humidity", "speed", "frequency", "voltage", "current"]
MEASURED: dict[Measured, tuple[str, str]] = {
    "dp": ("Dynamic pressure", "Pa"),
    "temperature": ("Temperature", "K"),
    "pressure": ("Air pressure", "hPa"),
    "humidity": ("Relative humidity", "% RH"),
    "speed": ("Reference speed", "m/s"),
    "frequency": ("Anemometer's frequency", "Hz"),
    "voltage": ("Anemometer's or converter's voltage", "V"),
    "current": ("Anemometer's or converter's current", "mA"),
}
"""What an instrument can measure, with its name and the unit of its error."""
_OF_THE_OUTPUT = ("frequency", "voltage", "current")


@dataclass(frozen=True, kw_only=True)
class InstrumentError(Settings):
    """The error that an instrument was found to have: reading = true value × (1 + percent / 100) + offset."""

    quantity: Measured
    percent: float = 0.0
    offset: float = 0.0
    one_of: int = 1
    """The number of instruments whose readings are averaged, as with several Pitot tubes."""

    BOUNDS = {"percent": (-50, 50), "offset": (-100, 100), "one_of": (1, MAX_TUBES)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for an error that has no size, or no clear meaning."""
        if not self.percent and not self.offset:
            yield "percent", "Give the error in % of the reading, as an offset, or both."
        if self.percent and self.quantity == "temperature":
            yield "percent", "Give a thermometer's error as an offset in K."

    def __str__(self) -> str:
        name, unit = MEASURED[self.quantity]
        parts = [f"{size:+g} {of}" for size, of in ((self.percent, "%"), (self.offset, unit)) if size]
        share = f", in one of {self.one_of} instruments" if self.one_of > 1 else ""
        return f"{name}: {' and '.join(parts).replace('-', '−')}{share}"

    def true_value(self, reading: Array, *, zeroed: bool = False) -> Array:
        """Return what a reading should have been. A reading that was `zeroed` has lost the offset already."""
        return (reading - (0.0 if zeroed else self.offset)) / (1 + self.percent / 100)


@dataclass(frozen=True)
class SpeedError:
    """A certificate's likely error at one true speed, beside its expanded uncertainty `U`. All are in m/s."""

    speed: float
    error: float
    U: float

    @property
    def percent(self) -> float:
        """The error in percent of the speed."""
        return 100 * self.error / self.speed

    @property
    def times_U(self) -> float:
        """The size of the error as a multiple of U."""
        return abs(self.error) / self.U

    @property
    def exceeds_U(self) -> bool:
        """Whether the error is larger than the certificate's U allows."""
        return exceeds(self.times_U, 1)


@dataclass(frozen=True, kw_only=True)
class Certified:
    """What an estimate needs to know of a calibration. `points` are those of the certificate's regression."""

    points: Sequence[Point]
    tunnel: Tunnel
    output_unit: str
    k_b: float = 1.0
    zeroed: bool = False
    """Whether zero readings were taken off its dynamic pressures."""
    converter: Converter | None = None

    def column(self, name: str) -> Array:
        """Return one attribute of all points."""
        return np.array([getattr(point, name) for point in self.points])


def from_deviations(certified: Certified, percent_at: Mapping[float, float]) -> tuple[SpeedError, ...]:
    """Return the errors of a certificate from a tunnel whose calibrations lie so many percent high at each speed.

    That is what a control run shows against its baseline, and a round against its reference.
    """
    speeds, U = np.array(sorted((point.speed, point.U) for point in certified.points)).T
    return tuple(
        SpeedError(at, at * percent / 100, float(np.interp(at, speeds, U)))
        for at, percent in percent_at.items()
    )


def from_instrument(certified: Certified, error: InstrumentError) -> tuple[SpeedError, ...]:
    """Return the errors at 4, 10 and 16 m/s of a certificate that was made with a faulty instrument.

    Each point is corrected through the measurement model, and the line is fitted again. Nothing is returned
    where the calibration has no such quantity, or where the error is larger than a reading.
    """
    speeds, outputs = certified.column("speed"), certified.column("output")
    with np.errstate(invalid="ignore"):
        if error.quantity in _OF_THE_OUTPUT:
            true_speeds, true_outputs = speeds, _true_outputs(certified, error)
        else:
            true_speeds, true_outputs = _true_speeds(certified, error), outputs
    if not np.isfinite([true_speeds, true_outputs]).all():
        return ()
    slope, offset = _line(outputs, speeds)
    true_slope, true_offset = _line(true_outputs, true_speeds)
    errors = {at: slope * (at - true_offset) / true_slope + offset - at for at in SPEEDS}
    return from_deviations(certified, {at: 100 * each / at / error.one_of for at, each in errors.items()})


def _line(x: Array, y: Array) -> tuple[float, float]:
    centred = x - x.mean()
    slope = float(centred @ y / (centred @ centred))
    return slope, float(y.mean() - slope * x.mean())


def _true_outputs(certified: Certified, error: InstrumentError) -> Array:
    outputs, converter, unit = certified.column("output"), certified.converter, MEASURED[error.quantity][1]
    if converter and converter.reading_unit == unit:
        readings = (outputs - converter.offset) / converter.gain
        return converter.gain * error.true_value(readings) + converter.offset
    return error.true_value(outputs) if certified.output_unit == unit else outputs * np.nan


def _true_speeds(certified: Certified, error: InstrumentError) -> Array:
    tunnel, speeds = certified.tunnel, certified.column("speed")
    if error.quantity == "speed":
        return error.true_value(speeds)
    if tunnel.reference == "laser":  # It needs neither a pressure nor the density.
        return speeds * np.nan if error.quantity == "dp" else speeds
    if error.quantity == "dp":
        factor = speed.speed_factor(
            tunnel,
            k_f=tunnel.k_f,
            k_b=certified.k_b,
            k_c=np.mean(tunnel.k_c),
            head_coefficient=np.mean(tunnel.head_coefficient),
            density=certified.column("density"),
        )
        corrected: Array = factor * np.sqrt(error.true_value((speeds / factor) ** 2, zeroed=certified.zeroed))
        return corrected
    read = {
        "temperature": certified.column("temperature_c"),
        "pressure": certified.column("pressure_hpa"),
        "humidity": certified.column("humidity_percent"),
    }
    true = read | {error.quantity: error.true_value(read[error.quantity])}
    used, actual = (
        speed.density(tunnel, air["temperature"] + _KELVIN, 100 * air["pressure"], air["humidity"] / 100)
        for air in (read, true)
    )
    return np.asarray(speeds * np.sqrt(used / actual))
