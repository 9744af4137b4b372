"""Findings on a certificate: on its own, and against the anemometer that it should describe."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from calibration import display
from calibration.certificate import REGRESSION_RANGE, Certificate
from calibration.input_findings import Finding
from calibration.limit_comparison import exceeds, reaches
from calibration.regression import LineFit

MINIMUM_R = 0.99995  # version 1, section 7
TUBE_TOLERANCE_MM = 1.0  # F.3
NOMINAL_SLOPE_TOLERANCE = 0.05
NOMINAL_OFFSET_TOLERANCE = 0.5  # m/s
PLAUSIBLE_UNCERTAINTY = (0.005, 0.5)  # m/s at k = 2, from 4 to 16 m/s
LARGEST_USUAL_PERCENT = 2.0  # of the speed, at k = 2
NEGLIGIBLE_SPEED = 0.002  # m/s

_LIKELY_FACTORS = {
    3.6: "Are the speeds in km/h?",
    3600 / 1852: "Are the speeds in knots?",
    1 / 0.44704: "Are the speeds in mph?",
    1 / 60: "Is the output counted per minute?",
    1 / 30: "Is the output a count of pulses over 30 s?",
    60.0: "Is the output counted per second where it should be per minute?",
    **dict.fromkeys((0.5, 2.0), "Was the number of pulses per revolution mistaken?"),
    **dict.fromkeys((0.001, 0.01, 0.1, 10.0, 100.0, 1000.0), "Is a unit or the decimal mark wrong?"),
}


@dataclass(frozen=True, kw_only=True)
class ExpectedAnemometer:
    """What is known of the anemometer before its certificate is read. A value that is None is not checked.

    The nominal slope is in m/s per unit of output, and the nominal offset in m/s.
    """

    serial_number: str | None = None
    nominal_slope: float | None = None
    nominal_offset: float | None = None
    output_unit: str | None = None
    tube_diameter_mm: float | None = None


def check_certificate(
    certificate: Certificate, expected: ExpectedAnemometer | None = None
) -> tuple[Finding, ...]:
    """Return a finding for everything that is doubtful about a certificate.

    Args:
        certificate: The certificate, as it was read.
        expected: What is known of the anemometer. Without it, the certificate is checked on its own.

    Raises:
        InputError: If the certificate gives no line at all.
    """
    slope, offset = certificate.line()
    findings: list[Finding] = []
    if expected:
        findings += _identity(certificate, expected)
        findings += _nominal_line(slope, offset, expected)
    if certificate.points:
        fit = certificate.fit()
        findings += _table(certificate, fit)
        findings += _declared_line(certificate, fit)
    findings += _uncertainties(certificate)
    return tuple(findings)


def same_serial_number(stated: str, expected: str) -> bool:
    """Return whether two serial numbers name the same anemometer.

    Case, punctuation and leading zeros are ignored. A list of numbers (body, cups) matches a single number by
    any of its parts, and another list by two.
    """

    def parts(text: str) -> set[str]:
        pieces = [text, *re.split(r"[,;]", text)]
        return {re.sub(r"[\W_]", "", piece).casefold().lstrip("0") for piece in pieces} - {""}

    stated_parts, expected_parts = parts(stated), parts(expected)
    both_lists = len(stated_parts) > 1 and len(expected_parts) > 1
    return stated == expected or len(stated_parts & expected_parts) >= (2 if both_lists else 1)


def explain_slope(slope: float, usual: float) -> str:
    """Return a question that names the likeliest mistake behind an unusual slope, or "" if none fits.

    Args:
        slope: The slope that was found, in m/s per unit of output.
        usual: The nominal slope of this type of anemometer, in the same unit.
    """
    if abs(slope * usual - 1) < NOMINAL_SLOPE_TOLERANCE:
        return "Is it inverted (output per m/s), or are speed and output swapped?"
    factor = min(_LIKELY_FACTORS, key=lambda factor: abs(slope / usual / factor - 1))
    return _LIKELY_FACTORS[factor] if abs(slope / usual / factor - 1) < NOMINAL_SLOPE_TOLERANCE else ""


def _identity(certificate: Certificate, expected: ExpectedAnemometer) -> Iterator[Finding]:
    stated, wanted = certificate.serial_number, expected.serial_number
    if stated and wanted and not same_serial_number(stated, wanted):
        yield Finding("serial_number", f"The serial number is “{stated}”, but this anemometer is “{wanted}”.")
    stated, wanted = certificate.output_unit, expected.output_unit
    if stated and wanted and stated != wanted:
        yield Finding("output_unit", f"The output is in {stated}, but this anemometer is read in {wanted}.")
    tube, planned = certificate.tube_diameter_mm, expected.tube_diameter_mm
    if tube is not None and planned is not None and exceeds(abs(tube - planned), TUBE_TOLERANCE_MM):
        yield Finding(
            "tube_diameter",
            f"The mounting tube is {tube:g} mm, but it should be {planned:g} mm. F.3 allows ±1 mm.",
        )


def _nominal_line(slope: float, offset: float, expected: ExpectedAnemometer) -> Iterator[Finding]:
    nominal = expected.nominal_slope
    if nominal and exceeds(abs(slope / nominal - 1), NOMINAL_SLOPE_TOLERANCE):
        question = explain_slope(slope, nominal) or "Is this the right anemometer?"
        yield Finding(
            "nominal_slope",
            f"The slope {slope:.5g} is far from this type's nominal {nominal:.5g}. {question}",
        )
    nominal = expected.nominal_offset
    if nominal is not None and exceeds(abs(offset - nominal), NOMINAL_OFFSET_TOLERANCE):
        yield Finding(
            "nominal_offset",
            f"The offset {offset:.4g} m/s is far from this type's nominal {nominal:.4g} m/s. "
            "Check its sign and unit.",
        )


def _table(certificate: Certificate, fit: LineFit) -> Iterator[Finding]:
    if not reaches(fit.r, MINIMUM_R):
        worst = max(
            (point for point in certificate.points if point.in_range),
            key=lambda point: abs(point.speed - fit.at(point.output)),
        )
        yield Finding(
            "low_correlation",
            f"The correlation coefficient is {display.against_minimum(fit.r, MINIMUM_R, 6)}, below the "
            f"{MINIMUM_R} that the procedure asks for. The point at {worst.speed:g} m/s is furthest from the line.",
        )
    if outside := [point.speed for point in certificate.points if not point.in_range]:
        speeds = ", ".join(f"{speed:g}" for speed in outside[:8]) + (", …" if outside[8:] else "")
        yield Finding(
            "outside_range", f"The regression covers 4 to 16 m/s (F.4.1), so it leaves out {speeds} m/s."
        )
    used = [point.speed for point in certificate.points if point.in_range]
    if min(used) > 5 or max(used) < 15:
        yield Finding(
            "short_range", f"The points reach from {min(used):.1f} to {max(used):.1f} m/s, not from 4 to 16."
        )


def _half_digit(values: Iterable[float], at_most: float) -> float:
    """Return half a unit in the last printed place. A number has lost its trailing zeros, hence `at_most`."""
    exponent = min(int(Decimal(repr(value)).normalize().as_tuple().exponent) for value in values)
    return min(0.5 * 10.0**exponent, at_most)


def _declared_line(certificate: Certificate, fit: LineFit) -> Iterator[Finding]:
    """Compare the declared line with the refit, allowing the most that rounding can do to either."""
    slope, offset = certificate.slope, certificate.offset
    if slope is None or offset is None:
        return
    used = [point for point in certificate.points if point.in_range]
    outputs = [point.output for point in used]
    per_point = _half_digit((p.speed for p in used), 0.005) + fit.slope * _half_digit(outputs, 0.5)
    # Outputs that are whole numbers need not be rounded: rounding would show in the residuals.
    per_point = min(per_point, 0.005 + 3 * fit.rsd)
    slope_rounding = _half_digit([slope], 0.5 * 10.0 ** (math.floor(math.log10(slope)) - 3))
    offset_rounding = _half_digit([offset], 0.005)
    mean = math.fsum(outputs) / fit.n
    sxx = math.fsum((x - mean) ** 2 for x in outputs)

    def allowed(at: float) -> float:
        leverage = math.fsum(abs(1 / fit.n + (at - mean) * (x - mean) / sxx) for x in outputs)
        return max(NEGLIGIBLE_SPEED, per_point * leverage + slope_rounding * abs(at) + offset_rounding)

    gaps = {at: abs(slope * at + offset - fit.at(at)) for at in (min(outputs), mean, max(outputs))}
    if any(gap > allowed(at) for at, gap in gaps.items()):
        yield Finding(
            "refit",
            f"The stated slope {slope:.7g} and offset {offset:.5g} m/s differ from the fit of the points, "
            f"{fit.slope:.7g} and {fit.offset:.5g} m/s, by up to {max(gaps.values()):.3f} m/s. "
            "That is more than rounding explains. The stated line is the one that counts.",
        )


def _is_unusually_large(U: float, speed: float) -> bool:
    """Judge U in m/s. Below 7 m/s, where nothing is scored, it may be as large as at 10 m/s.

    A sound budget, such as the example in version 1, has over 4 % at 4 m/s.
    """
    return exceeds(100 * U / (speed if speed >= 7 else 10), LARGEST_USUAL_PERCENT)


def _uncertainties(certificate: Certificate) -> Iterator[Finding]:
    stated = [U for U in (certificate.U7, certificate.U10, certificate.U13) if U is not None]
    if len(stated) < 3 and any(
        p.U_speed is not None and p.U_output is None and p.U_deviation is None for p in certificate.points
    ):
        yield Finding(
            "sensor_uncertainty",
            "The table gives the uncertainty of the reference speed alone, which is used as it stands. "
            "F.6 asks for the test sensor's share too: add the uncertainty of the output or of the deviation.",
        )
    low, high = REGRESSION_RANGE
    at_nominal = zip((7.0, 10.0, 13.0), (certificate.U7, certificate.U10, certificate.U13), strict=True)
    values = [(speed, U) for speed, U in at_nominal if U is not None]
    values += [(speed, U) for speed, U in certificate.uncertainty_table() if low < speed < high]
    large = [(speed, U) for speed, U in values if _is_unusually_large(U, speed)]
    if large:
        percent, speed, U = max((100 * U / speed, speed, U) for speed, U in large)
        yield Finding(
            "implausible_uncertainty",
            f"An uncertainty of {U:.3g} m/s (k = 2) at {speed:.3g} m/s is "
            f"{display.against_limit(percent, LARGEST_USUAL_PERCENT, 1)} % of the speed. More than "
            f"{LARGEST_USUAL_PERCENT:g} % is unusual for a wind tunnel. Is it in m/s, or in percent? "
            f"{U:.3g} % would be {U * speed / 100:.2g} m/s.",
        )
    elif small := [U for _, U in values if not reaches(U, PLAUSIBLE_UNCERTAINTY[0])]:
        yield Finding(
            "implausible_uncertainty",
            f"An uncertainty of {small[0]:.2g} m/s (k = 2) is unusually small for a wind tunnel. "
            "Is it in m/s, or a fraction of the speed?",
        )
