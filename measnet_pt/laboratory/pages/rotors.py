"""Rotor studies."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.laboratory.forms.rotors import RotorForm
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import rotors
from measnet_pt.laboratory.services.rotors import KIND

rotor_page = workspace_page("lab-rotors")


@require_safe
@rotor_page
def overview(page: Page) -> HttpResponse:
    return page.show("rotors/overview", found=page.paged(page.workspace.analyses().filter(kind=KIND)))


@rotor_page
def add(page: Page, pk: int | None = None) -> HttpResponse:
    """With `pk`, from that study's files."""
    form = page.form(RotorForm, earlier=None if pk is None else page.workspace.analysis(KIND, pk))

    def act(values: dict[str, Any]) -> str:
        assert isinstance(form, RotorForm)
        given = {"user": page.user, "title": values["title"], "options": form.options()}
        added = (
            rotors.add(uploads=values["uploads"], **given) if pk is None else rotors.repeat(pk=pk, **given)
        )
        return reverse("lab-rotor", args=[added.pk])

    title = "New rotor study" if pk is None else "Another study of the same files"
    return page.ask(form, act, "The calculation has begun.", title=title, button="Calculate")


@require_safe
@rotor_page
def show(page: Page, pk: int) -> HttpResponse:
    from calibration.reports.rotors.report import METHOD, sections

    analysis = page.workspace.analysis(KIND, pk)
    if analysis.stage != Analysis.Stage.DONE:
        again, anew = reverse("lab-rotor-again", args=[pk]), reverse("lab-add-rotor")
        return page.show("analyses/progress", analysis=analysis, again=again, anew=anew)
    study = rotors.result_of(analysis)
    return page.show("rotors/show", analysis=analysis, study=study, sections=sections(study), method=METHOD)
