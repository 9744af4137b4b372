"""A slot is one calibration that the plan expects. This says which of its submissions counts, and what step 1 sees."""

import datetime
from dataclasses import dataclass, replace

from django.db import models

from calibration.proficiency.drift import Drift, drift
from measnet_pt.rounds.models import (
    Anemometer,
    IntegrityDecision,
    Participation,
    Stage,
    Submission,
)


class SubmissionStatus(models.TextChoices):
    COUNTS = "counts", "Counts"
    STEP_1 = "step_1", "For step 1"
    SUPERSEDED = "superseded", "Superseded"
    LATE = "late", "Late, undecided"
    PROPOSED = "proposed", "Correction, undecided"
    REFUSED = "refused", "Refused"
    EXCLUDED = "excluded", "Excluded"
    WITHDRAWN = "withdrawn", "Withdrawn"


class Waiver(models.TextChoices):
    """Why a calibration is no longer asked for."""

    WITHDRAWN = "withdrawn", "Withdrawn"
    DISCARDED = "discarded", "Discarded"
    PASSED = "passed", "Not asked for"
    SKIPPED = "skipped", "Skipped"


@dataclass(frozen=True)
class Slot:
    """One calibration that the plan expects, and its revisions, oldest first."""

    participation: Participation
    anemometer: Anemometer
    stage: Stage
    scored: bool
    deadline: datetime.date | None
    excluded: bool
    revisions: list[Submission]
    withdrawn: bool = False

    @property
    def latest(self) -> Submission | None:
        """Refusing a revision brings back the one before."""
        return next((each for each in reversed(self.revisions) if _admitted(each) is not False), None)

    @property
    def valid(self) -> Submission | None:
        """The latest revision that needs no decision, or has had a yes."""
        return next((each for each in reversed(self.revisions) if _admitted(each)), None)

    @property
    def evidence(self) -> Submission | None:
        """For step 1. A late result serves while it waits.

        A correction after the close never does: a drift that moved with it would give its code away.
        """
        before_the_close = replace(
            self, revisions=[each for each in self.revisions if not hasattr(each, "change")]
        )
        return before_the_close.latest

    @property
    def counted(self) -> Submission | None:
        return self.valid if self.scored and not (self.excluded or self.withdrawn) else None

    @property
    def has_refusal(self) -> bool:
        return any(_admitted(each) is False for each in self.revisions)

    def status_of(self, submission: Submission) -> SubmissionStatus:
        if self.withdrawn and (submission is self.valid or submission is self.latest):
            return SubmissionStatus.WITHDRAWN
        if submission is self.valid:
            return (
                SubmissionStatus.EXCLUDED
                if self.excluded
                else SubmissionStatus.COUNTS
                if self.scored
                else SubmissionStatus.STEP_1
            )
        if _admitted(submission) is False:
            return SubmissionStatus.REFUSED
        if submission is not self.latest:
            return SubmissionStatus.SUPERSEDED
        return SubmissionStatus.LATE if submission.late else SubmissionStatus.PROPOSED


def _admitted(submission: Submission) -> bool | None:
    """None while a late result or a correction waits for its decision."""
    if hasattr(submission, "change"):
        return submission.change.approved
    if submission.late:
        return submission.late_decision.accepted if hasattr(submission, "late_decision") else None
    return True


@dataclass(frozen=True)
class IntegrityCheck:
    """The evidence and the decision of step 1 for one anemometer."""

    anemometer: Anemometer
    first: Submission | None
    last: Submission | None
    decision: IntegrityDecision | None
    damage_reports: int
    final: bool

    @property
    def settled(self) -> bool:
        """A decision to keep lapses when a calibration that it rested on is revised."""
        decision = self.decision
        if decision is None or not decision.keep or self.final:
            return decision is not None
        return (decision.first_id, decision.last_id) == (
            self.first and self.first.pk,
            self.last and self.last.pk,
        )

    def drift(self, limit_percent: float) -> Drift | None:
        if self.first is None or self.last is None:
            return None
        return drift(self.first.certificate.line(), self.last.certificate.line(), limit_percent)
