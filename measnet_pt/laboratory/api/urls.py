"""The workspace's API routes, collected from the module of each subject."""

from django.urls import URLPattern, URLResolver

from measnet_pt.laboratory.api import (
    agent_work,
    agents,
    calibrations,
    certificates,
    control_runs,
    deliveries,
    details,
    facility_reports,
    field,
    languages,
    marks,
    nonconformities,
    orders,
    registers,
    rotors,
    selections,
    signing_keys,
    studies,
    tunnels,
    verification,
)

routes: list[URLPattern | URLResolver] = [
    *details.routes,
    *signing_keys.routes,
    *marks.routes,
    *languages.routes,
    *registers.routes,
    *tunnels.routes,
    *studies.routes,
    *control_runs.routes,
    *orders.routes,
    *selections.routes,
    *deliveries.routes,
    *calibrations.routes,
    *certificates.routes,
    *verification.routes,
    *facility_reports.routes,
    *agents.routes,
    *agent_work.routes,
    *field.routes,
    *rotors.routes,
    *nonconformities.routes,
]
