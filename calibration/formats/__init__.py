"""Files in and out. Every tabular format is read through `tables/`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from calibration.formats.certificates.reader import read_certificate
from calibration.formats.comparisons.rounds import read_round

if TYPE_CHECKING:
    from calibration.formats.runs.reader import read_run
    from calibration.formats.stored.settings_files import read_facility

__all__ = ["read_certificate", "read_facility", "read_round", "read_run"]

# These load NumPy and pydantic, which evaluating a round does without.
_ON_DEMAND = {"read_run": "runs.reader", "read_facility": "stored.settings_files"}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_ON_DEMAND[name]}"), name)
