"""A tunnel's settings, version by version, and the columns of its runs."""

from collections import Counter
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.errors import InputError
from calibration.formats.run_columns import MAPPABLE, headings_in
from calibration.reports import facility_tables
from measnet_pt.laboratory.pages import settings_forms as forms
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.uploading import held_run, hold
from measnet_pt.laboratory.qualification import Qualification
from measnet_pt.laboratory.services import tunnels
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.records import clock
from measnet_pt.rounds.services import drafts
from measnet_pt.web.pages import form_page


@require_safe
@workspace_page("lab-tunnels")
def overview(page: Page) -> HttpResponse:
    rows = []
    for tunnel in page.workspace.tunnels:
        state = Qualification(page.workspace, tunnel)
        statuses = Counter(each.status for each in state.tests(clock.latest_today()))
        rows.append((state, page.workspace.settings_on(tunnel, page.workspace.today), statuses.items()))
    return page.show("tunnels", rows=rows)


@require_safe
@workspace_page("lab-tunnels")
def show(page: Page, pk: int, version: int | None = None) -> HttpResponse:
    tunnel = page.workspace.tunnel(pk)
    today = page.workspace.today
    versions, current = list(page.workspace.versions(tunnel)), page.workspace.settings_on(tunnel, today)
    shown = page.workspace.version(tunnel, version) if version else page.workspace.settings_for(tunnel, today)
    mapping = page.workspace.mapping(tunnel)
    context: dict[str, Any] = {
        "mapped": [
            (label, mapping["columns"].get(name), mapping["units"].get(name))
            for name, label in MAPPABLE.items()
            if name in mapping["columns"] or name in mapping["units"]
        ]
    }
    context["new_from"] = max(shown.valid_from, today) if shown else today
    if shown:
        context |= {
            "facts": facility_tables.tunnel_facts(shown.facility.tunnel),
            "terms": facility_tables.term_rows(shown.facility),
            "transducers": facility_tables.transducer_rows(shown.facility),
            "change": SettingsChange.made_by(page.workspace, shown),
        }
    return page.show(
        "tunnel", part="lab-tunnel", tunnel=tunnel, versions=versions, current=current, shown=shown, **context
    )


@workspace_page("lab-tunnels")
def columns(page: Page, pk: int) -> HttpResponse:
    tunnel, held = page.workspace.tunnel(pk), held_run(page)
    latest, saved = page.workspace.versions(tunnel).first(), page.workspace.mapping(tunnel)
    reference = latest.facility.tunnel.reference if latest else "pitot"
    file, recognised, trouble = drafts.file_of(held) if held else None, {}, ""
    try:
        recognised = headings_in(file.content, reference) if file else {}
    except InputError as error:
        trouble = str(error)
    often = Counter(recognised.values())
    plain = {name: text for text, name in recognised.items() if name and often[name] == 1}
    initial = {f"columns.{name}": text for name, text in (plain | saved["columns"]).items()}
    initial |= {f"units.{name}": unit for name, unit in saved["units"].items()}
    headings = list(dict.fromkeys([*recognised, *saved["columns"].values()])) if recognised else []
    form = page.form(forms.ColumnsForm, initial=initial, reference=reference, headings=headings)
    assert isinstance(form, forms.ColumnsForm)
    back = (
        f"{reverse('lab-upload')}?held={held.pk}"
        if held and held.values
        else reverse("lab-tunnel", args=[pk])
    )

    def act(values: dict[str, Any]) -> None:
        chosen = {name: text for name, text in form.part("columns").items() if plain.get(name) != text}
        tunnels.map_columns(user=page.user, pk=pk, columns=chosen, units=form.part("units"))

    context = {"tunnel": tunnel, "held": held, "trouble": trouble, "sample": forms.SampleForm()}
    return page.ask(form, act, "The columns are saved for this tunnel.", "columns", back=back, **context)


@workspace_page("lab-tunnels")
def sample(page: Page, pk: int) -> HttpResponse:
    tunnel, picker = page.workspace.tunnel(pk), reverse("lab-columns", args=[pk])

    def act(values: dict[str, Any]) -> HttpResponse:
        return redirect(f"{picker}?held={hold(page, values['file'], {}).pk}")

    context = page.context | {"title": f"Columns of {tunnel.name}", "button": "Read", "back": picker}
    return form_page(page.request, page.form(forms.SampleForm), act, "laboratory/form.html", **context)
