"""Synthetic rotors whose torque curves are no parabolas, and their tests as a laboratory would hand them in.

The smoothing is built from a parabola and one kink or rounded bend. Most of these curves are something else.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import interpolate

from calibration.classification.characterisation.evaluation import RawData, characterise
from calibration.classification.characterisation.pulses import PulseRun
from calibration.classification.characterisation.series import Gusts, Series, TunnelTest
from calibration.classification.conditions import Conditions
from calibration.classification.index import classify
from calibration.classification.rotor import Torque
from calibration.formats.rotors.reader import read_rotor
from tests.support import DATA

PLANTED = DATA / "planted" / "bent-torque"
BODY = read_rotor((PLANTED / "true.toml").read_bytes())
DRAWN = interpolate.Akima1DInterpolator(
    [-0.3, -0.2, -0.1, -0.05, -0.02, 0, 0.02, 0.05, 0.1, 0.2, 0.5],
    [1.15, 0.92, 0.51, 0.255, 0.096, 0, -0.076, -0.17, -0.31, -0.62, -1.8],
)
SHAPES = {
    "kink": lambda x: np.where(x < 0, -4.8, -3.6) * x,
    "rounded": lambda x: -4.2 * x + 0.9 * (np.hypot(x, 0.02) - 0.02),
    "parabola": lambda x: -4.2 * x + x * x,
    "reverse kink": lambda x: np.where(x < 0, -3.4, -4.8) * x,
    "two parabolas": lambda x: np.where(x < 0, -5.2 * x - 7 * x * x, -3.5 * x - 2 * x * x),
    "two kinks": lambda x: np.interp(x, [-0.3, -0.08, 0, 0.5], [1.06, 0.4, 0, -1.75]),
    "kink aside": lambda x: -3.6 * x + 2 * np.maximum(-0.02 - x, 0),
    "power": lambda x: -4.2 * x + 2.5 * abs(x) ** 1.4,
    "wave": lambda x: -4.2 * x + 0.04 * (1 - np.cos(x / 0.045)),
    "drawn": DRAWN,
}
"""The torque coefficient by the distance from the equilibrium's speed ratio, which is 0.3."""
CURVES = SHAPES | {
    "tanh": lambda x: -4.2 * x + 0.7 * x * np.tanh(x / 0.035),
    "exponential": lambda x: 0.9 * (np.exp(-x / 0.22) - 1),
    "cubic": lambda x: -4 * x + 2 * x * x - 9 * x**3,
    "slight kink": lambda x: np.where(x < 0, -4.4, -4.0) * x + 1.5 * x * x,
    "two cups": lambda x: 2.3 * ((0.7 - x) ** 2 - (0.7 / 1.3 * (1.3 + x)) ** 2),
    "stall": lambda x: np.where(x < 0, 0.8 * np.tanh(-x / 0.16), -3.7 * x),
    "step": lambda x: -3.9 * x - 0.03 * (np.tanh((x + 0.03) / 0.02) - np.tanh(1.5)),
    "cusp": lambda x: -4.2 * x + 0.7 * abs(x) ** 1.15,
}
"""With those that were drawn up after the smoothing, and had no part in its design."""
GOVERNING = Conditions(speed=(4, 4), temperature_C=(20, 20), inclination_deg=(0, 0))
"""The corner of class A that decides the index of these rotors."""


def index_of(rotor):
    return classify(rotor, "S", own=GOVERNING, seeds=1, threads=1).class_index["horizontal"]


def true_rotor(shape):
    ratios = np.linspace(0.1, 0.6, 501)
    curve = Torque(speed_ratio=tuple(ratios), coefficient=tuple(CURVES[shape](ratios - 0.3) + 1e-9))
    return replace(BODY, torque=curve)


def torque(shape, omega, wind):
    return 0.6 * 0.00385 * 0.058 * wind**2 * CURVES[shape](omega * 0.058 / (wind - 0.2) - 0.3)


def on_the_balance(shape, noise=0.0, seed=1, ratios=None, speed_scale=1.0):
    """At 8 m/s. `noise` is that of a torque in mN m; 0.01 of it goes with 0.03 % in the speed."""
    chance, ratios = np.random.default_rng(seed), np.linspace(0.1, 0.6, 51) if ratios is None else ratios
    omega = ratios * 7.8 / 0.058
    wind = 8 * speed_scale * chance.normal(1, 0.03 * noise, len(omega))
    return wind, omega / math.pi, torque(shape, omega, 8) + chance.normal(0, noise / 1000, len(omega))


