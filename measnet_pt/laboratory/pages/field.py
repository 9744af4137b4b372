"""Field calibrations."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.reports.field import tables
from measnet_pt.laboratory.forms.field import CampaignForm, FilesForm
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import field

field_page = workspace_page("lab-fields")


@require_safe
@field_page
def overview(page: Page) -> HttpResponse:
    return page.show("field/overview", found=page.paged(page.workspace.analyses().filter(kind=field.KIND)))


@field_page
def add(page: Page) -> HttpResponse:
    return page.ask(
        page.form(FilesForm),
        lambda values: reverse("lab-field-columns", args=[field.add_files(user=page.user, **values).pk]),
        "The files are read.",
        title="New field calibration",
        button="Upload",
    )


@field_page
def columns(page: Page, pk: int) -> HttpResponse:
    analysis = page.workspace.analysis(field.KIND, pk)
    form = page.form(CampaignForm, analysis=analysis)

    def act(values: dict[str, Any]) -> str:
        assert isinstance(form, CampaignForm)
        chosen = {name: values[name] for name in ("certificate", "certificate_file", "before")}
        if values.get("keep_file") and not values["certificate_file"]:
            chosen["certificate_file"] = field.certificate_file_of(analysis)
        return reverse(
            "lab-field", args=[field.start(user=page.user, pk=pk, campaign=form.campaign(), **chosen).pk]
        )

    return page.ask(
        form, act, "The calculation has begun.", "field/columns", title=analysis.title, analysis=analysis
    )


@require_safe
@field_page
def show(page: Page, pk: int) -> HttpResponse:
    analysis = page.workspace.analysis(field.KIND, pk)
    if analysis.stage == Analysis.Stage.DRAFT:
        return redirect("lab-field-columns", pk)
    if analysis.stage != Analysis.Stage.DONE:
        return page.show(
            "analyses/progress", analysis=analysis, again=reverse("lab-field-columns", args=[pk])
        )
    result = field.result_of(analysis)
    sheets = [
        {
            "result": each,
            "verdict": tables.VERDICTS[each.verdict],
            "equation": tables.equation(each) if each.slope else "",
            "facts": tables.result_facts(each, result),
            "uncertainties": tables.uncertainty_rows(each),
        }
        for each in result.results
    ]
    return page.show(
        "field/show",
        analysis=analysis,
        result=result,
        sheets=sheets,
        summary=tables.summary_rows(result),
        comparison=tables.comparison_rows(result),
        comparison_remarks=tables.comparison_remarks(result),
        dropped=tables.dropped_rows(result.results, result.campaign.speed_range),
        facts=tables.campaign_facts(result),
    )
