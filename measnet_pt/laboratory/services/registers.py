"""The registers of customers, anemometers and instruments, and the instruments' certificates."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ProtectedError

from calibration.formats.stored.settings_files import settings_document, settings_from
from calibration.tunnel import Converter
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import authorship, languages
from measnet_pt.laboratory.models import Anemometer, Instrument, InstrumentCertificate
from measnet_pt.laboratory.registers import INSTRUMENTS, Register
from measnet_pt.laboratory.services import failures
from measnet_pt.laboratory.services.base import (
    faults_of_field,
    field_labels,
    lock,
    record_event,
    require_past,
    save_own,
)
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, save_checked

CERTIFICATE_FIELDS = ("number", "issued_by", "calibrated_on", "due_on")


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
    if values.get("language"):
        values["language"] = languages.known_code(workspace, values["language"], "language")
    changed = save_own(workspace, entry, values, register.fields)
    if pk is not None and isinstance(entry, Anemometer):
        authorship.note_change(entry, user, changed)
    what = f"Changed the {register.name} {entry} ({field_labels(entry, changed) or 'nothing'})."
    record_event(
        workspace, f"{register.name}.saved", f"Added the {register.name} {entry}." if pk is None else what
    )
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
    """Remove a customer, anemometer or instrument to which no other record refers."""
    workspace = lock(user)
    entry = workspace.entry(register, pk)
    record_event(workspace, f"{register.name}.removed", f"Removed the {register.name} {entry}.")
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
    out_of_tolerance: Mapping[str, Any] | None = None,
    **values: Any,
) -> InstrumentCertificate:
    """Add a calibration certificate to an instrument. For a converter, `conversion` has the fields of `Converter`.

    `out_of_tolerance` says what this calibration found, as `record_out_of_tolerance` takes it.
    """
    workspace = lock(user)
    instrument = workspace.entry(INSTRUMENTS, pk)
    if instrument.is_converter != bool(conversion):
        raise ValidationError(
            {"conversion": "A converter's certificate gives its gain and uncertainty; no other does."}
        )
    certificate = InstrumentCertificate(instrument=instrument)
    if conversion:
        with faults_of_field():
            certificate.conversion = settings_document(settings_from(Converter, conversion))
    save_checked(certificate, values, CERTIFICATE_FIELDS)
    require_past(certificate.calibrated_on, "calibrated_on", workspace=workspace)
    if certificate.due_on < certificate.calibrated_on:
        raise ValidationError({"due_on": "This is before the day of its calibration."})
    if conversion:
        authorship.note_change(instrument, user, ["conversion"])
    if file:
        certificate.file, certificate.file_name = files.store(file), file.name
        certificate.save()
    record_event(
        workspace,
        "instrument.calibrated",
        f"Added certificate {certificate} of {instrument}, due {certificate.due_on}.",
    )
    if out_of_tolerance:
        found = {"description": "", **out_of_tolerance, "date": certificate.calibrated_on}
        failures.record_out_of_tolerance(user=user, pk=pk, certificate=certificate, **found)
    return certificate


@transaction.atomic
def withdraw_instrument_certificate(*, user: User, instrument: int, pk: int) -> None:
    """Mark a wrongly entered certificate of an instrument as withdrawn. It stays on the list."""
    workspace = lock(user)
    certificate = workspace.instrument_certificate(instrument, pk)
    certificate.withdrawn = True
    certificate.save(update_fields=["withdrawn"])
    if certificate.conversion:
        authorship.note_change(certificate.instrument, user, ["conversion"])
    record_event(
        workspace,
        "instrument.withdrawn",
        f"Withdrew the entry of certificate {certificate} of {certificate.instrument}.",
    )
