"""The ranges of wind and weather that a class stands for. The defaults are those of class A."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from calibration.errors import InputError
from calibration.settings_model import Settings

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Conditions(Settings):
    """The ranges over which an anemometer is classified, each as (lowest, highest) (Table 5-1).

    The speed is in m/s, and the turbulence intensity is a fraction of it.
    """

    speed: Range = (4.0, 16.0)
    turbulence: Range = (0.03, 0.12)
    turbulence_offset: float = 0.48
    """A speed in m/s. Divided by the mean speed, it is added to the highest turbulence intensity."""
    spectrum: Literal["kaimal", "von-karman"] = "kaimal"
    length_scale_m: float = 350.0
    sigma_ratios: Range = (0.8, 0.5)
    """The wind's standard deviations across and upwards, as fractions of that along the wind."""
    temperature_C: Range = (0.0, 40.0)
    density_kg_m3: Range = (0.9, 1.35)
    inclination_deg: Range = (-3.0, 3.0)

    BOUNDS = {
        "speed": (2, 30),
        "turbulence": (0, 0.4),
        "turbulence_offset": (0, 1.5),
        "length_scale_m": (1, 5000),
        "sigma_ratios": (0, 1.5),
        "temperature_C": (-50, 60),
        "density_kg_m3": (0.5, 1.6),
        "inclination_deg": (-40, 40),
    }

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for each range whose ends are in the wrong order."""
        for name in ("speed", "turbulence", "temperature_C", "density_kg_m3", "inclination_deg"):
            if getattr(self, name)[0] > getattr(self, name)[1]:
                yield name, "Give the lower end first."


_A = Conditions()
_B_2017 = Conditions(turbulence_offset=0.96, temperature_C=(-10.0, 40.0), inclination_deg=(-15.0, 15.0))
CLASSES = {
    "A": _A,
    "B": replace(_B_2017, spectrum="von-karman", length_scale_m=170.0, sigma_ratios=(1.0, 1.0)),
    "A-2017": _A,
    "B-2017": _B_2017,
    "C-2017": replace(_A, temperature_C=(-20.0, 40.0)),
    "D-2017": replace(_B_2017, temperature_C=(-20.0, 40.0)),
}
OWN = "S"
SEEDS, MAX_SEEDS = 5, 50


def class_conditions(name: str, own: Conditions | None) -> Conditions:
    """Return the ranges of a named class (Table 5-1), or the user's `own` for class S.

    Raises:
        InputError: If there is no such class, class S has no ranges, or another class is given some.
    """
    if name != OWN and name not in CLASSES:
        raise InputError(f"There is no class “{name[:20]}”. The classes are {', '.join(CLASSES)} and {OWN}.")
    if (name == OWN) != (own is not None):
        raise InputError(f"Class {OWN}, and no other, takes ranges of your own.")
    return own or CLASSES[name]
