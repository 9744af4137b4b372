"""Facility reports."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST, require_safe

from measnet_pt.accounts.queries import signed_in
from measnet_pt.laboratory.forms.facility_reports import ReportForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.tunnels import ask_about_tunnel, open_tunnel
from measnet_pt.laboratory.queries import facility_reports_for
from measnet_pt.laboratory.services import facility_reports
from measnet_pt.refusals import require
from measnet_pt.web.pages import done


@require_safe
@workspace_page("lab-tunnels")
def overview(page: Page, pk: int) -> HttpResponse:
    editions = list(open_tunnel(page, pk, "lab-reports").reports)
    return page.show("facility_reports/overview", editions=editions)


@workspace_page("lab-tunnels")
def issue_report(page: Page, pk: int) -> HttpResponse:
    qualification = open_tunnel(page, pk, "lab-reports")
    earlier, settings = (
        qualification.reports.first(),
        page.workspace.settings_on(qualification.tunnel, page.workspace.today),
    )
    initial = {"description": settings.facility.tunnel.description if settings else ""}
    form = page.form(
        ReportForm, initial={n: earlier.document[n] for n in facility_reports.TEXTS} if earlier else initial
    )
    if earlier:
        form.fields["sketch"].help_text += " If empty, that of the edition before."
    if lacking := facility_reports.unmet_tests(qualification):
        form.fields["deviations"].help_text = f"These tests have not passed: {', '.join(lacking)}."
    lead = "The tests, the control chart, the instruments and the budget come from your records as they stand now."
    context = {"title": f"Report on {qualification.tunnel.name}", "lead": lead, "button": "Issue"}
    return ask_about_tunnel(page, pk, form, facility_reports.issue_report, "The report is issued.", **context)


@require_POST
@workspace_page("lab-tunnels")
def share(page: Page, pk: int) -> HttpResponse:
    report = facility_reports.share_report(user=page.user, pk=pk, shared="share" in page.request.POST)
    message = "The expert group can now read it." if report.shared else "It is no longer shared."
    return done(page.request, message, "lab-reports", report.tunnel_id)


@require_safe
def shared(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require(user.may_read_shared_reports, "Only an expert can do this.")
    return render(
        request,
        "laboratory/facility_reports/shared.html",
        {"reports": facility_reports_for(user).filter(shared=True)},
    )
