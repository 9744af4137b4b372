"""The measurement model with every source of error in it. The budget and the Monte Carlo run both use it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from calibration.errors import InputError
from calibration.tunnel import speed
from calibration.tunnel.budget_terms import QUANTITIES, Distribution, Quantity, correlation_matrix
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.flow.blockage import MAX_BLOCKAGE
from calibration.tunnel.run import Array
from calibration.tunnel.setup import Converter
from calibration.tunnel.step_means import StepMeans

UNCORRECTED_BLOCKAGE = {"closed": 1 / 4, "open": 1 / 16}  # version 1, section 6
ASSUMED_BLOCKAGE = f"Uncorrected blockage, for an assumed ratio of {MAX_BLOCKAGE}"
_PLACES = {name: place for place, name in enumerate(QUANTITIES)}


@dataclass(frozen=True, eq=False)
class Source:
    """One source of error in the model, with its size in the unit of the quantity that it applies to."""

    name: str
    applies_to: Quantity
    size: Array | float
    """The standard uncertainty: one for all, or a row per step with one column or one per Pitot tube."""
    distribution: Distribution = "normal"
    type: Literal["A", "B"] = "B"
    tube: int | None = None


class Model:
    """The speed and the output of each step, as functions of one error per source (version 1, section 11.4)."""

    def __init__(
        self,
        facility: Facility,
        means: StepMeans,
        *,
        blockage: speed.Blockage,
        u_zero: Array | None = None,
        reading_unit: str | None = None,
        converter: Converter | None = None,
    ) -> None:
        """Collect the sources of error: the facility's terms, and those that follow from this run.

        Args:
            facility: The tunnel's factors and its uncertainty budget.
            means: The means of the run's steps.
            blockage: The blockage ratio and its correction.
            u_zero: The standard uncertainty of each Pitot tube's zero correction, in Pa.
            reading_unit: The unit in which the output was read. A term for another unit is left out.
            converter: The external signal conditioning, if there is any.
        """
        self.tunnel = tunnel = facility.tunnel
        gain, offset = (converter.gain, converter.offset) if converter else (1.0, 0.0)
        self.output: Array = gain * means.reading + offset
        self._signal = means.signal
        # One dynamic pressure stands for a step's samples: that which gives their mean speed.
        values: dict[Quantity, Any] = {
            "k_f": tunnel.k_f,
            "k_b": blockage.k_b,
            "k_c": np.array(tunnel.k_c),
            "head_coefficient": np.array(tunnel.head_coefficient),
            "dp": means.signal**2,
            "temperature": means.temperature_k[:, None],
            "pressure": means.pressure_pa[:, None],
            "humidity": means.humidity[:, None],
            "density": means.density[:, None],
            "speed": means.speed[:, None],
            "output": means.reading[:, None],
        }
        stated = []
        for term in facility.uncertainty:
            if term.output_unit in (None, reading_unit):
                absolute, relative = term.sizes
                size = absolute + relative * values[term.applies_to] if relative else absolute
                size = size * gain if term.applies_to == "output" else size
                stated.append(Source(term.name, term.applies_to, size, term.distribution, tube=term.tube))
        self.sources = [
            *stated,
            *_blockage_sources(tunnel, blockage, stated),
            *_zero_sources(u_zero),
            *_sampling_sources(means, gain),
            *_converter_sources(converter, self.output),
        ]
        names = [*(source.name for source in stated), *[""] * (len(self.sources) - len(stated))]
        self.correlation = correlation_matrix(names, facility.correlation)

        steps, tubes = means.signal.shape
        self._values = np.zeros((len(QUANTITIES), 1, steps, tubes))
        for name in values.keys() - {
            "density",
            "speed",
            "output",
        }:  # Of these three, only the errors are added.
            self._values[_PLACES[name]] = values[name]
        self.sizes = np.zeros((len(self.sources), steps, tubes))
        self._acts_on = np.zeros((len(QUANTITIES), 1, len(self.sources)))
        for place, source in enumerate(self.sources):
            if source.tube and source.tube > tubes:
                raise InputError(f"“{source.name}” is for Pitot tube {source.tube}, but the run has {tubes}.")
            self.sizes[place] = source.size
            if source.tube:
                self.sizes[place, :, np.arange(tubes) != source.tube - 1] = 0
            self._acts_on[_PLACES[source.applies_to], 0, place] = 1

    def __call__(self, errors: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the speeds, in m/s, and the outputs that a set of errors would give.

        Args:
            errors: A row per trial and a column per source, in multiples of the source's standard
                uncertainty.

        Returns:
            The speeds and the outputs, each with a row per trial and a column per step.
        """
        shifts = (errors * self._acts_on) @ self.sizes.reshape(len(self.sources), -1)
        varied = self._values + shifts.reshape(len(QUANTITIES), len(errors), *self._signal.shape)
        k_f, k_b, k_c, head_coefficient, dp, temperature, pressure, humidity, density, added, output = varied
        density = density + speed.density(self.tunnel, temperature, pressure, humidity)
        factor = speed.speed_factor(
            self.tunnel, k_f=k_f, k_b=k_b, k_c=k_c, head_coefficient=head_coefficient, density=density
        )
        # A trial can take a very small pressure below zero. The air then flows backwards.
        sign = np.sign(dp.real)
        signal = self._signal if self.tunnel.reference == "laser" else sign * np.sqrt(sign * dp)
        speeds = (factor * signal).sum(axis=2) / self._signal.shape[1] + added[:, :, 0]
        return speeds, self.output + output[:, :, 0]


def _blockage_sources(tunnel: Tunnel, blockage: speed.Blockage, stated: list[Source]) -> Iterator[Source]:
    if tunnel.blockage_correction == "none" and tunnel.section:
        # The largest ratio that F.2 a allows stands in for an unknown one, so that a missing area never lowers U.
        name = "Uncorrected blockage" if blockage.ratio else ASSUMED_BLOCKAGE
        yield Source(name, "k_b", UNCORRECTED_BLOCKAGE[tunnel.section] * (blockage.ratio or MAX_BLOCKAGE))
    if tunnel.blockage_correction == "maskell" and all(source.applies_to != "k_b" for source in stated):
        yield Source("Half of Maskell's correction", "k_b", (blockage.k_b - 1) / 2)  # as in Table 11.2


def _zero_sources(u_zero: Array | None) -> Iterator[Source]:
    if u_zero is not None:
        for tube, size in enumerate(u_zero.tolist(), 1):
            name = f"Zero correction, Pitot tube {tube}" if len(u_zero) > 1 else "Zero correction"
            yield Source(name, "dp", size, "rectangular", tube=tube)


def _sampling_sources(means: StepMeans, gain: float) -> Iterator[Source]:
    yield Source("Scatter of the reference speed", "speed", means.s_speed[:, None], type="A")
    yield Source("Scatter of the output", "output", gain * means.s_reading[:, None], type="A")
    if means.s_counting.any():
        yield Source("Counting whole pulses", "output", gain * means.s_counting[:, None], "triangular")


def _converter_sources(converter: Converter | None, output: Array) -> Iterator[Source]:
    if converter:
        yield Source(
            "External converter", "output", converter.standard + converter.relative * abs(output[:, None])
        )
