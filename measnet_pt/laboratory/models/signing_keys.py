"""The key with which a laboratory signs its certificates."""

from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import clock


class SigningKey(models.Model):
    """A laboratory has one at most. A key that is replaced or removed is deleted, and the audit trail names it."""

    institution = models.OneToOneField(Institution, models.PROTECT, primary_key=True, related_name="+")
    encrypted = models.TextField(help_text="The private key and its certificates: see key_encryption.py.")
    subject = models.TextField(help_text="Whom the key's certificate names.")
    issuer = models.TextField(help_text="Who issued the key's certificate.")
    fingerprint = models.CharField(max_length=64, help_text="The SHA-256 of the key's certificate.")
    valid_from = models.DateTimeField()
    valid_until = models.DateTimeField()
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return f"“{self.subject}” (SHA-256 {self.fingerprint})"
