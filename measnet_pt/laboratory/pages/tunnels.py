"""A tunnel's settings, version by version."""

from collections import Counter
from typing import Any

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from calibration.formats.runs.columns import MAPPABLE
from calibration.reports.tunnel import settings_tables
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.qualification import Qualification
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.records import clock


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
    if names := [each.name for each in mapping["column_map"]]:
        context["mapped"].append(("Further maps", ", ".join(names), None))
    context["new_from"] = max(shown.valid_from, today) if shown else today
    if shown:
        context |= {
            "facts": settings_tables.tunnel_facts(shown.facility.tunnel),
            "terms": settings_tables.term_rows(shown.facility),
            "transducers": settings_tables.transducer_rows(shown.facility),
            "change": SettingsChange.made_by(page.workspace, shown),
        }
    return page.show(
        "tunnel", part="lab-tunnel", tunnel=tunnel, versions=versions, current=current, shown=shown, **context
    )
