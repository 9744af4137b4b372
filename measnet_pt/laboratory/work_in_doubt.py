"""What a laboratory's nonconformities mean for its calibrations in progress and for its instruments."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

from calibration.input_findings import Finding
from calibration.procedure_requirements import Check
from calibration.tunnel.record import CalibrationRecord
from calibration.tunnel.record_checks import tolerance_check
from measnet_pt.laboratory.affected_certificates import (
    Correction,
    Errors,
    Estimator,
    FailureSpan,
    InstrumentUse,
    correction_of,
    decided_for_revision,
    exceeds_U,
    spans_of,
)
from measnet_pt.laboratory.control_history import ControlHistory
from measnet_pt.laboratory.models import Calibration, IssuedCertificate, Nonconformity
from measnet_pt.laboratory.queries import Workspace

FINDINGS = ("nonconformity", "uncorrected")


class _Case:
    """A nonconformity with the failures that nobody has retracted."""

    def __init__(self, found: Nonconformity, history: ControlHistory) -> None:
        self.found, self.name = found, f"nonconformity {found.number} ({found.title})"
        spans = spans_of(found, found.failures.all(), history)
        self.failures = [each for each in spans if not each.failure.retracted]
        self._use = InstrumentUse(found.instrument) if found.instrument else None
        self._faulty: dict[int, dict[str, Any] | None] = {}

    def holding(self, calibration: Calibration, record: CalibrationRecord | None) -> list[FailureSpan]:
        """Return the failures in whose spans it lies. Without a record, the register says what it used."""
        found = [each for each in self.failures if calibration.date in each.span]
        if not found or self.found.tunnel_id not in (None, calibration.tunnel_id):
            return []
        row = {
            "date": calibration.date,
            "tunnel": calibration.tunnel_id,
            "converter": calibration.converter_id,
            "document__standards": [asdict(each) for each in record.standards] if record else (),
        }
        return found if self._use is None or self._use.concerns(row) else []

    def correction(
        self, calibration: Calibration, record: CalibrationRecord
    ) -> tuple[Errors, Correction] | None:
        """Return the error of the certificate that was to be revised, and what this revision makes of it."""
        if (replaces := calibration.replaces_id) is None:
            return None
        if replaces not in self._faulty:
            number = IssuedCertificate.objects.filter(calibration=replaces).values("number")
            self._faulty[replaces] = (
                decided_for_revision(self.found).filter(certificate__number__in=number).first()
            )
        if (faulty := self._faulty[replaces]) is None:
            return None
        result = record.result
        revised = {
            "slope": result.fit.slope,
            "offset": result.fit.offset,
            "output_unit": result.output_unit,
            "document__result__points": [asdict(each) for each in result.points],
        }
        errors = Estimator(self.failures).errors_of(faulty)
        return errors, correction_of(faulty, revised, errors)


class WorkInDoubt:
    """Reads the nonconformities once, for any number of calibrations."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    @cached_property
    def _cases(self) -> list[_Case]:
        history = ControlHistory(self._workspace)
        found = self._workspace.nonconformities().prefetch_related(
            "failures__retraction",
            "failures__decision",
            "failures__instrument_certificate",
            "instrument__certificates",
            "instrument__tunnels",
        )
        return [_Case(each, history) for each in found]

    @cached_property
    def out_of_tolerance(self) -> set[int]:
        """The ids of the instruments that were found out of tolerance, and are not good again."""
        return {
            case.found.instrument_id
            for case in self._cases
            if case.found.instrument_id and any(each.span.until is None for each in _counting(case.failures))
        }

    def _of_instruments(self, calibration: Calibration, record: CalibrationRecord | None) -> list[_Case]:
        return [
            case
            for case in self._cases
            if case.found.instrument_id and _counting(case.holding(calibration, record))
        ]

    def fails_tolerance(self, calibration: Calibration) -> bool:
        """Tell whether `check_on` gives a check, without reading the calibration's document."""
        return bool(self._of_instruments(calibration, None))

    def check_on(self, calibration: Calibration, record: CalibrationRecord) -> Check | None:
        """Return the failed check of a calibration that used an instrument while that was out of tolerance."""
        if not (cases := self._of_instruments(calibration, record)):
            return None
        corrections = [case.correction(calibration, record) for case in cases]
        return tolerance_check(
            sorted({case.found.instrument.name for case in cases if case.found.instrument}),
            corrected=all(each and each[1].removes(each[0]) for each in corrections),
        )

    def findings_on(self, calibration: Calibration, record: CalibrationRecord) -> Iterator[Finding]:
        """Yield what the approver has to read."""
        for case in self._cases:
            holding = case.holding(calibration, record)
            if not case.found.closed:
                if holding:
                    yield Finding(
                        "nonconformity",
                        f"Its day lies in the span of {case.name}, which is open. Judge whether it is affected.",
                    )
                yield from _findings_on_revision(case, calibration, record)
            # The certificate that a revision replaces was listed, or had this finding.
            elif _counting(holding) and not calibration.replaces_id:
                yield Finding(
                    "nonconformity",
                    f"Its day lies in the span of {case.name}, which was closed without it. "
                    "Judge whether it is affected.",
                )


def _counting(failures: Sequence[FailureSpan]) -> list[FailureSpan]:
    return [each for each in failures if not each.span.lifted]


def _findings_on_revision(
    case: _Case, calibration: Calibration, record: CalibrationRecord
) -> Iterator[Finding]:
    if (found := case.correction(calibration, record)) is None:
        return
    errors, correction = found
    opening = f"It was to be revised for {case.name}, but"
    if not correction.figures_changed:
        yield Finding(
            "uncorrected",
            f"{opening} its figures are still those of revision {correction.revision}. "
            "The customer would get the same result again.",
        )
    elif exceeds_U(correction.remaining(errors)):
        yield Finding("uncorrected", f"{opening} the likely error that remains still exceeds U.")
