"""Whether a certificate is still valid, for anyone who holds its address."""

import datetime
from dataclasses import dataclass

from django.shortcuts import get_object_or_404

from measnet_pt.laboratory.models import (
    Calibration,
    IssuedCertificate,
    State,
)
from measnet_pt.laboratory.queries import DATE_OF_ISSUE


@dataclass(frozen=True)
class Validity:
    """All that the holder of a certificate's address learns."""

    laboratory: str
    number: str
    revision: int
    issued_at: datetime.datetime
    issued_on: datetime.date
    """As the certificate prints it."""
    status: str
    latest_revision: int
    pdf_sha256: str
    json_sha256: str
    extended_pdf_sha256: str | None


def validity_of(key: str) -> Validity:
    issued: IssuedCertificate = get_object_or_404(IssuedCertificate, key=key)
    revisions = IssuedCertificate.objects.filter(institution=issued.institution_id, number=issued.number)
    state, printed = Calibration.objects.values_list("state", DATE_OF_ISSUE).get(pk=issued.calibration_id)
    return Validity(
        laboratory=issued.laboratory_name,
        number=issued.number,
        revision=issued.revision,
        issued_at=issued.approved_at,
        issued_on=datetime.date.fromisoformat(printed),
        status="valid" if state == State.ISSUED else state,
        latest_revision=revisions.latest("revision").revision,
        pdf_sha256=issued.pdf_id,
        json_sha256=issued.json_id,
        extended_pdf_sha256=issued.extended_pdf_id,
    )
