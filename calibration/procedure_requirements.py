"""A requirement of the procedure, with what was found and how that stands against its limit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from calibration import display
from calibration.limit_comparison import exceeds, reaches

Status = Literal["pass", "fail", "not_checked", "not_applicable"]

_YEARS = {"1": 1997, "3": 2020}


@dataclass(frozen=True, kw_only=True)
class Check:
    """One requirement, with its clause, its limit in words and its outcome.

    A check starts as "not checked". Each method returns a copy with an outcome.
    """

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
        """Return the check as not checked, with `what` is missing as its remark."""
        return replace(self, status="not_checked", remark=what)

    def does_not_apply(self, why: str) -> "Check":
        """Return the check as not applicable, with the reason as its remark."""
        return replace(self, status="not_applicable", remark=why)

    def judged(self, passed: bool, found: str, value: float | None = None, where: str = "") -> "Check":
        """Return the check as passed or failed.

        Args:
            passed: Whether the requirement is met.
            found: What was found, in words and with its unit.
            value: The same as a number, if it is one.
            where: The remark for a failure. A check that passes does not show it.
        """
        status: Status = "pass" if passed else "fail"
        return replace(self, status=status, value=value, found=found, remark="" if passed else where)

    def at_most(self, value: float, limit: float, decimals: int, unit: str, where: str = "") -> "Check":
        """Return the check as passed if the size of a value does not exceed a limit, and else as failed.

        Args:
            value: What was found, in `unit`.
            limit: The largest size that passes, in `unit`.
            decimals: The fewest to show. More are shown where the outcome needs them.
            unit: The symbol to print after the value.
            where: The remark for a failure.
        """
        found = _with_unit(display.against_limit(value, limit, decimals), unit)
        return self.judged(not exceeds(abs(value), limit), found, value, where)

    def at_least(self, value: float, limit: float, decimals: int, unit: str, where: str = "") -> "Check":
        """Return the check as passed if a value reaches a limit. The arguments are those of `at_most`."""
        found = _with_unit(display.against_minimum(value, limit, decimals), unit)
        return self.judged(reaches(value, limit), found, value, where)

    def below(self, value: float, limit: float, decimals: int, unit: str, where: str = "") -> "Check":
        """Return the check as passed if a value stays below a limit. The arguments are those of `at_most`."""
        found = _with_unit(display.against_minimum(value, limit, decimals), unit)
        return self.judged(not reaches(value, limit), found, value, where)

    def shows(self, value: float, decimals: int, unit: str) -> "Check":
        """Return the check with a value to show, without judging it."""
        return replace(self, value=value, found=_with_unit(display.fixed(value, decimals), unit))

    @property
    def outcome(self) -> str:
        """The status in words, such as "Not checked"."""
        return self.status.replace("_", " ").capitalize()

    @property
    def citation(self) -> str:
        """The clause in words that need no key, such as "MEASNET 1997, section 6" for "v1, 6"."""
        return re.sub(r"^v([13]), ", lambda found: f"MEASNET {_YEARS[found[1]]}, section ", self.clause)

    def __str__(self) -> str:
        clause = f" ({self.citation})" if self.clause else ""
        return f"{self.title}: {self.found}. Limit: {self.limit}{clause}. {self.remark}".strip()


Verdict = Literal["pass", "fail", "not_enough_data", "computed"]


def verdict_of(checks: Iterable[Check]) -> Verdict:
    """Return the verdict of a set of checks: a failure comes first, then missing data, then a pass.

    A result that has no limit has no checks, and its verdict is `computed`.
    """
    statuses = {check.status for check in checks}
    if "fail" in statuses:
        return "fail"
    return "not_enough_data" if "not_checked" in statuses else "pass" if statuses else "computed"


def _with_unit(number: str, unit: str) -> str:
    number = number.replace("-", "−")
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"
