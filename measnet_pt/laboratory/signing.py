"""Whether a laboratory's key can sign now, and signing with it."""

import datetime
import warnings
from functools import cached_property
from typing import Literal

from measnet_pt.laboratory.key_encryption import decrypt
from measnet_pt.laboratory.key_files import Credentials
from measnet_pt.laboratory.models import SigningKey
from measnet_pt.records import clock
from measnet_pt.refusals import Conflict

WARNING_PERIOD = datetime.timedelta(days=60)
Status = Literal["none", "valid", "expiring", "expired", "unreadable"]
_REMEDY = "No certificate can be approved until someone who manages the institution replaces or removes it."


class Signing:
    """A laboratory's key, if it has one. It is decrypted once, when first needed."""

    def __init__(self, key: SigningKey | None, zone: datetime.tzinfo = datetime.UTC) -> None:
        self.key, self._zone = key, zone

    @cached_property
    def _credentials(self) -> Credentials | None:
        return decrypt(self.key.encrypted, self.key.institution_id) if self.key else None

    @property
    def status(self) -> Status:
        if self.key is None:
            return "none"
        if self.key.valid_until < clock.now():
            return "expired"
        if self._credentials is None:
            return "unreadable"
        return "expiring" if self.key.valid_until - clock.now() < WARNING_PERIOD else "valid"

    @property
    def _last_day(self) -> datetime.date | None:
        return self.key.valid_until.astimezone(self._zone).date() if self.key else None

    @property
    def obstacle(self) -> str:
        """Why its key cannot sign, or an empty text. A laboratory with a key never issues an unsigned certificate."""
        if self.status == "expired":
            return f"The laboratory's signing key expired on {self._last_day}. {_REMEDY}"
        if self.status == "unreadable":
            cause = "as happens when a backup is restored without the site's secret key"
            return f"The laboratory's signing key can no longer be decrypted, {cause}. {_REMEDY}"
        return ""

    @property
    def warning(self) -> str:
        """What its people should know of the key now, or an empty text."""
        if self.status == "expiring":
            return f"The laboratory's signing key expires on {self._last_day}. Replace it before then."
        return self.obstacle

    def sign(self, pdf: bytes) -> bytes:
        """Return the PDF signed, or as it is if the laboratory has no key."""
        if self.key is None:
            return pdf
        if self.obstacle or self._credentials is None:
            raise Conflict(self.obstacle)
        # pyHanko imports DSA, which cryptography warns of. No key of ours is DSA.
        warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")
        from measnet_pt.laboratory.pdf_signature import sign_pdf  # Slow to import.

        return sign_pdf(pdf, self._credentials, clock.now())
