"""Which of a tunnel's column maps a run's file is read by: the one whose headings the file has."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from calibration.errors import InputError
from calibration.formats.tables.acquisition import benchlink
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.recordings import heading_lines
from calibration.tunnel.facility import ColumnMap, Facility


def main_map(facility: Facility) -> ColumnMap:
    """Return the facility's own `columns` and `units`, as the map without a name."""
    return ColumnMap(name="", columns=facility.columns, units=facility.units)


def with_map(facility: Facility, chosen: ColumnMap) -> Facility:
    """Return the facility with this map as its only one."""
    return replace(facility, columns=chosen.columns, units=chosen.units, column_map=())


def with_picks(chosen: ColumnMap, picked: Mapping[str, str]) -> ColumnMap:
    """Return the map with columns that a person has picked for one file. A unit stays only with its heading."""
    taken = {heading.casefold() for heading in picked.values()}
    columns = {name: text for name, text in chosen.columns.items() if text.casefold() not in taken} | dict(
        picked
    )
    units = {
        name: unit for name, unit in chosen.units.items() if columns.get(name) == chosen.columns.get(name)
    }
    return replace(chosen, columns=columns, units=units)


def fitting_map(maps: Sequence[ColumnMap], grids: Sequence[Grid]) -> ColumnMap | None:
    """Return the map that has the most headings among those whose headings all stand in one row of the file."""
    rows = list(_rows(grids))
    fitting = [each for each in maps if any(_has_all(row, each) for row in rows)]
    most = max((len(each.columns) for each in fitting), default=0)
    best = [each for each in fitting if len(each.columns) == most]
    if best[1:]:
        raise InputError(
            f"The file has the headings of {title_of(best[0])} and of {title_of(best[1])}. "
            "Add a heading to the one that is meant for it, or remove the other."
        )
    return next(iter(best), None)


def title_of(each: ColumnMap) -> str:
    """Return the words for a column map in a message."""
    return f"the column map “{each.name}”" if each.name else "the tunnel's main column map"


def _rows(grids: Sequence[Grid]) -> Iterator[list[str]]:
    return (headings for grid in grids for _, headings in heading_lines(grid))


def _has_all(headings: Sequence[str], each: ColumnMap) -> bool:
    wanted = [Column(name, heading=heading) for name, heading in each.columns.items()]
    columns = benchlink.with_channel_names(wanted, headings)
    return len({found.column.name for text in headings if (found := recognise(text, columns))}) == len(wanted)
