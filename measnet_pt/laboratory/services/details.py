"""The laboratory's own details: its letterhead, texts, numbering, time zone and signatories."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.display import on_one_line
from calibration.formats.files.pictures import as_logo
from calibration.reports.kit.pdf import require_printable
from calibration.reports.tunnel.languages.labels import ENGLISH
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import languages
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

LABORATORY_FIELDS = (
    "accreditation",
    "number_prefix",
    "next_number",
    "time_zone",
    "signatories",
    "traceability",
    "standing_texts",
    "second_language",
    "functions",
    "places",
)
MAX_FUNCTION, MAX_PLACE = 80, 200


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
    """Change the laboratory's letterhead, texts, numbering, time zone or signatories.

    `functions` and `places` change only the entries that they name. An empty text removes one.
    """
    workspace = lock(user)
    require_manager(workspace)
    laboratory = workspace.laboratory
    changed = save_own(
        workspace, laboratory, values | _certificate_texts(workspace, values), LABORATORY_FIELDS
    )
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


def _certificate_texts(workspace: Workspace, values: Mapping[str, Any]) -> dict[str, Any]:
    """Check the values that certificates print, and return those that are stored otherwise than given."""
    laboratory, stored = workspace.laboratory, dict[str, Any]()
    if values.get("second_language"):
        code = languages.known_code(workspace, values["second_language"], "second_language")
        stored["second_language"] = "" if code == ENGLISH else code
    for name, owners, longest in (
        ("functions", workspace.people, MAX_FUNCTION),
        ("places", workspace.tunnels, MAX_PLACE),
    ):
        if name in values:
            ids = owners.values_list("pk", flat=True)
            stored[name] = _merged(name, getattr(laboratory, name), values[name], ids, longest)
    for name in ("traceability", "standing_texts", "functions", "places"):
        with faults_of_field(name):
            require_printable(stored.get(name, values.get(name, "")))
    return stored


def _merged(
    name: str, kept: Mapping[str, str], given: Mapping[Any, str], ids: Iterable[int], longest: int
) -> dict[str, str]:
    texts = {str(key): on_one_line(text).strip() for key, text in given.items()}
    if texts.keys() - map(str, ids) - kept.keys():
        raise ValidationError({name: "Choose one of your own."})
    if any(len(text) > longest for text in texts.values()):
        raise ValidationError({name: f"Give up to {longest} characters for each."})
    return {key: text for key, text in {**kept, **texts}.items() if text}
