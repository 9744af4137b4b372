"""IEA Wind Task 43 digital calibration certificates, schema 1.0 and 1.1.

The schema admits an empty table, k = 0 and negative uncertainties, so the values are checked here.
"""

from statistics import fmean
from typing import Any

from calibration import certificate as bounds
from calibration import units
from calibration.certificate import CalibrationPoint, Certificate
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary
from calibration.formats.certificates.line_units import StatedLine, as_written, with_stated_line
from calibration.formats.coverage import Coverage
from calibration.formats.files.json_and_toml import parse_json
from calibration.formats.files.source import tidy
from calibration.formats.tables.cells import MAX_TEXT, check_bounds
from calibration.formats.tables.reader import MAX_FAULTS
from calibration.formats.tables.values import parse_date, parse_number
from calibration.input_findings import Finding

MAX_POINTS = 1000
_DETAILS = {column.name: column for column in vocabulary.DETAILS}


def check_points(count: int) -> None:
    """Refuse a certificate with more points than the limit."""
    if count > MAX_POINTS:
        raise InputError(f"The table has more than {MAX_POINTS} points. Give one row per speed step.")


def read_iea43(text: str, coverage: Coverage, findings: list[Finding]) -> Certificate:
    """Read a certificate, adding to `findings` what had to be left out."""
    document = parse_json(text, parse_int=float)
    rows = _at(document, "result.table")
    if not isinstance(rows, list):
        raise InputError("This is not an IEA Task 43 calibration certificate: it has no result.table.")
    if not rows:
        raise InputError(Fault("The table is empty.", column="result.table"))
    check_points(len(rows))

    reader = _Reader(coverage, findings)
    points = [reader.point(row, number) for number, row in enumerate(rows, 1)]
    slope = reader.quantity(document, "result.linear_regression.slope", as_written, bounds.SLOPE_BOUNDS)
    offset = reader.quantity(document, "result.linear_regression.offset", as_written, bounds.OFFSET_BOUNDS)
    if len(reader.output_units) > 1:
        found = " and ".join(sorted(reader.output_units))
        reader.faults.append(Fault(f"The outputs do not agree on one unit: {found}."))
    if reader.faults:
        raise InputError(reader.faults[:MAX_FAULTS])

    ambient = _at(document, "result.ambient_conditions")
    certificate = Certificate(
        points=tuple(point for point in points if point),
        slope=slope[0] if slope else None,
        offset=offset[0] if offset else None,
        output_unit=reader.output_units.pop(),
        serial_number=_text(_at(document, "test_item.serial_number")),
        number=_text(_at(document, "calibration_id")),
        date=reader.date(document, "setup.date_of_calibration"),
        tube_diameter_mm=reader.detail(document, "setup.mounting_diameter", "tube_diameter_mm"),
        temperature_c=reader.ambient(ambient, "air_temperature", "temperature_c"),
        # The standard's own sample says baro_pressure where its schema says air_pressure.
        pressure_hpa=reader.ambient(ambient, "air_pressure", "pressure_hpa")
        or reader.ambient(ambient, "baro_pressure", "pressure_hpa"),
        humidity_percent=reader.ambient(ambient, "humidity", "humidity_percent"),
    )
    if slope and offset:
        line = StatedLine(slope[0], offset[0], slope[1].symbol, offset[1].symbol)
        certificate, of_units = with_stated_line(certificate, line, *reader.first_units)
        findings += of_units
    return certificate


def _at(node: Any, path: str) -> Any:
    for name in path.split("."):
        node = node.get(name) if isinstance(node, dict) else None
    return node


def _text(value: Any) -> str | None:
    text = f"{value:.15g}" if isinstance(value, float) else value
    return (tidy(text)[:MAX_TEXT] or None) if isinstance(text, str) else None


def _number(value: Any, what: str) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, str):
        number, rest = parse_number(tidy(value))
        if not rest:
            return number
    raise InputError(f"The {what} is missing." if value is None else f"The {what} is not a number.")


