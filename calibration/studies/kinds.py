"""How a kind of study is described. Nothing here is slow to import."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from calibration.errors import Fault, InputError
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.cells import check_bounds
from calibration.formats.tables.columns import Column
from calibration.formats.tables.picking import Picked


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    type: type = float
    default: Any = None
    bounds: tuple[float, float] = (1e-12, 1e12)
    choices: tuple[str, ...] = ()
    required: bool = False
    help: str = ""

    def checked(self, value: Any) -> Any:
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


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    title: str
    group: Literal["tunnel", "control", "channel"]
    about: str
    entries: tuple[StudyColumn, ...]
    options: tuple[Option, ...] = ()
    unused: tuple[Column, ...] = ()
    """Columns that are recognised only so that they are not mistaken for an entry."""
    test: str = ""
    """The test of a tunnel that it serves. Two kinds may serve one."""
    compares: bool = False
    """Whether it can be compared with an earlier one of its kind."""

    def read_table(self, content: bytes | str, picked: Picked | None = None) -> StudyTable:
        """Read the table of a study of this kind. `picked` says which heading is which column."""
        return StudyTable(self.entries, content, picked, self.unused)

    def checked(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """With the defaults filled in. Each fault names its option as its column."""
        known = {option.name: option for option in self.options}
        faults = [
            Fault(f"The options are: {', '.join(known) or 'none'}.", column=n)
            for n in options
            if n not in known
        ]
        values = {}
        for name, option in known.items():
            try:
                values[name] = option.checked(options.get(name))
            except InputError as error:
                faults.append(Fault(str(error), column=name))
        if faults:
            raise InputError(faults)
        return values
