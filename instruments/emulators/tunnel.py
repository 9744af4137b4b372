"""The physical model that all emulated instruments look at."""

import math
import random
from dataclasses import dataclass

STEP = 0.1  # s
RAMP = 20.0  # s from rest to full speed
COAST = 10.0  # s, the time constant of a fan that nothing drives or brakes
LAG = 4.0  # s, the time constant of the air behind the fan
TURBULENCE, GUST_TIME = 0.003, 0.3
DISTANCE_CONSTANT = 2.0  # m
K_F, K_C, HEAD_COEFFICIENT = 1.003, 1.01, 0.997
PASCALS_PER_VOLT = 25.0


@dataclass(frozen=True)
class Line:
    """An anemometer's truth: speed = slope × output + offset."""

    slope: float
    offset: float


def steady_speed(fraction: float) -> float:
    """The fan's curve is not a line through zero, so an agent has to find it."""
    return 20.5 * math.pow(fraction, 1.04)


class Tunnel:
    def __init__(self, truth: Line, seed: int) -> None:
        self.truth, self.chance = truth, random.Random(seed)
        self.time = self.demand = self.pulses = 0.0
        self.disturbance, self.leak = 1.0, 1.0
        """Factors on the wind, and on the pressure that reaches the transducer."""
        self.fan_speed, self.coasting = 0.0, False
        """The fan's share of its full speed, and whether its drive has let go of it."""
        self._mean = self._gust = self._rotor = 0.0

    def advance(self, seconds: float) -> None:
        steps = math.ceil(seconds / STEP)
        for _ in range(steps):
            self._step(seconds / steps)

    def _step(self, dt: float) -> None:
        self.time += dt
        if self.coasting and not self.demand:
            self.fan_speed = max(0.0, self.fan_speed - dt * (self.fan_speed + 0.02) / COAST)
        else:
            self.fan_speed += min(max(self.demand - self.fan_speed, -dt / RAMP), dt / RAMP)
        drift = 1 + 0.001 * math.sin(self.time / 300)
        self._mean -= (steady_speed(self.fan_speed) * drift * self.disturbance - self._mean) * math.expm1(
            -dt / LAG
        )
        kept = math.exp(-dt / GUST_TIME)
        self._gust = kept * self._gust + self.chance.gauss(0, TURBULENCE * math.sqrt(1 - kept * kept))
        self._rotor -= (self.speed - self._rotor) * math.expm1(-dt * max(self.speed, 1) / DISTANCE_CONSTANT)
        self.pulses += self.frequency * dt

    @property
    def speed(self) -> float:
        return self._mean * (1 + self._gust)

    @property
    def frequency(self) -> float:
        return max(0.0, (self._rotor - self.truth.offset) / self.truth.slope)

    @property
    def sonic_reading(self) -> float:
        return max(0.0, (self.speed - self.truth.offset) / self.truth.slope)

    @property
    def celsius(self) -> float:
        return 21 - 1.5 * math.expm1(-self.time / 1500)

    @property
    def hectopascals(self) -> float:
        return 1006 + 0.5 * math.sin(self.time / 4000)

    @property
    def humidity_percent(self) -> float:
        return 45 - 2 * (self.celsius - 21)

    def transducer_volts(self) -> float:
        vapour = (
            self.humidity_percent * 6.112 * math.exp(17.62 * self.celsius / (243.12 + self.celsius))
        )  # Pa
        density = (100 * self.hectopascals - 0.378 * vapour) / (287.05 * (self.celsius + 273.15))
        dynamic = HEAD_COEFFICIENT * density * (self.speed / K_F) ** 2 / (2 * K_C)
        zero = 0.2 + 0.1 * math.sin(self.time / 3000)
        return (self.leak * dynamic + zero + self.chance.gauss(0, 0.01)) / PASCALS_PER_VOLT
