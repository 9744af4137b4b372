"""The tunnels, each with its settings, its tests and its modifications."""

from collections import Counter
from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.formats.runs.columns import MAPPABLE
from calibration.reports.tunnel import settings_tables
from calibration.studies.catalogue import TUNNEL_TESTS
from measnet_pt.laboratory import tunnel_work
from measnet_pt.laboratory.forms.tunnels import ModificationForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import tunnels
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records import clock
from measnet_pt.web.forms import Form


@require_safe
@workspace_page("lab-tunnels")
def overview(page: Page) -> HttpResponse:
    rows = []
    for tunnel in page.workspace.tunnels:
        qualification = TunnelQualification(page.workspace, tunnel)
        statuses = Counter(each.status for each in qualification.tests(clock.latest_today()))
        rows.append(
            (qualification, page.workspace.settings_on(tunnel, page.workspace.today), statuses.items())
        )
    return page.show("tunnels/overview", rows=rows)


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
            "capability": settings_tables.capability_rows(shown.facility),
            "change": SettingsChange.made_by(page.workspace, shown),
        }
    return page.show(
        "tunnels/show",
        part="lab-tunnel",
        tunnel=tunnel,
        run_state=tunnel_work.present_state(page.workspace, pk),
        versions=versions,
        current=current,
        shown=shown,
        **context,
    )


def open_tunnel(page: Page, pk: int, part: str) -> TunnelQualification:
    """Return the tunnel's qualification, and put it into the page's context. `part` is the route of the open tab."""
    qualification = TunnelQualification(page.workspace, page.workspace.tunnel(pk))
    page.context |= {"tunnel": qualification.tunnel, "qualification": qualification, "part": part}
    return qualification


def ask_about_tunnel(
    page: Page, pk: int, form: Form, service: Any, message: str, **context: Any
) -> HttpResponse:
    """Show a form whose values go to a service of this tunnel. Then go back to the open tab."""
    back = reverse(str(page.context["part"]), args=[pk])
    return page.ask(
        form, lambda values: service(user=page.user, pk=pk, **values), message, back=back, **context
    )


@require_safe
@workspace_page("lab-tunnels")
def tests(page: Page, pk: int) -> HttpResponse:
    qualification = open_tunnel(page, pk, "lab-tests")
    modifications = [
        (each, [TUNNEL_TESTS[name][0].lower() for name in each.tests]) for each in qualification.modifications
    ]
    found = page.paged(page.workspace.studies().filter(tunnel=qualification.tunnel))
    return page.show(
        "tunnels/tests",
        tests=qualification.tests(clock.latest_today()),
        modifications=modifications,
        found=found,
    )


@workspace_page("lab-tunnels")
def modify(page: Page, pk: int) -> HttpResponse:
    title = f"Record a modification of {open_tunnel(page, pk, 'lab-tests').tunnel.name}"
    form = page.form(ModificationForm, initial={"date": page.workspace.today})
    return ask_about_tunnel(
        page,
        pk,
        form,
        tunnels.add_modification,
        "The modification is recorded.",
        title=title,
        button="Record",
    )
