"""What a DAQ agent last said of a run."""

import datetime

from django.db import models

from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord

STALE_AFTER = datetime.timedelta(minutes=1)
"""An agent reports every 10 s."""


class RunState(PrivateRecord):
    """One run from its start, or a resumption, to its end. It is overwritten until then, and is no evidence."""

    class Phase(models.TextChoices):
        RUNNING = "running"
        FINISHED = "finished"
        HALTED = "halted"

    tunnel = models.ForeignKey(WindTunnel, models.CASCADE, related_name="+")
    operator = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=32, help_text="The agent's own name for it.")
    serial_number = models.CharField(max_length=100)
    phase = models.CharField(max_length=10, choices=Phase)
    stage = models.CharField(max_length=100, blank=True)
    speed = models.FloatField(null=True, help_text="The wind, in m/s.")
    seconds_left = models.FloatField(null=True)
    reason = models.TextField(max_length=1000, blank=True, help_text="Why it halted.")
    fan_stopped = models.BooleanField(
        default=False, help_text="Whether the agent read the fan back as stopped."
    )
    began_at = models.DateTimeField()
    as_of = models.DateTimeField(help_text="When it was so. The news of its end can arrive late.")
    heard_at = models.DateTimeField()
    missed_at = models.DateTimeField(null=True, help_text="When the worker first found its agent silent.")

    class Meta:
        ordering = ["-began_at", "-sequence"]
        constraints = [models.UniqueConstraint("tunnel", "key", name="run_state_once")]

    def __str__(self) -> str:
        return f"The run of {self.serial_number}"

    @property
    def is_stale(self) -> bool:
        return self.phase == self.Phase.RUNNING and clock.now() - self.heard_at > STALE_AFTER

    @property
    def is_live(self) -> bool:
        return self.phase == self.Phase.RUNNING and not self.is_stale

    @property
    def minutes_left(self) -> float | None:
        return None if self.seconds_left is None else max(1, self.seconds_left / 60)

    @property
    def silent_seconds(self) -> int:
        return int((clock.now() - self.heard_at).total_seconds())
