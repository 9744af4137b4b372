"""A classification. The fields are the keys of its JSON, and of what the site stores."""

from dataclasses import dataclass

from calibration.classification.conditions import Conditions
from calibration.classification.fitting import Fit
from calibration.input_findings import Finding


@dataclass(frozen=True)
class Case:
    """One combination of conditions and its deviation. The speed is in m/s, and the turbulence is a fraction of it."""

    speed: float
    turbulence: float
    temperature_C: float
    density_kg_m3: float
    inclination_deg: float
    deviation: float
    """The indicated speed minus the true speed, in m/s."""


@dataclass(frozen=True)
class EnvelopePoint:
    """The range of the deviations at one speed, and the operational standard uncertainty there. All are in m/s."""

    speed: float
    lowest: float
    highest: float
    """The lowest and the highest deviation of all cases."""
    u_operational: float


@dataclass(frozen=True)
class Index:
    """The class index k for one definition of the wind speed, horizontal or vector (sections 2.2 and 2.3).

    `by_seed` and `sd` show its scatter between winds, and `governing` is the case that sets it.
    """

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
    """The rotor's sensitivity to a horizontal shear of the wind (section 6.6.2)."""

    drag_ratio: float
    """k, the drag of a cup's back over that of its mouth."""
    percent_per_percent_per_m: float
    """The change in the rotor's speed, where the wind is faster on the side of the cups that move against it."""


@dataclass(frozen=True, kw_only=True)
class Classification:
    """The result of classifying one rotor in one class, with the conditions and the fit behind it."""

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
    """The largest distance of the simulated calibration from the line, in m/s."""
    cases: int
    grid: dict[str, tuple[float, ...]]
    beyond_angles_percent: float
    beyond_speed_ratios_percent: float
    """The share of the samples that the tables do not cover, in the case where it is largest."""
    shear: Shear
    findings: tuple[Finding, ...]
