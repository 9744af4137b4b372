"""One calibration, and all that can be done to it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.reports.tunnel import tables
from measnet_pt.laboratory.dossier import Dossier
from measnet_pt.laboratory.models import State
from measnet_pt.laboratory.pages import forms
from measnet_pt.laboratory.pages.approval_tasks import tasks_before_approval
from measnet_pt.laboratory.pages.base import Page, View
from measnet_pt.laboratory.queries import validity_of
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import issuing, performing
from measnet_pt.web.forms import Form

_AUTHOR = (
    "After a change it has to be checked again. If you change its figures, its set-up or its photo, "
    "someone else must approve it."
)


class CalibrationPage(Page):
    def __init__(self, request: HttpRequest, pk: int) -> None:
        super().__init__(request, "lab")
        self.dossier = Dossier(self.workspace, pk)
        self.calibration, self.record = self.dossier.calibration, self.dossier.record
        self.acting: dict[str, Any] = {"user": self.user, "pk": pk}
        self.context |= {"dossier": self.dossier, "calibration": self.calibration, "record": self.record}

    def act(self, form: Form, service: Callable[..., object], message: str, **context: Any) -> HttpResponse:
        back = reverse("lab-calibration", args=[self.calibration.pk])
        form.initial = {"version": self.calibration.version, **form.initial}
        context.setdefault("template", "act")
        return self.ask(form, lambda values: service(**self.acting, **values), message, back=back, **context)


def calibration_page(
    guard: Callable[[Dossier], object] | None = Dossier.require_in_progress,
) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def handle(request: HttpRequest, pk: int, **arguments: Any) -> HttpResponse:
            page = CalibrationPage(request, pk)
            if guard:
                guard(page.dossier)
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
        "calibration",
        result=result,
        signed=[each.date for each in page.dossier.signed_so_far().signatures],
        tasks=list(tasks_before_approval(page.dossier)),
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
    form = page.form(forms.EditForm, instance=page.calibration)
    form.offer("settings", page.workspace.versions(page.calibration.tunnel))
    form.offer("converter", page.workspace.entries(INSTRUMENTS).filter(is_converter=True))
    return page.act(form, performing.change, "Saved and calculated again.", title="Edit", lead=_AUTHOR)


@calibration_page()
def update(page: CalibrationPage) -> HttpResponse:
    lead = "It takes over the customer, anemometer, instruments and laboratory as they are listed now."
    return page.act(
        page.form(Form), performing.change, "Updated.", title="Update", lead=lead, button="Update"
    )


@calibration_page()
def photo(page: CalibrationPage) -> HttpResponse:
    return page.act(
        page.form(forms.PhotoForm),
        performing.change,
        "The photo is added.",
        title="Photo",
        lead=_AUTHOR,
        button="Add",
    )


def _step_form(page: CalibrationPage, steps: list[str]) -> Form:
    form = page.form(forms.StepForm, initial=page.request.GET.dict())
    form.fields["step"].choices = [(step, step) for step in steps]  # type: ignore[attr-defined]
    return form


@calibration_page()
def exclude(page: CalibrationPage) -> HttpResponse:
    form = _step_form(page, [point.step for point in page.record.result.points])
    return page.act(
        form,
        performing.exclude_step,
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
        performing.include_step,
        "The step counts again.",
        title="Include a step",
        lead=_AUTHOR,
        button="Include",
    )


@calibration_page()
def deviation(page: CalibrationPage, check: str) -> HttpResponse:
    failed = page.dossier.failed_check(check)
    page.acting["check"] = check
    form = page.form(forms.ReasonForm)
    form.fields["reason"].label = "Deviation"
    form.fields[
        "reason"
    ].help_text = "Why the result can stand. The certificate prints this on its first page."
    if check == "correlation":
        form.fields[
            "reason"
        ].help_text += (
            " The procedure asks you to repeat the run, and to check your instruments' linearity, first."
        )
    return page.act(
        form,
        issuing.record_deviation,
        "The deviation is recorded.",
        title="Record a deviation",
        lead=str(failed),
    )


@calibration_page(lambda dossier: dossier.require_state(State.PERFORMED))
def check(page: CalibrationPage) -> HttpResponse:
    lead = f"The certificate will name you, {page.user}, as the one who checked these results."
    return page.act(
        page.form(forms.Versioned),
        issuing.check,
        "Checked.",
        title="Check",
        lead=lead,
        button="Sign as checked",
    )


@calibration_page()
def approve(page: CalibrationPage) -> HttpResponse:
    page.dossier.require_signatory(approving=True)
    form = page.form(forms.ApproveForm)
    form.keep_only(["version", "accept_findings"] if page.dossier.warnings else ["version"])
    elsewhere = page.request.get_host() != settings.SITE_URL.partition("://")[2].partition("/")[0]
    return page.act(
        form,
        issuing.approve,
        "The certificate is issued.",
        template="approve",
        title="Approve",
        button="Approve and issue",
        other_address=settings.SITE_URL if elsewhere else "",
    )


@calibration_page(issuing.require_revisable)
def revise(page: CalibrationPage) -> HttpResponse:
    def begin(**values: Any) -> str:
        return reverse("lab-calibration", args=[issuing.revise(**values).pk])

    lead = (
        "You get a copy to correct. Once checked and approved it supersedes this one, and prints your reason."
    )
    return page.act(
        page.form(forms.ReasonForm),
        begin,
        "The revision is begun.",
        title="Revise",
        lead=lead,
        button="Begin",
    )


@calibration_page()
def discard(page: CalibrationPage) -> HttpResponse:
    lead = "It stays on record, but can no longer be approved."
    return page.act(
        page.form(forms.ReasonForm),
        issuing.discard,
        "Discarded.",
        title="Discard",
        lead=lead,
        button="Discard",
    )


@calibration_page(issuing.require_revisable)
def withdraw(page: CalibrationPage) -> HttpResponse:
    page.dossier.require_signatory()
    lead = "The certificate becomes void for good, and its QR code says so. To correct it, make a revision instead."
    return page.act(
        page.form(forms.ReasonForm),
        issuing.withdraw,
        "Withdrawn.",
        title="Withdraw",
        lead=lead,
        button="Withdraw",
    )


@calibration_page(lambda dossier: dossier.require_state(State.ISSUED))
def submit(page: CalibrationPage) -> HttpResponse:
    def send(**values: Any) -> str:
        submission, _ = issuing.submit_to_round(**values)
        return reverse("submission", args=[submission.anemometer.round_id, submission.pk])

    form = page.form(forms.SubmitForm)
    return page.act(form, send, "This page is your receipt.", title="Submit to the round", button="Submit")


@login_not_required
@require_safe
def verify(request: HttpRequest, key: str) -> HttpResponse:
    response = render(request, "laboratory/verify.html", {"validity": validity_of(key)})
    response["X-Robots-Tag"] = "noindex"
    return response
