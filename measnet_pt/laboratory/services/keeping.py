"""The laboratory's own details, its lists, and its instruments' certificates."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ProtectedError

from calibration.formats.files.pictures import as_logo
from calibration.formats.stored.settings_files import settings_document, settings_from
from calibration.tunnel import Converter
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Instrument, InstrumentCertificate, Laboratory
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS, Register
from measnet_pt.laboratory.services.base import about, labels, lock, record, require_own, require_past
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require, save_checked

LABORATORY_FIELDS = ("accreditation", "number_prefix", "next_number", "time_zone", "signatories")
CERTIFICATE_FIELDS = ("number", "issued_by", "calibrated_on", "due_on")


def require_manager(workspace: Workspace) -> None:
    require(
        workspace.institution and workspace.user.manages_institution,
        "Only someone who manages the institution can do this.",
    )


@transaction.atomic
def change_laboratory(
    *, user: User, logo: Upload | None = None, remove_logo: bool = False, **values: Any
) -> Laboratory:
    workspace = lock(user)
    require_manager(workspace)
    laboratory = workspace.laboratory
    changed = _save(workspace, laboratory, values, LABORATORY_FIELDS)
    if logo or (remove_logo and laboratory.logo_id):
        with about("logo"):
            laboratory.logo = files.store(Upload("logo.png", as_logo(logo.content))) if logo else None
        laboratory.save(update_fields=["logo"])
        changed.append("logo")
    summary = f"Saved the laboratory's details ({labels(laboratory, changed) or 'unchanged'})."
    if "time_zone" in changed:
        summary += f" Time zone: {workspace.time_zone}."
    if "signatories" in changed:
        summary += f" Signatories: {', '.join(map(str, workspace.signatories)) or 'anyone'}."
    record(workspace, "laboratory.changed", summary)
    return laboratory


def _save(
    workspace: Workspace, instance: Any, values: Mapping[str, Any], allowed: tuple[str, ...]
) -> list[str]:
    """`save_checked`, for fields that hold several records too."""
    several = {f.name: list(values[f.name]) for f in instance._meta.many_to_many if f.name in values}
    require_own(workspace, {**values, **several})
    changed = save_checked(instance, {name: values[name] for name in values if name not in several}, allowed)
    for name, chosen in several.items():
        if set(getattr(instance, name).all()) != set(chosen):
            getattr(instance, name).set(chosen)
            changed.append(name)
    return changed


@transaction.atomic
def save_entry(*, user: User, register: Register, pk: int | None = None, **values: Any) -> Any:
    """Add a customer, anemometer or instrument, or change one."""
    workspace = lock(user)
    entry = register.model(institution=workspace.institution) if pk is None else workspace.entry(register, pk)
    same = {f"{name}__iexact": values.get(name, getattr(entry, name)) for name in register.unique}
    if workspace.entries(register).filter(**same).exclude(pk=pk or 0).exists():
        raise ValidationError({register.unique[0]: f"This {register.name} is on the list already."})
    if isinstance(entry, Instrument):
        _check_instrument(entry, values)
    changed = _save(workspace, entry, values, register.fields)
    what = f"Changed the {register.name} {entry} ({labels(entry, changed) or 'nothing'})."
    record(workspace, f"{register.name}.saved", f"Added the {register.name} {entry}." if pk is None else what)
    return entry


def _check_instrument(instrument: Instrument, values: Mapping[str, Any]) -> None:
    first, last = (
        values.get(name, getattr(instrument, name)) for name in ("in_service_from", "in_service_until")
    )
    if first and last and last < first:
        raise ValidationError({"in_service_until": "This is before it went into service."})
    turned = values.get("is_converter", instrument.is_converter) != instrument.is_converter
    if turned and instrument.pk and instrument.certificates.filter(withdrawn=False).exists():
        raise ValidationError({"is_converter": "This cannot change while the instrument has a certificate."})


@transaction.atomic
def remove_entry(*, user: User, register: Register, pk: int) -> None:
    workspace = lock(user)
    entry = workspace.entry(register, pk)
    record(workspace, f"{register.name}.removed", f"Removed the {register.name} {entry}.")
    try:
        entry.delete()
    except ProtectedError:
        raise Conflict(f"Other records refer to this {register.name}, so it stays.") from None


@transaction.atomic
def add_instrument_certificate(
    *,
    user: User,
    pk: int,
    file: Upload | None = None,
    conversion: Mapping[str, Any] | None = None,
    **values: Any,
) -> InstrumentCertificate:
    """`conversion` has the fields of `Converter`."""
    workspace = lock(user)
    instrument = workspace.entry(INSTRUMENTS, pk)
    if instrument.is_converter != bool(conversion):
        raise ValidationError(
            {"conversion": "A converter's certificate gives its gain and uncertainty; no other does."}
        )
    certificate = InstrumentCertificate(instrument=instrument)
    if conversion:
        with about():
            certificate.conversion = settings_document(settings_from(Converter, conversion))
    save_checked(certificate, values, CERTIFICATE_FIELDS)
    require_past(certificate.calibrated_on, "calibrated_on", workspace=workspace)
    if certificate.due_on < certificate.calibrated_on:
        raise ValidationError({"due_on": "This is before the day of its calibration."})
    if file:
        certificate.file, certificate.file_name = files.store(file), file.name
        certificate.save()
    record(
        workspace,
        "instrument.calibrated",
        f"Added certificate {certificate} of {instrument}, due {certificate.due_on}.",
    )
    return certificate


@transaction.atomic
def withdraw_instrument_certificate(*, user: User, instrument: int, pk: int) -> None:
    workspace = lock(user)
    certificate = workspace.instrument_certificate(instrument, pk)
    certificate.withdrawn = True
    certificate.save(update_fields=["withdrawn"])
    record(
        workspace,
        "instrument.withdrawn",
        f"Withdrew the entry of certificate {certificate} of {certificate.instrument}.",
    )
