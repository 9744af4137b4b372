"""A tunnel calibration at full precision, with every point's budget."""

from collections.abc import Iterator
from dataclasses import asdict

from calibration.reports.kit import sheets
from calibration.tunnel.budget_terms import QUANTITIES
from calibration.tunnel.record import CalibrationRecord
from calibration.tunnel.record_checks import with_record_checks


def calibration_workbook(record: CalibrationRecord) -> bytes:
    """Return a workbook of the calibration at full precision, with every point's budget."""
    result, about, unit = record.result, record.particulars, record.result.output_unit
    workbook = sheets.new_workbook()
    identity = {
        "Certificate": str(record.issue or "Draft: not approved"),
        "Serial number": about.serial_number,
        "Date of calibration": about.date,
        "Wind tunnel": record.facility.tunnel.name,
        "Unit of the output": unit,
    }
    sheets.add_list(workbook, "Regression", ["Quantity", "Value"], (identity | asdict(result.fit)).items())
    columns = {
        "step": "Step",
        "direction": "Direction",
        "speed": "Reference speed [m/s]",
        "U_speed": "U speed (k=2) [m/s]",
        "output": f"Output [{unit}]",
        "U_output": f"U output (k=2) [{unit}]",
        "deviation": "Deviation [m/s]",
        "U": "U deviation (k=2) [m/s]",
        "density": "Air density [kg/m³]",
        "temperature_c": "Air temperature [°C]",
        "pressure_hpa": "Air pressure [hPa]",
        "humidity_percent": "Relative humidity [%]",
    }
    if record.facility.capability:
        columns["U_capability"] = "Accredited capability, CMC [m/s]"
    points = ([getattr(point, name) for name in columns] for point in result.points)
    sheets.add_list(workbook, "Points", list(columns.values()), points)
    budget: Iterator[list[sheets.Content]] = (
        [
            *(
                point.step,
                line.name,
                line.type,
                line.distribution,
                QUANTITIES[line.applies_to][0],
                line.u[place],
            ),
            unit if line.applies_to == "output" else QUANTITIES[line.applies_to][1],
            *(line.sensitivity[place], line.contribution[place], line.share_percent[place]),
        ]
        for place, point in enumerate(result.points)
        for line in result.budget
    )
    headings = [
        "Step",
        "Source",
        "Type",
        "Distribution",
        "Applies to",
        "Standard uncertainty",
        "Unit",
        "Sensitivity",
    ]
    sheets.add_list(workbook, "Budget", [*headings, "Contribution [m/s]", "Share [%]"], budget)
    checks = (
        [c.title, c.found, c.limit, c.citation, c.outcome, c.remark]
        for c in with_record_checks(record).checks
    )
    sheets.add_list(workbook, "Checks", ["Check", "Found", "Limit", "Clause", "Outcome", "Remark"], checks)
    return sheets.to_bytes(workbook)
