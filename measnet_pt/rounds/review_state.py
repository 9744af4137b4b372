"""How the review of a closed round stands, with nothing hidden. Pages and API get it only through `queries`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Exists, OuterRef

from calibration import display
from calibration.proficiency.scores import ParticipantScore
from measnet_pt.rounds.missed_results import Cause, MissedResult, missed_results
from measnet_pt.rounds.models import (
    Case,
    Change,
    DataCheck,
    Decision,
    Report,
    Round,
    StoredEvaluation,
    Submission,
)
from measnet_pt.rounds.round_state import RoundState


@dataclass(frozen=True)
class CaseUnderReview:
    """A case against the latest evaluation."""

    case: Case
    score: ParticipantScore | None
    latest: Decision | None
    absences: tuple[MissedResult, ...] = ()
    """Each anemometer that it is not scored on, and why."""

    @property
    def withdrawal(self) -> MissedResult | None:
        return next((each for each in self.absences if each.cause == Cause.WITHDRAWN), None)

    @property
    def absence_in_words(self) -> str:
        """Why it has no verdict, if it has none."""
        if self.withdrawal:
            return "Withdrew"
        submitted = any(each.cause in (Cause.REFUSED, Cause.EXCLUDED) for each in self.absences)
        return "No result counts" if submitted else "Did not take part"

    @property
    def computed_verdict(self) -> str:
        return self.score.verdict if self.score and self.score.results else ""

    @property
    def missed(self) -> list[str]:
        """The anemometers that need an excuse. A replacement that never reached the laboratory needs none."""
        blameless = {each.anemometer for each in self.absences if each.cause == Cause.NEVER_REACHED}
        missed = self.score.missed if self.score and self.score.results else ()
        return [label for label in missed if label not in blameless]

    @property
    def decision(self) -> Decision | None:
        """The latest, unless a new evaluation has changed what it was made on."""
        latest = self.latest
        if latest is None or (latest.computed_verdict, latest.missed) != (self.computed_verdict, self.missed):
            return None
        departs = latest.outcome != latest.computed_verdict
        return None if departs and latest.figures != self.figures else latest

    @property
    def figures(self) -> list[str]:
        both = (self.score.compliance_factor, self.score.compatibility_index) if self.score else ()
        return [display.against_limit(each, 1) for each in both]


class ReviewState:
    def __init__(self, round: Round) -> None:
        self.round = round

    @cached_property
    def stored(self) -> StoredEvaluation:
        stored: StoredEvaluation = self.round.evaluations.defer("inputs").latest("number")
        return stored

    @cached_property
    def cases_under_review(self) -> list[CaseUnderReview]:
        decisions = Decision.objects.filter(case__round=self.round).select_related("made_by")
        latest = {decision.case_id: decision for decision in decisions}
        scores = {score.participant: score for score in self.stored.evaluation.participants}
        cases = self.round.cases.select_related("participation", "institution")
        complete = {code for code, score in scores.items() if score.results and not score.missed}
        lacking = [
            case.participation
            for case in cases
            if case.participation and case.participation.code not in complete
        ]
        absences = missed_results(RoundState(self.round), lacking) if lacking else {}
        evaluated = self.stored.evaluation.anemometers
        return [
            CaseUnderReview(
                case,
                scores.get(case.participation.code) if case.participation else None,
                latest.get(case.pk),
                tuple(
                    each for each in absences.get(case.participation_id, ()) if each.anemometer in evaluated
                ),
            )
            for case in sorted(cases, key=lambda case: (case.participation is None, str(case)))
        ]

    @cached_property
    def changes(self) -> list[Change]:
        related = ("anemometer", "participation__institution", "made_by__institution", "decision__made_by")
        return list(self.round.changes.select_related(*related))

    @cached_property
    def data_checks(self) -> dict[int, DataCheck]:
        """By participation. One lapses when a change that others proposed is made to its data.

        One that was made before the close also lapses when the laboratory submits again.
        """
        submitted_since = Submission.objects.filter(
            participation=OuterRef("participation"), change=None, submitted_at__gt=OuterRef("made_at")
        )
        standing = DataCheck.objects.filter(~Exists(submitted_since), participation__round=self.round)
        checks = {each.participation_id: each for each in standing}
        for change in self.changes:
            concerned = change.participation
            if change.approved and concerned and not change.made_by.works_at(concerned.institution_id):
                check = checks.get(concerned.pk)
                if check and check.made_at <= change.decision.made_at:
                    del checks[concerned.pk]
        return checks

    @cached_property
    def reports(self) -> list[Report]:
        return list(self.round.reports.select_related("made_by", "withdrawal__made_by"))

    @property
    def ahead_of_report(self) -> bool:
        """Whether an evaluation or a decision is newer than what was published."""
        if not self.reports:
            return False
        report = self.reports[-1]
        published = set(report.decisions.values_list("pk", flat=True))
        return report.evaluation_id != self.stored.pk or any(
            s.latest and s.latest.pk not in published for s in self.cases_under_review
        )

    def obstacles(self) -> Iterator[str]:
        """What keeps a report from being issued."""
        if pending := [str(change) for change in self.changes if change.approved is None]:
            yield f"An uninvolved expert has yet to decide on: {'; '.join(pending)}."
        if undecided := [str(each.case) for each in self.cases_under_review if each.decision is None]:
            names = "; ".join(undecided[:5]) + (f"; and {len(undecided) - 5} more" if undecided[5:] else "")
            yield f"The experts have yet to record a decision for: {names}."
