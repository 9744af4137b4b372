"""An issued certificate as an IEA Wind Task 43 digital calibration certificate."""

import json
from statistics import fmean
from typing import Any

from calibration.errors import InputError
from calibration.tunnel import statements
from calibration.tunnel.budget_gaps import assumes_blockage
from calibration.tunnel.model import ASSUMED_BLOCKAGE
from calibration.tunnel.record import PROCEDURE, CalibrationRecord
from calibration.tunnel.result import COVERAGE_FACTOR

SCHEMA_VERSION = "1.1.0-2022.06"


def write_iea43(record: CalibrationRecord) -> bytes:
    """Return an issued certificate as IEA Task 43 JSON."""
    about, result, issue = record.particulars, record.result, record.issue
    if issue is None or about.date is None or record.setup.tube_diameter_mm is None:
        raise InputError("The format needs a number, a date of calibration and a mounting tube.")
    fit, unit, points = result.fit, result.output_unit, result.points_in_range
    U = statements.ambient_uncertainties(record)
    ambient = {
        "air_temperature": _spread([point.temperature_c for point in points], "deg_C", U["temperature"]),
        "humidity": _spread([point.humidity_percent for point in points], "%", U["humidity"]),
        "air_pressure": _spread([point.pressure_hpa for point in points], "hPa", U["pressure"]),
    }
    table = [
        {
            "index": point.step,
            "reference": _quantity(point.speed, "m/s", point.U_speed),
            "test_item": _quantity(point.output, unit, point.U_output),
            "deviation": _quantity(point.deviation, "m/s", point.U),
        }
        for point in points
    ]
    document = {
        "version": SCHEMA_VERSION,
        "calibration_id": issue.number,
        "calibration_lab": _company(
            about.laboratory, about.laboratory_address, accreditation_id=about.accreditation
        ),
        "customer": _company(about.customer, about.customer_address, reference=about.order),
        "test_item": {
            "model": about.model,
            "serial_number": about.serial_number,
            "description": about.kind,
            "oem": _company(about.manufacturer),
        },
        "setup": {
            "date_of_calibration": about.date.isoformat(),
            "procedure": PROCEDURE,
            "wind_tunnel_id": record.facility.tunnel.name,
            "mounting_diameter": _quantity(record.setup.tube_diameter_mm, "mm"),
            "notes": _notes(record),
        },
        "result": {
            "ambient_conditions": ambient,
            "table": table,
            "linear_regression": {
                "slope": _quantity(
                    fit.slope, "(m/s)/(m/s)" if unit == "m/s" else f"(m/s)/{unit}", fit.u_slope, 1
                ),
                "offset": _quantity(fit.offset, "m/s", fit.u_offset, 1),
                "rsd": _quantity(fit.rsd, "m/s"),
                "corr_coeff": _quantity(fit.r, "-"),
            },
        },
        "date_of_issue": issue.date.isoformat(),
        "revision": str(issue.revision),
    }
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False).encode()


def _quantity(
    value: float, unit: str, uncertainty: float | None = None, k: int = COVERAGE_FACTOR
) -> dict[str, Any]:
    stated = {} if uncertainty is None else {"uncertainty": {"value": uncertainty, "coverage_factor": k}}
    return {"value": value, "unit": unit, **stated}


def _spread(values: list[float], unit: str, uncertainty: float | None) -> dict[str, Any]:
    return {
        name: _quantity(of(values), unit, uncertainty)
        for name, of in (("min", min), ("avg", fmean), ("max", max))
    }


def _company(name: str, address: str = "", **more: str) -> dict[str, str]:
    return {"company_name": name} | {key: text for key, text in {"address": address, **more}.items() if text}


def _notes(record: CalibrationRecord) -> str:
    """What the schema has no place for."""
    about, curve = record.particulars, record.result.curve
    not_checked = [check.title for check in record.checks if check.status == "not_checked"]
    notes = [
        (
            "Traceability",
            f"{statements.traceability_in_words(record)} {statements.source_of_traceability(record)}".strip(),
        ),
        ("Place of calibration", statements.place_of_calibration(record)),
        ("Date of receipt", str(about.received_on or "")),
        ("Condition on receipt", about.condition),
        ("Mounting", about.mounting),
        ("Orientation", about.orientation),
        ("Configuration", about.configuration),
        ("External converter", about.converter),
        ("Remarks", about.remarks),
        ("Assumed in the uncertainty", ASSUMED_BLOCKAGE if assumes_blockage(record.result) else ""),
        ("The uncertainty has no separate term for", ", ".join(record.result.budget_gaps)),
        (
            "Steps at which the uncertainty is raised to the accredited capability (CMC)",
            ", ".join(point.step for point in record.result.points_in_range if point.is_at_capability),
        ),
        ("Covariance of slope and offset", repr(record.result.fit.covariance)),
        (
            "Curve, coefficients from the constant up",
            ", ".join(map(repr, curve.coefficients)) if curve else "",
        ),
        *((f"Step {step} is excluded", reason) for step, reason in record.exclusions.items()),
        *(("Deviation", f"{check} {record.deviations.get(check.code, '')}") for check in record.failed),
        ("Not checked", "; ".join(not_checked)),
        ("Reason for this revision", record.issue.reason if record.issue else ""),
        *(
            ("Changed", f"{each.part}, from {each.before} to {each.after}" if each.after else each.part)
            for each in record.amendments
        ),
        *(
            (each.role, ", ".join(filter(None, [each.name, each.function, str(each.date)])))
            for each in record.signatures
        ),
        ("The laboratory states", " ".join(record.texts.standing.split())),
    ]
    return "\n".join(f"{label}: {text}" for label, text in notes if text)
