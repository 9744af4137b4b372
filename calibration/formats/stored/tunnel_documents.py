"""A tunnel calibration as `measnet-cal tunnel --json` and the API give it."""

from collections.abc import Iterable
from dataclasses import asdict

from calibration.formats.stored.documents import Document, to_document
from calibration.input_findings import Finding
from calibration.tunnel import TunnelCalibration

_PER_POINT = ("u", "sensitivity", "contribution", "share_percent")


def calibration_document(result: TunnelCalibration, findings: Iterable[Finding]) -> Document:
    """Return a tunnel calibration as the command line and the API give it, with each point's budget."""
    document = to_document(result)
    budget, simulation, points = document.pop("budget"), document["monte_carlo"], document.pop("points")
    simulated = simulation.pop("points") if simulation else [None] * len(points)
    for place, point in enumerate(points):
        point["U"] = result.points[place].U
        point["budget"] = [line | {name: line[name][place] for name in _PER_POINT} for line in budget]
        point["monte_carlo"] = simulated[place]
    if result.monte_carlo:
        simulation["agrees"] = result.monte_carlo.agrees
    return {
        **document.pop("fit"),
        "points": [point for point in points if point["in_range"]],
        "points_outside_range": [point for point in points if not point["in_range"]],
        **document,
        "findings": list(map(asdict, findings)),
    }
