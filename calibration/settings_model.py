"""The base class of the settings that people write, such as a facility file's."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar

from calibration.errors import Fault, InputError


class Settings:
    """The base of a frozen dataclass that checks itself. Each fault names its field as its column."""

    __pydantic_config__: ClassVar[Any] = {"extra": "forbid", "allow_inf_nan": False}
    BOUNDS: ClassVar[Mapping[str, tuple[float, float]]] = {}

    def __post_init__(self) -> None:
        faults = list(self._out_of_bounds()) or list(self.contradictions())
        if faults:
            raise InputError(Fault(cause, column=name) for name, cause in faults)

    def contradictions(self) -> Iterable[tuple[str, str]]:
        """Return (field, cause) for each setting that contradicts another. Subclasses override this."""
        return ()

    def _out_of_bounds(self) -> Iterator[tuple[str, str]]:
        for name, (low, high) in self.BOUNDS.items():
            stated = getattr(self, name, None)
            for value in stated if isinstance(stated, tuple) else () if stated is None else (stated,):
                if not (math.isfinite(value) and low <= value <= high):
                    yield name, f"{value:g} is not possible here: the value must be from {low:g} to {high:g}."
