"""The list of calibrations, the upload of runs, and a calibration with the changes to it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.errors import InputError
from calibration.formats.files.source import MAX_FILE_BYTES
from calibration.formats.tables.picking import UnknownHeader
from calibration.reports.tunnel import tables
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow
from measnet_pt.laboratory.forms.calibrations import (
    EditForm,
    FilterForm,
    PhotoForm,
    StepForm,
)
from measnet_pt.laboratory.forms.first_entries import UploadWithEntriesForm
from measnet_pt.laboratory.order_review import next_calibration
from measnet_pt.laboratory.pages.approval_tasks import tasks_before_approval
from measnet_pt.laboratory.pages.base import Page, View, workspace_page
from measnet_pt.laboratory.pages.checklist import checklist
from measnet_pt.laboratory.pages.next_steps import next_steps
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, first_entries
from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import requested_draft
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Draft
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind


@require_safe
@workspace_page("lab")
def overview(page: Page) -> HttpResponse:
    form = page.offer_own(FilterForm(page.request.GET))
    valid = form.is_valid()
    found = page.workspace.calibrations(**form.cleaned_data)
    begun = page.workspace.calibrations().exists()
    steps = next_steps(page.workspace) if begun else []
    return page.show(
        "calibrations/overview",
        form=form,
        found=page.paged(found if valid else found.none()),
        begun=begun,
        steps=steps,
        checklist=checklist(page.workspace),
    )


def keep_draft_run(page: Page, file: Upload, values: dict[str, Any]) -> Draft:
    """Keep a run that was refused for the next try, since a browser cannot refill a file field."""
    return drafts.keep(user=page.user, subject=reverse("lab-upload"), values=values, file=file)


def requested_draft_run(page: Page) -> Draft | None:
    return requested_draft(page.request, reverse("lab-upload"))


@workspace_page("lab")
def upload(page: Page) -> HttpResponse:
    held, request = requested_draft_run(page), page.request
    empty = tuple(each for each in (CUSTOMERS, ANEMOMETERS) if not page.workspace.entries(each).exists())
    form = bind(
        request, UploadWithEntriesForm, initial=held.values if held else request.GET.dict(), unfolded=empty
    )
    page.offer_own(form)
    form.offer("converter", page.workspace.entries(INSTRUMENTS).filter(is_converter=True))
    context: dict[str, Any] = {"form": form, "button": "Calculate", "back": reverse("lab"), "held": held}
    if not form.is_bound:
        return page.show("calibrations/upload", **context)

    valid, values = form.is_valid(), form.service_values()
    runs = values.pop("runs", None) or list(filter(None, [held and drafts.file_of(held)]))
    if not runs:
        form.add_error("runs", "Choose the file of a run.")
    elif valid:
        outcomes = first_entries.upload_with_entries(user=page.user, runs=runs, **values)
        if len(outcomes) > 1:
            return page.show("calibrations/batch", outcomes=outcomes)
        (outcome,) = outcomes
        if outcome.calibration:
            if not outcome.new:
                messages.info(request, "This file was uploaded before. Here is its calibration.")
            return redirect("lab-calibration", outcome.calibration.pk)
        error = outcome.error
        form.refuse(
            error if isinstance(error, ValidationError) else ValidationError({"runs": outcome.messages})
        )
        if isinstance(error, InputError):
            context |= {"picker": values["tunnel"].pk, "unknown_header": isinstance(error, UnknownHeader)}
    if len(runs) == 1 and 0 < len(runs[0].content) <= MAX_FILE_BYTES:
        typed = {name: form[name].data or "" for name in form.fields if name not in ("runs", "photo")}
        context["held"] = keep_draft_run(page, runs[0], typed)
    return page.show("calibrations/upload", 400, **context)


_AUTHOR = (
    "If you change its figures, its set-up or its photo, it has to be checked again, "
    "and someone else must approve it."
)


class CalibrationPage(Page):
    def __init__(self, request: HttpRequest, pk: int) -> None:
        super().__init__(request, "lab")
        self.workflow = CalibrationWorkflow(self.workspace, pk)
        self.calibration, self.record = self.workflow.calibration, self.workflow.record
        self.service_arguments: dict[str, Any] = {"user": self.user, "pk": pk}
        self.context |= {"workflow": self.workflow, "calibration": self.calibration, "record": self.record}

    def act(self, form: Form, service: Callable[..., object], message: str, **context: Any) -> HttpResponse:
        back = reverse("lab-calibration", args=[self.calibration.pk])
        form.initial = {"version": self.calibration.version, **form.initial}
        context.setdefault("template", "calibrations/action")
        return self.ask(
            form, lambda values: service(**self.service_arguments, **values), message, back=back, **context
        )


def calibration_page(
    guard: Callable[[CalibrationWorkflow], object] | None = CalibrationWorkflow.require_in_progress,
) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def handle(request: HttpRequest, pk: int, **arguments: Any) -> HttpResponse:
            page = CalibrationPage(request, pk)
            if guard:
                guard(page.workflow)
            return view(page, **arguments)

        return handle

    return decorate


@require_safe
@calibration_page(None)
def show(page: CalibrationPage) -> HttpResponse:
    result, record = page.record.result, page.record
    steps, unit = [point.step for point in result.points], result.output_unit
    asked = page.request.GET.get("budget", "")
    place = steps.index(asked) if asked in steps else result.nearest(10)
    points = tables.point_rows(result.points, result.fit, unit)
    return page.show(
        "calibrations/show",
        result=result,
        following=next_calibration(page.workspace, page.calibration),
        signed=[each.date for each in page.workflow.signed_so_far().signatures],
        tasks=list(tasks_before_approval(page.workflow)),
        limits_of_uncertainty=tables.limits_of_uncertainty(result),
        at_ten=result.points[result.nearest(10)],
        regression=tables.regression_facts(result.fit, unit),
        ambient=tables.ambient_facts(result.points_in_range),
        points=points,
        point_rows=list(zip(result.points, points.cells, strict=True)),
        curve=result.curve and (tables.curve_in_words(result.curve), tables.curve_rows(result.curve, unit)),
        budget_point=result.points[place],
        budget=tables.budget_rows(result, place),
        budget_in_words=tables.budget_in_words(result, place),
        checks=sorted(
            record.checks,
            key=lambda check: ("fail", "not_checked", "pass", "not_applicable").index(check.status),
        ),
    )


@calibration_page()
def edit(page: CalibrationPage) -> HttpResponse:
    item = page.calibration.item
    form = page.form(EditForm, instance=page.calibration, initial={"order_id": item and item.order_id})
    form.offer("settings", page.workspace.versions(page.calibration.tunnel))
    form.offer("converter", page.workspace.entries(INSTRUMENTS).filter(is_converter=True))
    return page.act(form, calibrations.change, "Saved and calculated again.", title="Edit", lead=_AUTHOR)


@calibration_page()
def update(page: CalibrationPage) -> HttpResponse:
    lead = (
        "It takes over the order, anemometer and instruments as they are listed now, and is calculated again."
    )
    return page.act(
        page.form(Form), calibrations.change, "Updated.", title="Update", lead=lead, button="Update"
    )


@calibration_page()
def photo(page: CalibrationPage) -> HttpResponse:
    return page.act(
        page.form(PhotoForm),
        calibrations.change,
        "The photo is added.",
        title="Photo",
        lead=_AUTHOR,
        button="Add",
    )


def _step_form(page: CalibrationPage, steps: list[str]) -> Form:
    form = page.form(StepForm, initial=page.request.GET.dict())
    form.fields["step"].choices = [(step, step) for step in steps]  # type: ignore[attr-defined]
    return form


@calibration_page()
def exclude(page: CalibrationPage) -> HttpResponse:
    form = _step_form(page, [point.step for point in page.record.result.points])
    return page.act(
        form,
        calibrations.exclude_step,
        "The step is excluded.",
        title="Exclude a step",
        lead=_AUTHOR,
        button="Exclude",
    )


@calibration_page()
def include(page: CalibrationPage) -> HttpResponse:
    form = _step_form(page, list(page.record.result.excluded))
    form.keep_only(["step"])
    return page.act(
        form,
        calibrations.include_step,
        "The step counts again.",
        title="Include a step",
        lead=_AUTHOR,
        button="Include",
    )
