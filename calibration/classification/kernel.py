"""The one inner loop: a rotor in one wind, at several temperatures and densities at once."""

import math

import numpy as np
from numba import config, njit

CORES: int = config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
LARGEST_STEP = 0.4  # of the rotor's time constant; it would diverge at 2


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def run(
    wind: np.ndarray,
    mean_wind: tuple[float, float, float],
    airs: np.ndarray,
    tables: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    constants: tuple[float, float, float, float, float, float, float],
    timing: tuple[float, int, int],
) -> np.ndarray:
    """Integrate the rotor's equation of motion through one wind, in several airs at once (section 4.3).

    Args:
        wind: The gusts along, across and upwards, for a σ of 1. They repeat, so their end serves to run the
            rotor in.
        mean_wind: The mean speed and its σ, in m/s, and the inclination, in radians.
        airs: A column per air: ½ρAR and the three friction coefficients, all over the inertia, in SI units.
        tables: `response`, `torque`, `curve_at` and `measured_ratios` of `models.Tables`.
        constants: The radius in m; the threshold speed in m/s; the speed ratio at equilibrium and the table's
            highest; the stiffness in 1/m, which sets the time step; and the lowest and highest measured
            angle, in degrees.
        timing: The interval between samples in s, the number of samples to run in, and the divisor of the
            time step.

    Returns:
        Each air's mean angular speed in rad/s, and then five figures of the wind. Those are its mean
        horizontal and vector speeds in m/s, the shares of its samples beyond the measured angles and beyond
        the measured speed ratios, and the number of steps taken.
    """
    speed, sigma, inclination = mean_wind
    response, torque, curve_at, measured_ratios = tables
    radius, threshold, equilibrium, highest_ratio, stiffness, lowest_angle, highest_angle = constants
    interval, run_in, refinement = timing
    count, lanes, last = wind.shape[1], airs.shape[1], torque.shape[1] - 1
    cosine, sine = math.cos(inclination), math.sin(inclination)
    per_degree, per_ratio = (response.shape[1] - 1) / 180, last / highest_ratio
    lowest_per_omega = radius / highest_ratio
    scale, f0, f1, f2 = airs[0], airs[1], airs[2], airs[3]
    omega = np.full(lanes, equilibrium * (speed - threshold) / radius)
    sums = np.zeros(lanes + 5)
    for sample in range(-run_in, count):
        if sample == 0:
            sums[:] = 0
        place = sample if sample >= 0 else sample % count
        along, across, up = speed + sigma * wind[0, place], sigma * wind[1, place], sigma * wind[2, place]
        u, w = along * cosine - up * sine, along * sine + up * cosine
        horizontal = math.sqrt(u * u + across * across)
        vector, angle = math.sqrt(horizontal * horizontal + w * w), math.degrees(math.atan2(w, horizontal))

        at_angle, at_speed = (angle + 90) * per_degree, min(2 * vector, response.shape[0] - 1.000001)
        i, j = int(at_speed), min(int(at_angle), response.shape[1] - 2)
        slower = response[i, j] + (at_angle - j) * (response[i, j + 1] - response[i, j])
        faster = response[i + 1, j] + (at_angle - j) * (response[i + 1, j + 1] - response[i + 1, j])
        driving = vector * (slower + (at_speed - i) * (faster - slower))
        which = np.uint32(curve_at[int(at_angle + 0.5)])
        to_place = per_ratio * radius / max(driving - threshold, 1e-9)

        ratio = omega[0] * to_place / per_ratio
        fastest = max(driving, omega[0] * radius / equilibrium)
        steps = refinement * (1 + int(interval * stiffness * fastest / LARGEST_STEP))
        dt, square = interval / steps, driving * driving
        for _ in range(steps):
            for lane in range(lanes):
                now = omega[lane]
                at = now * to_place
                if at < last:
                    k = np.uint32(at)  # Unsigned, it needs no test for a negative index.
                    left = torque[which, k]
                    rise = torque[which, k + np.uint32(1)] - left
                    driven, slope = square * (left + (at - k) * rise), square * rise * to_place
                else:  # A lull below the table brakes as the lowest wind in it does.
                    lowest = threshold + now * lowest_per_omega
                    end = torque[which, last]
                    driven, slope = end * lowest * lowest, 2 * end * lowest * lowest_per_omega
                change = scale[lane] * driven - f0[lane] - now * (f1[lane] + now * f2[lane])
                # Of second order: Euler's lag of half a step would add to the overspeeding.
                bend = 1 + 0.5 * dt * (scale[lane] * slope - f1[lane] - 2 * now * f2[lane])
                omega[lane] = max(now + dt * change * bend, 0.0)
                sums[lane] += dt * now
        sums[lanes] += interval * horizontal
        sums[lanes + 1] += interval * vector
        sums[lanes + 2] += interval * (angle < lowest_angle or angle > highest_angle)
        sums[lanes + 3] += interval * (ratio < measured_ratios[which, 0] or ratio > measured_ratios[which, 1])
        sums[lanes + 4] += steps
    sums[: lanes + 4] /= count * interval
    return sums
