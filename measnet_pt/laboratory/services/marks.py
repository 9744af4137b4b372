"""The marks on a laboratory's certificates."""

from django.db import transaction

from calibration.formats.files.pictures import as_logo
from calibration.reports.kit.pdf import require_printable
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Mark
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import faults_of_field, lock, record_event
from measnet_pt.laboratory.services.details import require_manager
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, set_checked

MAX_MARKS = 4


def has_room(workspace: Workspace) -> bool:
    """Return whether a further mark fits beside a certificate's title."""
    return len(workspace.marks) < MAX_MARKS


def require_room(workspace: Workspace) -> None:
    """Refuse unless this user may add a mark now."""
    require_manager(workspace)
    if not has_room(workspace):
        raise Conflict(f"A certificate has room for {MAX_MARKS} marks. Remove one first.")


@transaction.atomic
def add_mark(*, user: User, name: str, file: Upload) -> Mark:
    """Add a mark to the certificates that are approved from now on."""
    workspace = lock(user)
    require_room(workspace)
    mark = Mark(institution=workspace.institution)
    set_checked(mark, {"name": name}, ("name",))
    with faults_of_field("name"):
        require_printable(mark.name)
    with faults_of_field("file"):
        mark.picture = files.store(Upload("mark.png", as_logo(file.content)))
    mark.save()
    record_event(workspace, "mark.added", f"Added the mark “{mark}”.")
    return mark


@transaction.atomic
def remove_mark(*, user: User, pk: int) -> None:
    """Take a mark off the certificates that are approved from now on."""
    workspace = lock(user)
    mark = workspace.mark(pk)
    require_manager(workspace)
    record_event(workspace, "mark.removed", f"Removed the mark “{mark}”.")
    mark.delete()
