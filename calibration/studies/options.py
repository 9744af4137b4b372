"""The options of a study, and those that several kinds have."""

from dataclasses import dataclass
from typing import Any

from calibration.errors import InputError
from calibration.formats.tables.cells import check_bounds


@dataclass(frozen=True)
class Option:
    """A value that the user gives beside the table. It is a flag of the command and a field of the form."""

    name: str
    label: str
    type: type = float
    default: Any = None
    bounds: tuple[float, float] = (1e-12, 1e12)
    choices: tuple[str, ...] = ()
    required: bool = False
    help: str = ""

    def checked(self, value: Any) -> Any:
        """Return the value, or the default if there is none. A value that does not fit is refused."""
        if value is None or value == "":
            if self.required:
                raise InputError("This is needed.")
            return self.default
        if self.type in (float, int):
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError("This must be a number.")
            check_bounds(value, self.bounds)
            if self.type is int and value != int(value):
                raise InputError("This must be a whole number.")
            return self.type(value)
        if (
            not isinstance(value, self.type)
            or (self.choices and value not in self.choices)
            or len(str(value)) > 20
        ):
            raise InputError(
                f"This must be {' or '.join(self.choices) or ('yes or no' if self.type is bool else 'short text')}."
            )
        return value


DENSITY = Option(
    "density", "Air density, kg/m³", default=1.2, bounds=(0.5, 1.6), help="Turns pressures into speeds."
)
OWN_LIMIT = Option("limit", "Your limit, %", bounds=(0.001, 50), help="The procedure sets none.")
CHANNEL_LIMIT = Option("limit", "Limit, in the channel's unit")
DEGREE = Option("degree", "Degree of the fit", int, 1, (1, 5))
UNIT = Option("unit", "Unit", str, "", help="Where the heading states none.")
TUBE = Option(
    "tube", "Pitot tube", int, 1, (1, 8), help="Whose factor this is, if the tunnel has one for each."
)
