"""What ISO/IEC 17025, 7.8, has a certificate state beside its result, alike in the PDF and the JSON."""

import numpy as np

from calibration.tunnel.budget_terms import Quantity, correlation_matrix
from calibration.tunnel.record import CalibrationRecord
from calibration.tunnel.record_checks import failed_tolerance
from calibration.tunnel.result import COVERAGE_FACTOR

_PER_PRINTED_UNIT: dict[Quantity, float] = {"temperature": 1, "pressure": 100, "humidity": 0.01}


def ambient_uncertainties(record: CalibrationRecord) -> dict[str, float | None]:
    """Return U (k = 2) of `temperature` in K, `pressure` in hPa and `humidity` in % of saturation.

    Each combines the budget's terms of that quantity with their correlations, and is the largest over the points
    from 4 to 16 m/s. It is None where the budget has no such term.
    """
    found: dict[str, float | None] = dict.fromkeys(_PER_PRINTED_UNIT)
    in_range = [point.in_range for point in record.result.points]
    for quantity, per_unit in _PER_PRINTED_UNIT.items():
        if lines := [line for line in record.result.budget if line.applies_to == quantity and any(line.u)]:
            u = np.array([line.u for line in lines])[:, in_range]
            correlation = correlation_matrix([line.name for line in lines], record.facility.correlation)
            variance = max(float((u * (correlation @ u)).sum(axis=0).max()), 0)
            found[quantity] = COVERAGE_FACTOR * variance**0.5 / per_unit
    return found


def why_not_traceable(record: CalibrationRecord) -> str:
    """Say why the record does not show traceability to the SI, or return an empty text if it does."""
    day = record.particulars.date
    if day is None or len(record.standards) <= bool(record.setup.converter):
        return "No reference instrument of the wind tunnel is listed for the day of the calibration."
    invalid = [each.name for each in record.standards if each.due_on is None or each.due_on < day]
    if invalid:
        return f"Without a valid certificate on the day of the calibration: {'; '.join(invalid)}."
    tolerance = failed_tolerance(record)
    return tolerance.remark if tolerance and tolerance.value else ""


def traceability_in_words(record: CalibrationRecord) -> str:
    """Return the statement of traceability (7.8.4.1 c). It claims only what the listed instruments bear out."""
    if cause := why_not_traceable(record):
        return f"Traceability to the International System of Units (SI) is not established. {cause}"
    claim = (
        "The results are traceable to the International System of Units (SI) through the reference instruments "
        "listed in this certificate. Each had a valid certificate on the day of the calibration."
    )
    corrected = failed_tolerance(record)
    return " ".join([claim, corrected.remark]) if corrected else claim


def source_of_traceability(record: CalibrationRecord) -> str:
    """Return the laboratory's own words on traceability, which stand only where ours claim it."""
    return "" if why_not_traceable(record) else record.texts.traceability


def place_of_calibration(record: CalibrationRecord) -> str:
    """Return the tunnel's address on one line (7.8.2.1 c). Without one of its own, it is the laboratory's."""
    address = record.texts.place or record.particulars.laboratory_address
    return ", ".join(filter(None, map(str.strip, address.splitlines())))
