"""What lets a DAQ agent upload."""

from typing import Any

from django.db import models
from django.dispatch import receiver

from measnet_pt.accounts.models import User, WindTunnel, access_ended
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord


class AgentToken(PrivateRecord):
    """One person's, for one tunnel. Only its checksum is kept."""

    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+")
    operator = models.ForeignKey(User, models.PROTECT, related_name="+")
    sha256 = models.CharField(max_length=64, unique=True)
    starts_with = models.CharField(max_length=12)
    made_at = models.DateTimeField(default=clock.now)
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return f"{self.starts_with}…"


@receiver(access_ended)
def _revoke_all(person: User, **more: Any) -> None:
    AgentToken.objects.filter(operator=person).delete()
