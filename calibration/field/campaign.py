"""What a field calibration is asked to do. The fields are the keys of its options in the API."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from calibration.certificate import SLOPE_BOUNDS, Certificate
from calibration.limit_comparison import exceeds
from calibration.settings_model import Settings

MAX_TESTS = 30
NARROWEST_RANGE = 4.0  # m/s
SpeedRange = tuple[float, float]
DateOrder = Literal["day-first", "month-first", "year-first"]


def _both_or_neither(settings: object, first: str, second: str) -> Iterator[tuple[str, str]]:
    if (getattr(settings, first) is None) != (getattr(settings, second) is None):
        yield (
            first if getattr(settings, first) is None else second,
            "Give both the slope and the offset, or neither.",
        )


@dataclass(frozen=True, kw_only=True)
class Sensor(Settings):
    """One anemometer on the boom, and the logger's column that holds it."""

    column: str
    serial_number: str = ""
    position: float | None = None
    """Its place on the boom, counted from the reference."""
    logger_slope: float | None = None
    logger_offset: float | None = None
    """What the logger has applied, in m/s per Hz and in m/s."""

    BOUNDS = {"position": (-1000, 1000), "logger_slope": SLOPE_BOUNDS, "logger_offset": (-5, 5)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for half of a logger's line, or a serial number that is too long."""
        yield from _both_or_neither(self, "logger_slope", "logger_offset")
        if len(self.serial_number) > 100:
            yield "serial_number", "Give up to 100 characters."


@dataclass(frozen=True, kw_only=True)
class Standard(Settings):
    """The reference anemometer's own calibration: its slope in m/s per unit of output, and its offset in m/s."""

    slope: float | None = None
    offset: float | None = None
    output_unit: str = "Hz"
    U: tuple[tuple[float, float], ...] = ()
    """Pairs of a speed and its expanded uncertainty (k = 2), both in m/s."""
    U_percent: float | None = None
    """The expanded uncertainty in percent of the speed, in place of `U`."""
    certificate: str = ""
    serial_number: str = ""

    BOUNDS = {"slope": SLOPE_BOUNDS, "offset": (-50, 50), "U_percent": (0.001, 50)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for half of a line, or a table of uncertainties that is not possible."""
        yield from _both_or_neither(self, "slope", "offset")
        if list(self.U) != sorted(self.U) or not all(0 <= U < 10 for _, U in self.U):
            yield "U", "Give pairs of a speed and its U in m/s, with the speeds rising."

    @classmethod
    def from_certificate(cls, certificate: Certificate, U_percent: float | None = None) -> "Standard":
        """Return the calibration that a certificate states. A `U_percent` takes the place of its uncertainties."""
        (slope, offset), stated = (
            certificate.line(),
            {7.0: certificate.U7, 10.0: certificate.U10, 13.0: certificate.U13},
        )
        return cls(
            slope=slope,
            offset=offset,
            output_unit=certificate.output_unit or "Hz",
            U=certificate.uncertainty_table() or tuple((speed, U) for speed, U in stated.items() if U),
            U_percent=U_percent,
            certificate=certificate.number or "",
            serial_number=certificate.serial_number or "",
        )


@dataclass(frozen=True, kw_only=True)
class Campaign(Settings):
    """The settings of a field calibration: its anemometers, the records that count, and the acceptance rule.

    `direction` and `temperature` name columns. The sector, the bearing, the sector's width and the vane's
    offset are in degrees. An anemometer is accepted if `acceptance` percent of its deviations lie within
    ±`band` m/s.
    """

    reference: Sensor
    test: tuple[Sensor, ...]
    direction: str
    temperature: str = ""
    standard: Standard = Standard()
    sector: tuple[float, float] | None = None
    bearing: float | None = None
    """The bearing of the boom itself. The sector then lies across it, on the side with more wind."""
    width: float = 30.0
    vane_offset: float = 0.0
    signal: Literal["speed", "raw"] | None = None
    """What the anemometers' columns hold, where they state no unit."""
    dates: DateOrder | None = None
    missing: tuple[float, ...] = ()
    """Further codes for a missing value."""
    screen: bool = True
    band: float = 0.1
    acceptance: float = 95.0
    drop_outliers: bool = False
    speed_range: SpeedRange = (4.0, 16.0)
    """The reference's range of speeds, in m/s. Only records within it count, and the result holds only there."""

    BOUNDS = {
        "sector": (0, 360),
        "bearing": (0, 360),
        "width": (1, 180),
        "vane_offset": (-360, 360),
        "band": (0.01, 1),
        "acceptance": (50, 100),
        "speed_range": (3, 40),  # Below 3 m/s, screening cannot tell a calm from a fault.
    }

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for a sector, a range of speeds or a list of columns that cannot be used."""
        if (self.sector is None) == (self.bearing is None):
            yield "sector", "Give either the sector or the boom's bearing."
        if exceeds(NARROWEST_RANGE, self.speed_range[1] - self.speed_range[0]):
            yield (
                "speed_range",
                f"Give the lower speed first, and a range of {NARROWEST_RANGE:g} m/s or more.",
            )
        if not 1 <= len(self.test) <= MAX_TESTS:
            yield "test", f"Give from 1 to {MAX_TESTS} anemometers to calibrate."
        if twice := [name for name, count in Counter(self.columns).items() if count > 1]:
            yield "test", f"“{twice[0]}” is given twice."

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        """All anemometers, with the reference first."""
        return (self.reference, *self.test)

    @property
    def columns(self) -> list[str]:
        """The names of all columns that the campaign reads."""
        return [*(each.column for each in self.sensors), self.direction, *filter(None, [self.temperature])]
