from django.urls import URLPattern, URLResolver, include, path
from django.views.decorators.http import require_safe

from measnet_pt.laboratory.pages import (
    agents,
    calibration,
    column_maps,
    field,
    lists,
    quality,
    rotors,
    settings_versions,
    studies,
    tunnels,
    uploading,
)
from measnet_pt.laboratory.pages.base import workspace_page
from measnet_pt.laboratory.registers import CUSTOMERS, REGISTERS, Register


def _routes_of(register: Register) -> list[URLPattern]:
    name, plural, given = register.name, register.plural, {"register": register}
    page = workspace_page(f"lab-{plural}")
    # A customer has no page but its form.
    edit = ("<int:pk>/", f"lab-{name}") if register is CUSTOMERS else ("<int:pk>/edit/", f"lab-edit-{name}")
    return [
        path(f"{plural}/", require_safe(page(lists.entries)), given, name=f"lab-{plural}"),
        path(f"{plural}/add/", page(lists.save), given, name=f"lab-add-{name}"),
        path(f"{plural}/{edit[0]}", page(lists.save), given, name=edit[1]),
        path(f"{plural}/<int:pk>/remove/", page(lists.remove), given, name=f"lab-remove-{name}"),
    ]


_ACTS = (
    "edit",
    "update",
    "photo",
    "exclude",
    "include",
    "check",
    "approve",
    "revise",
    "discard",
    "withdraw",
    "submit",
)
_workspace = [
    path("", uploading.calibrations, name="lab"),
    path("upload/", uploading.upload, name="lab-upload"),
    path("calibrations/<int:pk>/", calibration.show, name="lab-calibration"),
    *(path(f"calibrations/<int:pk>/{act}/", getattr(calibration, act), name=f"lab-{act}") for act in _ACTS),
    path("calibrations/<int:pk>/deviation/<slug:check>/", calibration.deviation, name="lab-deviation"),
    *(route for register in REGISTERS for route in _routes_of(register)),
    path("anemometers/<int:pk>/", lists.anemometer, name="lab-anemometer"),
    path("instruments/<int:pk>/", lists.instrument, name="lab-instrument"),
    path("instruments/<int:pk>/certificates/add/", lists.add_certificate, name="lab-add-certificate"),
    path(
        "instruments/<int:pk>/certificates/<int:certificate>/withdraw/",
        lists.withdraw_certificate,
        name="lab-withdraw-certificate",
    ),
    path("tunnels/", tunnels.overview, name="lab-tunnels"),
    path("tunnels/<int:pk>/", tunnels.show, name="lab-tunnel"),
    path("tunnels/<int:pk>/settings/<int:version>/", tunnels.show, name="lab-version"),
    path("tunnels/<int:pk>/settings/edit/", settings_versions.edit, name="lab-edit-settings"),
    path("tunnels/<int:pk>/settings/upload/", settings_versions.upload, name="lab-upload-settings"),
    path("tunnels/<int:pk>/columns/", column_maps.columns, name="lab-columns"),
    path("tunnels/<int:pk>/columns/sample/", column_maps.sample, name="lab-sample"),
    path("tunnels/<int:pk>/tests/", quality.tests, name="lab-tests"),
    path("tunnels/<int:pk>/modify/", quality.modify, name="lab-modify"),
    path("tunnels/<int:pk>/control/", quality.control, name="lab-control"),
    path("tunnels/<int:pk>/control/series/<int:series>/", quality.control, name="lab-series"),
    path("tunnels/<int:pk>/control/series/add/", quality.start_series, name="lab-start-series"),
    path("tunnels/<int:pk>/control/add/", quality.add_run, name="lab-add-run"),
    path("tunnels/<int:pk>/control/import/", quality.import_runs, name="lab-import-runs"),
    path(
        "tunnels/<int:pk>/control/runs/<int:run>/set-aside/", quality.set_run_aside, name="lab-set-run-aside"
    ),
    path("tunnels/<int:pk>/reports/", quality.reports, name="lab-reports"),
    path("tunnels/<int:pk>/reports/add/", quality.issue_report, name="lab-issue-report"),
    path("tunnels/<int:pk>/agent/", agents.show, name="lab-agent"),
    path("tunnels/<int:pk>/agent/<int:token>/revoke/", agents.revoke, name="lab-revoke-agent-token"),
    path("reports/<int:pk>/share/", quality.share, name="lab-share"),
    path("channels/", studies.channels, name="lab-channels"),
    path("studies/add/<slug:kind>/", studies.add, name="lab-add-study"),
    path("studies/<int:pk>/", studies.show, name="lab-study"),
    path("studies/<int:pk>/adopt/", studies.adopt, name="lab-adopt"),
    path("studies/<int:pk>/set-aside/", studies.set_aside, name="lab-set-study-aside"),
    path("campaigns/", field.overview, name="lab-fields"),
    path("campaigns/add/", field.add, name="lab-add-field"),
    path("campaigns/<int:pk>/", field.show, name="lab-field"),
    path("campaigns/<int:pk>/columns/", field.columns, name="lab-field-columns"),
    path("rotors/", rotors.overview, name="lab-rotors"),
    path("rotors/add/", rotors.add, name="lab-add-rotor"),
    path("rotors/<int:pk>/", rotors.show, name="lab-rotor"),
    path("rotors/<int:pk>/again/", rotors.add, name="lab-rotor-again"),
    path("details/", lists.details, name="lab-details"),
    path("audit/", lists.events, name="lab-events"),
]

routes: list[URLPattern | URLResolver] = [
    path("laboratory/", include(_workspace)),
    path("facility-reports/", quality.shared, name="lab-shared"),
    path("verify/<slug:key>/", calibration.verify, name="verify"),
]
