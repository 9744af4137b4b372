"""Nonconformities: the list, one with its certificates, and the ways to open and close one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.display import counted
from measnet_pt.laboratory.documents.nonconformities import SIGN, facts_of, span_in_words
from measnet_pt.laboratory.forms.nonconformities import (
    ClosureForm,
    DecisionForm,
    NonconformityForm,
    OutOfToleranceForm,
)
from measnet_pt.laboratory.nonconformity_state import NonconformityState
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import failures, nonconformities
from measnet_pt.web.forms import Form

SHOWN_FAILURES = 10
SHOWN_NUMBERS = 8


@require_safe
@workspace_page("lab-nonconformities")
def overview(page: Page) -> HttpResponse:
    return page.show("nonconformities/overview", found=page.paged(page.workspace.nonconformities()))


@workspace_page("lab-nonconformities")
def add(page: Page) -> HttpResponse:
    return page.ask(
        page.form(NonconformityForm),
        lambda values: reverse(
            "lab-nonconformity", args=[failures.open_by_hand(user=page.user, **values).pk]
        ),
        "The nonconformity is open.",
        title="Open a nonconformity",
        lead="For an instrument that is out of tolerance, use its own page, which finds the certificates.",
        button="Open",
    )


@workspace_page("lab-instruments")
def out_of_tolerance(page: Page, pk: int) -> HttpResponse:
    instrument = page.workspace.entry(INSTRUMENTS, pk)

    def act(values: dict[str, Any]) -> str:
        statement = OutOfToleranceForm.take_statement(values)
        found = failures.record_out_of_tolerance(user=page.user, pk=pk, **values, **statement)
        return reverse("lab-nonconformity", args=[found.pk])

    return page.ask(
        page.form(OutOfToleranceForm),
        act,
        "It is recorded.",
        title=f"{instrument} is out of tolerance",
        lead="This opens a nonconformity, which lists the certificates that were made with it.",
        button="Record",
        back=reverse("lab-instrument", args=[pk]),
    )


@workspace_page("lab-nonconformities")
def show(page: Page, pk: int) -> HttpResponse:
    state = NonconformityState(page.workspace, pk)

    def act(values: dict[str, Any]) -> None:
        outcome = nonconformities.decide(user=page.user, pk=pk, **values)
        by_reason: dict[str, list[str]] = {}
        for each, why in outcome.refused:
            by_reason.setdefault(why, []).append(str(each))
        told = [f"Not decided: {_some_of(numbers)}. {why}" for why, numbers in by_reason.items()]
        if not outcome.decided:
            raise forms.ValidationError(told)
        for text in told:
            messages.warning(page.request, text)

    form = _offer_selections(page.form(DecisionForm, initial={"undecided": len(state.undecided)}), state)
    status = page.request.GET.get("status")
    listed = [each for each in state.certificates if status not in state.counts or each.status == status]
    return page.ask(
        form,
        act,
        "The decision is recorded.",
        template="nonconformities/show",
        back=page.request.get_full_path(),
        state=state,
        nonconformity=state.nonconformity,
        facts=facts_of(state),
        failures=[(each, *span_in_words(each)) for each in state.failures[-SHOWN_FAILURES:]],
        earlier_failures=len(state.failures[:-SHOWN_FAILURES]),
        found=page.paged(listed),
        ticked=page.request.POST.getlist("calibrations"),
        shown_status=status,
        sign=SIGN,
    )


def _offer_selections(form: Form, state: NonconformityState) -> Form:
    """Show only the groups that hold a certificate, each with its number."""
    groups = {name: len(nonconformities.selected(state, name)) for name in nonconformities.SELECTIONS}
    form.fields["selection"].widget.choices = [
        (name, text if name == "chosen" else f"{text} ({groups[name]})")
        for name, text in nonconformities.SELECTIONS.items()
        if name == "chosen" or groups[name]
    ]
    return form


def _some_of(numbers: list[str]) -> str:
    more = len(numbers[SHOWN_NUMBERS:])
    return "; ".join(numbers[:SHOWN_NUMBERS]) + (f"; and {more} more" if more else "")


@workspace_page("lab-nonconformities")
def close(page: Page, pk: int) -> HttpResponse:
    state = NonconformityState(page.workspace, pk)
    if page.request.method != "POST":  # A refusal of the service comes back with what was typed.
        state.require_closable()
    remarks = ["Closing is final. A later failure opens a new nonconformity."]
    if state.still_stands:
        remarks.append("No record shows yet that control is regained. The span will end today.")
    if state.in_progress:
        remarks.append(
            f"The span has {counted(state.in_progress, 'calibration')} in progress. "
            "Whoever approves one after the closing is warned."
        )
    return page.ask(
        page.form(ClosureForm),
        lambda values: nonconformities.close(user=page.user, pk=pk, **values),
        "The nonconformity is closed.",
        title=f"Close {str(state.nonconformity).lower()}",
        lead=" ".join(remarks),
        button="Close",
        back=reverse("lab-nonconformity", args=[pk]),
    )
