"""What the rows of a logger's header say of each column: its name, its statistic and its unit."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from calibration import units
from calibration.errors import InputError
from calibration.formats.files import source
from calibration.formats.loggers.sensors import Channel, Setting

_NOT_A_MEAN = re.compile(r"(?i)(?:std|stdev|sd|(?<![0-9])min|max|gust|gustdir|notused|-ti[0-9]*)(?:$|[^a-z])")
_MEANS = "avg|ave|mean|average|mittel|mittelwert|media|middel|moy|moyenne"
_MEAN = re.compile(rf"(?i)[_ ][(\[]?(?:{_MEANS})[)\]]?$")
_STATISTIC = re.compile(
    rf"(?i)(?:(?P<mean>{_MEANS}|smp|wvc)|sd|std|std\.? ?dev|st\.?dev|sigma|stabw|min|max|minimum|maximum|gust|ti)\.?"
    r"(?: ?[(\[](?P<unit>.*)[)\]])?"
)
_SURE_UNITS = r"c?m/s|km/[ht]|ft/s|kmh|kph|mph|knots|knoten|nudos|knob|Hz|(?:°|deg ?)[CF]"
_UNIT_AS_A_WORD = re.compile(rf"(?i)[_ ]({_SURE_UNITS}|(?:kts?|kn)$)(?=$|[_ ])")
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LETTER = re.compile(r"(.*)[(\[]([A-Za-z])[)\]]")

Row = list[str]


@dataclass(frozen=True)
class LoggerColumn:
    heading: str
    place: int
    unit: str
    """As written, or what may be one."""
    certain: bool
    """Whether `unit` is surely meant as one."""
    history: tuple[Setting, ...] = ()
    other_names: tuple[str, ...] = ()

    @property
    def is_mean(self) -> bool:
        return not _NOT_A_MEAN.search(self.heading)

    def unit_as(self, *quantities: units.Quantity) -> units.Unit | None:
        for quantity in quantities:
            with suppress(InputError):
                return quantity(self.unit)
        return None


def names_in(row: Row) -> int:
    """Count a row's headings. They differ from one another, and are neither figures, units nor statistics."""
    return sum(
        not (re.fullmatch(r"[-+0-9., ]*", cell) or _is_unit(cell) or _STATISTIC.fullmatch(cell.strip()))
        for cell in set(row)
    )


def statistics_in(rows: Sequence[Row]) -> Row | None:
    """Return the row that says Avg, SD and the like under each sensor's name, if there is one."""
    for row in rows:
        found = [match for cell in row if (match := _STATISTIC.fullmatch(cell.strip()))]
        if len(found) > 1 and any(match["mean"] for match in found):
            return row
    return None


def columns_of(header: Row, below: Sequence[Row], channels: Sequence[Channel]) -> list[LoggerColumn]:
    """Return the columns that have a heading, or that stand under a sensor's name with others."""
    names, statistics = list(map(source.tidy, header)), statistics_in(below) or []
    statistics = [*map(source.tidy, statistics), *[""] * (len(names) - len(statistics))]
    names += [""] * (len(statistics) - len(names))
    owners = list(range(len(names)))
    for place in range(1, len(names)):
        if statistics[place] and statistics[place - 1] and names[place] in ("", names[owners[place - 1]]):
            owners[place] = owners[place - 1]
    grouped = {owner for place, owner in enumerate(owners) if owner != place}
    labels = _lettered(names)
    columns = []
    for place, owner in enumerate(owners):
        if name := names[owner]:
            under = [
                source.tidy("".join(row[place : place + 1]) or "".join(row[owner : owner + 1]))
                for row in below
            ]
            statistic = _STATISTIC.fullmatch(statistics[place])
            if statistic and statistic["unit"]:
                under.insert(0, statistic["unit"])
            channel = next((each for each in channels if each.has(name)), None)
            is_mean = owner not in grouped or bool(statistic and statistic["mean"])
            heading = name if is_mean else f"{statistics[place]} of {name}"
            columns.append(_column(heading, place, under, channel, lettered=name in labels))
    return columns


def _lettered(names: Sequence[str]) -> set[str]:
    """Headings such as `Cup (A)` beside `Cup (B)`, whose letter is a name and no unit."""
    found = [match for name in names if (match := _LETTER.fullmatch(name))]
    stems = {match[1] for match in found if not units.is_known(match[2]) or match[2] == "A"}
    return {match[0] for match in found if match[1] in stems}


def _unit_of(text: str) -> units.Unit | None:
    quantities = (units.signal, units.angle, units.temperature, units.pressure, units.humidity)
    return LoggerColumn("", 0, text, False).unit_as(*quantities)


def _is_unit(text: str) -> bool:
    return len(text) > 1 and _unit_of(text) is not None


def _unit_in(heading: str) -> str:
    """In the last bracket; or in an earlier one or as a word, as in `Speed [mph] (80 m)` and `WS_mph_80m`."""
    bare = _MEAN.sub("", heading)
    brackets: list[str] = _BRACKET.findall(bare)
    last = brackets[-1] if brackets and bare.endswith((")", "]")) else ""
    if _unit_of(last) or "/" in last:
        return last
    return next(filter(_is_unit, [*brackets, *_UNIT_AS_A_WORD.findall(bare)[::-1]]), last)


def _column(
    heading: str, place: int, below: list[str], channel: Channel | None, *, lettered: bool
) -> LoggerColumn:
    under = next((cell for cell in below if _is_unit(cell) or "/" in cell), below[0] if below else "")
    exported = re.match(r"Ch[0-9]+_.*?_?Avg_(.+)$", heading)
    named = (
        ""
        if lettered
        else exported[1]
        if exported and not heading.endswith((")", "]"))
        else _unit_in(heading)
    )
    described = channel.unit if channel and not (named or under) else ""
    # The row below may say Avg as well as m/s.
    unit = (
        named
        if units.is_known(named) and not (units.is_known(under) or "/" in under)
        else under.strip("-") or named or described
    )
    if differ := _is_unit(unit) and _is_unit(named) and _unit_of(unit) != _unit_of(named):
        unit = f"{named} and {unit}"
    certain = differ or bool(exported or described or re.fullmatch(r"[A-Za-z ]+/[A-Za-z ]+", unit))
    history, other_names = (channel.history, channel.names_of(heading)) if channel else ((), ())
    return LoggerColumn(heading, place, unit, certain, history, other_names)
