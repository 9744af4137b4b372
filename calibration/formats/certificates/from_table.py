"""A certificate from a table that has been read: its points, its stated line and its details."""

import textwrap
from dataclasses import replace
from statistics import fmean
from typing import TYPE_CHECKING, Any

from calibration.certificate import CalibrationPoint, Certificate
from calibration.certificate_checks import same_serial_number
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.certificates import line_units
from calibration.formats.certificates.iea43 import check_points
from calibration.formats.certificates.line_units import StatedLine
from calibration.formats.coverage import Coverage, uneven_statements
from calibration.formats.tables.columns import Column
from calibration.formats.tables.header import Layout
from calibration.formats.tables.reader import Row, Table
from calibration.input_findings import Finding

if TYPE_CHECKING:
    from calibration.formats.certificates.points.reading import PointsReading

TEMPLATE_VERSION = 1

_AMBIENT = ("temperature_c", "pressure_hpa", "humidity_percent", "turbulence_percent")
_BESIDE_THE_LINE = (v.U7, v.U10, v.U13, v.COVERAGE_FACTOR, *v.DETAILS)
SUMMARY = Layout((v.SLOPE, v.OFFSET, *_BESIDE_THE_LINE, v.ANEMOMETER), required=("slope", "offset"))
LABELS = (v.SLOPE, v.OFFSET, *_BESIDE_THE_LINE, Column("template_version"))
LABELS_OF_POINTS = (*line_units.LABELS, *LABELS[2:])
"""Beside points, the units of slope and offset are taken as written, and then held against the points."""


def from_table(table: Table, coverage: Coverage, anemometer: tuple[str, ...]) -> Certificate:
    """Make a certificate of a table's points, of its one row of slope and offset, or of labelled values."""
    if (v.optional_number(table.labelled, "template_version") or 0) > TEMPLATE_VERSION:
        raise InputError("This template comes from a newer version of measnet-pt.")
    points: tuple[CalibrationPoint, ...] = ()
    stated = dict(table.labelled)
    if table.layout and "speed" in table.layout.required:
        check_points(len(table.rows))
        points = tuple(_point(table, row, coverage) for row in _included(table))
        stated |= _same_in_every_row(table)
        table.faults += _if_swapped(table)
    elif table.rows:
        table.raise_faults()
        stated |= _pick(table.rows, anemometer)
        table.findings += uneven_statements(table)
    U7, U10, U13 = (coverage.read(table, stated, f"U{speed}", of=speed) for speed in (7, 10, 13))
    output_unit = _output_unit(table, stated)
    table.raise_faults()

    details: dict[str, Any] = {c.name: stated[c.name].content for c in v.DETAILS if c.name in stated}
    for name in _AMBIENT:
        if values := [v.number(row, name) for row in table.rows if points and name in row]:
            details[name] = fmean(values)
    if "anemometer" in stated and not _names(stated, anemometer):
        details.setdefault("serial_number", stated["anemometer"].content)
    return Certificate(
        points=points,
        slope=v.optional_number(stated, "slope"),
        offset=v.optional_number(stated, "offset"),
        U7=U7,
        U10=U10,
        U13=U13,
        output_unit=output_unit,
        **details,
    )


def from_points(reading: "PointsReading", coverage: Coverage, anemometer: tuple[str, ...]) -> Certificate:
    """Make a certificate of a table of points, with the line and the coverage factor that the text around it states."""
    from calibration.formats.certificates.points.text import coverage_factors

    table = reading.table
    factors = coverage_factors(reading.text)
    coverage.in_text = {k: textwrap.shorten(line.text, 140, placeholder=" …") for k, line in factors.items()}
    certificate = from_table(table, coverage, anemometer)
    line = _stated_line(reading, certificate)
    used_rows = {each.row for each in factors.values()} | (line.rows if line else set())
    starts = tuple(f"Row {row} was not used" for row in used_rows)
    table.findings[:] = [finding for finding in table.findings if not finding.message.startswith(starts)]
    if line and _is_inverse(line, certificate):
        message = (
            f"The stated slope {line.slope:g} and offset {line.offset:g} give the output from the speed. They were "
            "not used: the line that counts is the fit of the speed on the output."
        )
        table.findings.append(Finding("inverse_line", message))
        return replace(certificate, slope=None, offset=None)
    if line is None:
        return certificate
    speed_unit, output_unit = (table.rows[0][name].unit for name in ("speed", "output"))
    certificate = replace(certificate, slope=None, offset=None)
    settled, findings = line_units.with_stated_line(certificate, line, speed_unit, output_unit)
    table.findings += findings
    return settled


