"""Making a new version of a tunnel's settings. Its changes are shown before it can be saved."""

import datetime
from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse

from calibration.errors import InputError
from calibration.formats.stored.settings_files import read_facility, settings_toml
from calibration.tunnel.facility import Facility
from calibration.tunnel.facility_edits import apply_edits
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.forms import tunnel_settings
from measnet_pt.laboratory.models import TunnelSettings
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import tunnels
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.refusals import Conflict
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import done


def is_to_be_shown(page: Page, change: SettingsChange) -> bool:
    """Return whether the user asked to see the changes, or confirms others than those that were shown."""
    sent = page.request.POST
    return "preview" in sent or sent.get("confirmed", change.checksum) != change.checksum


def version_values(change: SettingsChange, reason: str = "") -> dict[str, Any]:
    """Return the initial values of a `VersionForm` that stands beside these changes."""
    day = change.valid_from if change.versions else None
    return {"valid_from": day, "reason": reason, "based_on": change.highest_version}


def preview_context(page: Page, change: SettingsChange) -> dict[str, Any]:
    return {"change": change, "unsaved": "confirmed" in page.request.POST}


def save_version(
    page: Page, form: Form, service: Callable[..., TunnelSettings], **values: Any
) -> HttpResponse | int:
    """Return the way to the new version. If it is refused, put that in the form and return the status."""
    about = {name: form.cleaned_data[name] for name in tunnel_settings.VersionForm.base_fields}
    try:
        added = service(user=page.user, **values, **about)
    except ValidationError as error:
        form.refuse(error)
        return 400
    except Conflict as error:
        form.add_error(None, str(error))
        return 409
    return done(page.request, "The new version is saved.", "lab-version", added.tunnel_id, added.version)


def asked_day(page: Page) -> datetime.date:
    """Return the day in the page's address, or else today."""
    form = tunnel_settings.VersionForm(page.request.GET)
    day: datetime.date = form.cleaned_data["valid_from"] if form.is_valid() else page.workspace.today
    return day


def _filled(change: SettingsChange, reason: str = "", **more: Any) -> tunnel_settings.FacilityForms:
    starts_from = change.base.version if change.base else 0
    initial = version_values(change, reason) | {"starts_from": starts_from} | more
    return tunnel_settings.FacilityForms(None, change.facility, initial)


@workspace_page("lab-tunnels")
def edit(page: Page, pk: int) -> HttpResponse:
    tunnel, workspace = page.workspace.tunnel(pk), page.workspace

    def show(parts: tunnel_settings.FacilityForms, status: int = 200, **context: Any) -> HttpResponse:
        context |= {"tunnel": tunnel, "parts": parts, "form": parts.tunnel, "refused": status != 200}
        return page.show(
            "tunnels/edit_settings", status, is_first=not workspace.versions(tunnel).exists(), **context
        )

    if page.request.method != "POST":
        day = asked_day(page)
        base = workspace.settings_for(tunnel, day)
        facility, more = base.facility if base else tunnel_settings.EMPTY, {}
        if base is None and page.request.GET.get("budget") == "example":
            facility, more = tunnel_settings.STARTING, {"terms_to_complete": [tunnel_settings.BAROMETER]}
        return show(_filled(SettingsChange.proposed(workspace, tunnel, facility, day), "", **more), base=base)
    if "more" in page.request.POST:
        return show(
            tunnel_settings.FacilityForms(
                page.request.POST, tunnel_settings.EMPTY, {}, tunnel_settings.SPARE_ROWS
            )
        )
    parts = tunnel_settings.FacilityForms(page.request.POST, tunnel_settings.EMPTY, {})
    if not parts.is_valid() or (typed := parts.facility()) is None:
        return show(parts, 400)
    values = dict(parts.tunnel.cleaned_data)  # A refusal takes its field out of the original.
    try:
        day = values["valid_from"] or workspace.today
        facility = _for_its_day(page, tunnel, typed, values["starts_from"], day)
    except ValidationError as error:
        parts.tunnel.refuse(error)
        return show(parts, 400, other_day=values["valid_from"])
    change = SettingsChange.proposed(workspace, tunnel, facility, values["valid_from"])
    if facility != typed or is_to_be_shown(page, change):
        filled = _filled(change, values["reason"], valid_from=values["valid_from"])
        return show(filled, base=change.base, refilled=facility != typed, **preview_context(page, change))
    outcome = save_version(page, parts.tunnel, tunnels.add_settings, pk=pk, facility=facility)
    return show(parts, outcome, change=change) if isinstance(outcome, int) else outcome


def _for_its_day(
    page: Page, tunnel: WindTunnel, typed: Facility, starts_from: int | None, day: datetime.date
) -> Facility:
    """The form was filled from one version. If another holds on the chosen day, the edits are made in that."""
    start = page.workspace.versions(tunnel).filter(version=starts_from or 0).first()
    base = page.workspace.settings_for(tunnel, day)
    if start is None or base is None or start.facility == base.facility:
        return typed
    try:
        return apply_edits(start.facility, typed, base.facility)
    except InputError as error:
        message = (
            f"The form shows version {start.version}, but on this day version {base.version} holds, and your "
            f"changes do not fit that. {error.faults[0].cause}"
        )
        raise ValidationError({"valid_from": message}) from None


@workspace_page("lab-tunnels")
def upload(page: Page, pk: int) -> HttpResponse:
    tunnel, workspace = page.workspace.tunnel(pk), page.workspace
    unchanged = SettingsChange.proposed(workspace, tunnel, tunnel_settings.EMPTY, None)
    form = page.form(tunnel_settings.FileForm, initial=version_values(unchanged))

    def show(form: Form, status: int = 200, **context: Any) -> HttpResponse:
        is_first = not unchanged.versions
        return page.show(
            "tunnels/upload_settings", status, tunnel=tunnel, form=form, is_first=is_first, **context
        )

    if not form.is_valid():
        return show(form, 400 if form.is_bound else 200)
    values = form.cleaned_data
    try:
        file = values["file"]
        facility = read_facility(file.content, file.name) if file else read_facility(values["read_before"])
        change = SettingsChange.proposed(workspace, tunnel, facility, values["valid_from"])
        if is_to_be_shown(page, change):
            initial = version_values(change, values["reason"]) | {
                "read_before": settings_toml(facility).decode(),
                "valid_from": values["valid_from"],
            }
            return show(tunnel_settings.FileForm(initial=initial), **preview_context(page, change))
        outcome = save_version(page, form, tunnels.add_settings, pk=pk, facility=facility)
    except InputError as error:
        form.refuse_table(error)
        return show(form, 400)
    return show(form, outcome, change=change) if isinstance(outcome, int) else outcome
