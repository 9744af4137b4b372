"""What the synthetic examples of a sound tunnel or channel share."""

import datetime
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

ExampleRows = Iterable[Sequence[Any]]
NOMINAL_SPEEDS = (4, 8, 12, 16)
START = datetime.datetime(2026, 1, 5, 8)  # noqa: DTZ001 (a logger's clock has no zone)


@dataclass(frozen=True)
class Example:
    """A synthetic table that passes, with the options that go with it."""

    rows: Callable[[random.Random], ExampleRows]
    """Gives a cell for each of the kind's columns, in their order."""
    options: Mapping[str, Any] = field(default_factory=dict)


def dynamic_pressure(speed: float) -> float:
    """Return the dynamic pressure in Pa of a speed in m/s, in air of 1.2 kg/m³."""
    return 0.6 * speed**2
