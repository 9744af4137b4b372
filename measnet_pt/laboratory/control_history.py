"""When a laboratory's tunnels and instruments were shown to be good, and when not. Nothing here writes."""

import datetime
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from calibration.display import fixed
from calibration.reports.kit.wording import with_minus_sign
from calibration.studies.catalogue import LISTINGS
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models import Failure, Instrument, StudyRecord
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.rounds.models import Outcome
from measnet_pt.rounds.queries.cases import CaseView, CorrectiveActionState, own_cases


@dataclass(frozen=True, kw_only=True)
class Span:
    """The days of calibration that a failure puts in doubt. Both ends belong to it, for records have no hour."""

    since: datetime.date | None = None
    """None if no good state is on record."""
    until: datetime.date | None = None
    """None while the failure stands."""
    last_good: str = ""
    ended_by: str = ""
    percent_at: dict[float, float] = field(default_factory=dict)
    """How high the tunnel's calibrations lay at each speed, where that is known."""
    lifted: str = ""
    """Why it no longer counts as a failure."""
    retracted: bool = False
    """Whether it was entered by mistake. Then it is `lifted`, and lists no certificate either."""

    def __contains__(self, day: datetime.date) -> bool:
        return (self.since or day) <= day <= (self.until or day)

    def has_any(self, days: Sequence[datetime.date]) -> bool:
        """Tell whether one of these days, which are in order, lies in it."""
        first = bisect_left(days, self.since or datetime.date.min)
        return first < len(days) and days[first] in self

    @property
    def deviations(self) -> str:
        each = (
            f"{fixed(percent, 2, signed=True)} % at {at:g} m/s" for at, percent in self.percent_at.items()
        )
        return with_minus_sign(", ".join(each))


_Good = tuple[datetime.date, str]
"""A day on which all was well, and what showed it."""


def _between(before: Sequence[_Good], after: Sequence[_Good]) -> Span:
    since, last_good = max(before, default=(None, ""))
    until, ended_by = min(after, default=(None, ""))
    return Span(since=since, until=until, last_good=last_good, ended_by=ended_by)


def is_of_a_channel(study: StudyRecord) -> bool:
    return LISTINGS[study.kind].group == "channel"


