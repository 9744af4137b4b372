"""One calibration as its laboratory's people see it: what stands in its way, and what they can do next."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404

from calibration.input_findings import Finding
from calibration.procedure_requirements import Check
from calibration.reports.tunnel.languages.labels import Language, findings_on_labels
from calibration.tunnel.amendments import amendments
from calibration.tunnel.budget_gaps import hides_gaps
from calibration.tunnel.checked_content import reworded
from calibration.tunnel.record import Amendment, CalibrationRecord
from calibration.tunnel.record_checks import TOLERANCE, with_record_checks
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory import (
    calibration_results,
    certificate_texts,
    languages,
    order_values,
    tunnel_checks,
)
from measnet_pt.laboratory.models import Calibration, IssuedCertificate, State
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.round_slots import RoundSlot, only_fitting, slots_for
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.laboratory.unprintable_texts import unprintable_texts
from measnet_pt.laboratory.work_in_doubt import FINDINGS, WorkInDoubt
from measnet_pt.refusals import Conflict, require
from measnet_pt.rounds.queries.cases import CaseView, cases_for

LIVE_FINDINGS = (
    "settings",
    "order",
    "proficiency_test",
    "missing_labels",
    *FINDINGS,
    *tunnel_checks.CODES,
)
"""These follow the laboratory's records until the certificate is issued."""


@dataclass(frozen=True)
class Obstacle:
    """One reason why a calibration cannot be approved yet."""

    code: Literal[
        "unchecked",
        "outdated",
        "customer",
        "tube_diameter",
        "date",
        "failed_check",
        "unprintable",
        "signing_key",
    ]
    message: str
    check: Check | None = None
    """The check that has failed, if that is the reason."""


def _passes(requirement: Callable[[], None]) -> bool:
    try:
        requirement()
    except (Conflict, PermissionDenied):
        return False
    return True


def key_of(finding: Finding) -> str:
    """Return a short name for a finding and its very words, by which a form can say that it was shown."""
    return hashlib.sha256(f"{finding.code} {finding.message}".encode()).hexdigest()[:12]


