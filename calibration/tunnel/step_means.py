"""The means of each step's samples, and their type A uncertainty: version 1, sections 6 and 11.3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.tunnel import speed
from calibration.tunnel.facility import Tunnel
from calibration.tunnel.run import Array, Step


@dataclass(frozen=True, kw_only=True, eq=False)
class StepMeans:
    """The means of a run's steps. Each array has an entry per step.

    Speeds are in m/s, the density is in kg/m³ and the humidity is a fraction of 1. `s_speed` and `s_reading`
    are the type A uncertainties of the means. `s_counting` is the standard uncertainty from counting whole
    pulses, in Hz.
    """

    temperature_k: Array
    pressure_pa: Array
    humidity: Array
    density: Array
    signal: Array
    """A column per Pitot tube: the mean root of its dynamic pressure. For a laser, its mean reading."""
    tube_speeds: Array
    speed: Array
    s_speed: Array
    reading: Array
    """The output as it was read, before any converter is taken off."""
    s_reading: Array
    s_counting: Array
    speed_samples: tuple[Array, ...]


def average_steps(steps: Sequence[Step], tunnel: Tunnel, k_b: float, *, counted: bool = False) -> StepMeans:
    """Return each step's mean air, speed and output, with their type A uncertainties.

    The speed is the mean of the samples' speeds (version 1, section 6, equation 2), and its uncertainty is
    that of section 11.3, equation 5. Several Pitot tubes are averaged as speeds.

    Args:
        steps: The measured steps, with their zero corrected.
        tunnel: The tunnel's factors.
        k_b: The blockage correction, a factor on the speed.
        counted: Whether the output is a count of whole pulses.

    Raises:
        InputError: If the run has another number of Pitot tubes than the tunnel's settings.
    """
    tubes = steps[0].reference.shape[1]
    if tunnel.tubes not in (None, tubes):
        raise InputError(
            f"The tunnel's settings are for {tunnel.tubes} Pitot tubes, but the run has {tubes}."
        )
    temperature, pressure, humidity = (
        _Samples([getattr(step, name) for step in steps]).mean
        for name in ("temperature_k", "pressure_pa", "humidity")
    )
    density = speed.density(tunnel, temperature, pressure, humidity)
    factor = np.ones((len(steps), tubes)) * speed.speed_factor(
        tunnel,
        k_f=tunnel.k_f,
        k_b=k_b,
        k_c=np.array(tunnel.k_c),
        head_coefficient=np.array(tunnel.head_coefficient),
        density=density[:, None],
    )
    signal = _Samples([_signal(step, tunnel) for step in steps])
    each_speed = (signal.values * factor.repeat(signal.counts, axis=0)).sum(axis=1) / tubes
    speed_samples = [
        each_speed[start : start + n] for start, n in zip(signal.starts, signal.counts, strict=True)
    ]
    speeds, readings = _Samples(speed_samples), _Samples([step.output for step in steps])
    s_speed, s_reading = speeds.standard_error(), readings.standard_error()
    s_counting = np.zeros(len(steps))
    for place, step in enumerate(steps):
        if step.summary and step.summary.samples:
            root_n = step.summary.samples**0.5
            spread = (step.summary.sd_reference or 0.0) / step.reference.mean()
            s_speed[place] = speeds.mean[place] * spread / root_n / (1 if tunnel.reference == "laser" else 2)
            s_reading[place] = (step.summary.sd_output or 0.0) / root_n
        if counted and step.duration:
            # The count is out by under one pulse at either end. In single samples that error cancels with
            # the next, so it is taken out of their scatter.
            s_counting[place] = 1 / (6**0.5 * step.duration)
            cancelling = len(step.output) * s_counting[place] ** 2
            s_reading[place] = max(0.0, s_reading[place] ** 2 - cancelling) ** 0.5
    return StepMeans(
        temperature_k=temperature,
        pressure_pa=pressure,
        humidity=humidity,
        density=density,
        signal=signal.mean,
        tube_speeds=signal.mean * factor,
        speed=speeds.mean,
        s_speed=s_speed,
        reading=readings.mean,
        s_reading=s_reading,
        s_counting=s_counting,
        speed_samples=tuple(speed_samples),
    )


def _signal(step: Step, tunnel: Tunnel) -> Array:
    if tunnel.reference == "laser":
        return step.reference
    root: Array = np.sqrt(np.maximum(step.reference, 0))
    if step.summary and step.summary.sd_reference:
        # The mean of the roots lies below the root of the mean by this much, to second order.
        return root * (1 - (step.summary.sd_reference / step.reference) ** 2 / 8)
    return root


class _Samples:
    """The samples of all steps in one array, which NumPy then reduces at one go."""

    def __init__(self, by_step: Sequence[Array]) -> None:
        self.values = np.concatenate(by_step)
        self.counts = np.array([len(each) for each in by_step])
        self.starts = self.counts.cumsum() - self.counts
        self.mean: Array = (np.add.reduceat(self.values, self.starts).T / self.counts).T

    def standard_error(self) -> Array:
        squares = np.add.reduceat((self.values - self.mean.repeat(self.counts)) ** 2, self.starts)
        error: Array = np.sqrt(squares / (self.counts * np.maximum(self.counts - 1, 1)))
        return error