class ControlHistory:
    """Finds the span of each failure from the laboratory's records, each kind of which it reads once."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._runs: dict[int, dict[int, Span]] = {}

    def span_of(self, failure: Failure, tunnel: WindTunnel | None, instrument: Instrument | None) -> Span:
        if failure.run_id and tunnel:
            return self.runs_of(tunnel)[failure.run_id]
        if failure.study_id:
            return self.of_study(next(each for each in self.studies if each.pk == failure.study_id))
        if failure.decision:
            return self.of_round(
                next(each for each in self.rounds if each.case.pk == failure.decision.case_id)
            )
        return self._of_statement(failure, instrument)

    def runs_of(self, tunnel: WindTunnel) -> dict[int, Span]:
        """Return the span of each run that has not passed, by its id. Only a failed one is not `lifted`."""
        if tunnel.pk not in self._runs:
            self._runs[tunnel.pk] = dict(self._spans_of_runs(tunnel))
        return self._runs[tunnel.pk]

    def _spans_of_runs(self, tunnel: WindTunnel) -> Iterator[tuple[int, Span]]:
        charts = TunnelQualification(self.workspace, tunnel).charts
        runs = sorted(
            ((run, place, chart) for place, chart in enumerate(reversed(charts)) for run in chart.records),
            key=lambda each: (each[0].date, each[1], each[0].sequence),
        )
        passed = [place for place, (run, _, chart) in enumerate(runs) if chart.has_passed(run)]
        good = [(runs[place][0].date, "a passing control run") for place in passed]
        for place, (run, _, chart) in enumerate(runs):
            following = bisect_left(passed, place)
            span = _between(good[max(0, following - 1) : following], good[following : following + 1])
            if run.pk in chart.failures:
                yield run.pk, replace(span, percent_at=chart.failures[run.pk])
            elif run.set_aside and not run.is_unsound:
                yield run.pk, replace(span, lifted=f"The run was set aside: {run.set_aside}")
            else:
                yield run.pk, replace(span, lifted="With the runs now on the chart, it does not fail.")

    @cached_property
    def studies(self) -> list[StudyRecord]:
        return list(self.workspace.studies().prefetch_related("instrument__certificates"))

    def of_study(self, study: StudyRecord) -> Span:
        good = [each for each in self.studies if each.verdict == "pass" and not each.set_aside]
        if is_of_a_channel(study):
            good = [each for each in good if (each.kind, each.instrument) == (study.kind, study.instrument)]
        else:  # Opposite rotors show only a change, so they cannot vouch for a gradient.
            good = [each for each in good if each.described.tunnel_test == study.described.tunnel_test]
            good = [each for each in good if each.kind != "rotor-ratio" or study.kind == "rotor-ratio"]
        of_instrument = study.instrument if is_of_a_channel(study) else None
        before, after = _calibrations_around(of_instrument, study.date, ends_that_day=False)
        for each in good:
            if of_instrument or each.tunnel_id == study.tunnel_id:
                is_earlier = (each.date, each.sequence) < (study.date, study.sequence)
                (before if is_earlier else after).append((each.date, "a passed study"))
        lifted = study.set_aside and f"The study was set aside: {study.set_aside}"
        return replace(_between(before, after), lifted=lifted)

    @cached_property
    def rounds(self) -> list[CaseView]:
        """The laboratory's own published results, oldest round first."""
        return [each for each in own_cases(self.workspace.user) if each.case.participation]

    def of_round(self, view: CaseView) -> Span:
        before: list[_Good] = []
        after: list[_Good] = []
        place, day_of = self.rounds.index(view), self.workspace.day_of
        for number, each in enumerate(self.rounds):
            round = each.case.round
            if _tunnel_of(each) != _tunnel_of(view) or round.ended_on is None:
                continue
            if each.decision.outcome == Outcome.PASS and number < place:
                # The tunnel took its turn on some day of that round, so only its first is safe.
                began = round.ended_on if round.imported or not round.opened_at else day_of(round.opened_at)
                before.append((began, f"the passed round “{round}”"))
            elif each.decision.outcome == Outcome.PASS and number > place:
                after.append((round.ended_on, f"the passed round “{round}”"))
            elif each.action_state == CorrectiveActionState.CLOSED:
                (before if number < place else after).append(
                    (day_of(each.steps[-1].made_at), f"the closed corrective action after “{round}”")
                )
        # An earlier action that was closed only later does not clear the days on which this round was failed.
        opened = view.case.round.opened_at
        first = day_of(opened) if opened and not view.case.round.imported else view.case.round.ended_on
        before = [(min(day, first or day), what) for day, what in before]
        if view.decision.outcome != Outcome.FAIL:
            after.append((day_of(view.report.made_at), f"report {view.report}"))
            lifted = f"Report {view.report} has changed the decision to “{view.decision}”."
            return replace(_between(before, after), lifted=lifted)
        speeds = view.score["speeds"] if view.score else ()
        percent_at = {float(each["nominal_speed"]): each["mean"] for each in speeds}
        return replace(_between(before, after), percent_at=percent_at)

    @staticmethod
    def _of_statement(failure: Failure, instrument: Instrument | None) -> Span:
        before, after = _calibrations_around(instrument, failure.date, ends_that_day=True)
        before = [(failure.since, "as stated")] if failure.since else before
        after = [(failure.until, "as stated")] if failure.until else after
        if failure.retracted:
            return replace(_between(before, after), lifted="The entry is retracted.", retracted=True)
        entry = failure.instrument_certificate
        lifted = f"The entry of certificate {entry} was withdrawn." if entry and entry.withdrawn else ""
        return replace(_between(before, after), lifted=lifted)


def _tunnel_of(view: CaseView) -> int | None:
    return view.case.participation.tunnel_id if view.case.participation else None


def _calibrations_around(
    instrument: Instrument | None, day: datetime.date, *, ends_that_day: bool
) -> tuple[list[_Good], list[_Good]]:
    """Return an instrument's calibrations before a day, and after it. One on that day is no earlier good state."""
    good = [
        (each.calibrated_on, f"the instrument's certificate {each}")
        for each in (instrument.certificates.all() if instrument else ())
        if not each.withdrawn
    ]
    after = [each for each in good if each[0] > day or (ends_that_day and each[0] == day)]
    return [each for each in good if each[0] < day], after
