"""What a revision changes in a certificate, which ISO/IEC 17025, 7.8.8.1, has it identify."""

from calibration import display
from calibration.tunnel.record import Amendment, CalibrationRecord
from calibration.tunnel.statements import place_of_calibration

_PARTICULARS = {
    "laboratory": "Laboratory",
    "laboratory_address": "Laboratory's address",
    "accreditation": "Accreditation",
    "kind": "Item",
    "manufacturer": "Manufacturer",
    "model": "Type",
    "serial_number": "Serial number",
    "customer": "Customer",
    "customer_address": "Customer's address",
    "order": "Order",
    "received_on": "Date of receipt",
    "condition": "Condition on receipt",
    "date": "Date of calibration",
    "facility_report": "Report on the facility",
    "mounting": "Mounting",
    "orientation": "Orientation",
    "configuration": "Configuration",
    "converter": "External converter",
    "remarks": "Remarks",
}
_LONGEST_QUOTED = 80


def amendments(earlier: CalibrationRecord, later: CalibrationRecord) -> tuple[Amendment, ...]:
    """Return each part of the certificate that differs. Short ones come with what they said, and say now.

    Where the customer is another, nothing of the earlier certificate is quoted: it was not theirs.
    """
    before, after = _quotable(earlier), _quotable(later)
    same_customer = earlier.particulars.customer == later.particulars.customer
    quoted = (
        Amendment(part, before[part] or display.MISSING, after[part] or display.MISSING)
        if same_customer and max(len(before[part]), len(after[part])) <= _LONGEST_QUOTED
        else Amendment(part)
        for part in before
        if before[part] != after[part]
    )
    old, new = _other_parts(earlier), _other_parts(later)
    return (*quoted, *(Amendment(part) for part in old if old[part] != new[part]))


def _quotable(record: CalibrationRecord) -> dict[str, str]:
    result, tube = record.result, record.setup.tube_diameter_mm
    texts = {part: str(getattr(record.particulars, name) or "") for name, part in _PARTICULARS.items()}
    return {part: ", ".join(text.splitlines()) for part, text in texts.items()} | {
        "Wind tunnel": record.facility.tunnel.name,
        "Place of calibration": place_of_calibration(record),
        "Mounting tube": f"{tube:g} mm" if tube else "",
        "Slope": display.significant(result.fit.slope, 6),
        "Offset": f"{display.fixed(result.fit.offset, 5)} m/s".replace("-", "−"),
        "U (k = 2) near 10 m/s": f"{display.uncertainty(result.points[result.nearest(10)].U)} m/s",
    }


def _other_parts(record: CalibrationRecord) -> dict[str, object]:
    result, tunnel = record.result, record.facility.tunnel
    return {
        "Results": (
            [(p.step, p.speed, p.output, p.U_speed, p.U_output, p.U) for p in result.points],
            result.output_unit,
            record.exclusions,
        ),
        "Ambient conditions": (
            [(p.temperature_c, p.pressure_hpa, p.humidity_percent) for p in result.points],
            [line.u for line in result.budget if line.applies_to in ("temperature", "pressure", "humidity")],
        ),
        "Set-up": (
            (tunnel.section, tunnel.section_area_m2, tunnel.reference, tunnel.blockage_correction),
            (tunnel.turbulence_percent, tunnel.density, tunnel.description, tunnel.report),
        ),
        "Reference instruments": record.standards,
        "Checks": {check.code: (check.status, check.found, check.limit) for check in record.checks},
        "Deviations from the procedure": record.deviations,
        "The laboratory's statements": (record.texts.standing, record.texts.traceability),
    }
