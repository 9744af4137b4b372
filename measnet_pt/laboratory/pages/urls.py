from django.urls import URLPattern, URLResolver, include, path
from django.views.decorators.http import require_safe

from measnet_pt.laboratory.pages import (
    agents,
    calibrations,
    certificates,
    column_maps,
    control_runs,
    details,
    facility_reports,
    field,
    order_intake,
    orders,
    registers,
    rotors,
    selections,
    signing_keys,
    studies,
    tunnel_settings,
    tunnels,
    verification,
)
from measnet_pt.laboratory.pages.base import workspace_page
from measnet_pt.laboratory.registers import CUSTOMERS, REGISTERS, Register


def _routes_of(register: Register) -> list[URLPattern]:
    name, plural, given = register.name, register.plural, {"register": register}
    page = workspace_page(f"lab-{plural}")
    # A customer has no page but its form.
    edit = ("<int:pk>/", f"lab-{name}") if register is CUSTOMERS else ("<int:pk>/edit/", f"lab-edit-{name}")
    return [
        path(f"{plural}/", require_safe(page(registers.entries)), given, name=f"lab-{plural}"),
        path(f"{plural}/add/", page(registers.save), given, name=f"lab-add-{name}"),
        path(f"{plural}/{edit[0]}", page(registers.save), given, name=edit[1]),
        path(f"{plural}/<int:pk>/remove/", page(registers.remove), given, name=f"lab-remove-{name}"),
    ]


_workspace = [
    path("", calibrations.overview, name="lab"),
    path("orders/", orders.overview, name="lab-orders"),
    path("orders/<int:pk>/", orders.show, name="lab-order"),
    path("orders/add/", order_intake.add, name="lab-add-order"),
    path("orders/<int:pk>/edit/", order_intake.edit, name="lab-edit-order"),
    path("orders/<int:pk>/remove/", order_intake.remove, name="lab-remove-order"),
    path("orders/<int:pk>/items/add/", order_intake.add_items, name="lab-add-items"),
    path("orders/<int:pk>/items/<int:item>/", order_intake.edit_item, name="lab-edit-item"),
    path("orders/<int:pk>/items/<int:item>/remove/", order_intake.remove_item, name="lab-remove-item"),
    path("orders/<int:pk>/uploads/add/", order_intake.upload, name="lab-upload-to-order"),
    path("orders/<int:pk>/uploads/<int:upload>/", order_intake.show_upload, name="lab-order-upload"),
    path("upload/", calibrations.upload, name="lab-upload"),
    path("orders/<int:pk>/review/", selections.act, name="lab-order-review"),
    path("orders/<int:pk>/stop/", selections.stop, name="lab-order-stop"),
    path("calibrations/<int:pk>/", calibrations.show, name="lab-calibration"),
    path("calibrations/<int:pk>/edit/", calibrations.edit, name="lab-edit"),
    path("calibrations/<int:pk>/update/", calibrations.update, name="lab-update"),
    path("calibrations/<int:pk>/photo/", calibrations.photo, name="lab-photo"),
    path("calibrations/<int:pk>/exclude/", calibrations.exclude, name="lab-exclude"),
    path("calibrations/<int:pk>/include/", calibrations.include, name="lab-include"),
    path("calibrations/<int:pk>/check/", certificates.check, name="lab-check"),
    path("calibrations/<int:pk>/approve/", certificates.approve, name="lab-approve"),
    path("calibrations/<int:pk>/revise/", certificates.revise, name="lab-revise"),
    path("calibrations/<int:pk>/discard/", certificates.discard, name="lab-discard"),
    path("calibrations/<int:pk>/withdraw/", certificates.withdraw, name="lab-withdraw"),
    path("calibrations/<int:pk>/submit/", certificates.submit, name="lab-submit"),
    path("calibrations/<int:pk>/deviation/<slug:check>/", certificates.deviation, name="lab-deviation"),
    *(route for register in REGISTERS for route in _routes_of(register)),
    path("anemometers/<int:pk>/", registers.anemometer, name="lab-anemometer"),
    path("instruments/add-several/", registers.add_instruments, name="lab-add-instruments"),
    path("instruments/<int:pk>/", registers.instrument, name="lab-instrument"),
    path("instruments/<int:pk>/certificates/add/", registers.add_certificate, name="lab-add-certificate"),
    path(
        "instruments/<int:pk>/certificates/<int:certificate>/withdraw/",
        registers.withdraw_certificate,
        name="lab-withdraw-certificate",
    ),
    path("tunnels/", tunnels.overview, name="lab-tunnels"),
    path("tunnels/<int:pk>/", tunnels.show, name="lab-tunnel"),
    path("tunnels/<int:pk>/settings/<int:version>/", tunnels.show, name="lab-version"),
    path("tunnels/<int:pk>/settings/edit/", tunnel_settings.edit, name="lab-edit-settings"),
    path("tunnels/<int:pk>/settings/upload/", tunnel_settings.upload, name="lab-upload-settings"),
    path("tunnels/<int:pk>/columns/", column_maps.columns, name="lab-columns"),
    path("tunnels/<int:pk>/columns/sample/", column_maps.sample, name="lab-sample"),
    path("tunnels/<int:pk>/tests/", tunnels.tests, name="lab-tests"),
    path("tunnels/<int:pk>/modify/", tunnels.modify, name="lab-modify"),
    path("tunnels/<int:pk>/control/", control_runs.show, name="lab-control"),
    path("tunnels/<int:pk>/control/series/<int:series>/", control_runs.show, name="lab-series"),
    path("tunnels/<int:pk>/control/series/add/", control_runs.start_series, name="lab-start-series"),
    path("tunnels/<int:pk>/control/add/", control_runs.add_run, name="lab-add-run"),
    path("tunnels/<int:pk>/control/import/", control_runs.import_runs, name="lab-import-runs"),
    path(
        "tunnels/<int:pk>/control/runs/<int:run>/set-aside/",
        control_runs.set_run_aside,
        name="lab-set-run-aside",
    ),
    path("tunnels/<int:pk>/reports/", facility_reports.overview, name="lab-reports"),
    path("tunnels/<int:pk>/reports/add/", facility_reports.issue_report, name="lab-issue-report"),
    path("tunnels/<int:pk>/agent/", agents.show, name="lab-agent"),
    path("tunnels/<int:pk>/agent/<int:token>/revoke/", agents.revoke, name="lab-revoke-agent-token"),
    path("reports/<int:pk>/share/", facility_reports.share, name="lab-share"),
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
    path("details/", details.show, name="lab-details"),
    path("signing-key/", signing_keys.show, name="lab-signing-key"),
    path("signing-key/remove/", signing_keys.remove, name="lab-remove-signing-key"),
    path("audit/", details.events, name="lab-events"),
]

routes: list[URLPattern | URLResolver] = [
    path("laboratory/", include(_workspace)),
    path("facility-reports/", facility_reports.shared, name="lab-shared"),
    path("verify/", verification.verify, name="verify-file"),
    path("verify/<slug:key>/", verification.verify, name="verify"),
]
