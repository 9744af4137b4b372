"""How one of the user's tunnels stands: its tests, its control chart and its reports."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Count, Max, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from calibration.studies.catalogue import KINDS, OPTIONAL_TESTS, TUNNEL_TESTS
from calibration.studies.definition import Kind
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.control_charts import ControlDay, SeriesChart, cached_chart
from measnet_pt.laboratory.models import (
    ControlRecord,
    ControlSeries,
    FacilityReport,
    Instrument,
    Modification,
    StudyRecord,
    TunnelSettings,
)
from measnet_pt.laboratory.queries import Workspace, settings_in_force
from measnet_pt.laboratory.registers import INSTRUMENTS, in_service


@dataclass(frozen=True)
class TunnelTest:
    name: str
    title: str
    clause: str
    latest: StudyRecord | None
    """That which decides its status."""
    modification: Modification | None
    """The latest that makes it due."""
    newest: StudyRecord | None

    @property
    def status(self) -> str:
        if self.modification:
            return "due_again"
        return self.latest.verdict if self.latest else "not_made"

    @property
    def counts(self) -> bool:
        """Return whether the tunnel is judged by this test. An optional one counts once it has been made."""
        return self.name not in OPTIONAL_TESTS or self.status != "not_made"

    @property
    def kinds(self) -> list[Kind[Any]]:
        return [kind for kind in KINDS.values() if kind.tunnel_test == self.name]


class TunnelQualification:
    def __init__(self, workspace: Workspace, tunnel: WindTunnel) -> None:
        assert tunnel.institution_id == workspace.institution.pk
        self.workspace, self.tunnel = workspace, tunnel
        self._charts: dict[int, SeriesChart] = {}

    @cached_property
    def modifications(self) -> list[Modification]:
        return list(Modification.objects.filter(tunnel=self.tunnel).select_related("made_by"))

    @cached_property
    def _studies(self) -> list[StudyRecord]:
        return list(self.workspace.studies().filter(tunnel=self.tunnel, set_aside=""))

    def tests(self, day: datetime.date) -> list[TunnelTest]:
        """Return the tunnel's tests as they stood on that day. Within one day, what was recorded later came later."""
        studies = [each for each in self._studies if each.date <= day]
        found = []
        for name, (title, clause) in TUNNEL_TESTS.items():
            own = [each for each in studies if each.described.tunnel_test == name]
            decisive = _decisive(own)
            since = (
                each
                for each in self.modifications
                if name in each.tests and each.date <= day
                if decisive is None or (each.date, each.made_at) > (decisive.date, decisive.made_at)
            )
            newest = next(iter(own), None)
            found.append(TunnelTest(name, title, clause, decisive or newest, next(since, None), newest))
        return found

    def modified_on(self, test: str, day: datetime.date) -> datetime.date:
        """Return the last day, up to `day`, on which a modification made that test due."""
        dates = (each.date for each in self.modifications if test in each.tests and each.date <= day)
        return max(dates, default=datetime.date.min)

    @property
    def series(self) -> QuerySet[ControlSeries]:
        return ControlSeries.objects.filter(tunnel=self.tunnel).select_related("anemometer")

    @cached_property
    def _every_series(self) -> list[ControlSeries]:
        return list(self.series)

    @property
    def chart(self) -> SeriesChart | None:
        return self._chart_of(self._every_series[0]) if self._every_series else None

    @property
    def charts(self) -> list[SeriesChart]:
        """That of each series, the latest first."""
        return [self._chart_of(series) for series in self._every_series]

    def _chart_of(self, series: ControlSeries) -> SeriesChart:
        if series.pk not in self._charts:
            aside = Count("pk", filter=~Q(set_aside=""))
            state = series.runs.aggregate(Count("pk"), Max("made_at"), aside=aside)
            self._charts[series.pk] = cached_chart(series, series.made_at, *state.values())
        return self._charts[series.pk]

    def chart_of(self, series: int | None) -> SeriesChart:
        chart = SeriesChart(get_object_or_404(self.series, pk=series)) if series else self.chart
        if chart is None:
            raise Http404("This tunnel has no quality control anemometer yet.")
        return chart

    def control_record(self, pk: int) -> ControlRecord:
        return get_object_or_404(ControlRecord, series__tunnel=self.tunnel, pk=pk)

    @property
    def reports(self) -> QuerySet[FacilityReport]:
        return FacilityReport.objects.filter(tunnel=self.tunnel).select_related("made_by").defer("document")

    def report_for(self, day: datetime.date) -> FacilityReport | None:
        """Return the latest edition of the facility report by that day, or else the first."""
        latest_first = self._every_report
        return next(
            (each for each in latest_first if each.date <= day), latest_first[-1] if latest_first else None
        )

    @cached_property
    def _every_report(self) -> list[FacilityReport]:
        return list(self.reports)

    def settings_on(self, day: datetime.date) -> TunnelSettings | None:
        """Return the version of the settings that is in force on that day."""
        return settings_in_force(self._versions, day)

    @cached_property
    def _versions(self) -> list[TunnelSettings]:
        return list(self.workspace.versions(self.tunnel))

    def instruments_on(self, day: datetime.date) -> list[Instrument]:
        """Return the reference instruments that serve in the tunnel on that day."""
        return [each for each in self._instruments if in_service(each, day)]

    @cached_property
    def _instruments(self) -> list[Instrument]:
        return list(self.workspace.entries(INSTRUMENTS).filter(tunnels=self.tunnel, is_converter=False))

    @property
    def report_is_behind(self) -> bool:
        latest = self.reports.first()
        if latest is None:
            return False
        settings = self.workspace.settings_on(self.tunnel, self.workspace.today)
        return bool(settings and settings.valid_from > latest.date) or any(
            records.filter(made_at__gt=latest.made_at).exists()
            for records in (
                Modification.objects.filter(tunnel=self.tunnel),
                self.workspace.versions(self.tunnel),
                self.workspace.studies().filter(tunnel=self.tunnel),
            )
        )

    @property
    def must_share_a_report(self) -> bool:
        """Whether this is an applicant's tunnel, of which the expert group can read no facility report yet."""
        return not self.tunnel.recognised and not self.reports.filter(shared=True).exists()

    def last_control_day(self, day: datetime.date) -> ControlDay | None:
        """Return the last day with a control run, up to `day`.

        Where several series have a run on that day, the newest series counts.
        """
        last = None
        for series in self._every_series:
            found = self._chart_of(series).last_day(day)
            if found and (last is None or found.date > last.date):
                last = found
            if last and last.date == day:
                break
        return last


def _decisive(studies: list[StudyRecord]) -> StudyRecord | None:
    """Return the latest study with a verdict.

    Opposite rotors show only a change, so they cannot clear a failed gradient.
    """
    judged = [each for each in studies if each.verdict != "not_enough_data"]
    measured = next((each for each in judged if each.kind != "rotor-ratio"), None)
    return measured if measured and measured.verdict == "fail" else next(iter(judged), None)
