"""The parts that every kind of study must have."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from calibration.errors import Fault, InputError
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.formats.tables.picking import Picked
from calibration.studies.catalogue import LISTINGS, Group
from calibration.studies.description import Description
from calibration.studies.examples import Example
from calibration.studies.options import Option
from calibration.studies.plotting import plot_svg
from calibration.tunnel.facility import Facility

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = TypeVar("Result")


@dataclass(frozen=True)
class Adoption(Generic[Result]):
    """A result that is to be taken into a tunnel's settings."""

    result: Result
    options: Mapping[str, Any]
    """Those that the result was computed with."""
    facility: Facility
    """The settings before the change."""
    column: str
    """For a channel's calibration: the column of a run that it is for."""


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[Result]):
    """A kind of study. Its command, its form, its template and its API are all made from this."""

    name: str
    """Its key in `catalogue.LISTINGS`. Records store it."""
    title: str
    columns: tuple[StudyColumn, ...]
    options: tuple[Option, ...]
    result_type: type[Result]
    """A dataclass with `checks`. Records store the names of its fields."""
    compute: Callable[..., Result]
    """Takes the `StudyTable`, and each option by its name."""
    describe: Callable[[Result], Description]
    draw: Callable[[Result, "Figure"], None]
    adopt: Callable[[Adoption[Result]], Facility] | None
    """Returns the changed settings. None says that the result has no place in a tunnel's settings."""
    example: Example
    ignored_columns: tuple[Column, ...] = ()
    """Columns that are recognised only so that they are not mistaken for one of `columns`."""
    tunnel_test: str = ""
    """The key in `catalogue.TUNNEL_TESTS` of the test that it serves. Two kinds may serve one."""
    compares_with_earlier: bool = False
    """Whether `compute` also takes `before`, an earlier result of this kind."""

    @property
    def group(self) -> Group:
        """Return whether it is a test of a tunnel, the control chart, or a study of a channel."""
        return LISTINGS[self.name].group

    @property
    def about(self) -> str:
        """Return the sentence that says what it is."""
        return LISTINGS[self.name].about

    def read_table(self, content: bytes | str, picked: Picked | None = None) -> StudyTable:
        """Read the table of a study of this kind. `picked` says which heading is which column."""
        return StudyTable(self.columns, content, picked, self.ignored_columns)

    def plot(self, result: Result) -> bytes:
        """Return the result's plot as SVG."""
        return plot_svg(self.draw, result)

    def checked_options(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return the options with the defaults filled in. Each fault names its option as its column."""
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
