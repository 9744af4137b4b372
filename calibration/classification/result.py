"""A classification. The fields are the keys of its JSON, and of what the site stores."""

from dataclasses import dataclass

from calibration.classification.conditions import Conditions
from calibration.classification.fitting import Fit
from calibration.input_findings import Finding


@dataclass(frozen=True)
class Case:
    speed: float
    turbulence: float
    temperature_C: float
    density_kg_m3: float
    inclination_deg: float
    deviation: float
    """Indicated minus true, in m/s."""


@dataclass(frozen=True)
class EnvelopePoint:
    speed: float
    lowest: float
    highest: float
    """Of the deviations in all cases."""
    u_operational: float


@dataclass(frozen=True)
class Index:
    """For one definition of the wind speed."""

    value: float
    by_seed: tuple[float, ...]
    sd: float | None
    governing: Case
    influences: dict[str, float]
    """How far each moves the index when it alone varies, from the case nearest to the tunnel's conditions."""
    strongest: str
    envelope: tuple[EnvelopePoint, ...]


@dataclass(frozen=True)
class Shear:
    """Section 6.6.2."""

    drag_ratio: float
    """k, the drag of a cup's back over that of its mouth."""
    percent_per_percent_per_m: float
    """The change in the rotor's speed, where the wind is faster on the side of the cups that move against it."""


@dataclass(frozen=True, kw_only=True)
class Classification:
    rotor: str
    class_name: str
    model: str
    conditions: Conditions
    seeds: tuple[int, ...]
    class_index: dict[str, float]
    horizontal: Index
    vector: Index
    fit: Fit
    calibration_residual: float
    """The simulated calibration's largest, in m/s."""
    cases: int
    grid: dict[str, tuple[float, ...]]
    beyond_angles_percent: float
    beyond_speed_ratios_percent: float
    """The share of the samples that the tables do not cover, in the case where it is largest."""
    shear: Shear
    findings: tuple[Finding, ...]
