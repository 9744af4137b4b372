"""Reading units as people write them, and converting values.

Most functions here stand for one quantity. Such a function takes a spelling and returns the unit, or raises
`InputError`: a unit is never guessed.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from calibration.errors import InputError


@dataclass(frozen=True)
class Unit:
    """A unit that was read, with the conversion to its quantity's usual unit: value × factor + shift."""

    symbol: str
    factor: float = 1.0
    shift: float = 0.0
    per: str | None = None
    """For a slope, the unit of output that it multiplies."""

    @property
    def is_usual(self) -> bool:
        """Whether this is the unit in which a figure without a unit is read."""
        return (self.factor, self.shift) == (1, 0) and self.symbol != "%"

    def convert(self, value: float) -> float:
        """Return a value, given in this unit, in its quantity's usual unit."""
        return value * self.factor + self.shift


Quantity = Callable[[str], Unit]


def _spellings(*units: tuple[Unit, str]) -> dict[str, Unit]:
    return {spelling: unit for unit, spellings in units for spelling in spellings.split()}


_SPEED = _spellings(
    (Unit("m/s"), "m/s ms-1 m/sec m/seg m/sek mps ms metres/second meters/second metre/second meter/second"),
    (Unit("m/s"), "м/с 米/秒"),
    (Unit("cm/s", 0.01), "cm/s"),
    (Unit("mm/s", 0.001), "mm/s"),
    (Unit("km/h", 1 / 3.6), "km/h kmh kph kmh-1 km/t km/std km/hr kilometers/hour kilometres/hour"),
    (Unit("knots", 1852 / 3600), "knots knot kn kt kts knoten nudos knob"),
    (Unit("mph", 0.44704), "mph mi/h mi/hr miles/hour miles/hr"),
    (Unit("ft/s", 0.3048), "ft/s fps feet/second"),
)
_PERCENT = _spellings((Unit("%"), "% percent pct prozent procent porciento %rh %rf %hr %ofreading %rdg"))
_RELATIVE = _PERCENT | _spellings((Unit("%", 100), "fraction"))
_OUTPUT = {spelling: Unit(unit.symbol) for spelling, unit in _SPEED.items()} | _spellings(
    (Unit("Hz"), "hz hertz 1/s s-1 pulses/s pulse/s imp/s counts/s гц"),
    (Unit("Hz", 1000), "khz"),
    (Unit("V"), "v volt volts vdc"),
    (Unit("V", 0.001), "mv"),
    (Unit("mA"), "ma"),
    (Unit("rpm"), "rpm 1/min min-1 u/min"),
    (Unit("rev/s"), "rev/s rps"),
    (Unit("rad/s"), "rad/s"),
    (Unit("ohm"), "ohm ω"),
    (Unit("-"), "- 1 counts pulses"),
)
_LENGTH = _spellings(
    (Unit("mm"), "mm"), (Unit("cm", 10), "cm"), (Unit("m", 1000), "m"), (Unit("in", 25.4), "in inch")
)
_TEMPERATURE = _spellings(
    (Unit("°C"), "°c c degc celsius celcius oc degreesc gradc gradosc graderc"),
    (Unit("K", 1, -273.15), "k °k kelvin"),
    (Unit("°F", 5 / 9, -160 / 9), "°f f degf of degreesf fahrenheit"),
)
_PRESSURE = _spellings(
    (Unit("hPa"), "hpa mbar mb millibar"), (Unit("Pa", 0.01), "pa pascal pascals"), (Unit("kPa", 10), "kpa")
)
_PRESSURE |= _spellings(
    (Unit("bar", 1000), "bar"),
    (Unit("mmHg", 1.33322387), "mmhg torr"),
    (Unit("inHg", 33.8638864), "inhg"),
    (Unit("psi", 68.9475729), "psi psia"),
)
_DYNAMIC_PRESSURE = _spellings(
    (Unit("Pa"), "pa pascal pascals n/m2"),
    (Unit("hPa", 100), "hpa mbar mb millibar"),
    (Unit("kPa", 1000), "kpa"),
    (Unit("mmH2O", 9.80665), "mmh2o mmws mmwc"),
    (Unit("inH2O", 249.08891), "inh2o inwc"),
    (Unit("mmHg", 133.322387), "mmhg torr"),
)
_HUMIDITY = _PERCENT | _spellings((Unit("%"), "rh%"), (Unit("fraction", 100), "fraction 0-1 1 -"))
_DURATION = _spellings(
    (Unit("s"), "s sec secs second seconds sek seg sekunden sekunder segundos"),
    (Unit("ms", 0.001), "ms"),
    (Unit("min", 60), "min minute minutes minuten minutter minutos"),
    (Unit("h", 3600), "h hour hours stunden timer horas"),
)
_PULSES = _spellings((Unit("pulses"), "pulses pulse counts count imp impulse"))
_SIGNAL = {spelling: unit for spelling, unit in _OUTPUT.items() if unit.symbol in ("Hz", "V", "mA")}
_SIGNAL |= _PULSES | {spelling: Unit("m/s", unit.factor) for spelling, unit in _SPEED.items()}
_SIGNAL |= _spellings(
    (Unit("Hz"), "rev/s rps"), (Unit("Hz", 1 / 60), "rpm 1/min min-1 u/min"), (Unit("mA", 1000), "a")
)


