"""The model for a one-time link, by which a laboratory without accounts submits."""

from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.rounds.models.rounds import Round


class SubmissionLink(PrivateRecord):
    """A laboratory's contact for one round, and the one key that works at present.

    The coordinator names the contact, and an uninvolved expert confirms it. Only then is a key drawn and mailed.
    """

    round = models.ForeignKey(Round, models.CASCADE, related_name="submission_links")
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    email = models.EmailField("address of its contact", max_length=150)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=clock.now)
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    key_sha256 = models.CharField(
        max_length=64, null=True, blank=True, unique=True, help_text="Null while no key works."
    )
    valid_until = models.DateField(null=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["sequence"]
        constraints = [
            models.UniqueConstraint(
                "round", "institution", condition=models.Q(revoked_at=None), name="one_link_per_institution"
            )
        ]

    def __str__(self) -> str:
        return f"Link for {self.institution}"
