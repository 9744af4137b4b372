"""How one anemometer stood in the tunnel. What is None is not checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from calibration.certificate import SLOPE_BOUNDS
from calibration.settings_model import Settings

OutputUnit = Literal["Hz", "V", "mA", "m/s"]


@dataclass(frozen=True, kw_only=True)
class Converter(Settings):
    """External signal conditioning that is calibrated apart from the anemometer (version 1, section 5).

    The anemometer's output = gain × reading + offset.
    """

    gain: float
    offset: float = 0.0
    output_unit: OutputUnit = "Hz"
    """The unit of the anemometer's own output, and of `offset`."""
    reading_unit: OutputUnit = "V"
    standard: float = 0.0
    relative: float = 0.0
    """The standard uncertainty of its calibration: in the output's unit, and as a fraction of the output."""

    BOUNDS = {"gain": (1e-6, 1e6), "offset": (-1e6, 1e6), "standard": (0, 1e4), "relative": (0, 0.1)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) if the converter's calibration has no uncertainty."""
        if not self.standard and not self.relative:
            yield "standard", "Give the uncertainty of the converter's calibration."


@dataclass(frozen=True, kw_only=True)
class Setup(Settings):
    """The anemometer and its mounting during one calibration. A check that needs a missing value is not made.

    The nominal slope is in m/s per unit of output. The drag coefficient serves Maskell's correction.
    """

    tube_diameter_mm: float | None = None
    service_tube_diameter_mm: float | None = None
    misalignment_deg: float | None = None
    frontal_area_m2: float | None = None
    """The frontal area of the anemometer with its mounting."""
    drag_coefficient: float | None = None
    run_in_minutes: float | None = None
    """The length of the run-in at about 10 m/s, where the run's file does not show it."""
    output_unit: OutputUnit | None = None
    output_resolution: float | None = None
    """The resolution with which the output is acquired, in the unit that is read."""
    nominal_slope: float | None = None
    converter: Converter | None = None

    BOUNDS = {
        "tube_diameter_mm": (1, 500),
        "service_tube_diameter_mm": (1, 500),
        "misalignment_deg": (0, 45),
        "frontal_area_m2": (1e-5, 2),
        "drag_coefficient": (0.05, 3),
        "run_in_minutes": (0, 1440),
        "output_resolution": (0, 1000),
        "nominal_slope": SLOPE_BOUNDS,
    }
