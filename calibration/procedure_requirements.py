"""A requirement of the procedure, with what was found and how that stands against its limit."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from calibration import display
from calibration.limit_comparison import exceeds, reaches

Status = Literal["pass", "fail", "not_checked", "not_applicable"]


@dataclass(frozen=True, kw_only=True)
class Check:
    code: str
    title: str
    clause: str
    limit: str
    status: Status = "not_checked"
    value: float | None = None
    found: str = ""
    """The value in words, with its unit."""
    remark: str = ""
    """Where it failed, or what is missing to check it."""

    def lacks(self, what: str) -> "Check":
        return replace(self, status="not_checked", remark=what)

    def does_not_apply(self, why: str) -> "Check":
        return replace(self, status="not_applicable", remark=why)

    def judged(self, passed: bool, found: str, value: float | None = None, where: str = "") -> "Check":
        """`where` is told only of a failure."""
        status: Status = "pass" if passed else "fail"
        return replace(self, status=status, value=value, found=found, remark="" if passed else where)

    def at_most(self, value: float, limit: float, decimals: int, unit: str, where: str = "") -> "Check":
        found = _with_unit(display.against_limit(value, limit, decimals), unit)
        return self.judged(not exceeds(abs(value), limit), found, value, where)

    def at_least(self, value: float, limit: float, decimals: int, unit: str, where: str = "") -> "Check":
        found = _with_unit(display.against_minimum(value, limit, decimals), unit)
        return self.judged(reaches(value, limit), found, value, where)

    def below(self, value: float, limit: float, decimals: int, unit: str, where: str = "") -> "Check":
        found = _with_unit(display.against_minimum(value, limit, decimals), unit)
        return self.judged(not reaches(value, limit), found, value, where)

    def shows(self, value: float, decimals: int, unit: str) -> "Check":
        """A value that is not judged."""
        return replace(self, value=value, found=_with_unit(display.fixed(value, decimals), unit))

    @property
    def outcome(self) -> str:
        return self.status.replace("_", " ").capitalize()

    def __str__(self) -> str:
        clause = f" ({self.clause})" if self.clause else ""
        return f"{self.title}: {self.found}. Limit: {self.limit}{clause}. {self.remark}".strip()


Verdict = Literal["pass", "fail", "not_enough_data", "computed"]


def verdict_of(checks: Iterable[Check]) -> Verdict:
    """`computed` is for a result that has no limit."""
    statuses = {check.status for check in checks}
    if "fail" in statuses:
        return "fail"
    return "not_enough_data" if "not_checked" in statuses else "pass" if statuses else "computed"


def _with_unit(number: str, unit: str) -> str:
    number = number.replace("-", "−")
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"
