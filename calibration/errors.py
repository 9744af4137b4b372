"""The one error that refused input raises."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input, and where it is. Rows count from 1, as in a spreadsheet."""

    cause: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    sheet: str | None = None

    def __str__(self) -> str:
        keyed = self.row is None and (self.file or "").lower().endswith((".toml", ".toml.txt"))
        place = [
            self.file,
            self.sheet and f"sheet “{self.sheet}”",
            self.row and f"row {self.row}",
            self.column and f"{'key' if keyed else 'column'} “{self.column}”",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(ValueError):
    """The error for refused input. `faults` holds everything that was found wrong with it."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults: tuple[Fault, ...] = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def in_file(self, name: str) -> "InputError":
        """Return the same error, with this file name on each fault that had none."""
        return type(self)(replace(fault, file=fault.file or name) for fault in self.faults)
