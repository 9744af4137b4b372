"""What a certificate takes from the laboratory's details when it is approved: its texts and people's functions."""

import datetime

from calibration.tunnel.record import LaboratoryTexts, Signature
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Laboratory


def texts_for(laboratory: Laboratory, tunnel: int) -> LaboratoryTexts:
    """Return the laboratory's texts for a certificate from the tunnel with this id."""
    return LaboratoryTexts(
        place=laboratory.places.get(str(tunnel), ""),
        traceability=laboratory.traceability,
        standing=laboratory.standing_texts,
    )


def signature(laboratory: Laboratory, role: str, person: User, day: datetime.date) -> Signature:
    """Return a person's signature, with their function."""
    return Signature(role, str(person), day, laboratory.functions.get(str(person.pk), ""))


def to_translate(laboratory: Laboratory) -> list[str]:
    """Return the laboratory's own paragraphs and functions, each of which needs a label in a second language."""
    lines = f"{laboratory.traceability}\n{laboratory.standing_texts}".splitlines()
    return [*filter(str.strip, lines), *sorted(set(laboratory.functions.values()))]