@lru_cache(maxsize=1024)
def _normal(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:100]).casefold().replace("−", "-")
    return re.sub(r"[\s^·*_.()\[\]]", "", re.sub(r"\bper\b", "/", text))


def _look_up(text: str, known: dict[str, Unit], quantity: str) -> Unit:
    if unit := known.get(_normal(text)) or known.get(_normal(re.sub(r"^(?:(?:in|en|i) |±)", "", text))):
        return unit
    symbols = ", ".join(dict.fromkeys(unit.symbol for unit in known.values()))
    raise InputError(f"“{text[:60]}” is not a unit of {quantity}. Known units are {symbols}.")


def speed(text: str) -> Unit:
    """Read a unit of speed, for conversion to m/s."""
    return _look_up(text, _SPEED, "speed")


def speed_uncertainty(text: str) -> Unit:
    """Read the unit of a speed's uncertainty, for conversion to m/s. A relative one is converted to percent."""
    return _look_up(text, _SPEED | _RELATIVE, "a speed's uncertainty")


def output(text: str) -> Unit:
    """Read the unit of an anemometer's output. Only a prefix is converted: kHz to Hz, and mV to V."""
    return _look_up(text, _OUTPUT, "anemometer output")


def signal(text: str) -> Unit:
    """Read the unit of an anemometer's signal in a run, for conversion to Hz, V, mA or m/s. Pulses stay pulses."""
    return _look_up(text, _SIGNAL, "anemometer output")


def pulses(text: str) -> Unit:
    """Read the unit of a count of pulses."""
    return _look_up(text, _PULSES | {"-": Unit("pulses"), "1": Unit("pulses")}, "a count")


def output_uncertainty(text: str) -> Unit:
    """Read the unit of an output's uncertainty, as `output` does. A relative one is converted to percent."""
    return _look_up(text, _OUTPUT | _RELATIVE, "an output's uncertainty")


def slope(text: str) -> Unit:
    """Read the unit of a calibration's slope, for conversion to m/s per unit of output."""
    spelling = _normal(text)
    if spelling == "m":
        return Unit("(m/s)/Hz", per="Hz")
    if spelling in ("-", "1"):
        return Unit("-")
    splits = [(spelling[: slash.start()], spelling[slash.end() :]) for slash in re.finditer("/", spelling)]
    for top, bottom in splits:
        if top in _SPEED and bottom in _OUTPUT:
            per = _OUTPUT[bottom]
            return Unit(
                f"({_SPEED[top].symbol})/{per.symbol}", _SPEED[top].factor / per.factor, per=per.symbol
            )
        if top in _SPEED and bottom in ("unit", "output"):
            return replace(_SPEED[top], symbol=f"({_SPEED[top].symbol})/output")
    if any(top in _OUTPUT and bottom in _SPEED for top, bottom in splits):
        raise InputError(
            f"A slope in “{text}” is output per speed. Give the line as speed = slope × output + offset, "
            "with the slope in m/s per unit of output."
        )
    raise InputError(f"“{text[:60]}” is not a unit of slope. Write it as (m/s)/Hz, for example.")


