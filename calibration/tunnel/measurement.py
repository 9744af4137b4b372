"""A run with its zero corrected, its faults refused and its means taken."""

from collections.abc import Collection
from dataclasses import dataclass

from calibration.errors import InputError
from calibration.tunnel import speed
from calibration.tunnel.facility import Facility
from calibration.tunnel.run import Array, Run, Step
from calibration.tunnel.screening import step_faults, steps_in_words
from calibration.tunnel.setup import Setup
from calibration.tunnel.step_means import StepMeans, average_steps
from calibration.tunnel.zero import ZeroCorrection, correct_zero


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurement:
    """A run that is ready for the regression, with the settings under which it is evaluated.

    `reading_unit` is the unit in which the output was read, which is a converter's where there is one.
    """

    run: Run
    facility: Facility
    setup: Setup
    zeroed: ZeroCorrection
    steps: tuple[Step, ...]
    """The steps that make a calibration point."""
    excluded: tuple[str, ...]
    blockage: speed.Blockage
    means: StepMeans
    reading_unit: str

    @property
    def gain(self) -> float:
        """The anemometer's output per unit of reading: the converter's gain, or 1 without a converter."""
        return self.setup.converter.gain if self.setup.converter else 1.0

    @property
    def output_unit(self) -> str:
        """The unit of the anemometer's own output, ahead of any converter."""
        return self.setup.converter.output_unit if self.setup.converter else self.reading_unit

    def speeds_in(self, step: Step) -> Array:
        """Return the reference speed of each sample of a step, in m/s.

        It uses the mean air of the whole run, so it also serves for a step that makes no point.
        """
        laser = self.facility.tunnel.reference == "laser"
        factors = (self.means.tube_speeds / self.means.signal).mean(axis=0)
        speeds: Array = ((step.reference if laser else step.reference.clip(0) ** 0.5) * factors).mean(axis=1)
        return speeds


def measure(run: Run, facility: Facility, setup: Setup, exclude: Collection[str] = ()) -> Measurement:
    """Correct a run's zero, refuse its faulty steps, and take the means of the others.

    Args:
        run: What was recorded in the tunnel.
        facility: The tunnel's factors.
        setup: How the anemometer stood in the tunnel.
        exclude: The labels of the steps to leave out.

    Raises:
        InputError: If a step that is not excluded is faulty, no step is left, or the units disagree.
    """
    labels = [step.label for step in run.steps if step.phase == "measure"]
    if not labels:
        raise InputError("The run has no step with measurements.")
    if unknown := [label for label in exclude if label not in labels]:
        raise InputError(f"There is no step {unknown[0]} to exclude. The run has {steps_in_words(labels)}.")
    laser = facility.tunnel.reference == "laser"
    kept = [step for step in run.steps if step.label not in exclude or step.phase in ("zero", "run-in")]
    readable = [step for step in kept if not step.faults]
    zeroed = ZeroCorrection(tuple(readable)) if laser else correct_zero(readable)
    steps = tuple(step for step in zeroed.steps if step.phase == "measure")
    if faults := [*(fault for step in kept for fault in step.faults), *step_faults(steps, laser=laser)]:
        raise InputError(faults)
    if not steps:
        raise InputError("Every step is excluded.")
    blockage = speed.blockage(facility.tunnel, setup)
    return Measurement(
        run=run,
        facility=facility,
        setup=setup,
        zeroed=zeroed,
        steps=steps,
        excluded=tuple(label for label in labels if label in exclude),
        blockage=blockage,
        means=average_steps(steps, facility.tunnel, blockage.k_b, counted=run.counted),
        reading_unit=_reading_unit(run, setup),
    )


def _reading_unit(run: Run, setup: Setup) -> str:
    converter = setup.converter
    if converter and setup.output_unit not in (None, converter.output_unit):
        raise InputError(
            f"The converter takes {converter.output_unit}, but the anemometer gives {setup.output_unit}."
        )
    expected = converter.reading_unit if converter else setup.output_unit
    if run.output_unit and expected and run.output_unit != expected:
        giver = "converter" if converter else "anemometer"
        raise InputError(f"The run's output is in {run.output_unit}, but the {giver} gives {expected}.")
    return run.output_unit or expected or "Hz"