def _quantity(node: Any, quantity: units.Quantity, limits: tuple[float, float]) -> tuple[float, units.Unit]:
    number = _number(_at(node, "value"), "value")
    spelling = _text(_at(node, "unit"))
    if spelling is None:
        raise InputError("The unit is missing.")
    unit = quantity(spelling)
    check_bounds(unit.convert(number), limits)
    return unit.convert(number), unit


class _Reader:
    """Reads the parts of one document, and collects their faults."""

    def __init__(self, coverage: Coverage, findings: list[Finding]) -> None:
        self.coverage = coverage
        self.findings = findings
        self.faults: list[Fault] = []
        self.output_units: set[str] = set()
        self.first_units: list[units.Unit] = []
        """Those of the first point's speed and output."""

    def point(self, row: Any, number: int) -> CalibrationPoint | None:
        absent = [name for name in ("reference", "test_item") if _at(row, name) is None]
        self.faults += [Fault("The value is missing.", row=number, column=name) for name in absent]
        speed = self.quantity(row, "reference", units.speed, bounds.SPEED_BOUNDS, number)
        output = self.quantity(row, "test_item", units.output, bounds.OUTPUT_BOUNDS, number)
        deviation = self.quantity(row, "deviation", units.speed_uncertainty, bounds.OFFSET_BOUNDS, number)
        if speed is None or output is None:
            return None
        self.output_units.add(output[1].symbol)
        self.first_units = self.first_units or [speed[1], output[1]]
        U_deviation = None
        if deviation:
            scale = speed[0] / 100 if deviation[1].symbol == "%" else deviation[1].factor
            U_deviation = self.uncertainty(row, "deviation", scale, number)
        return CalibrationPoint(
            speed=speed[0],
            output=output[0],
            U_speed=self.uncertainty(row, "reference", speed[1].factor, number) or None,
            U_output=self.uncertainty(row, "test_item", output[1].factor, number),
            U_deviation=U_deviation or None,
        )

    def quantity(
        self,
        node: Any,
        path: str,
        quantity: units.Quantity,
        limits: tuple[float, float],
        row: int | None = None,
    ) -> tuple[float, units.Unit] | None:
        if _at(node, path) is None:
            return None
        try:
            return _quantity(_at(node, path), quantity, limits)
        except InputError as error:
            self.faults.append(Fault(str(error), row=row, column=path))
            return None

    def uncertainty(self, row: Any, name: str, scale: float, number: int) -> float | None:
        node = _at(row, f"{name}.uncertainty")
        if node in (None, {}):
            return None
        try:
            value = _number(_at(node, "value"), "uncertainty")
            check_bounds(value, (0.0, 1e7) if name == "test_item" else bounds.UNCERTAINTY_BOUNDS)
            if _at(node, "unit") not in (None, _at(row, f"{name}.unit")):
                raise InputError("It must be in the unit of its value.")
            stated = _at(node, "coverage_factor")
            if stated is not None:
                stated = _number(stated, "coverage factor")
                low, high = bounds.COVERAGE_FACTOR_BOUNDS
                if not low <= stated <= high:
                    raise InputError(f"The coverage factor must be from {low:g} to {high:g}, not {stated:g}.")
        except InputError as error:
            self.faults.append(Fault(str(error), row=number, column=f"{name}.uncertainty"))
            return None
        return value * scale * (2 / self.coverage.factor(stated))

    def detail(self, node: Any, path: str, name: str) -> float | None:
        column = _DETAILS[name]
        if _at(node, path) is None or column.quantity is None:
            return None
        try:
            return _quantity(_at(node, path), column.quantity, column.bounds)[0]
        except InputError as error:
            self._left_out(path, error)
            return None

    def ambient(self, node: Any, path: str, name: str) -> float | None:
        """The average, or else the middle between least and greatest."""
        for parts in (("avg",), ("min", "max")):
            values = [self.detail(node, f"{path}.{part}", name) for part in parts]
            if known := [value for value in values if value is not None]:
                return fmean(known)
        return None

    def date(self, node: Any, path: str) -> Any:
        text = _text(_at(node, path))
        try:
            return parse_date(text) if text else None
        except InputError as error:
            self._left_out(path, error)
            return None

    def _left_out(self, path: str, error: InputError) -> None:
        self.findings.append(Finding("unread_value", f"“{path}” was left out. {error}", "note"))
