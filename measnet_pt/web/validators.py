"""Validators for the fields of models."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError

from calibration.errors import InputError
from calibration.formats.tables.cells import check_bounds


@dataclass(frozen=True)
class Between:
    """Unlike Django's minimum and maximum, it refuses NaN."""

    low: float
    high: float

    def __call__(self, value: float) -> None:
        try:
            check_bounds(value, (self.low, self.high))
        except InputError as error:
            raise ValidationError(str(error)) from None

    def deconstruct(self) -> tuple[str, tuple[float, float], dict[str, float]]:
        return f"{__name__}.Between", (self.low, self.high), {}
