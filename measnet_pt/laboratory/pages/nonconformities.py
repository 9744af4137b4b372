"""Nonconformities: the list, one with its certificates, and the ways to open and close one."""

import hashlib
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.display import counted
from calibration.reports.kit.wording import day_in_words
from measnet_pt.laboratory.affected_certificates import AffectedCertificate
from measnet_pt.laboratory.documents.nonconformities import SIGN, facts_of, span_in_words, why_lifted
from measnet_pt.laboratory.forms.nonconformities import (
    ClosureForm,
    DecisionForm,
    NonconformityForm,
    OutOfToleranceForm,
    RetractionForm,
)
from measnet_pt.laboratory.models import Disposition, State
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
        lead="This opens a nonconformity, which lists the certificates that were made with it. "
        "It replaces no earlier entry: a signatory retracts a wrong one on the nonconformity's page.",
        button="Record",
        back=reverse("lab-instrument", args=[pk]),
    )


class _Unconfirmed(Exception):
    """The signatory has to see these certificates first. `key` comes back with the confirmation."""

    def __init__(self, shown: list[AffectedCertificate], key: str) -> None:
        self.shown, self.key = shown, key


def _confirmed(state: NonconformityState, values: dict[str, Any]) -> dict[str, Any]:
    """Return the decision for the service. A confirmation holds only for the very list that was shown."""
    wanted = nonconformities.to_decide(
        state, values["selection"], values["calibrations"], values["undecided"]
    )
    shown = {
        Disposition.WITHDRAW: [
            each for each in wanted if each.state == State.ISSUED and not each.revision_under_way
        ],
        Disposition.UNAFFECTED: nonconformities.beyond_U(wanted),
    }.get(values["disposition"], [])
    seen = [values["disposition"], *((each.calibration, each.remaining_in_words) for each in shown)]
    key = hashlib.sha256(repr(seen).encode()).hexdigest()[:16]
    if shown and values["confirmed"] != key:
        raise _Unconfirmed(shown, key)
    return {name: values[name] for name in ("disposition", "reason")} | {
        "calibrations": [each.calibration for each in wanted],
        "accept_beyond_U": bool(shown),
    }


@workspace_page("lab-nonconformities")
def show(page: Page, pk: int) -> HttpResponse:
    state = NonconformityState(page.workspace, pk)

    def act(values: dict[str, Any]) -> None:
        outcome = nonconformities.decide(user=page.user, pk=pk, **_confirmed(state, values))
        by_reason: dict[str, list[str]] = {}
        for each, why in outcome.refused:
            by_reason.setdefault(why, []).append(str(each))
        told = [f"Not decided: {_some_of(numbers)}. {why}" for why, numbers in by_reason.items()]
        if not outcome.decided:
            raise forms.ValidationError(told)
        for text in told:
            messages.warning(page.request, text)

    form = _offer_selections(page.form(DecisionForm, initial={"undecided": len(state.undecided)}), state)
    try:
        return _with_decision_form(page, state, form, act)
    except _Unconfirmed as asked:
        return page.show(
            "nonconformities/confirm",
            nonconformity=state.nonconformity,
            decision=form.cleaned_data,
            shown=asked.shown,
            key=asked.key,
        )


def _with_decision_form(
    page: Page, state: NonconformityState, form: Form, act: Callable[[dict[str, Any]], None]
) -> HttpResponse:
    latest = state.failures[-SHOWN_FAILURES:]
    shown = [*(each for each in state.failures[:-SHOWN_FAILURES] if each.failure.is_stated), *latest]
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
        failures=[
            (each, *span_in_words(each), why_lifted(state, each), state.may_retract(each.failure))
            for each in shown
        ],
        earlier_failures=len(state.failures) - len(shown),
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
def retract(page: Page, pk: int, failure: int) -> HttpResponse:
    state = NonconformityState(page.workspace, pk)
    entry = state.failure(failure)
    if page.request.method != "POST":
        state.require_retractable(entry.failure)
    effect = (
        "The closed list stays as it is."
        if state.closure
        else "Certificates that only it has listed leave the list, unless they have a decision."
    )
    return page.ask(
        page.form(RetractionForm),
        lambda values: nonconformities.retract(user=page.user, pk=pk, failure=failure, **values),
        "The entry is retracted.",
        title=f"Retract the entry of {day_in_words(entry.failure.date)}",
        lead=f"“{entry.failure}” ({entry.size or 'size not known'}) stays on record, marked, and no longer counts. "
        f"{effect} To correct it, record it again.",
        button="Retract",
        back=reverse("lab-nonconformity", args=[pk]),
    )


@workspace_page("lab-nonconformities")
def close(page: Page, pk: int) -> HttpResponse:
    state = NonconformityState(page.workspace, pk)
    if page.request.method != "POST":  # A refusal of the service comes back with what was typed.
        state.require_closable()
    remarks = ["Closing is final. A later failure opens a new nonconformity."]
    if state.still_stands:
        remarks.append("No record shows yet that control is regained. The span will end today.")
        if state.nonconformity.instrument:
            remarks.append("From tomorrow the instrument then counts as good again.")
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
