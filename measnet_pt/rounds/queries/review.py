"""What one user may see of a round's review and diagnosis."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

from django.http import Http404

from calibration.formats.stored.documents import RoundInputs, from_document
from calibration.proficiency import Evaluation, diagnosis, firmness
from calibration.reports.rounds.facts import ReportFacts
from measnet_pt.rounds import preconditions
from measnet_pt.rounds.models import (
    Anemometer,
    Change,
    DataCheck,
    Participation,
    Report,
    ReportWithdrawal,
    StoredEvaluation,
)
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.report_facts import facts_of
from measnet_pt.rounds.review_state import CaseUnderReview, ReviewState
from measnet_pt.rounds.round_state import RoundState

__all__ = ["CaseUnderReview", "ReviewView", "SeenChange", "SeenReport"]


@dataclass(frozen=True)
class SeenChange:
    change: Change
    may_decide: bool
    may_withdraw: bool
    effect: firmness.Difference | None
    """Of an approved change, for coordinator and experts."""


@dataclass(frozen=True)
class PossibleExclusion:
    anemometer: Anemometer
    participation: Participation | None
    """None for all results on the anemometer."""
    reinstates: bool


@dataclass(frozen=True)
class SeenReport:
    revision: int
    number: str
    made_at: datetime.datetime
    facts: ReportFacts
    withdrawal: ReportWithdrawal | None
    may_withdraw: bool
    readable: bool
    """If not, `facts` is without its texts and decisions."""

    def __str__(self) -> str:
        return self.number


class ReviewView:
    def __init__(self, seen: RoundView) -> None:
        seen.access.require("see_review")
        self.seen, self.access, self.round = seen, seen.access, seen.round
        self._review_state = ReviewState(seen.round)

    @cached_property
    def data_checks(self) -> list[tuple[Participation, DataCheck | None]]:
        return [
            (each, self._review_state.data_checks.get(each.pk))
            for each in self.seen.participations
            if self.access.sees_figures_of(each)
        ]

    @property
    def must_check_data(self) -> bool:
        return self.seen.may["check_data"] and any(
            self.access.owns(p) and not check and not self.seen.withdrawal_of(p)
            for p, check in self.data_checks
        )

    @cached_property
    def changes(self) -> list[SeenChange]:
        """A participant gets those that concern its own results, without their effect."""
        if not self.access.unsealed:
            own = (
                each
                for each in self._review_state.changes
                if each.participation and self.access.owns(each.participation)
            )
            return [SeenChange(each, False, self._may_withdraw(each), None) for each in own]
        effects = self._effects() if any(each.approved for each in self._review_state.changes) else {}
        return [
            SeenChange(
                each,
                self._may_decide(each),
                self._may_withdraw(each),
                effects.get(each.decision.evaluation_number) if each.approved else None,
            )
            for each in self._review_state.changes
        ]

    def _may_decide(self, change: Change) -> bool:
        if change.approved is not None or not self.access.decides_on(change):
            return False
        user, round_state = self.access.user, RoundState(self.round)
        return not preconditions.against_deciding_change(user, round_state, self._review_state, change)

    def _may_withdraw(self, change: Change) -> bool:
        return change.approved is None and self.access.user.works_with(change.made_by)

    def _effects(self) -> dict[int | None, firmness.Difference]:
        stored = list(self.round.evaluations.defer("inputs"))
        return {new.number: firmness.compare(old.evaluation, new.evaluation) for old, new in pairwise(stored)}

    @cached_property
    def possible_exclusions(self) -> list[PossibleExclusion]:
        """What this user can propose to exclude or to reinstate now."""
        seen, access = self.seen, self.access
        if not seen.may["propose"]:
            return []
        evaluated = self._review_state.stored.evaluation.anemometers
        counted = [(slot.anemometer, slot.participation) for slot in seen.slots if slot.counted]
        whole = [(each, None) for each in seen.anemometers if access.unsealed]
        found = [PossibleExclusion(*each, False) for each in (*counted, *whole) if each[0].label in evaluated]
        excluded = RoundState(self.round).exclusions
        found += [
            PossibleExclusion(anemometer, participation, True)
            for anemometer in seen.anemometers
            for participation in (None, *seen.participations)
            if (participation and participation.pk, anemometer.pk) in excluded
            if (access.sees_figures_of(participation) if participation else access.unsealed)
        ]
        undecided = (each for each in self._review_state.changes if each.approved is None)
        waiting = {(each.anemometer, each.participation) for each in undecided}
        return [each for each in found if (each.anemometer, each.participation) not in waiting]

    def change(self, pk: int) -> SeenChange:
        for each in self.changes:
            if each.change.pk == pk:
                return each
        raise Http404("There is no such change.")

    @property
    def cases_under_review(self) -> list[CaseUnderReview]:
        """The decisions as they stand, published or not."""
        self.access.require("see_key")
        return self._review_state.cases_under_review

    @property
    def for_my_decision(self) -> list[CaseUnderReview]:
        user = self.access.user
        return (
            [each for each in self.cases_under_review if not user.has_stake_in(each.case.institution_id)]
            if user.is_expert
            else []
        )

    @cached_property
    def reports(self) -> list[SeenReport]:
        return [self._seen_report(each) for each in self._review_state.reports]

    def with_same_comments(self, revision: int) -> list[SeenReport]:
        """Return the other reports in which participants can read a line of this revision's comments."""
        lines = {line.strip() for line in self.reports[revision - 1].facts.comments.splitlines()} - {""}
        others = (each for each in self.reports if each.revision != revision and not each.withdrawal)
        return [each for each in others if any(line in each.facts.comments for line in lines)]

    def _may_read(self, report: Report) -> bool:
        return self.access.unsealed or not report.withdrawn

    def _seen_report(self, report: Report) -> SeenReport:
        facts, readable = facts_of(report), self._may_read(report)
        if not readable:
            facts = replace(
                facts, comments="", why_amended="", what_changed=(), remarks=(), decisions={}, plan=()
            )
        withdrawal = report.withdrawal if report.withdrawn else None
        may_withdraw = self.seen.may["withdraw_report"] and not report.withdrawn
        return SeenReport(
            report.revision, report.number, report.made_at, facts, withdrawal, may_withdraw, readable
        )

    def report(self, revision: int | None = None) -> Report | None:
        """The latest, or the one asked for. None before publication, when only a draft can be had."""
        self.access.require("see_evaluation")
        reports = self._review_state.reports
        if revision is None and not reports:
            return None
        if revision is not None and not 1 <= revision <= len(reports):
            raise Http404("There is no such report.")
        report = reports[(revision or len(reports)) - 1]
        if not self._may_read(report):
            raise Http404(f"Report {report} is withdrawn.")
        return report

    @property
    def has_public_summary(self) -> bool:
        return self.round.public_summary != "none" and bool(self.reports) and not self.reports[-1].withdrawal

    @cached_property
    def ahead_of_report(self) -> bool:
        return self.access.unsealed and self._review_state.ahead_of_report

    @property
    def may_amend(self) -> bool:
        return self.seen.may["amend_report"] and not self.seen.obstacles

    @property
    def has_draft_report(self) -> bool:
        """Whether the round as it stands is in no report yet."""
        return not self.reports or self.ahead_of_report

    def decisions_by_code(self) -> dict[str, str]:
        self.access.require("see_evaluation")
        if not self.access.unsealed:
            return facts_of(self._review_state.reports[-1]).decisions
        return {
            each.score.participant: str(each.decision)
            for each in self.cases_under_review
            if each.score and each.decision
        }

    @property
    def evaluation(self) -> Evaluation:
        return self.seen.stored_evaluation.evaluation

    def variants(self) -> list[firmness.Variant]:
        return _variants(self.seen.stored_evaluation.pk, self.seen.stored_evaluation.sha256)

    def anemometer_types(self) -> dict[str, str]:
        return {each.label: each.model or each.label for each in self.seen.anemometers}

    def biases(self) -> list[diagnosis.Bias]:
        types = self.anemometer_types()
        return [diagnosis.bias_of(score, types) for score in self.evaluation.participants]

    def other_estimates(self, anemometer_id: int) -> list[diagnosis.OtherEstimates]:
        label = self.seen.evaluated_anemometer(anemometer_id).label
        return diagnosis.other_estimates(
            self.evaluation, [p for p in self.evaluation.points if p.anemometer == label]
        )

    def influences(self) -> list[diagnosis.Influence]:
        """For coordinator and experts: the conditions in a tunnel would give it away."""
        self.access.require("see_key")
        submissions = self.seen.stored_evaluation.submissions.select_related("participation", "anemometer")
        certificates = {
            (each.participation.code, each.anemometer.label): each.certificate for each in submissions
        }
        return diagnosis.influences(self.evaluation, certificates)


@lru_cache(maxsize=8)
def _variants(pk: int, sha256: str) -> list[firmness.Variant]:
    inputs = from_document(RoundInputs, StoredEvaluation.objects.get(pk=pk, sha256=sha256).inputs)
    return list(firmness.variants(inputs.results, inputs.conventions, inputs.discard))
