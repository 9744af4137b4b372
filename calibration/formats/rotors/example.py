"""Raw tests of a synthetic rotor, made by an integration of its own that shares nothing with the classification."""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from itertools import product

import numpy as np

RADIUS, CUP_AREA, INERTIA, PULSES = 0.08, 0.005, 1.5e-4, 24
THRESHOLD, DENSITY, CELSIUS = 0.2, 1.2, 20
DRAG_OF_THE_MOUTH, DRAG_OF_THE_BACK = 1.4, 0.406
FLYWHEEL_INERTIA, FLYWHEEL_RADIUS = 2.3e-5, 0.03
_TEETH = [1 + 0.03 * math.sin(n * n) for n in range(PULSES)]
WHEEL = [each * PULSES / sum(_TEETH) for each in _TEETH]
_IN_WIND = [gap * (1 + 0.01 * math.sin(6 * math.pi * n / PULSES)) for n, gap in enumerate(WHEEL)]

Rows = Iterable[Iterable[object]]


def coefficient(ratio: float) -> float:
    """Return the rotor's torque coefficient at a speed ratio, from the drag of its cups."""
    return DRAG_OF_THE_MOUTH * (1 - ratio) ** 2 - DRAG_OF_THE_BACK * (1 + ratio) ** 2


def response(degrees: float) -> float:
    """Return the rotor's speed in wind at this tilt angle, as a share of its speed in level flow."""
    angle = math.radians(degrees)
    return math.pow(math.cos(angle), 0.7) + 0.03 * math.sin(angle)


def friction(omega: float, celsius: float) -> float:
    """Return the bearings' torque in N m, at `omega` in rad/s and a temperature in °C."""
    return math.exp((CELSIUS - celsius) / 35) * (1.2e-5 + 2e-7 * omega + 1e-9 * omega**2)


def torque(omega: float, wind: float) -> float:
    """Return the net torque in level flow in N m, at `omega` in rad/s and `wind` in m/s."""
    ratio = omega * RADIUS / (wind - THRESHOLD)
    return DENSITY * CUP_AREA * RADIUS * wind**2 * coefficient(ratio) / 2 - friction(omega, CELSIUS)


def steady(wind: float) -> float:
    """Return the rotor's angular speed in rad/s, in a steady `wind` in m/s."""
    omega = 0.3 * (wind - THRESHOLD) / RADIUS
    for _ in range(5):
        omega -= 0.01 * torque(omega, wind) / (torque(omega + 0.01, wind) - torque(omega, wind))
    return omega


def _hertz(omega: float) -> float:
    return omega * PULSES / (2 * math.pi)


def pulse_times(
    acceleration: Callable[[float, float], float],
    omega: float,
    seconds: float,
    gaps: list[float],
    first: int,
    dt: float = 0.002,
) -> list[float]:
    """Return the times of the pulses in s, integrated by the midpoint method and rounded to 10 µs.

    `acceleration` is a function of the time and the angular speed. `first` is the tooth that it starts at.
    """
    times, turned = np.arange(0, seconds, dt), [0.0]
    for time in times[:-1].tolist():
        middle = omega + dt / 2 * acceleration(time, omega)
        if middle <= 0:
            break
        omega += dt * acceleration(time + dt / 2, middle)
        turned.append(turned[-1] + dt * middle)
    teeth = (
        np.cumsum(np.resize(np.roll(gaps, -first), int(_hertz(turned[-1])) + PULSES))
        * 2
        * math.pi
        / sum(gaps)
    )
    return [
        round(each, 5) for each in np.interp(teeth[teeth < turned[-1]], turned, times[: len(turned)]).tolist()
    ]


def _in_wind(
    wind: Callable[[float], float], omega: float, seconds: float, chance: random.Random
) -> list[float]:
    return pulse_times(
        lambda t, w: torque(w, wind(t)) / INERTIA, omega, seconds, _IN_WIND, chance.randrange(PULSES)
    )


def _coasting(celsius: float, omega: float, seconds: float, chance: random.Random) -> list[float]:
    def slowing(time: float, omega: float) -> float:
        return (
            -(friction(omega, celsius) + 0.009 * FLYWHEEL_RADIUS**4 * math.pow(max(omega, 0), 1.5))
            / FLYWHEEL_INERTIA
        )

    return pulse_times(slowing, omega, seconds, WHEEL, chance.randrange(PULSES), dt=0.02)


def _flywheel(chance: random.Random) -> Iterator[tuple[object, ...]]:
    for run, celsius in enumerate((-20, -20, -10, 0, 20, 20, 40), 1):
        times = _coasting(celsius, chance.uniform(62, 66), 300, chance)
        slow = next((n for n in range(PULSES, len(times)) if times[n] - times[n - PULSES] > 0.5), len(times))
        yield from ((run, celsius, time) for time in times[:slow])


