"""The units of a stated slope and offset. Where they are misprinted or missing, the points settle them."""

from dataclasses import dataclass, replace
from itertools import product

from calibration import units
from calibration.certificate import Certificate
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.tables.cells import check_bounds
from calibration.input_findings import Finding

NEAR = 0.01
"""The share of the speed within which a stated line has to meet the points to show what unit it is in."""


@dataclass(frozen=True)
class StatedLine:
    """Slope and offset as they are written, with what stands in the place of their units."""

    slope: float
    offset: float
    slope_unit: str | None = None
    offset_unit: str | None = None
    rows: frozenset[int] = frozenset()
    """Where they stand in a text."""
    is_labelled: bool = True
    """Otherwise only its agreement with the points says what the two numbers are."""


def as_written(text: str) -> units.Unit:
    """Take any unit that may be printed beside a slope or an offset, even a wrong one, and convert nothing."""
    inverses = (f"{text[slash + 1 :]}/{text[:slash]}" for slash, sign in enumerate(text[:40]) if sign == "/")
    is_usual = any(units.measures(quantity, text) for quantity in (units.slope, units.output))
    if is_usual or any(units.measures(units.slope, inverse) for inverse in inverses):
        return units.Unit(text)
    raise InputError(
        f"“{text[:60]}” is not a unit of a slope or an offset. Write (m/s)/Hz or m/s, for example."
    )


LABELS = tuple(replace(column, quantity=as_written) for column in (v.SLOPE, v.OFFSET))


def with_stated_line(
    certificate: Certificate, line: StatedLine, speed_unit: units.Unit | None, output_unit: units.Unit | None
) -> tuple[Certificate, list[Finding]]:
    """Give a certificate its stated line in m/s, in the units in which that agrees with its points.

    `speed_unit` and `output_unit` are those in which the table is printed. Raises `InputError` for a unit
    that cannot be right, unless the points settle it.
    """
    fit = certificate.fit()
    outputs = [point.output for point in certificate.points if point.in_range]
    faults: list[Fault] = []
    slope_unit = _slope_unit(line.slope_unit, certificate.output_unit, faults)
    offset_unit = _offset_unit(line.offset_unit, faults)

    def gap(factors: tuple[float, float]) -> float:
        slope, offset = line.slope * factors[0], line.offset * factors[1]
        return max(
            abs(slope * x + offset - fit.at(x)) / max(fit.at(x), 4.0) for x in (min(outputs), max(outputs))
        )

    as_stated = slope_unit.factor, offset_unit.factor
    as_table = speed_unit.factor if speed_unit else 1.0
    per_output = output_unit.factor if output_unit else 1.0
    best = min(product((as_stated[0], 1.0, as_table / per_output), (as_stated[1], 1.0, as_table)), key=gap)
    if gap(best) > NEAR and faults:
        raise InputError(faults)
    if gap(as_stated) <= NEAR or gap(best) > NEAR:
        best = as_stated
    slope, offset = line.slope * best[0], line.offset * best[1]
    check_bounds(slope, v.SLOPE.bounds)
    check_bounds(offset, v.OFFSET.bounds)

    wrong = {fault.column for fault in faults}
    per = certificate.output_unit or "unit of output"
    findings = []
    if "slope" in wrong or best[0] != as_stated[0]:
        findings.append(_finding("slope", line.slope_unit, f"{slope:.6g} m/s per {per}"))
    if "offset" in wrong or best[1] != as_stated[1]:
        findings.append(_finding("offset", line.offset_unit, f"{offset:.6g} m/s"))
    unit = certificate.output_unit or slope_unit.per
    return replace(certificate, slope=slope, offset=offset, output_unit=unit), findings


def _slope_unit(written: str | None, output_unit: str | None, faults: list[Fault]) -> units.Unit:
    try:
        unit = units.slope(written or "-")
        if unit.per and output_unit and unit.per != output_unit:
            raise InputError(f"This takes the output in {unit.per}, but it is in {output_unit}.")
    except InputError as error:
        faults.append(Fault(str(error), column="slope"))
        return units.slope("-")
    return unit


def _offset_unit(written: str | None, faults: list[Fault]) -> units.Unit:
    try:
        return units.speed("m/s" if written in (None, "-") else written)
    except InputError as error:
        faults.append(Fault(str(error), column="offset"))
        return units.speed("m/s")


def _finding(name: str, written: str | None, value: str) -> Finding:
    if written not in (None, "-"):
        message = f"The {name}'s unit is printed as “{written}”, but the points show that it is {value}."
        return Finding("misprinted_unit", message)
    message = (
        f"The {name} has no unit. The points show that it is in the table's units, which makes it {value}."
    )
    return Finding("assumed_unit", message, "note")
