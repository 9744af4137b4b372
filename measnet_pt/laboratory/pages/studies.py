"""Studies of tunnels and channels."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.errors import InputError
from calibration.studies.catalogue import KINDS
from measnet_pt.laboratory.forms.base import ReasonForm
from measnet_pt.laboratory.forms.studies import ChannelChoiceForm, StudyForm
from measnet_pt.laboratory.forms.tunnel_settings import VersionForm
from measnet_pt.laboratory.pages import tunnel_settings
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.queries import kind_named
from measnet_pt.laboratory.services import studies
from measnet_pt.web.forms import Form


@require_safe
@workspace_page("lab-channels")
def channels(page: Page) -> HttpResponse:
    kinds = [kind for kind in KINDS.values() if kind.group == "channel"]
    found = page.workspace.studies().filter(kind__in=[kind.name for kind in kinds])
    return page.show("studies/channels", kinds=kinds, found=page.paged(found))


@workspace_page("lab-channels")
def add(page: Page, kind: str) -> HttpResponse:
    described = kind_named(kind)
    page.context["tab"] = page.tab = "lab-tunnels" if described.tunnel_test else page.tab
    form = page.form(
        StudyForm, kind=described, initial={"date": page.workspace.today, **page.request.GET.dict()}
    )
    if described.compares_with_earlier:
        form.offer("before", page.workspace.studies().filter(kind=kind, set_aside=""))

    def act(values: dict[str, Any]) -> str:
        options = {option.name: values.pop(option.name) for option in described.options}
        return reverse(
            "lab-study",
            args=[studies.add_study(user=page.user, kind=described, options=options, **values).pk],
        )

    return page.ask(
        form,
        act,
        "The study is recorded.",
        "studies/add",
        kind=described,
        title=described.title,
        button="Calculate",
    )


@require_safe
@workspace_page("lab-channels")
def show(page: Page, pk: int) -> HttpResponse:
    record = page.workspace.study(pk)
    study = record.study
    return page.show(
        "studies/show",
        tab="lab-tunnels" if study.kind.tunnel_test else page.tab,
        record=record,
        study=study,
        description=study.description,
        adoptable=study.kind.adopt is not None and not study.missing and not record.set_aside,
    )


@workspace_page("lab-channels")
def set_aside(page: Page, pk: int) -> HttpResponse:
    return page.ask(
        page.form(ReasonForm),
        lambda values: studies.set_study_aside(user=page.user, pk=pk, **values),
        "The study is set aside.",
        title=f"Set aside: {page.workspace.study(pk)}",
        lead="It stays on record, but no longer counts. Settings that were adopted from it stay as they are.",
        button="Set aside",
        back=reverse("lab-study", args=[pk]),
    )


@workspace_page("lab-tunnels")
def adopt(page: Page, pk: int) -> HttpResponse:
    record = page.workspace.study(pk)
    context: dict[str, Any] = {"record": record, "back": reverse("lab-study", args=[pk]), "title": "Adopt"}
    which: dict[str, Any] = {"tunnel": None, "column": ""}
    if record.kind == "channel":
        choice = context["choice"] = page.offer_own(ChannelChoiceForm(page.request.GET or None))
        if not choice.is_valid():
            return page.show("studies/adopt", **context)
        which = choice.cleaned_data
    form = page.form(VersionForm)
    if form.is_bound and not form.is_valid():
        return page.show("studies/adopt", 400, form=_with_remark(form), **context)
    blank: dict[str, Any] = {"valid_from": tunnel_settings.asked_day(page), "reason": ""}
    values = form.cleaned_data if form.is_bound else blank
    try:
        change = studies.propose_adoption(page.workspace, record, **which, valid_from=values["valid_from"])
    except (InputError, ValidationError) as error:
        refusal = str(error) if isinstance(error, InputError) else error.messages[0]
        form.initial = values  # The settings of another day may take it.
        return page.show("studies/adopt", 400, refusal=refusal, form=_with_remark(form), **context)
    context |= {
        "further_warnings": studies.adoption_warnings(page.workspace, record, change),
        "nothing_to_save": not change.changes,
    }
    if not form.is_bound or tunnel_settings.is_to_be_shown(page, change):
        form = VersionForm(initial=tunnel_settings.version_values(change, values["reason"]))
        return page.show(
            "studies/adopt",
            form=_with_remark(form),
            **tunnel_settings.preview_context(page, change),
            **context,
        )
    outcome = tunnel_settings.save_version(page, form, studies.adopt_study, pk=pk, **which)
    if isinstance(outcome, int):
        return page.show("studies/adopt", outcome, form=_with_remark(form), change=change, **context)
    return outcome


def _with_remark(form: Form) -> Form:
    """The study is the reason for the new version, so the user need give none."""
    form["reason"].label = "Remark"
    return form
