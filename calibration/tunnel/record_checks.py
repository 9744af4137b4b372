"""The checks of what a certificate states beside its run: the anemometer's set-up, the instruments, the tunnel."""

import re
from collections.abc import Sequence
from typing import Literal

from calibration.procedure_requirements import Check
from calibration.tunnel.flow import turbulence
from calibration.tunnel.record import CalibrationRecord

# The kind is free text. Where these words do not tell, the checks say "not checked".
_DIRECTIONAL = re.compile(
    r"s[oó]ni[ckq]|ultra-?(s|l[yj])|ultradźw|υπερηχ|acoustic|propell|vane|hot.?(wire|film)"
)
_CUP = re.compile(r"cup|schale|coupelle|cazolet|\bcop[aop]|\bkop|skål|czasz|κυπελλ")
TOLERANCE = "instrument_tolerance"
_STATED = "on the certificate"
_UNKNOWN = "The anemometer's kind does not tell whether it needs one."


def record_checks(record: CalibrationRecord) -> tuple[Check, ...]:
    """Return the checks of orientation, configuration, traceability and turbulence, from the record alone."""
    return _orientation(record), _configuration(record), _traceability(record), _turbulence(record)


def with_record_checks(record: CalibrationRecord) -> CalibrationRecord:
    """Return a draft with its `record_checks` added. An issued record keeps those with which it was issued."""
    return record if record.issue else record.with_checks(record_checks(record))


def tolerance_check(names: Sequence[str], *, corrected: bool) -> Check:
    """Return the failed check of a calibration that used these instruments while they were out of tolerance.

    Its value is the number of those for which the results are not `corrected`.
    """
    check = Check(
        code=TOLERANCE,
        title="Reference instruments' tolerance",
        limit="none out of tolerance",
        clause="v1, 3",
    )
    where = (
        f"Found out of tolerance for a period that includes the day of the calibration: {'; '.join(names)}."
    )
    if corrected:
        where = " ".join([where, "The results are corrected for the error that was found."])
    return check.judged(False, f"{len(names)} out of tolerance", 0 if corrected else len(names), where)


def failed_tolerance(record: CalibrationRecord) -> Check | None:
    """Return the record's `tolerance_check`, if it has one."""
    return next((check for check in record.failed if check.code == TOLERANCE), None)


def _principle(record: CalibrationRecord) -> Literal["directional", "cup", "unknown"]:
    about = record.particulars
    if _DIRECTIONAL.search(f"{about.kind} {about.model}".casefold()):
        return "directional"
    return "cup" if _CUP.search(about.kind.casefold()) and not _gives_speed(record) else "unknown"


def _gives_speed(record: CalibrationRecord) -> bool:
    """Return whether the output is in m/s, and so is computed inside the anemometer from parameters that can be set."""
    return record.result.output_unit == "m/s"


def _orientation(record: CalibrationRecord) -> Check:
    check = Check(code="orientation", title="Reference orientation", limit=_STATED, clause="v3, F.3")
    principle = _principle(record)
    if record.particulars.orientation.strip():
        return check.judged(True, "stated")
    if principle == "directional":
        return check.judged(
            False, "not stated", where="This kind of anemometer depends on the wind's direction."
        )
    return check.does_not_apply("It is a cup anemometer.") if principle == "cup" else check.lacks(_UNKNOWN)


def _configuration(record: CalibrationRecord) -> Check:
    check = Check(code="configuration", title="Anemometer's configuration", limit=_STATED, clause="v3, F.4.1")
    principle = _principle(record)
    if record.particulars.configuration.strip():
        return check.judged(True, "stated")
    if principle == "directional" or _gives_speed(record):
        return check.judged(
            False, "not stated", where="The result holds only for the set-up parameters in use."
        )
    return check.does_not_apply("It is a cup anemometer.") if principle == "cup" else check.lacks(_UNKNOWN)


def _traceability(record: CalibrationRecord) -> Check:
    check = Check(code="traceability", title="Reference instruments", limit="none overdue", clause="v1, 3")
    day = record.particulars.date
    overdue = sorted(each.name for each in record.standards if day and each.due_on and each.due_on < day)
    if overdue:
        return check.judged(False, f"{len(overdue)} overdue", len(overdue), f"Overdue: {'; '.join(overdue)}.")
    if day is None or len(record.standards) <= bool(record.setup.converter):
        return check.lacks("No instrument of the tunnel is listed for that day.")
    if any(each.due_on is None for each in record.standards):
        return check.lacks("An instrument has no certificate on record.")
    if failed_tolerance(record):  # A pass beside that failure would read as if the instruments were in order.
        return check.does_not_apply("None is overdue, but one was out of tolerance.")
    return check.judged(True, "none overdue", 0)


def _turbulence(record: CalibrationRecord) -> Check:
    limit = f"below {turbulence.LIMIT:g} %"
    check = Check(code="turbulence", title="Turbulence intensity, as stated", limit=limit, clause="v3, F.2 f")
    stated = record.facility.tunnel.turbulence_percent
    if stated is None:
        return check.does_not_apply("The tunnel's settings do not state it.")
    return check.below(stated, turbulence.LIMIT, 2, "%")
