"""Fingerprints of the hash chain for people who must learn nothing of what the chain seals."""

import re
import secrets
from typing import Any

from django.core.exceptions import ValidationError

from measnet_pt.records import audit
from measnet_pt.records.models import Seal

SCOPE = "fingerprints"
"""The audit scope of the salts. No page or route shows it."""


def take_fingerprint(user: Any) -> str:
    """Return a fingerprint of all that is sealed so far, which `audit --since` takes.

    A secret salt is sealed first. So nobody can test a guess at the records, or at their number, against it.
    """
    audit.record(user, SCOPE, "fingerprint.taken", f"Salt: {secrets.token_hex(32)}")
    return str(Seal.objects.latest("number").sha256)


def chain_contains(fingerprint: str) -> bool:
    """Return whether a link has this fingerprint. Case and blanks, as a mail program leaves them, do not matter."""
    plain = "".join(fingerprint.split()).lower()
    if not re.fullmatch("[0-9a-f]{64}", plain):
        raise ValidationError(
            {"fingerprint": "A fingerprint has 64 characters, each a digit or a letter from a to f."}
        )
    return Seal.objects.filter(sha256=plain).exists()