def length(text: str) -> Unit:
    """Read a unit of length, for conversion to mm."""
    return _look_up(text, _LENGTH, "length")


def temperature(text: str) -> Unit:
    """Read a unit of temperature, for conversion to °C."""
    return _look_up(text, _TEMPERATURE, "temperature")


def pressure(text: str) -> Unit:
    """Read a unit of barometric pressure, for conversion to hPa."""
    return _look_up(text, _PRESSURE, "pressure")


def dynamic_pressure(text: str) -> Unit:
    """Read a unit of dynamic pressure, for conversion to Pa."""
    return _look_up(text, _DYNAMIC_PRESSURE, "dynamic pressure")


def flow(text: str) -> Unit:
    """Read the unit of a flow probe, for conversion of a speed to m/s or of a dynamic pressure to Pa."""
    known = {s: Unit("m/s", u.factor) for s, u in _SPEED.items()}
    return _look_up(
        text, known | {s: Unit("Pa", u.factor) for s, u in _DYNAMIC_PRESSURE.items()}, "speed or pressure"
    )


def area(text: str) -> Unit:
    """Read a unit of area, for conversion to m²."""
    known = _spellings((Unit("m²"), "m2"), (Unit("cm²", 1e-4), "cm2"), (Unit("mm²", 1e-6), "mm2"))
    return _look_up(text, known, "area")


def angle(text: str) -> Unit:
    """Read a unit of angle, for conversion to degrees."""
    return _look_up(
        text,
        _spellings(
            (Unit("°"), "° deg degree degrees grad grader grados o"), (Unit("rad", 180 / math.pi), "rad")
        ),
        "angle",
    )


def electrical(text: str) -> Unit:
    """Read the unit of an electrical signal, for conversion to V, mA or Hz."""
    return _look_up(text, {s: u for s, u in _SIGNAL.items() if u.symbol in ("V", "mA", "Hz")}, "a signal")


def frequency(text: str) -> Unit:
    """Read a unit of pulse frequency, for conversion to Hz."""
    return _look_up(
        text, _spellings((Unit("Hz"), "hz 1/s s-1 pulses/s"), (Unit("kHz", 1000), "khz")), "frequency"
    )


def torque(text: str) -> Unit:
    """Read a unit of torque, for conversion to N m."""
    known = (
        (Unit("N m"), "nm"),
        (Unit("mN m", 1e-3), "mnm nmm"),
        (Unit("µN m", 1e-6), "μnm unm"),
        (Unit("N cm", 0.01), "ncm"),
    )
    return _look_up(text, _spellings(*known), "torque")


def humidity(text: str) -> Unit:
    """Read a unit of relative humidity, for conversion to percent."""
    return _look_up(text, _HUMIDITY, "relative humidity")


def duration(text: str) -> Unit:
    """Read a unit of time, for conversion to seconds."""
    return _look_up(text, _DURATION, "time")


def percentage(text: str) -> Unit:
    """Read a spelling of percent."""
    return _look_up(text, _PERCENT, "a percentage")


@lru_cache(maxsize=4096)
def measures(quantity: Quantity, text: str) -> bool:
    """Return whether `text` is a unit of this quantity."""
    try:
        quantity(text)
    except InputError:
        return False
    return True


def are_same(first: str, second: str) -> bool:
    """Return whether two texts spell the same unit."""
    if measures(output, first) and measures(output, second):
        return output(first) == output(second)
    return _normal(first) == _normal(second)


@lru_cache(maxsize=4096)
def is_known(text: str) -> bool:
    """Return whether `text` is a unit of any quantity here."""
    for quantity in (
        signal,
        percentage,
        temperature,
        pressure,
        dynamic_pressure,
        length,
        area,
        duration,
        angle,
        torque,
        slope,
    ):
        with suppress(InputError):
            quantity(text)
            return _normal(text) not in ("-", "1")
    return False


def as_written(text: str) -> Unit:
    """Read the unit of a quantity that is not converted. Any short text with a letter or % in it is accepted."""
    if len(text) > 12 or not re.search(r"[^\W\d_]|%", text):
        raise InputError(f"“{text[:60]}” is not a unit.")
    return Unit(text)
