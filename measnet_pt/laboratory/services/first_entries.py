"""Adding entries to the registers in one step with what belongs to them: certificates, or a first run."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, registers
from measnet_pt.laboratory.services.calibrations import UploadOutcome
from measnet_pt.records.files import Upload

Values = Mapping[str, Any]


@contextmanager
def _faults_under(prefix: str) -> Iterator[None]:
    """Put `prefix` before the name of each field that a refusal is about."""
    try:
        yield
    except ValidationError as error:
        raise ValidationError(
            {f"{prefix}{name}": texts for name, texts in error.message_dict.items()}
        ) from None


@transaction.atomic
def add_instruments(*, user: User, tunnels: Sequence[WindTunnel], rows: Mapping[str, Values]) -> None:
    """Add reference instruments, each with its certificate if its row has one: all, or none.

    `rows` are keyed by the prefix under which their faults are reported.
    """
    if not rows:
        raise ValidationError("Describe at least one instrument.")
    faults: dict[str, list[str]] = {}
    for prefix, row in rows.items():
        certificate = {name: value for name, value in row.items() if name not in INSTRUMENTS.fields}
        try:
            with _faults_under(prefix):
                instrument = registers.save_entry(
                    user=user,
                    register=INSTRUMENTS,
                    name=row["name"],
                    identity=row["identity"],
                    tunnels=tunnels,
                )
                if any(certificate.values()):
                    registers.add_instrument_certificate(user=user, pk=instrument.pk, **certificate)
        except ValidationError as error:
            faults |= error.message_dict
    if faults:
        raise ValidationError(faults)


def upload_with_entries(
    *, user: User, runs: Sequence[Upload], new_customer: Values, new_anemometer: Values, **values: Any
) -> list[UploadOutcome]:
    """Upload runs for a customer or an anemometer that is not listed yet, and return the outcome of each.

    The entries are added with the first run that makes a calibration, so a refused upload leaves nothing behind.
    Their own faults are named `new_customer_…` and `new_anemometer_…`.
    """
    outcomes: list[UploadOutcome] = []
    while (new_customer or new_anemometer) and len(outcomes) < len(runs):
        run = runs[len(outcomes)]
        try:
            with transaction.atomic():
                complete = _with_entries(user, new_customer, new_anemometer, values)
                (outcome,) = calibrations.upload_batch(user=user, runs=[run], **complete)
                transaction.set_rollback(not outcome.new)
        except ValidationError as error:
            outcome = UploadOutcome(run, error=error)
        outcomes.append(outcome)
        if outcome.new:
            values = complete
            break
    rest = runs[len(outcomes) :]
    return outcomes + (calibrations.upload_batch(user=user, runs=rest, **values) if rest else [])


def _with_entries(user: User, customer: Values, anemometer: Values, values: Values) -> dict[str, Any]:
    complete = dict(values)
    for name, new in (("customer", customer), ("anemometer", anemometer)):
        if new and values.get(name):
            raise ValidationError({name: f"Choose one from the list or describe a new {name}, not both."})
    if customer:
        with _faults_under("new_customer_"):
            complete["customer"] = registers.save_entry(user=user, register=CUSTOMERS, **customer)
    if anemometer:
        with _faults_under("new_anemometer_"):
            complete["anemometer"] = registers.save_entry(
                user=user, register=ANEMOMETERS, customer=complete.get("customer"), **anemometer
            )
    return complete
