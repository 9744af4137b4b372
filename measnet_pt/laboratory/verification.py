"""Telling whether a PDF is a certificate as it was issued.

Only checksums are compared: the file is neither parsed nor kept. All that the answer says of a certificate is
also behind its QR code, which the file's holder has.
"""

import hashlib
import re
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.shortcuts import get_object_or_404

from calibration.formats.files.source import is_pdf
from measnet_pt.laboratory.models import IssuedCertificate
from measnet_pt.laboratory.validity import Validity, validity_of

Outcome = Literal["issued", "other_revision", "other_certificate", "appended", "unknown"]
_END_OF_PDF = re.compile(rb"%%EOF")
_MOST_ENDS = 10  # An issued PDF has one, and a second after its signature.


@dataclass(frozen=True)
class Verification:
    """What a file turned out to be."""

    outcome: Outcome
    message: str
    sha256: str
    certificate: Validity | None = None
    """The certificate that the file is, if it is one as issued."""
    is_extended_range: bool = False

    @property
    def is_in_order(self) -> bool:
        """Whether it is the file that was asked about, and its certificate is still valid."""
        return (
            self.outcome == "issued" and self.certificate is not None and self.certificate.status == "valid"
        )


def verify_file(content: bytes, key: str | None = None) -> Verification:
    """Compare a PDF with the certificate whose QR code holds `key`, or without one with all that were issued."""
    expected = get_object_or_404(IssuedCertificate, key=key) if key else None
    if not is_pdf(content):
        raise ValidationError(
            {"file": "This is not a PDF. Choose the certificate's file, as you received it."}
        )
    sha256 = hashlib.sha256(content).hexdigest()
    if found := _issued_as([sha256]):
        outcome, message = _compared(found, expected)
        return Verification(outcome, message, sha256, validity_of(found.key), sha256 == found.extended_pdf_id)
    if begun := _issued_as(_checksums_of_earlier_versions(content)):
        message = (
            f"This file is not as it was issued. It begins as certificate {begun}, but something was added afterwards, "
            "such as a comment, a further signature or a change to what it shows. Ask the laboratory for the original."
        )
        return Verification("appended", message, sha256)
    what = (
        f"the file that was issued as certificate {expected}"
        if expected
        else "a file that was issued on this site"
    )
    message = (
        f"This is not {what}. It has been altered, saved anew or scanned, or it was issued elsewhere. "
        "Ask the laboratory for the original."
    )
    return Verification("unknown", message, sha256)


def _issued_as(checksums: list[str]) -> IssuedCertificate | None:
    found: IssuedCertificate | None = IssuedCertificate.objects.filter(
        Q(pdf__in=checksums) | Q(extended_pdf__in=checksums)
    ).first()
    return found


def _compared(found: IssuedCertificate, expected: IssuedCertificate | None) -> tuple[Outcome, str]:
    if expected is None or expected == found:
        return "issued", "This is the file that was issued, unchanged."
    if (found.institution_id, found.number) == (expected.institution_id, expected.number):
        return "other_revision", (
            f"This file is revision {found.revision} of the certificate, unchanged, "
            f"but this address is that of revision {expected.revision}."
        )
    whose = "" if found.institution_id == expected.institution_id else " of another laboratory"
    return (
        "other_certificate",
        f"This file is not certificate {expected}. It is another certificate{whose}, unchanged.",
    )


def _checksums_of_earlier_versions(content: bytes) -> list[str]:
    """Return the checksums of the file up to each of its first ends: a PDF is usually edited by appending to it."""
    checksums, running, done = [], hashlib.sha256(), 0
    for end in islice(_END_OF_PDF.finditer(content), _MOST_ENDS):
        running.update(content[done : end.end()])
        done = end.end()
        with_line_end = running.copy()
        with_line_end.update(content[done : done + 1])
        checksums += [running.hexdigest(), with_line_end.hexdigest()]
    return checksums
