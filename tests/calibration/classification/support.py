from dataclasses import replace
from functools import cache

import numpy as np

from calibration.classification.conditions import Conditions
from calibration.classification.rotor import Torque
from calibration.formats.rotors.example import example_files
from calibration.formats.rotors.reader import read_rotor, read_study
from tests.support import DATA

COSINE = read_rotor((DATA / "cosine.toml").read_bytes())
ROUGH = Conditions(speed=(4, 5), turbulence_offset=0.96, inclination_deg=(-15, 15), temperature_C=(-10, 40))
files = cache(example_files)


def study_of(**changes):
    """Each change is named as its file, and makes new text from the old."""

    def fetch(name):
        return changes.get(name.split(".")[0].replace("-", "_"), str)(files()[name].decode()).encode()

    return read_study(fetch("tests.toml"), "tests.toml", fetch)


example = cache(study_of)


def with_torque(coefficient, ratios=np.linspace(0, 0.8, 81), **changes):  # noqa: B008
    return replace(
        COSINE, torque=Torque(speed_ratio=tuple(ratios), coefficient=tuple(coefficient(ratios))), **changes
    )