class SharedRecords:
    """The records that many calibrations take from. Each is read once, so a table needs no query for a row."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._tunnels: dict[int, TunnelQualification] = {}
        self.doubts = WorkInDoubt(workspace)

    def tunnel(self, tunnel: WindTunnel) -> TunnelQualification:
        return self._tunnels.setdefault(tunnel.pk, TunnelQualification(self._workspace, tunnel))

    @cached_property
    def cases(self) -> list[CaseView]:
        return cases_for(self._workspace.user, institution=self._workspace.institution)


class CalibrationWorkflow:
    """The rules of a calibration's way to its certificate, for one user.

    A service calls a `require_…` method. A page offers an action by the `can_…` property that calls the same one.
    """

    def __init__(
        self, workspace: Workspace, pk: int | Calibration, shared: SharedRecords | None = None
    ) -> None:
        """`pk` may be a calibration that was read from this workspace, in place of its id."""
        self.workspace, self.user = workspace, workspace.user
        self.calibration = pk if isinstance(pk, Calibration) else workspace.calibration(pk)
        self._shared = shared or SharedRecords(workspace)

    @cached_property
    def _tunnel(self) -> TunnelQualification:
        return self._shared.tunnel(self.calibration.tunnel)

    @cached_property
    def _inputs(self) -> calibration_results.CalibrationInputs | None:
        """What it would take from the records now, or None if they no longer give all that it needs."""
        try:
            return calibration_results.inputs_of(self._tunnel, self.calibration)
        except ValidationError:
            return None

    @cached_property
    def record(self) -> CalibrationRecord:
        """Return its record.

        While it is in progress, that has the present names and addresses, and the checks which its tunnel's records
        give at present.
        """
        record = self.calibration.record
        if not self.calibration.in_progress:
            return record
        if now := self._inputs:
            record = reworded(record, now.particulars, now.standards, self.calibration.tunnel.name)
        return self.with_present_checks(record)

    def with_present_checks(self, record: CalibrationRecord) -> CalibrationRecord:
        """Return the record with the checks that follow the tunnel's records and the nonconformities."""
        checks = tunnel_checks.checks_on(self._tunnel, record.particulars.date or self.calibration.date)
        if tolerance := self._shared.doubts.check_on(self.calibration, record):
            checks = (*checks, tolerance)
        else:
            others = tuple(each for each in record.further_checks if each.code != TOLERANCE)
            record = replace(record, further_checks=others)
        return with_record_checks(record.with_checks(checks))

    @cached_property
    def findings(self) -> list[Finding]:
        found = [Finding(**each) for each in self.calibration.findings]
        if self.calibration.in_progress:  # At the issue they are stored with the others.
            found[:0] = (
                *calibration_results.findings_on_settings(self._tunnel, self.calibration),
                *order_values.findings_on(self.calibration),
                *self._findings_on_corrective_actions(),
                *self._shared.doubts.findings_on(self.calibration, self.record),
                *tunnel_checks.findings_on(self._tunnel, self.calibration.date),
                *self._findings_on_language(),
            )
        return sorted(found, key=lambda finding: finding.severity != "warning")

    @property
    def language(self) -> Language | None:
        """The language that its certificate would have beside English, if it were issued now."""
        return languages.language_for(self.workspace, self.calibration.customer)

    def _findings_on_language(self) -> Iterator[Finding]:
        if language := self.language:
            yield from findings_on_labels(language, certificate_texts.to_translate(self.workspace.laboratory))

    def _findings_on_corrective_actions(self) -> Iterator[Finding]:
        for each in self._shared.cases:
            participation = each.case.participation
            if each.action_state.is_open and (
                participation is None or participation.tunnel_id == self.calibration.tunnel_id
            ):
                message = (
                    f"The corrective action after “{each.case.round}” is open. Until the experts close it, item (h) of "
                    "F.6 cannot be taken as zero. Do not answer it with a larger uncertainty or a correction factor."
                )
                yield Finding("proficiency_test", message)

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "warning"]

    @cached_property
    def outdated(self) -> bool:
        """Whether its order, its anemometer, the instruments, the CMC or the method have changed meanwhile."""
        return self.calibration.in_progress and (
            self._inputs != calibration_results.CalibrationInputs.kept_in(self.record)
            or order_values.is_behind(self.calibration)
            or self.record.facility.capability
            != calibration_results.capability_for(self._tunnel, self.calibration)
            or hides_gaps(self.record.facility, self.record.result)
        )

    @property
    def failures_without_deviation(self) -> list[Check]:
        return [check for check in self.record.failed if check.code not in self.record.deviations]

    def failed_check(self, code: str) -> Check:
        for check in self.record.failed:
            if check.code == code:
                return check
        raise Http404("No such check has failed.")

    @property
    def approval_obstacles(self) -> list[Obstacle]:
        """Return all that must be mended before anyone can approve it. The service and the pages both go by this."""
        calibration = self.calibration
        if not calibration.in_progress:
            return []
        found = []
        if calibration.state == State.PERFORMED:
            found.append(Obstacle("unchecked", "It has to be checked first."))
        if self.outdated:
            found.append(Obstacle("outdated", "Records that it takes from have changed. Update it."))
        if calibration.customer is None:
            found.append(Obstacle("customer", "It names no customer."))
        if calibration.tube_diameter_mm is None:
            found.append(Obstacle("tube_diameter", "It does not state the mounting tube's diameter."))
        if self.why_misdated:
            found.append(Obstacle("date", self.why_misdated))
        for check in self.failures_without_deviation:
            message = f"A check has failed, and no deviation is recorded: {check.title}."
            found.append(Obstacle("failed_check", message, check))
        found += [Obstacle("unprintable", message) for message in self.unprintable_texts]
        if why := self.workspace.signing.obstacle:
            found.append(Obstacle("signing_key", why))
        return found

    @property
    def unprintable_texts(self) -> list[str]:
        """Return a message for each text of its certificate that has a character without a font."""
        calibration, workspace = self.calibration, self.workspace
        further = {
            "the name of who performed or checked it": f"{calibration.performed_by}\n{calibration.checked_by or ''}",
            "your own name": str(self.user) if workspace.user_may_sign else "",
            "the reason for the revision": calibration.reason,
            "the prefix of the numbers": ""
            if calibration.replaces_id
            else workspace.laboratory.number_prefix,
        }
        return unprintable_texts(self.record, further)

    @property
    def obstacles(self) -> list[str]:
        """Return the obstacles to its approval in words."""
        return [each.message for each in self.approval_obstacles]

    @property
    def why_misdated(self) -> str:
        """Say why its date cannot stand, or return an empty text.

        Every signature follows the upload. So none precedes the calibration if the upload does not.
        """
        date, uploaded = self.calibration.date, self.workspace.day_of(self.calibration.performed_at)
        if date <= uploaded:
            return ""
        return (
            f"It is dated {date}, but was uploaded on {uploaded} in the time zone {self.workspace.time_zone}. "
            "Correct its date, or the laboratory's time zone."
        )

    @cached_property
    def why_not_approve(self) -> str:
        if self.user in self.calibration.authors.all():
            return (
                "Whoever performed a calibration, or changed its figures, set-up or photo, cannot approve it."
            )
        return self.why_not_sign

    @property
    def why_not_sign(self) -> str:
        return "" if self.workspace.user_may_sign else "Only the laboratory's signatories can do this."

    def require_checkable(self) -> None:
        self.require_state(State.PERFORMED)

    def require_approver(self) -> None:
        """Refuse unless it is in progress and this user may approve it. Its obstacles are a separate matter."""
        self.require_in_progress()
        require(not self.why_not_approve, self.why_not_approve)

    def require_revisable(self) -> None:
        self.require_state(State.ISSUED)
        if self.successor:
            raise Conflict("A revision of this certificate is under way. Finish or discard that first.")

    def require_withdrawable(self) -> None:
        self.require_revisable()
        require(not self.why_not_sign, self.why_not_sign)

    @property
    def may_change(self) -> bool:
        return _passes(self.require_in_progress)

    @property
    def may_check(self) -> bool:
        return _passes(self.require_checkable)

    @property
    def may_approve(self) -> bool:
        """Whether approval is this user's next step. Its page then lists any obstacles that remain."""
        return not self.may_check and _passes(self.require_approver)

    @property
    def may_revise(self) -> bool:
        return _passes(self.require_revisable)

    @property
    def may_withdraw(self) -> bool:
        return _passes(self.require_withdrawable)

    def require_state(self, *states: State) -> None:
        if self.calibration.state not in states:
            issued = self.calibration.state == State.ISSUED
            advice = " An issued certificate never changes: make a revision." if issued else ""
            raise Conflict(f"This cannot be done to a calibration that is {self.calibration.state}.{advice}")

    def require_in_progress(self) -> None:
        self.require_state(State.PERFORMED, State.CHECKED)

    def require_version(self, version: int | None) -> None:
        if version not in (None, self.calibration.version):
            raise Conflict("The calibration has changed meanwhile. Look at it again.")

    @property
    def certificate(self) -> IssuedCertificate:
        if self.calibration.issued is None:
            raise Conflict("There is no certificate until the calibration is approved.")
        return self.calibration.issued

    @cached_property
    def successor(self) -> Calibration | None:
        return self.calibration.revisions.exclude(state=State.DISCARDED).defer("document").first()

    def signed_so_far(self) -> CalibrationRecord:
        """Return the record as it would be printed now, with the laboratory's texts of today.

        Like the logo, those are taken at the approval, so that a change to them holds up no calibration.
        """
        if self.record.issue:
            return self.record
        calibration, workspace = self.calibration, self.workspace
        steps = (
            ("Performed by", calibration.performed_by, calibration.performed_at),
            ("Checked by", calibration.checked_by, calibration.checked_at),
        )
        signatures = tuple(
            certificate_texts.signature(workspace.laboratory, role, person, workspace.day_of(moment))
            for role, person, moment in steps
            if person and moment
        )
        texts = certificate_texts.texts_for(workspace.laboratory, calibration.tunnel_id)
        record = replace(self.record, signatures=signatures, texts=texts)
        if (earlier := calibration.replaces) is None:
            return record
        photo = [Amendment("Photo")] if earlier.photo_id != calibration.photo_id else []
        return replace(record, amendments=(*amendments(earlier.record, record), *photo))

    @cached_property
    def round_slots(self) -> list[RoundSlot]:
        """Return the places in open rounds to which its certificate can be submitted."""
        return slots_for(self.user, self.calibration) if self.calibration.state == State.ISSUED else []

    def round_slot(
        self, anemometer: int | None = None, stage: str | None = None, round: int | None = None
    ) -> RoundSlot:
        """Return the one place in an open round that fits what is given."""
        self.require_state(State.ISSUED)
        return only_fitting(self.round_slots, anemometer, stage, round)
