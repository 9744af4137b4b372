"""The laboratory's own details: its letterhead, numbering, time zone and signatories."""

from typing import Any

from django.db import transaction

from calibration.formats.files.pictures import as_logo
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Laboratory
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import (
    faults_of_field,
    field_labels,
    lock,
    record_event,
    save_own,
)
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import require

LABORATORY_FIELDS = ("accreditation", "number_prefix", "next_number", "time_zone", "signatories")


def require_manager(workspace: Workspace) -> None:
    """Refuse a user who does not manage an institution."""
    require(
        workspace.institution and workspace.user.manages_institution,
        "Only someone who manages the institution can do this.",
    )


@transaction.atomic
def change_laboratory(
    *, user: User, logo: Upload | None = None, remove_logo: bool = False, **values: Any
) -> Laboratory:
    """Change the laboratory's letterhead, numbering, time zone or signatories."""
    workspace = lock(user)
    require_manager(workspace)
    laboratory = workspace.laboratory
    changed = save_own(workspace, laboratory, values, LABORATORY_FIELDS)
    if logo or (remove_logo and laboratory.logo_id):
        with faults_of_field("logo"):
            laboratory.logo = files.store(Upload("logo.png", as_logo(logo.content))) if logo else None
        laboratory.save(update_fields=["logo"])
        changed.append("logo")
    summary = f"Saved the laboratory's details ({field_labels(laboratory, changed) or 'unchanged'})."
    if "time_zone" in changed:
        summary += f" Time zone: {workspace.time_zone}."
    if "signatories" in changed:
        summary += f" Signatories: {', '.join(map(str, workspace.signatories)) or 'anyone'}."
    record_event(workspace, "laboratory.changed", summary)
    return laboratory
