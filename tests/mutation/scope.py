"""The code that is mutated, and the tests that are run on it."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMPILED = "calibration/classification/kernel.py"
"""It is left out, because Numba runs its own copy of this code."""
IN_A_KIND_OF_STUDY = ("compute", "adopt", "_SI_PER_UNIT")
"""The rest of such a module describes and draws."""


def is_mutated(path, name):
    """Return whether this function or constant of a module in the scope is mutated."""
    return name in IN_A_KIND_OF_STUDY or not path.startswith("calibration/studies/kinds/")


@dataclass(frozen=True)
class Area:
    name: str
    patterns: str
    tests: str

    def files(self):
        """Return the area's modules. A pattern without a file stops the run: its module was moved or renamed."""
        found = {pattern: list(ROOT.glob(pattern)) for pattern in self.patterns.split()}
        if empty := [pattern for pattern, paths in found.items() if not paths]:
            raise SystemExit(f"No file matches {', '.join(empty)}. Correct it in tests/mutation/scope.py.")
        names = {path.relative_to(ROOT).as_posix() for paths in found.values() for path in paths}
        return sorted(names - {COMPILED})


SCIENCE = Area(
    "science",
    patterns="""
        calibration/proficiency/*.py calibration/tunnel/**/*.py calibration/channels/*.py calibration/field/*.py
        calibration/classification/**/*.py calibration/regression.py calibration/robust.py calibration/air.py
        calibration/certificate.py calibration/certificate_checks.py calibration/limit_comparison.py
        calibration/procedure_requirements.py calibration/studies/adoption.py calibration/studies/kinds/*.py
    """,
    tests="tests/calibration",
)
SITE = Area(
    "site",
    patterns="""
        measnet_pt/accounts/services/*.py measnet_pt/accounts/queries.py measnet_pt/accounts/guards.py
        measnet_pt/rounds/services/*.py measnet_pt/rounds/queries/*.py measnet_pt/rounds/access.py
        measnet_pt/laboratory/services/*.py measnet_pt/laboratory/queries.py
        measnet_pt/laboratory/validity.py measnet_pt/laboratory/round_slots.py
        measnet_pt/laboratory/calibration_workflow.py measnet_pt/rounds/preconditions.py
    """,
    tests="tests/measnet_pt --ignore=tests/measnet_pt/operation",
)
AREAS = (SCIENCE, SITE)
