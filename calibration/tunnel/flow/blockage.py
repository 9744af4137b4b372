"""The blockage ratio, from the measured parts of the anemometer and its mounting (version 3, F.2 a)."""

from collections.abc import Sequence
from dataclasses import dataclass

from calibration.errors import InputError
from calibration.procedure_requirements import Check

MAX_BLOCKAGE = 0.05
CHECK = Check(code="blockage", title="Blockage ratio", limit=f"at most {MAX_BLOCKAGE}", clause="v3, F.2 a")


@dataclass(frozen=True)
class Part:
    """One part of the anemometer or of its mounting, with its frontal area."""

    name: str
    area_m2: float


@dataclass(frozen=True)
class BlockageRatio:
    """The result of the blockage test: the parts' frontal area over the area of the test section."""

    parts: tuple[Part, ...]
    frontal_area_m2: float
    section_area_m2: float
    ratio: float
    checks: tuple[Check, ...]


def blockage_ratio(parts: Sequence[Part], section_area_m2: float) -> BlockageRatio:
    """Return the blockage ratio, checked against the limit of 0.05 (version 3, F.2 a).

    Args:
        parts: The parts that stand in the flow, with their frontal areas in m².
        section_area_m2: The area of the test section, in m².

    Raises:
        InputError: If the parts are no smaller than the test section.
    """
    frontal = sum(part.area_m2 for part in parts)
    if frontal >= section_area_m2:
        raise InputError(
            f"The parts come to {frontal:g} m², which is no less than the test section. Check the units."
        )
    ratio = frontal / section_area_m2
    return BlockageRatio(
        tuple(parts), frontal, section_area_m2, ratio, (CHECK.at_most(ratio, MAX_BLOCKAGE, 4, ""),)
    )
