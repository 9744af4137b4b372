"""What a column's values stand for: a raw output, or a speed to which the logger has applied a line."""

from collections.abc import Iterator
from dataclasses import dataclass

from calibration.certificate_checks import same_serial_number
from calibration.errors import Fault, InputError
from calibration.field.campaign import Campaign, Sensor
from calibration.field.records import Array, Trace
from calibration.input_findings import Finding


@dataclass(frozen=True, kw_only=True, eq=False)
class Signal:
    """One anemometer's readings, with their unit and any line that the logger has applied."""

    heading: str
    values: Array
    serial_number: str
    position: float | None
    unit: str
    """`m/s`, a raw output's, `raw` for one without a name, or empty where nothing says."""
    line: tuple[float, float] | None
    """The slope and the offset that the logger has applied, in m/s per Hz and in m/s."""

    @classmethod
    def from_trace(cls, sensor: Sensor, trace: Trace, campaign: Campaign) -> "Signal":
        """Return a column's signal. What the campaign states of the sensor comes before what the file states."""
        stated = sensor.logger_slope is not None and sensor.logger_offset is not None
        line = (sensor.logger_slope or 0, sensor.logger_offset or 0) if stated else trace.line
        unit = trace.unit or ("m/s" if line else {"speed": "m/s", "raw": "raw", None: ""}[campaign.signal])
        if stated and unit != "m/s":
            raise InputError(
                Fault(f"It is in {unit}, so the logger has applied no line to it.", column=trace.heading)
            )
        return cls(
            heading=trace.heading,
            values=trace.values,
            serial_number=sensor.serial_number or trace.serial_number,
            position=sensor.position,
            unit=unit,
            line=line if unit == "m/s" else None,
        )


def speed_conversion(reference: Signal, campaign: Campaign) -> tuple[float, float]:
    """Return the factor and the shift, in m/s, that turn the reference's column into a calibrated speed.

    A line that the logger has applied is replaced by that of the reference's calibration.

    Raises:
        InputError: If the column's unit or the logger's line does not suit the reference's calibration.
    """
    standard = campaign.standard
    if standard.slope is None or standard.offset is None:
        if reference.unit not in ("m/s", ""):
            raise InputError(
                "The reference's column holds its raw output. Give its certificate, or its line."
            )
        return 1.0, 0.0
    if not reference.unit:
        cause = "It states no unit. Say whether the signal is a speed or the raw output."
        raise InputError(Fault(cause, column=reference.heading))
    if reference.line:
        factor = standard.slope / reference.line[0]
        if not 0.8 < factor < 1.25:
            raise InputError(
                f"The logger gave the reference a slope of {reference.line[0]:.5g}, and its calibration has "
                f"{standard.slope:.5g}. Is that the right one?"
            )
        return factor, standard.offset - factor * reference.line[1]
    if reference.unit == "m/s" != standard.output_unit:
        return 1.0, 0.0
    if reference.unit not in ("raw", standard.output_unit):
        raise InputError(
            f"The reference's column is in {reference.unit}, but its line is for {standard.output_unit}."
        )
    return standard.slope, standard.offset


def reference_findings(reference: Signal, campaign: Campaign) -> Iterator[Finding]:
    """Yield what was assumed about the reference, and what is missing or doubtful in its calibration."""
    standard = campaign.standard
    if not reference.unit:
        yield Finding("assumed_unit", f"“{reference.heading}” states no unit, and was read in m/s.")
    if standard.slope and reference.unit == "m/s" != standard.output_unit and not reference.line:
        message = (
            "The logger is taken to have applied the reference's own line. If it had another, give that."
        )
        yield Finding("reference_line", message)
    if not standard.U and not standard.U_percent:
        yield Finding(
            "reference_uncertainty", "The reference's uncertainty is not given, so U leaves it out."
        )
    serial_numbers = (reference.serial_number, standard.serial_number)
    if all(serial_numbers) and not same_serial_number(*serial_numbers):
        message = f"The reference is “{serial_numbers[0]}”, but the certificate is for “{serial_numbers[1]}”."
        yield Finding("serial_number", message)
