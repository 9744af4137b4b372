"""A laboratory's own labels for the second language of its certificates."""

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration import display
from calibration.input_findings import Finding
from calibration.reports.tunnel.languages.labels import shipped_labels
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import certificate_texts, languages
from measnet_pt.laboratory.models import OwnLanguage
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import faults_of_field, lock, record_event
from measnet_pt.laboratory.services.details import require_manager
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict

MAX_LANGUAGES = 30


def upload_labels(*, user: User, file: Upload) -> tuple[OwnLanguage, list[Finding]]:
    """Store a table of labels, in place of the laboratory's earlier ones for that language."""
    from calibration.reports.tunnel.languages.label_tables import read_labels  # Slow to import.

    require_manager(seen := Workspace(user))
    with faults_of_field("file"):
        language, findings = read_labels(
            file.content, file.name, certificate_texts.to_translate(seen.laboratory)
        )
    ours = shipped_labels(language.code)
    # Keeping only what differs lets a later release's better translation come through.
    labels = {english: text for english, text in sorted(language.labels.items()) if text != ours.get(english)}
    with transaction.atomic():
        workspace = lock(user)
        require_manager(workspace)
        if sum(each.code != language.code for each in workspace.own_languages) >= MAX_LANGUAGES:
            raise ValidationError({"file": f"A laboratory can have up to {MAX_LANGUAGES} languages."})
        stored, _ = OwnLanguage.objects.update_or_create(
            institution=workspace.institution,
            code=language.code,
            defaults={"name": language.name, "labels": labels},
        )
        summary = f"Uploaded {display.counted(len(labels), 'label')} of its own for {stored} ({stored.code})"
        record_event(
            workspace, "language.uploaded", f"{summary}, from the file with SHA-256 {files.store(file).pk}."
        )
    return stored, findings


def require_removable(workspace: Workspace, language: OwnLanguage) -> None:
    """Refuse unless this user may remove these labels now."""
    require_manager(workspace)
    if cause := languages.why_not_remove(workspace, language):
        raise Conflict(cause)


@transaction.atomic
def remove_labels(*, user: User, pk: int) -> None:
    """Remove the laboratory's labels of a language. One that we ship goes back to our labels."""
    workspace = lock(user)
    language = workspace.own_language(pk)
    require_removable(workspace, language)
    record_event(workspace, "language.removed", f"Removed its own labels for {language} ({language.code}).")
    language.delete()
