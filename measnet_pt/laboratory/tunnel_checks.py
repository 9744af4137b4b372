"""The checks of a calibration that come from its tunnel's records of that day.

They follow those records until the certificate is issued: a control run is often added after the day's calibrations.
"""

import datetime
from collections.abc import Iterator

from calibration.input_findings import Finding
from calibration.procedure_requirements import Check
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification, TunnelTest
from measnet_pt.laboratory.work_in_doubt import WorkInDoubt

CODES = ("control_run", "flow_tests")
_CONTROL_RUN = Check(
    code="control_run", title="Quality control anemometer", limit="a passing run on the day", clause="v3, F.1"
)
_FLOW_TESTS = Check(code="flow_tests", title="Tests of the wind tunnel", limit="all passed", clause="v3, F.2")
_CAUSES = {
    "fail": "The day's last run failed.",
    "not_enough_data": "There were too few runs to judge the day's run.",
    "unsound": "The day's last run fails its own checks.",
}


def checks_on(state: TunnelQualification, day: datetime.date) -> tuple[Check, ...]:
    """Return the checks for a calibration of that day."""
    return _control_run(state, day), _flow_tests(state.tests(day))


def findings_on(state: TunnelQualification, day: datetime.date) -> Iterator[Finding]:
    """Yield what the approver has to read. Unlike a check, a control run that is merely missing counts too."""
    last = state.last_control_day(day)
    if last is None or last.date != day:
        yield Finding("control_run", f"There is no passing control run on {day} (F.1).")
    elif (outcome := last.outcomes[-1]) != "pass":
        yield Finding("control_run", f"There is no passing control run on {day} (F.1). {_CAUSES[outcome]}")
    elif last.warnings:
        warnings = " ".join(each.message for each in last.warnings)
        yield Finding("control_run", f"The control run of {day} passed at 10 m/s only. {warnings}")
    tests = state.tests(day)
    for status, how in (("due_again", "were due again after a modification"), ("fail", "had failed")):
        if titles := _titles(tests, status):
            yield Finding("flow_tests", f"On that day these tests of the tunnel {how}: {', '.join(titles)}.")


def _control_run(state: TunnelQualification, day: datetime.date) -> Check:
    last = state.last_control_day(day)
    if last and last.outcomes[-1] == "fail":  # A failure stands until there is a later run.
        where = "" if last.date == day else "There is no later run up to the day of the calibration."
        return _CONTROL_RUN.judged(False, f"failed on {last.date}", where=where)
    if last is None or last.date != day:
        return _CONTROL_RUN.lacks("There is no control run on that day.")
    if (outcome := last.outcomes[-1]) != "pass":
        return _CONTROL_RUN.lacks(_CAUSES[outcome])
    return _CONTROL_RUN.judged(True, "passed, after a failed run" if "fail" in last.outcomes else "passed")


def _flow_tests(tests: list[TunnelTest]) -> Check:
    # A failure stands until the test is made again: a modification of the tunnel does not clear it.
    if failed := [each.title.lower() for each in tests if each.latest and each.latest.verdict == "fail"]:
        return _FLOW_TESTS.judged(False, f"{len(failed)} failed", where=f"Failed: {', '.join(failed)}.")
    needed = [each for each in tests if each.counts]
    found = f"{len(_titles(needed, 'pass'))} of {len(needed)} passed"
    if due := _titles(needed, "due_again"):
        found += f", {len(due)} due again"
    check = _FLOW_TESTS.judged(True, found)
    lacking = [each.title.lower() for each in needed if each.status != "pass"]
    return check.lacks(f"No valid result is on record for: {', '.join(lacking)}.") if lacking else check


def _titles(tests: list[TunnelTest], status: str) -> list[str]:
    return [each.title.lower() for each in tests if each.status == status]


class FailureCounts:
    """The number of failed checks for each row of a list, which reads each tunnel's records once."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._states: dict[int, TunnelQualification] = {}
        self._doubts = WorkInDoubt(workspace)

    def of(self, calibration: Calibration) -> int:
        if not calibration.in_progress:
            return calibration.failed_checks
        if calibration.tunnel_id not in self._states:
            self._states[calibration.tunnel_id] = TunnelQualification(self._workspace, calibration.tunnel)
        checks = checks_on(self._states[calibration.tunnel_id], calibration.date)
        following = sum(check.status == "fail" for check in checks) + self._doubts.fails_tolerance(
            calibration
        )
        return calibration.failed_checks + following
