"""Studies of tunnels and channels."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.errors import InputError
from calibration.reports import facility_tables
from calibration.studies.adoption import ADOPTABLE
from calibration.studies.catalogue import KINDS
from calibration.studies.describing import describe
from calibration.tunnel.facility import Facility
from measnet_pt.laboratory.pages import quality_forms as forms
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.forms import ReasonForm
from measnet_pt.laboratory.pages.settings_forms import VersionForm
from measnet_pt.laboratory.qualification import Qualification
from measnet_pt.laboratory.queries import kind_named
from measnet_pt.laboratory.services import studying


@require_safe
@workspace_page("lab-channels")
def channels(page: Page) -> HttpResponse:
    kinds = [kind for kind in KINDS.values() if kind.group == "channel"]
    found = page.workspace.studies().filter(kind__in=[kind.name for kind in kinds])
    return page.show("channels", kinds=kinds, found=page.paged(found))


@workspace_page("lab-channels")
def add(page: Page, kind: str) -> HttpResponse:
    described = kind_named(kind)
    page.context["tab"] = page.tab = "lab-tunnels" if described.test else page.tab
    form = page.form(
        forms.StudyForm, kind=described, initial={"date": page.workspace.today, **page.request.GET.dict()}
    )
    if described.compares:
        form.offer("before", page.workspace.studies().filter(kind=kind, set_aside=""))

    def act(values: dict[str, Any]) -> str:
        options = {option.name: values.pop(option.name) for option in described.options}
        return reverse(
            "lab-study",
            args=[studying.add_study(user=page.user, kind=described, options=options, **values).pk],
        )

    return page.ask(
        form,
        act,
        "The study is recorded.",
        "add_study",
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
        "study",
        tab="lab-tunnels" if study.kind.test else page.tab,
        record=record,
        study=study,
        description=describe(study.result),
        adoptable=record.kind in ADOPTABLE and not study.missing and not record.set_aside,
    )


@workspace_page("lab-channels")
def set_aside(page: Page, pk: int) -> HttpResponse:
    return page.ask(
        page.form(ReasonForm),
        lambda values: studying.set_study_aside(user=page.user, pk=pk, **values),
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
        choice = context["choice"] = page.offer_own(forms.ChannelChoiceForm(page.request.GET or None))
        if not choice.is_valid():
            return page.show("adopt", **context)
        which = choice.cleaned_data
    try:
        latest, facility = studying.proposal(page.workspace, record, **which)
    except (InputError, ValidationError) as error:
        return page.show(
            "adopt",
            400,
            refusal=str(error) if isinstance(error, InputError) else error.messages[0],
            **context,
        )

    def act(values: dict[str, Any]) -> str:
        added = studying.adopt_study(user=page.user, pk=pk, **which, **values)
        return reverse("lab-version", args=[added.tunnel_id, added.version])

    form = page.form(VersionForm, initial={"valid_from": page.workspace.today, "based_on": latest.version})
    form.fields["reason"].label = "Remark"
    tests = Qualification(page.workspace, latest.tunnel).tests(page.workspace.today)
    context["stale"] = any(
        t.name == record.described.test and (t.modification or t.latest != record) for t in tests
    )
    context |= {"latest": latest, "changes": facility_tables.changes(latest.facility, facility)}
    return page.ask(
        form,
        act,
        "The new version is saved.",
        "adopt",
        beside=_beside(latest.facility, facility),
        button="Save as a new version",
        **context,
    )


def _beside(before: Facility, after: Facility) -> list[str]:
    """The terms that stay, on a quantity that gets a new one."""
    changed = {term.applies_to for term in after.uncertainty if term not in before.uncertainty}
    return [
        term.name for term in after.uncertainty if term in before.uncertainty and term.applies_to in changed
    ]
