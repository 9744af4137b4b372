"""Finding the steps from which no calibration point can come, each with its likeliest cause."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibration.errors import Fault
from calibration.tunnel.run import Array, Step

KELVIN = 273.15
TEMPERATURE_BOUNDS = (-45.0, 60.0)  # °C
PRESSURE_BOUNDS = (500.0, 1200.0)  # hPa
HUMIDITY_BOUNDS = (0.0, 100.0)


def steps_in_words(labels: Sequence[str]) -> str:
    """Name some steps for a message, as "step 3" or "steps 3, 4 and 7". A long list is cut short."""
    if len(labels) == 1:
        return f"step {labels[0]}"
    last = labels[-1] if len(labels) <= 6 else f"{len(labels) - 5} more"
    return f"steps {', '.join(labels[: min(len(labels) - 1, 5)])} and {last}"


def step_faults(steps: Sequence[Step], *, laser: bool) -> list[Fault]:
    """Return a fault for each cause that makes steps unusable. A cause that several steps share is told once.

    Args:
        steps: The measured steps, with their zero corrected.
        laser: Whether the reference is a speed in m/s, and not a dynamic pressure in Pa.
    """
    by_cause: dict[str, list[tuple[str, str]]] = {}
    names = ("temperature_k", "pressure_pa", "humidity")
    odd_air = bool(steps) and any(
        _air_faults(*(np.concatenate([getattr(s, name) for s in steps]) for name in names))
    )
    for step in steps:
        air = _air_faults(step.temperature_k, step.pressure_pa, step.humidity) if odd_air else ()
        for cause, example in (*_signal_faults(step, laser=laser), *air):
            by_cause.setdefault(cause, []).append((step.label, example))
    for label, example in _frozen_outputs(steps):
        by_cause.setdefault("the output does not follow the wind: it stays at {}.", []).append(
            (label, example)
        )
    return [
        Fault(f"In {steps_in_words([label for label, _ in found])}, {cause.format(found[0][1])}")
        for cause, found in by_cause.items()
    ]


def _signal_faults(step: Step, *, laser: bool) -> Iterator[tuple[str, str]]:
    lowest = step.reference.min()
    if lowest <= 0 or step.reference.max() > (150 if laser else 15_000):
        what, unit = ("speed", "m/s") if laser else ("dynamic pressure", "Pa")
        if lowest > 0:
            yield f"the {what} reaches {{}} {unit}. Check its unit.", f"{step.reference.max():.6g}"
        elif lowest < 0:
            swapped = not laser and (step.reference < 0).all(axis=0).any()
            hint = " Are the hoses swapped?" if swapped else ""
            yield f"the {what} is negative: {{}} {unit}.{hint}", f"{lowest:.4g}"
        else:
            yield f"the {what} is zero. If this is a zero reading, write “zero” as its step.", ""
    elif not 0 < (total := step.output.sum()) < 1e7 * len(step.output):
        cause = "the output is dead: its mean is {}." if total <= 0 else "the output of {} is not possible."
        yield cause, f"{step.output.mean():.4g}"


def _air_faults(temperature_k: Array, pressure_pa: Array, humidity: Array) -> Iterator[tuple[str, str]]:
    if (found := _value_outside(temperature_k - KELVIN, TEMPERATURE_BOUNDS)) is not None:
        hint = " Is it in °F?" if 60 < found < 140 else " Is it in K?" if 228 < found < 334 else ""
        yield f"a temperature of {{}} °C is not possible.{hint}{_STATE if hint else ''}", f"{found:.4g}"
    if (found := _value_outside(pressure_pa / 100, PRESSURE_BOUNDS)) is not None:
        factors = {"kPa": 10, "Pa": 0.01, "bar": 1000, "hPa": 100, "inHg": 33.86}
        unit = next((unit for unit, factor in factors.items() if 500 <= found * factor <= 1200), "")
        hint = f" Is it in {unit}?{_STATE}" if unit else ""
        yield f"an air pressure of {{}} hPa is not possible.{hint}", f"{found:.6g}"
    if (found := _value_outside(humidity * 100, HUMIDITY_BOUNDS)) is not None:
        yield "a humidity of {} % is not possible.", f"{found:.4g}"


_STATE = " State the right unit in the heading."


def _value_outside(values: Array, bounds: tuple[float, float]) -> float | None:
    low, high = float(values.min()), float(values.max())
    return low if low < bounds[0] else high if high > bounds[1] else None


def _frozen_outputs(steps: Sequence[Step]) -> Iterator[tuple[str, str]]:
    """Yield the steps that have the very same output at two clearly different speeds, each with that output."""
    steady: dict[float, list[Step]] = {}
    for step in steps:
        if step.output[0] > 0 and step.output[0] == step.output[-1] and np.ptp(step.output) == 0:
            steady.setdefault(float(step.output[0]), []).append(step)
    for output, same in steady.items():
        references = [float(step.reference.mean()) for step in same]
        if max(references) > 1.1 * min(references) > 0:
            yield from ((step.label, f"{output:.6g}") for step in same)