def in_gusts(shape, pulses=24, noise=0.02, seed=1):
    """Sinusoidal gusts, with pulses timed to 10 µs, and `noise` in m/s on a wind that is sampled at 80 Hz."""
    chance, runs, winds, dt = np.random.default_rng(seed), [], {}, 0.002
    hertz, time = np.array([0.3, 0.7, 1.2, 1.7]), np.arange(0, 22, dt)
    omega, turned = np.full(4, 0.3 * 7.8 / 0.058), np.zeros((len(time), 4))

    def wind(at):
        return 8 * (1 + 0.4 * np.sin(2 * np.pi * hertz * at))

    for n, now in enumerate(time[:-1]):
        middle = omega + dt / 2 * torque(shape, omega, wind(now)) / 1e-4
        omega = omega + dt * torque(shape, middle, wind(now + dt / 2)) / 1e-4
        turned[n + 1] = turned[n] + dt * middle
    sampled = np.arange(160, 22 * 80) / 80
    for n, angle in enumerate(turned.T):
        times = np.interp(np.arange(angle[1000], angle[-1], 2 * np.pi / pulses), angle, time).round(5)
        runs.append(PulseRun(name=str(n + 1), time=times))
        winds[str(n + 1)] = (sampled, wind(sampled[:, None])[:, n] + chance.normal(0, noise, len(sampled)))
    return runs, winds


def characterised(balance=(), gusts=((), {}), pulses=2, tilt=True):
    line = replace(BODY.calibration, slope=BODY.calibration.slope * 2 / pulses)
    series = Series(
        radius_m=0.058,
        cup_area_m2=0.00385,
        pulses_per_revolution=pulses,
        inertia_kg_m2=1e-4,
        calibration=line,
        balance=TunnelTest(file="") if balance else None,
        gusts=Gusts(file="", wind="") if gusts[0] else None,
    )
    angles = np.arange(-48.0, 49, 2)
    sweep = (0 * angles + 8, angles, 0 * angles + 8, (8 * np.cos(np.radians(angles)) - 0.2) / line.slope)
    balance = balance and (balance[0], balance[1] * pulses / 2, balance[2])
    return characterise(
        series, RawData(balance=balance, gusts=gusts[0], winds=gusts[1], tilt=sweep if tilt else ())
    )


def balance_ratios(seed, near=0):
    """51 even steps that meet the equilibrium only by chance, and `near` more within a tenth of it."""
    ratios = np.concatenate([np.linspace(0.1, 0.6, 51), np.linspace(0.27, 0.33, near)])
    return ratios + np.random.default_rng([seed, 1]).uniform(-0.005, 0.005)


def main():
    """Print the figures of docs/classification.md. It takes some minutes."""

    def balance(noise, near=0):
        return lambda shape, seed: characterised(
            on_the_balance(shape, noise, seed, balance_ratios(seed, near))
        )

    trials = {
        "exact": (1, balance(0)),
        "0.01 mN m": (16, balance(0.01)),
        "0.01 mN m, 49 more points": (4, balance(0.01, near=49)),
        "0.03 mN m": (4, balance(0.03)),
        "gusts": (1, lambda shape, seed: characterised(gusts=in_gusts(shape, seed=seed), pulses=24)),
    }
    true = np.array([[index_of(true_rotor(shape))] for shape in CURVES])
    for name, (count, measure) in trials.items():
        found = [[measure(shape, 1000 + 100 * n + k) for k in range(count)] for n, shape in enumerate(CURVES)]
        errors = np.array([[index_of(each.rotor) for each in row] for row in found]) / true - 1
        warned = np.array(
            [["uncertain_shape" in [f.code for f in each.findings] for each in row] for row in found]
        )
        u = (
            np.array([[each.torque[0].u_overspeeding_percent * 4 / 7 for each in row] for row in found])
            / true
        )
        beyond = abs(errors) > 0.1
        print(
            f"{name}: {errors.size} trials, mean {errors.mean():+.1%}, rms {np.sqrt(np.mean(errors**2)):.1%}, "
            f"{beyond.sum()} beyond 10 %, {(beyond & ~warned).sum()} of them without a warning, {warned.sum()} warned, "
            f"{np.mean(abs(errors) < 2 * u):.0%} within 2 u, worst without a warning {abs(errors[~warned]).max():.1%}"
        )
        print(
            "  Means:",
            ", ".join(f"{shape} {row.mean():+.1%}" for shape, row in zip(CURVES, errors, strict=True)),
        )


if __name__ == "__main__":
    main()
