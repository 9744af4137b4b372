"""Checking, approving, revising and ending a calibration, and the use of its certificate."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow, key_of
from measnet_pt.laboratory.forms.base import ReasonForm
from measnet_pt.laboratory.forms.calibrations import VersionedForm
from measnet_pt.laboratory.forms.certificates import ApproveForm, SubmitForm
from measnet_pt.laboratory.models import State
from measnet_pt.laboratory.pages.calibrations import (
    CalibrationPage,
    calibration_page,
)
from measnet_pt.laboratory.services import certificates


@calibration_page()
def deviation(page: CalibrationPage, check: str) -> HttpResponse:
    failed = page.workflow.failed_check(check)
    page.service_arguments["check"] = check
    form = page.form(ReasonForm)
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
        certificates.record_deviation,
        "The deviation is recorded.",
        title="Record a deviation",
        lead=str(failed),
    )


@calibration_page(CalibrationWorkflow.require_checkable)
def check(page: CalibrationPage) -> HttpResponse:
    lead = f"The certificate will name you, {page.user}, as the one who checked these results."
    return page.act(
        page.form(VersionedForm),
        certificates.check,
        "Checked.",
        title="Check",
        lead=lead,
        button="Sign as checked",
    )


def other_address(request: HttpRequest) -> str:
    """Return the address to which QR codes will lead, if it is not the one in use."""
    elsewhere = request.get_host() != settings.SITE_URL.partition("://")[2].partition("/")[0]
    return str(settings.SITE_URL) if elsewhere else ""


@calibration_page(CalibrationWorkflow.require_approver)
def approve(page: CalibrationPage) -> HttpResponse:
    form = page.form(ApproveForm)
    assert isinstance(form, ApproveForm)
    if page.workflow.warnings:
        form.show_findings([key_of(each) for each in page.workflow.warnings])
    else:
        form.keep_only(["version"])
    return page.act(
        form,
        certificates.approve,
        "The certificate is issued.",
        template="certificates/approve",
        title="Approve",
        button="Approve and issue",
        other_address=other_address(page.request),
    )


@calibration_page(CalibrationWorkflow.require_revisable)
def revise(page: CalibrationPage) -> HttpResponse:
    def begin(**values: Any) -> str:
        return reverse("lab-calibration", args=[certificates.revise(**values).pk])

    lead = (
        "You get a copy to correct. Once checked and approved it supersedes this one, and prints your reason."
    )
    return page.act(
        page.form(ReasonForm),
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
        page.form(ReasonForm),
        certificates.discard,
        "Discarded.",
        title="Discard",
        lead=lead,
        button="Discard",
    )


@calibration_page(CalibrationWorkflow.require_withdrawable)
def withdraw(page: CalibrationPage) -> HttpResponse:
    lead = "The certificate becomes void for good, and its QR code says so. To correct it, make a revision instead."
    return page.act(
        page.form(ReasonForm),
        certificates.withdraw,
        "Withdrawn.",
        title="Withdraw",
        lead=lead,
        button="Withdraw",
    )


@calibration_page(lambda workflow: workflow.require_state(State.ISSUED))
def submit(page: CalibrationPage) -> HttpResponse:
    def send(**values: Any) -> str:
        submission, _ = certificates.submit_to_round(**values)
        return reverse("submission", args=[submission.anemometer.round_id, submission.pk])

    form = page.form(SubmitForm)
    return page.act(form, send, "This page is your receipt.", title="Submit to the round", button="Submit")
