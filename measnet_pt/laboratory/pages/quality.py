"""A tunnel's tests, its control chart and its reports."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from calibration.studies.catalogue import TESTS
from calibration.studies.describing import describe
from measnet_pt.accounts.queries import signed_in
from measnet_pt.laboratory.pages import quality_forms as forms
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.forms import ReasonForm
from measnet_pt.laboratory.qualification import Qualification, reports_for
from measnet_pt.laboratory.services import controlling, reporting, studying
from measnet_pt.records import clock
from measnet_pt.refusals import require
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import done


def _state(page: Page, pk: int, part: str) -> Qualification:
    state = Qualification(page.workspace, page.workspace.tunnel(pk))
    page.context |= {"tunnel": state.tunnel, "state": state, "part": part}
    return state


def _ask(page: Page, pk: int, form: Form, service: Any, message: str, **context: Any) -> HttpResponse:
    back = reverse(str(page.context["part"]), args=[pk])
    return page.ask(
        form, lambda values: service(user=page.user, pk=pk, **values), message, back=back, **context
    )


@require_safe
@workspace_page("lab-tunnels")
def tests(page: Page, pk: int) -> HttpResponse:
    state = _state(page, pk, "lab-tests")
    modifications = [(each, [TESTS[name][0].lower() for name in each.tests]) for each in state.modifications]
    found = page.paged(page.workspace.studies().filter(tunnel=state.tunnel))
    return page.show(
        "tests", tests=state.tests(clock.latest_today()), modifications=modifications, found=found
    )


@workspace_page("lab-tunnels")
def modify(page: Page, pk: int) -> HttpResponse:
    title = f"Record a modification of {_state(page, pk, 'lab-tests').tunnel.name}"
    form = page.form(forms.ModificationForm, initial={"date": page.workspace.today})
    return _ask(
        page,
        pk,
        form,
        studying.add_modification,
        "The modification is recorded.",
        title=title,
        button="Record",
    )


@require_safe
@workspace_page("lab-tunnels")
def control(page: Page, pk: int, series: int | None = None) -> HttpResponse:
    state = _state(page, pk, "lab-control")
    chart = state.chart_of(series) if series else state.chart
    if chart is None:
        return page.show("control")
    every = list(state.series)
    context = {"description": describe(chart.result), "found": page.paged(chart.rows), "every": every}
    return page.show("control", chart=chart, present=chart.series == every[0], **context)


@workspace_page("lab-tunnels")
def start_series(page: Page, pk: int) -> HttpResponse:
    state = _state(page, pk, "lab-control")
    lead = "This begins a new baseline. The two limits are our defaults: check them against IEC 61400-12-1."
    title = f"Quality control anemometer of {state.tunnel.name}"
    return _ask(
        page,
        pk,
        page.form(forms.SeriesForm),
        controlling.start_series,
        "The series is begun.",
        title=title,
        lead=lead,
    )


@workspace_page("lab-tunnels")
def add_run(page: Page, pk: int) -> HttpResponse:
    title = f"Add a control run of {_state(page, pk, 'lab-control').tunnel.name}"
    return _ask(
        page,
        pk,
        page.form(forms.ControlRunForm),
        controlling.add_run,
        "The run is on the chart.",
        title=title,
        button="Add",
    )


@workspace_page("lab-tunnels")
def import_runs(page: Page, pk: int) -> HttpResponse:
    title = f"Import control runs of {_state(page, pk, 'lab-control').tunnel.name}"
    context = {"title": title, "button": "Import", "template": "import_runs"}
    return _ask(
        page, pk, page.form(forms.TableForm), controlling.import_runs, "The runs are on the chart.", **context
    )


@workspace_page("lab-tunnels")
def set_run_aside(page: Page, pk: int, run: int) -> HttpResponse:
    found = _state(page, pk, "lab-control").control_record(run)
    lead = (
        "It stays on record, and the facility report lists it, but the chart and the baseline leave it out."
    )

    def service(**values: Any) -> None:
        controlling.set_run_aside(run=run, **values)

    return _ask(
        page,
        pk,
        page.form(ReasonForm),
        service,
        "The run is set aside.",
        title=f"Set aside {found}",
        lead=lead,
        button="Set aside",
    )


@require_safe
@workspace_page("lab-tunnels")
def reports(page: Page, pk: int) -> HttpResponse:
    editions = list(_state(page, pk, "lab-reports").reports)
    return page.show("reports", editions=editions, any_shared=any(each.shared for each in editions))


@workspace_page("lab-tunnels")
def issue_report(page: Page, pk: int) -> HttpResponse:
    state = _state(page, pk, "lab-reports")
    earlier, settings = state.reports.first(), page.workspace.settings_on(state.tunnel, page.workspace.today)
    initial = {"description": settings.facility.tunnel.description if settings else ""}
    form = page.form(
        forms.ReportForm, initial={n: earlier.document[n] for n in reporting.TEXTS} if earlier else initial
    )
    if earlier:
        form.fields["sketch"].help_text += " If empty, that of the edition before."
    if lacking := reporting.unmet_tests(state):
        form.fields["deviations"].help_text = f"These tests have not passed: {', '.join(lacking)}."
    lead = "The tests, the control chart, the instruments and the budget come from your records as they stand now."
    context = {"title": f"Report on {state.tunnel.name}", "lead": lead, "button": "Issue"}
    return _ask(page, pk, form, reporting.issue_report, "The report is issued.", **context)


@require_POST
@workspace_page("lab-tunnels")
def share(page: Page, pk: int) -> HttpResponse:
    report = reporting.share_report(user=page.user, pk=pk, shared="share" in page.request.POST)
    message = "The expert group can now read it." if report.shared else "It is no longer shared."
    return done(page.request, message, "lab-reports", report.tunnel_id)


@require_safe
def shared(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require(user.is_expert, "Only an expert can do this.")
    return render(request, "laboratory/shared.html", {"reports": reports_for(user).filter(shared=True)})
