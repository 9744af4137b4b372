from calibration import display
from calibration.procedure_requirements import Check


def check_user_limit(code: str, title: str, value: float, limit: float, unit: str, where: str = "") -> Check:
    """A channel has no limits but its user's own."""
    check = Check(code=code, title=title, limit=f"within {limit:g} {unit}".strip(), clause="")
    return check.at_most(value, limit, display.decimals_for(limit), unit, where)
