"""Seeded wind in three components, with the spectra of section 5.3.2."""

import numpy as np

from calibration.classification.conditions import Conditions

RATE = 50  # Hz
DURATION = 600  # s
_KAIMAL_LENGTHS = (1.0, 0.33, 0.08)


def spectrum(conditions: Conditions, component: int, frequency: np.ndarray, speed: float) -> np.ndarray:
    """Return the Kaimal or von Karman spectrum of the wind per unit of variance, in 1/Hz (section 5.3.2).

    Args:
        conditions: The class's conditions, which name the spectrum and its length scale.
        component: 0 along the wind, 1 across and 2 upwards.
        frequency: The frequencies, in Hz.
        speed: The mean speed, in m/s.
    """
    if conditions.spectrum == "kaimal":
        time = conditions.length_scale_m * _KAIMAL_LENGTHS[component] / speed
        return np.asarray(4 * time / (1 + 6 * frequency * time) ** (5 / 3))
    time = conditions.length_scale_m / speed
    return np.asarray(4 * time / (1 + 71 * (frequency * time) ** 2) ** (5 / 6))


def gusts(conditions: Conditions, speed: float, seed: int) -> np.ndarray:
    """Return the fluctuations of a synthetic wind, for a σ of 1 along the wind (section 5.3.2).

    Ten minutes hold only part of a spectrum's variance, so each series is scaled to its target.

    Args:
        conditions: The class's conditions, which give the spectrum and the ratios of σ.
        speed: The mean speed, in m/s.
        seed: The seed of the random phases.

    Returns:
        A row for each component, with a mean of 0, sampled at `RATE`. The rows repeat after `DURATION`.
    """
    frequency = np.fft.rfftfreq(RATE * DURATION, 1 / RATE)
    amplitudes = np.sqrt([spectrum(conditions, component, frequency, speed) for component in range(3)])
    amplitudes[:, [0, -1]] = 0
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, amplitudes.shape)
    series = np.fft.irfft(amplitudes * np.exp(1j * phases))
    return np.asarray(series * (np.array([1, *conditions.sigma_ratios]) / series.std(axis=1))[:, None])
