"""The check of a channel against a limit that its user has set. No procedure sets one."""

from calibration import display
from calibration.procedure_requirements import Check


def check_user_limit(code: str, title: str, value: float, limit: float, unit: str, where: str = "") -> Check:
    """Return the check that the size of `value` does not exceed the user's `limit`. Both are in `unit`."""
    check = Check(code=code, title=title, limit=f"within {limit:g} {unit}".strip(), clause="")
    return check.at_most(value, limit, display.decimals_for(limit), unit, where)