def _stated_line(reading: "PointsReading", certificate: Certificate) -> StatedLine | None:
    """Labelled values come first; then two numbers that are the points' line; then an equation that is not."""
    from calibration.formats.certificates.points import stated_line

    table, pair = reading.table, reading.roles.pair
    if "slope" in table.columns or "offset" in table.columns:
        return None
    if certificate.slope is not None and certificate.offset is not None:
        slope_unit, offset_unit = (table.labelled[name].unit for name in ("slope", "offset"))
        written = [unit.symbol if unit else None for unit in (slope_unit, offset_unit)]
        return StatedLine(certificate.slope, certificate.offset, written[0], written[1])
    if not pair.over_all:
        return None
    line = stated_line.agreeing_in(reading.numbers, pair)
    if line is None:
        named = stated_line.labelled_in(reading.numbers)
        near = [
            each
            for each in named
            if 0.8 < each.slope / (pair.fit.slope / pair.speed.speed_factor) < 1.25
            or 0.8 < each.slope / pair.fit.slope < 1.25
        ]
        if near[1:]:
            raise InputError(
                "The text states several lines, and none agrees with the points. Give one calibration at a time."
            )
        line = near[0] if near else None
    if (
        line is None
        or certificate.slope not in (None, line.slope)
        or certificate.offset not in (None, line.offset)
    ):
        return None
    if not line.is_labelled:
        message = (
            f"{line.slope:g} and {line.offset:g} in the text were taken as the stated slope and offset, "
            "because they agree with the points."
        )
        table.findings.append(Finding("inferred_line", message, "note"))
    return line


def _is_inverse(line: StatedLine, certificate: Certificate) -> bool:
    """A sonic's slope is near 1 either way round, so that the wrong way would pass for a poor line."""
    fit = certificate.fit()
    ends = [(fit.at(x), x) for x in (f(point.output for point in certificate.points) for f in (min, max))]
    direct = max(abs(line.slope * output + line.offset - speed) for speed, output in ends)
    inverse = max(abs(line.slope * speed + line.offset - output) for speed, output in ends)
    return abs(fit.slope - 1) < 0.2 and inverse < 0.005 and direct > 0.015


def _included(table: Table) -> list[Row]:
    """In a column of ticks, an empty cell is a no."""
    if "include" not in table.columns:
        return table.rows
    marks = [row["include"].content for row in table.rows if "include" in row]
    blank_counts = not marks or not all(marks)
    kept = [row for row in table.rows if (row["include"].content if "include" in row else blank_counts)]
    if left_out := [
        f"{v.number(row, 'speed'):g}" for row in table.rows if not any(row is each for each in kept)
    ]:
        message = (
            f"The points at {', '.join(left_out[:10])} m/s are marked as not counting, and were left out."
        )
        table.findings.append(Finding("excluded_points", message))
    return kept


def _if_swapped(table: Table) -> list[Fault]:
    """Outputs in the column of speeds are mostly too large for it."""
    headings = table.header.headings.values() if table.header else ()
    speeds = [heading.text for heading in headings if heading.column.name == "speed"]
    beyond = [fault for fault in table.faults if fault.column in speeds and "must be from" in fault.cause]
    return [Fault("Several speeds are not possible. Are speed and output swapped?")] if beyond[2:] else []


def _point(table: Table, row: Row, coverage: Coverage) -> CalibrationPoint:
    speed, output = v.number(row, "speed"), v.number(row, "output")
    return CalibrationPoint(
        speed=speed,
        output=output,
        U_speed=coverage.read(table, row, "U_speed", of=speed) or None,
        U_output=coverage.read(table, row, "U_output", of=output),
        U_deviation=coverage.read(table, row, "U_deviation", of=speed) or None,
    )


def _same_in_every_row(table: Table) -> Row:
    """What a flat export repeats beside each point. Two serial numbers or slopes are two calibrations."""
    common: Row = {}
    for name in ("slope", "offset", "serial_number", "number", "date", "tube_diameter_mm"):
        values = [row[name] for row in table.rows if name in row]
        other = next((value for value in values if value.content != values[0].content), None)
        if values and other is None:
            common[name] = values[0]
        elif other and name in ("slope", "offset", "serial_number"):
            table.refuse(other, f"Row {values[0].row} has another value. Give one calibration at a time.")
    return common


def _names(row: Row, anemometer: tuple[str, ...]) -> bool:
    stated = [str(row[column].content) for column in ("anemometer", "serial_number") if column in row]
    return any(same_serial_number(text, name) for text in stated for name in anemometer)


def _pick(rows: list[Row], anemometer: tuple[str, ...]) -> Row:
    matching = rows if len(rows) == 1 else [row for row in rows if _names(row, anemometer)]
    if len(matching) != 1:
        which = f", {len(matching)} of them for {anemometer[0]}" if anemometer else ""
        raise InputError(f"The table has {len(rows)} rows of slope and offset{which}. There must be one.")
    return matching[0]


def _output_unit(table: Table, stated: Row) -> str | None:
    """The one unit that the outputs, their uncertainties and the slope agree on."""
    found = [
        (value.unit.symbol, value)
        for row in table.rows
        for name in ("output", "U_output")
        if (value := row.get(name)) and value.unit and value.unit.symbol != "%"
    ]
    if (slope := stated.get("slope")) and slope.unit and slope.unit.per:
        found.append((slope.unit.per, slope))
    for symbol, value in found:
        if symbol != found[0][0]:
            table.refuse(value, f"This takes the output in {symbol}, but it is in {found[0][0]}.")
            break
    return found[0][0] if found else None
