"""The columns of a tunnel's run files: its main map, and a further one for each other kind of file."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from calibration.errors import InputError
from calibration.formats.runs.column_maps import fitting_map
from calibration.formats.runs.columns import headings_in
from calibration.formats.tables.recordings import grids_of_recording
from calibration.tunnel.facility import ColumnMap
from measnet_pt.laboratory.forms.column_maps import ColumnMapForm, SampleForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.calibrations import keep_draft_run, requested_draft_run
from measnet_pt.laboratory.services import tunnels
from measnet_pt.records import drafts
from measnet_pt.web.pages import form_page

_NEW = ColumnMap(name="")
"""Stands for a further map that is not saved yet."""


@workspace_page("lab-tunnels")
def columns(page: Page, pk: int) -> HttpResponse:
    tunnel, held = page.workspace.tunnel(pk), requested_draft_run(page)
    settings = page.workspace.settings_for(tunnel, page.workspace.today)
    saved = page.workspace.mapping(tunnel)
    reference = settings.facility.tunnel.reference if settings else "pitot"
    maps = [ColumnMap(name="", columns=saved["columns"], units=saved["units"]), *saved["column_map"]]
    file, recognised, trouble = drafts.file_of(held) if held else None, {}, ""
    try:
        recognised = headings_in(file.content, reference) if file else {}
    except InputError as error:
        trouble = str(error)
    shown = _asked_for(page, maps) or _map_for(file.content if file and recognised else None, maps)
    often = Counter(recognised.values())
    plain = {name: text for text, name in recognised.items() if name and often[name] == 1}
    initial = {f"columns.{name}": text for name, text in (plain | shown.columns).items()}
    initial |= {f"units.{name}": unit for name, unit in shown.units.items()}
    initial |= {"name": _free_name(maps) if shown is _NEW else shown.name, "replaces": shown.name}
    headings = list(dict.fromkeys([*recognised, *shown.columns.values()])) if recognised else []
    form = page.form(ColumnMapForm, initial=initial, reference=reference, headings=headings)
    assert isinstance(form, ColumnMapForm)

    def act(values: dict[str, Any]) -> None:
        name, replaces, chosen, units = (
            values["name"],
            values["replaces"],
            form.part("columns"),
            form.part("units"),
        )
        if name or replaces:
            # A further map keeps the usual headings too: its files are known by them.
            new = None if "remove" in page.request.POST else ColumnMap(name=name, columns=chosen, units=units)
            tunnels.change_column_map(user=page.user, pk=pk, name=replaces, new=new)
        else:
            unusual = {column: text for column, text in chosen.items() if plain.get(column) != text}
            tunnels.map_columns(user=page.user, pk=pk, columns=unusual, units=units)

    context = {
        "tunnel": tunnel,
        "held": held,
        "trouble": trouble,
        "sample": SampleForm(),
        "others": _links(maps, shown, {"held": held.pk} if held else {}),
        "unfitting": shown is _NEW and "new" not in page.request.GET,
        "removable": bool(shown.name),
        "back": f"{reverse('lab-upload')}?held={held.pk}"
        if held and held.values
        else reverse("lab-tunnel", args=[pk]),
    }
    return page.ask(form, act, "The columns are saved for this tunnel.", "tunnels/columns", **context)


def _asked_for(page: Page, maps: Sequence[ColumnMap]) -> ColumnMap | None:
    if "new" in page.request.GET:
        return _NEW
    if (name := page.request.GET.get("map")) is None:
        return None
    found = next((each for each in maps if each.name == name), None)
    if found is None and page.request.method != "POST":  # The service tells who saves that the map is gone.
        raise Http404
    return found


def _map_for(content: bytes | None, maps: Sequence[ColumnMap]) -> ColumnMap:
    """The map that the file is read by, or a new one if it fits none."""
    if content is not None:
        with suppress(InputError):  # It fits two equally well.
            return fitting_map(maps, grids_of_recording(content)[0]) or _NEW
    return maps[0]


def _free_name(maps: Sequence[ColumnMap]) -> str:
    taken = {each.name.casefold() for each in maps}
    return next(name for number in count(2) if (name := f"Map {number}").casefold() not in taken)


def _links(maps: Sequence[ColumnMap], shown: ColumnMap, query: dict[str, Any]) -> list[dict[str, Any]]:
    """To each map and to a new one. There are none while nothing is mapped."""
    if not (maps[0].columns or maps[0].units or maps[1:]):
        return []
    targets: list[tuple[ColumnMap, str, dict[str, Any]]] = [
        *((each, each.name or "Main map", {"map": each.name}) for each in maps),
        (_NEW, "A new map", {"new": 1}),
    ]
    return [
        {"title": title, "link": f"?{urlencode(query | own)}", "shown": each is shown}
        for each, title, own in targets
    ]


@workspace_page("lab-tunnels")
def sample(page: Page, pk: int) -> HttpResponse:
    tunnel, picker = page.workspace.tunnel(pk), reverse("lab-columns", args=[pk])

    def act(values: dict[str, Any]) -> HttpResponse:
        return redirect(f"{picker}?held={keep_draft_run(page, values['file'], {}).pk}")

    context = page.context | {"title": f"Columns of {tunnel.name}", "button": "Read", "back": picker}
    return form_page(page.request, page.form(SampleForm), act, "laboratory/form.html", **context)
