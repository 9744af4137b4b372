"""Submissions, their slots and step 1 as one user sees them. `RoundView` makes these, without what is sealed."""

import datetime
from dataclasses import dataclass

from calibration.proficiency.drift import Drift
from measnet_pt.records import clock
from measnet_pt.refusals import require
from measnet_pt.rounds.entries import uncertainties_at_nominal_speeds
from measnet_pt.rounds.models import (
    Anemometer,
    LateDecision,
    Participation,
    Stage,
    Submission,
)
from measnet_pt.rounds.slots import SubmissionStatus, Waiver


@dataclass(frozen=True)
class SeenSubmission:
    pk: int
    sequence: int
    participation: Participation
    anemometer: Anemometer
    stage: Stage
    revision: int
    submitted_by: str
    link_address: str
    """Empty if it came from an account."""
    submitted_at: datetime.datetime
    late: bool
    late_decision: LateDecision | None
    status: SubmissionStatus
    anemometer_discarded: bool
    receipt: str
    content: Submission | None
    """None while it is sealed from this user."""

    @property
    def counts(self) -> bool:
        return self.status == SubmissionStatus.COUNTS

    @property
    def is_set_aside(self) -> bool:
        """Whether it would count, or would wait for a decision, if its anemometer were not discarded."""
        return self.anemometer_discarded and self.status in (SubmissionStatus.COUNTS, SubmissionStatus.LATE)

    @property
    def status_in_words(self) -> str:
        return "Anemometer discarded" if self.is_set_aside else self.status.label

    @property
    def uncertainties(self) -> list[float | None]:
        return list(uncertainties_at_nominal_speeds(self.unsealed().certificate).values())

    def unsealed(self) -> Submission:
        require(
            self.content, "Results are sealed until the round closes, from the coordinator and experts too."
        )
        assert self.content
        return self.content


@dataclass(frozen=True)
class SeenSlot:
    participation: Participation
    anemometer: Anemometer
    stage: Stage
    deadline: datetime.date | None
    revisions: list[SeenSubmission]
    outstanding: bool
    waiver: Waiver | None
    """Why nobody waits for it, if that is so."""
    may_submit: bool
    may_skip: bool

    @property
    def latest(self) -> SeenSubmission | None:
        return self.revisions[-1] if self.revisions else None

    @property
    def counted(self) -> SeenSubmission | None:
        return next((each for each in self.revisions if each.counts), None)

    @property
    def is_offered(self) -> bool:
        """Whether a page invites a result. A discarded anemometer asks for none."""
        return self.may_submit and not self.is_discarded

    @property
    def is_discarded(self) -> bool:
        return self.waiver == Waiver.DISCARDED

    @property
    def overdue(self) -> bool:
        return self.outstanding and self.deadline is not None and clock.today() > self.deadline


@dataclass(frozen=True)
class SeenIntegrity:
    anemometer: Anemometer
    has_first: bool
    has_last: bool
    keep: bool | None
    """None until it is decided, and again when the decision has lapsed."""
    lapsed: bool
    drift: Drift | None
    reason: str | None
    damage_reports: int | None
    may_decide: bool
    against_keeping: str | None
    """Why this user can only discard it, if that is so."""
