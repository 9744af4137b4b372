"""The wind speed while a run goes on, by the facility's own factors. The result is computed anew from the run."""

from collections.abc import Sequence

import numpy as np

from calibration.tunnel import speed
from calibration.tunnel.facility import Facility
from calibration.tunnel.screening import HUMIDITY_BOUNDS, KELVIN, PRESSURE_BOUNDS, TEMPERATURE_BOUNDS
from calibration.tunnel.setup import Setup
from instruments.errors import InstrumentError
from instruments.rig import AIR
from instruments.station import Sample

UNITS = {"temperature": "°C", "pressure": "hPa", "humidity": "%", "speed": "m/s"}
_USUAL_AIR = dict(zip(AIR, (20.0, 1013.0, 50.0), strict=True))
_BOUNDS = dict(zip(AIR, (TEMPERATURE_BOUNDS, PRESSURE_BOUNDS, HUMIDITY_BOUNDS), strict=True))


def unit_of(quantity: str, facility: Facility) -> str:
    """Return the unit of a channel's value. Where the facility has its calibration, that is the raw signal's unit."""
    own = (each.reading_unit for each in facility.transducer if each.column == quantity)
    return next(own, None) or UNITS.get(quantity, "Pa")


class Wind:
    def __init__(self, facility: Facility, setup: Setup, references: tuple[str, ...]) -> None:
        self._tunnel, self.references = facility.tunnel, references
        self._k_b = speed.blockage(facility.tunnel, setup).k_b
        self._transducers = {str(each.column): each for each in facility.transducer}
        self._factors = np.ones(len(references))
        self.is_laser = facility.tunnel.reference == "laser"
        self.zero = np.zeros(len(references))
        self.air: dict[str, float] = {}

    def _converted(self, quantity: str, value: float) -> float:
        return float(self._transducers[quantity].convert(value)) if quantity in self._transducers else value

    def signals(self, sample: Sample) -> np.ndarray:
        """Return a sample's reference signals: in Pa before the zero is taken off, or a laser's in m/s."""
        return np.array(list(map(self._converted, self.references, sample.reference)))

    def speed(self, sample: Sample) -> float:
        new = {
            n: self._converted(n, value)
            for n, value in zip(AIR, sample.air, strict=True)
            if value is not None
        }
        for name, value in new.items():
            if not _BOUNDS[name][0] <= value <= _BOUNDS[name][1]:
                raise InstrumentError(
                    f"A {name} of {value:.6g} {UNITS[name]} is not possible. Check its scale."
                )
        if new:
            self.air |= new
            self._factors = self._speed_factors(self.air)
        return self._speed(self.signals(sample), self._factors)

    def rough_speed(self, reference: Sequence[float]) -> float:
        """Return the wind speed for the reference's readings alone, in the latest air or else in usual air."""
        signals = np.array(list(map(self._converted, self.references, reference)))
        return self._speed(signals, self._factors if self.air else self._speed_factors(_USUAL_AIR))

    def _speed(self, signals: np.ndarray, factors: np.ndarray) -> float:
        signals = signals - self.zero
        # With its sign, so that swapped hoses show.
        return float(
            (factors * (signals if self.is_laser else np.sign(signals) * abs(signals) ** 0.5)).mean()
        )

    def _speed_factors(self, air: dict[str, float]) -> np.ndarray:
        tunnel, (celsius, hectopascals, percent) = self._tunnel, (air[name] for name in AIR)
        return np.asarray(
            speed.speed_factor(
                tunnel,
                k_f=tunnel.k_f,
                k_b=self._k_b,
                k_c=np.array(tunnel.k_c),
                head_coefficient=np.array(tunnel.head_coefficient),
                density=speed.density(tunnel, celsius + KELVIN, 100 * hectopascals, percent / 100),
            )
        )
