"""Reading the anemometers of a round's plan from a table."""

from dataclasses import dataclass, replace

from calibration import certificate, units
from calibration.errors import InputError
from calibration.formats import vocabulary
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import Column
from calibration.formats.tables.header import Layout
from calibration.formats.tables.reader import Row, Table, read_table
from calibration.input_findings import Finding

_OUTPUTS = tuple(
    Column(
        f"output_{speed}",
        f"output for {speed} m/s, output {speed} m/s, output for {speed}",
        quantity=units.output,
        bounds=certificate.OUTPUT_BOUNDS,
    )
    for speed in (7, 10, 13)
)
_TUBE = next(each for each in vocabulary.DETAILS if each.name == "tube_diameter_mm")
_COLUMNS = (
    Column(
        "label", f"short name, anemometer, Bezeichnung, etiqueta, {vocabulary.ANEMOMETER.aliases}", "text"
    ),
    vocabulary.MANUFACTURER,
    vocabulary.MODEL,
    replace(vocabulary.SERIAL_NUMBER, informative=False, identifies=False),
    Column("mounting", "mounting and main dimensions, Montage, montaje, montering", "text", longest=5000),
    replace(_TUBE, informative=False),
    Column(
        "wiring",
        "wiring and operating principle, wiring and principle, Anschluss, Verdrahtung, cableado, tilslutning",
        "text",
        longest=5000,
    ),
    Column("output_unit", "unit, unit of output, Einheit, unidad, enhed", "text"),
    replace(
        vocabulary.SLOPE,
        name="nominal_slope",
        aliases=f"slope, nominal slope m/s per unit of output, Nennsteigung, {vocabulary.SLOPE.aliases}",
    ),
    replace(vocabulary.OFFSET, name="nominal_offset", aliases=f"offset, {vocabulary.OFFSET.aliases}"),
    *_OUTPUTS,
)
_REQUIRED = (
    "manufacturer",
    "model",
    "serial_number",
    "mounting",
    "tube_diameter_mm",
    "wiring",
    "nominal_slope",
)
_LAYOUT = Layout(_COLUMNS, _REQUIRED, any_names=True)


@dataclass(frozen=True)
class ListedAnemometer:
    """One row of the table. `values` are by column name: the tube in mm, and the nominal line in m/s."""

    row: int
    values: dict[str, str | float]
    headings: dict[str, str]
    """By column name, as the table has them."""


@dataclass(frozen=True)
class AnemometersReading:
    """The anemometers that a table lists, in the order of its rows."""

    anemometers: tuple[ListedAnemometer, ...]
    findings: tuple[Finding, ...]


def read_anemometers(data: bytes | str) -> AnemometersReading:
    """Read a table with a row for each anemometer of a plan.

    Raises:
        InputError: With every fault that the table has.
    """
    table = read_table(data, [_LAYOUT])
    for name in ("label", "serial_number"):
        _refuse_repeats(table, name)
    found, without_unit = [], []
    for row in table.rows:
        number = row["serial_number"].row
        values = {
            name: v.content if isinstance(v.content, float) else as_text(v.content) for name, v in row.items()
        }
        if (unit := _output_unit(table, row)) is None:
            without_unit.append(str(number))
        headings = {name: value.heading.text for name, value in row.items()}
        found.append(ListedAnemometer(number, values | {"output_unit": unit or "Hz"}, headings))
    table.raise_faults()
    if not found:
        raise InputError("The table has its headings, but no rows.")
    if without_unit:
        message = f"No unit of output is given in row {', '.join(without_unit[:10])}. Hz was assumed."
        table.findings.append(Finding("assumed_unit", message))
    return AnemometersReading(tuple(found), tuple(table.findings))


def _refuse_repeats(table: Table, name: str) -> None:
    first_rows: dict[str, int] = {}
    for value in (row[name] for row in table.rows if name in row):
        if (first := first_rows.setdefault(as_text(value.content).casefold(), value.row)) != value.row:
            table.refuse(value, f"Row {first} has the same. Give each anemometer once.")


def _output_unit(table: Table, row: Row) -> str | None:
    """Return the unit that the row states: in its own column, with the slope, or with the output values."""
    stated = []
    if cell := row.get("output_unit"):
        try:
            unit = units.output(as_text(cell.content))
            if unit.factor != 1:
                raise InputError(f"Give the unit as {unit.symbol}, and the slope in m/s per {unit.symbol}.")
            stated.append((cell, unit.symbol))
        except InputError as error:
            table.refuse(cell, str(error))
    if (slope := row["nominal_slope"]).unit and slope.unit.per:
        stated.append((slope, slope.unit.per))
    stated += [(v, v.unit.symbol) for each in _OUTPUTS if (v := row.get(each.name)) and v.unit]
    for value, symbol in stated[1:]:
        if symbol != stated[0][1]:
            table.refuse(
                value, f"This is for {symbol}, but “{stated[0][0].heading.text}” says {stated[0][1]}."
            )
    return stated[0][1] if stated else None
