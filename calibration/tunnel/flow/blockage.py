"""F.2 a: the blockage ratio, from the measured parts of the anemometer and its mounting."""

from collections.abc import Sequence
from dataclasses import dataclass

from calibration.errors import InputError
from calibration.procedure_requirements import Check

MAX_BLOCKAGE = 0.05
CHECK = Check(code="blockage", title="Blockage ratio", limit=f"at most {MAX_BLOCKAGE}", clause="v3, F.2 a")


@dataclass(frozen=True)
class Part:
    name: str
    area_m2: float


@dataclass(frozen=True)
class BlockageRatio:
    parts: tuple[Part, ...]
    frontal_area_m2: float
    section_area_m2: float
    ratio: float
    checks: tuple[Check, ...]


def blockage_ratio(parts: Sequence[Part], section_area_m2: float) -> BlockageRatio:
    frontal = sum(part.area_m2 for part in parts)
    if frontal >= section_area_m2:
        raise InputError(
            f"The parts come to {frontal:g} m², which is no less than the test section. Check the units."
        )
    ratio = frontal / section_area_m2
    return BlockageRatio(
        tuple(parts), frontal, section_area_m2, ratio, (CHECK.at_most(ratio, MAX_BLOCKAGE, 4, ""),)
    )
