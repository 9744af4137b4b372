"""The quality control anemometer, its runs and their chart."""

from typing import Any

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from calibration.studies.catalogue import KINDS
from measnet_pt.laboratory.forms.base import ReasonForm
from measnet_pt.laboratory.forms.control_runs import ControlRunForm, SeriesForm, TableForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.tunnels import ask_about_tunnel, open_tunnel
from measnet_pt.laboratory.services import control_runs


@require_safe
@workspace_page("lab-tunnels")
def show(page: Page, pk: int, series: int | None = None) -> HttpResponse:
    qualification = open_tunnel(page, pk, "lab-control")
    chart = qualification.chart_of(series) if series else qualification.chart
    if chart is None:
        return page.show("control_runs/show")
    every = list(qualification.series)
    context = {
        "description": KINDS["control-chart"].describe(chart.result),
        "found": page.paged(chart.rows),
        "every": every,
    }
    return page.show("control_runs/show", chart=chart, present=chart.series == every[0], **context)


@workspace_page("lab-tunnels")
def start_series(page: Page, pk: int) -> HttpResponse:
    qualification = open_tunnel(page, pk, "lab-control")
    lead = "This begins a new baseline. The two limits are our defaults: check them against IEC 61400-12-1."
    title = f"Quality control anemometer of {qualification.tunnel.name}"
    return ask_about_tunnel(
        page,
        pk,
        page.form(SeriesForm),
        control_runs.start_series,
        "The series is begun.",
        title=title,
        lead=lead,
    )


@workspace_page("lab-tunnels")
def add_run(page: Page, pk: int) -> HttpResponse:
    title = f"Add a control run of {open_tunnel(page, pk, 'lab-control').tunnel.name}"
    return ask_about_tunnel(
        page,
        pk,
        page.form(ControlRunForm),
        control_runs.add_run,
        "The run is on the chart.",
        title=title,
        button="Add",
    )


@workspace_page("lab-tunnels")
def import_runs(page: Page, pk: int) -> HttpResponse:
    title = f"Import control runs of {open_tunnel(page, pk, 'lab-control').tunnel.name}"
    context = {"title": title, "button": "Import", "template": "control_runs/import"}
    return ask_about_tunnel(
        page, pk, page.form(TableForm), control_runs.import_runs, "The runs are on the chart.", **context
    )


@workspace_page("lab-tunnels")
def set_run_aside(page: Page, pk: int, run: int) -> HttpResponse:
    found = open_tunnel(page, pk, "lab-control").control_record(run)
    lead = (
        "It stays on record, and the facility report lists it, but the chart and the baseline leave it out."
    )

    def service(**values: Any) -> None:
        control_runs.set_run_aside(run=run, **values)

    return ask_about_tunnel(
        page,
        pk,
        page.form(ReasonForm),
        service,
        "The run is set aside.",
        title=f"Set aside {found}",
        lead=lead,
        button="Set aside",
    )
