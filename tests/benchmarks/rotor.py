"""The compiled rotor loop beside plain Python and NumPy, each on one thread; then the whole command."""

import cProfile
import math
import pstats
import time
from itertools import product

import numpy as np

from calibration.classification import index, wind
from calibration.classification.conditions import CLASSES
from calibration.classification.rotor import friction_at
from calibration.classification.simulation import Simulator
from tests.benchmarks.field import measured
from tests.calibration.classification.support import example
from tests.support import DATA, command

SPEED, DT = 8.0, 1 / wind.RATE


def stepped(rotor, simulator, gusts, case, maths):
    """The mean reading after the run-in, by Euler's cheaper step. `case` has numbers, or arrays over the cases."""
    sigma, slant, scale, f0, f1, f2 = case
    fit, tables, (sqrt, atan2, larger, look_up) = simulator.fit, simulator.tables, maths
    response, torque = look_up(tables.response[16]), look_up(tables.torque[0])
    cosine, sine, per_ratio = np.cos(slant), np.sin(slant), 511 * rotor.radius_m / tables.highest_ratio
    if sqrt is math.sqrt:
        cosine, sine = float(cosine), float(sine)
    omega, total = fit.speed_ratio * (SPEED - fit.threshold_speed) / rotor.radius_m, 0
    for n, (a, b, c) in enumerate(gusts[-1500:] + gusts):
        along, across, up = SPEED + sigma * a, sigma * b, sigma * c
        u, w = along * cosine - up * sine, along * sine + up * cosine
        level = u * u + across * across
        driving = sqrt(level + w * w) * response(atan2(w, sqrt(level)) * (720 / math.pi) + 360)
        driven = (
            scale
            * driving
            * driving
            * torque(omega * per_ratio / larger(driving - fit.threshold_speed, 1e-9))
        )
        omega = omega + DT * (driven - f0 - omega * (f1 + omega * f2))
        total = total * (n >= 1500) + omega * (n >= 1500)
    return rotor.per_radian * total / len(gusts) + rotor.calibration.offset


def in_a_list(table):
    values, last = table.tolist(), len(table) - 1.000001

    def at(place):
        k = int(place := min(place, last))
        return values[k] + (place - k) * (values[k + 1] - values[k])

    return at


def in_an_array(table):
    slopes, last = np.diff(table), len(table) - 1.000001

    def at(place):
        k = (place := np.minimum(place, last)).astype(np.intp)
        return table[k] + (place - k) * slopes[k]

    return at


def best(work):
    times = []
    for _ in range(3):
        start, result = time.perf_counter(), work()
        times.append(time.perf_counter() - start)
    return min(times), result


def main():
    rotor, conditions = example().rotor, CLASSES["B"]
    grid, gusts = index.Grid(rotor, conditions), wind.gusts(conditions, SPEED, 1)
    airs, winds = (
        list(product(grid.temperatures, grid.densities)),
        list(product(grid.intensities(SPEED), grid.inclinations)),
    )
    simulator, samples = Simulator(rotor, "trtc", airs), gusts.T.tolist()
    cases = np.array(
        [
            (
                SPEED * ti,
                math.radians(slant),
                *np.array([rotor.torque_scale(rho), *friction_at(rotor.friction, t)]) / rotor.inertia_kg_m2,
            )
            for (ti, slant), (t, rho) in product(winds, airs)
        ]
    )
    compiled, ours = best(
        lambda: np.concatenate([simulator.simulate(gusts, SPEED, *each).indicated for each in winds])
    )
    plain, first = best(
        lambda: stepped(rotor, simulator, samples, cases[0].tolist(), (math.sqrt, math.atan2, max, in_a_list))
    )
    vectorised, theirs = best(
        lambda: stepped(
            rotor, simulator, samples, cases.T.copy(), (np.sqrt, np.arctan2, np.maximum, in_an_array)
        )
    )
    assert abs(first - ours[0]) < 0.01
    assert abs(theirs - ours).max() < 0.01, abs(theirs - ours).max()
    rates = [
        n * (len(samples) + 1500) / seconds / 1e6
        for n, seconds in ((len(cases), compiled), (1, plain), (len(cases), vectorised))
    ]
    print(
        "Million steps a second, {} cases, one thread: compiled {:.0f}, Python {:.2f}, NumPy {:.1f}".format(
            len(cases), *rates
        )
    )
    print(f"{rates[0] / rates[1]:.0f} × Python (target 100), {rates[0] / rates[2]:.1f} × NumPy (target 8)")
    one, every = (best(lambda n=n: index.classify(rotor, "B", seeds=1, threads=n))[0] for n in (1, None))
    print(
        f"Class B, one seed: {one:.2f} s on one thread, and {one / every:.1f} × as fast on all {simulator.cores}"
    )
    profile = cProfile.Profile()
    profile.runcall(lambda: [wind.gusts(conditions, speed, 1) for speed in grid.speeds])
    print(f"Of that, making the wind takes {100 * pstats.Stats(profile).total_tt / one:.0f} %")
    seconds, megabytes = measured(
        command("measnet-cal"), "classify", DATA / "format-1" / "rotor.toml", "--class", "B"
    )
    print(f"measnet-cal classify --class B: {seconds:.1f} s and {megabytes:.0f} MB (limit 1000)")


if __name__ == "__main__":
    main()
