"""Setting and removing the key that signs a laboratory's certificates."""

from cryptography.hazmat.primitives import hashes
from django.core.exceptions import ValidationError
from django.db import transaction
from django.views.decorators.debug import sensitive_variables

from measnet_pt.accounts.models import User
from measnet_pt.laboratory.key_encryption import encrypt
from measnet_pt.laboratory.key_files import read_credentials
from measnet_pt.laboratory.models import SigningKey
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import lock, record_event
from measnet_pt.laboratory.services.details import require_manager
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict


@sensitive_variables()
def set_key(
    *, user: User, file: Upload, passphrase: str = "", certificates: Upload | None = None
) -> SigningKey:
    """Store the key, encrypted, in place of any earlier one. Neither the file nor the passphrase is kept."""
    require_manager(Workspace(user))
    # Opening the file takes long, so it is done before the lock.
    credentials = read_credentials(file.content, passphrase, certificates.content if certificates else b"")
    start, end = credentials.certificate.not_valid_before_utc, credentials.certificate.not_valid_after_utc
    if end < clock.now():
        raise ValidationError({"file": f"The key's certificate expired on {end.date()}."})
    if start > clock.now():
        raise ValidationError(
            {"file": f"The key's certificate is not valid before {start:%Y-%m-%d %H:%M} UTC."}
        )
    with transaction.atomic():
        workspace = lock(user)
        earlier = workspace.signing.key
        key = SigningKey(
            institution=workspace.institution,
            encrypted=encrypt(credentials, workspace.institution.pk),
            subject=credentials.subject,
            issuer=credentials.issuer,
            fingerprint=credentials.certificate.fingerprint(hashes.SHA256()).hex(),
            valid_from=start,
            # 9999-12-31 stands for no end, and lies beyond the calendar in time zones to the east.
            valid_until=min(end, end.replace(year=9999, month=12, day=30)),
            made_by=user,
        )
        key.save()
        summary = f"Set the signing key {key}, valid until {end.date()}."
        if earlier:
            record_event(workspace, "signing_key.replaced", f"{summary} It replaces {earlier}.")
        else:
            record_event(workspace, "signing_key.added", summary)
        return key


def require_removable(workspace: Workspace) -> None:
    """Refuse unless the laboratory has a key, and this user may remove it."""
    require_manager(workspace)
    if workspace.signing.key is None:
        raise Conflict("The laboratory has no signing key.")


@transaction.atomic
def remove_key(*, user: User) -> None:
    """Delete the key. Certificates are then issued unsigned, and those that it signed stay as they are."""
    workspace = lock(user)
    require_removable(workspace)
    SigningKey.objects.filter(institution=workspace.institution).delete()
    summary = f"Removed the signing key {workspace.signing.key}. Certificates are now issued unsigned."
    record_event(workspace, "signing_key.removed", summary)