def _gusts(chance: random.Random) -> tuple[Rows, Rows]:
    pulses: list[tuple[object, ...]] = []
    winds: list[tuple[object, ...]] = []
    runs = [(0, hertz) for hertz in (0.2, 0.5, 1.0, 1.7)] + [
        (s * a, 1.0) for a in (8, 16, 30, 45) for s in (-1, 1)
    ]
    for run, (angle, hertz) in enumerate(runs, 1):

        def wind(time: float, hertz: float = hertz) -> float:
            return 8 * (1 + 0.45 * math.sin(2 * math.pi * hertz * time))

        tilted = response(angle)
        times = _in_wind(lambda t: tilted * wind(t), steady(8 * tilted), 18, chance)  # noqa: B023 (used at once)
        pulses += [(run, angle, time) for time in times if time > 2]
        winds += [(run, n / 80, round(wind(n / 80) + chance.gauss(0, 0.01), 3)) for n in range(160, 18 * 80)]
    return pulses, winds


def _sweeps(chance: random.Random) -> Iterator[tuple[object, ...]]:
    for nominal, step in product((5, 8, 11), range(-100, 940)):
        angle = 0 if step < 0 else 47 * 2 / math.pi * math.asin(math.sin(2 * math.pi * step / 940))
        wind = nominal * chance.gauss(1, 0.003)
        output = _hertz(steady(wind * response(angle))) * chance.gauss(1, 0.001)
        yield nominal, round(angle, 2), round(wind, 3), round(output, 2)


def _table(header: str, rows: Rows) -> bytes:
    return "\n".join(["Synthetic example", header, *(",".join(map(str, row)) for row in rows), ""]).encode()


def example_files() -> dict[str, bytes]:
    """Return the content of each file of the example, by its name."""
    chance, speeds = random.Random(1), range(4, 17)
    slope, offset = np.polyfit([_hertz(steady(each)) for each in speeds], speeds, 1)
    period = 2 * math.pi * math.sqrt(INERTIA * 0.8 / (0.06 * 9.81 * 0.04**2))
    pulses, winds = _gusts(chance)
    balance = (
        (8, round(_hertz(w), 2), round(1000 * torque(w, 8) + chance.gauss(0, 0.01), 3))
        for w in range(12, 59, 2)
    )
    releases = (
        (run, wind, time)
        for run, wind in enumerate((5, 5, 8, 8, 11, 11), 1)
        for time in _in_wind(lambda t: wind, 0.0, 16 / wind, chance)  # noqa: B023 (used at once)
    )
    seconds = [round(20 * period + chance.gauss(0, 0.05), 2) for _ in range(3)]
    return {
        "tests.toml": _SERIES.format(slope=slope, offset=offset, seconds=seconds, **globals()).encode(),
        "still-air.csv": _table("run,time [s]", ((1, time) for time in _coasting(CELSIUS, 60, 8, chance))),
        "steady-wind.csv": _table(
            "run,time [s]", ((1, time) for time in _in_wind(lambda t: 8, steady(8), 15, chance))
        ),
        "tilt.csv": _table("nominal [m/s],angle [deg],speed [m/s],output [Hz]", _sweeps(chance)),
        "steps.csv": _table("run,speed [m/s],time [s]", releases),
        "flywheel.csv": _table("run,temperature [°C],time [s]", _flywheel(chance)),
        "balance.csv": _table("speed [m/s],output [Hz],torque [mN m]", balance),
        "gust-pulses.csv": _table("run,angle [deg],time [s]", pulses),
        "gust-wind.csv": _table("run,time [s],speed [m/s]", winds),
    }


_SERIES = """\
# A series of tests on a synthetic rotor. Leave out any test that you have not made.
format_version = 1
name = "Synthetic three-cup rotor"
radius_m = {RADIUS}              # to a cup's centre
cup_area_m2 = {CUP_AREA}          # of one cup
pulses_per_revolution = {PULSES}
# inertia_kg_m2 = 1.5e-4     # in place of [oscillation]
# torque_from = "gusts"      # for the level curve, if not the balance

# Each of these is a file, or a list of files.
signature_in_still_air = "still-air.csv"
signature_in_wind = "steady-wind.csv"
tilt = "tilt.csv"
steps = "steps.csv"

[calibration]
slope = {slope:.6f}             # (m/s)/Hz
offset = {offset:.4f}              # m/s
temperature_C = {CELSIUS}
density_kg_m3 = {DENSITY}

[oscillation]
mass_kg = 0.06
string_radius_m = 0.04
string_length_m = 0.8
oscillations = 20
seconds = {seconds}

[flywheel]
file = "flywheel.csv"
inertia_kg_m2 = {FLYWHEEL_INERTIA}
radius_m = {FLYWHEEL_RADIUS}

[balance]                    # These two also take temperature_C and density_kg_m3.
file = "balance.csv"

[gusts]
file = "gust-pulses.csv"
wind = "gust-wind.csv"
"""
