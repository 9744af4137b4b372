"""Models for a round as a whole, its participants, and who has a role in it."""

import datetime
from typing import Any

from django.db import models
from django.db.models.functions import TruncDate
from django.utils import timezone
from guardian.models import GroupObjectPermissionBase, UserObjectPermissionBase

from calibration.proficiency import Conventions
from calibration.proficiency.drift import DEFAULT_DRIFT_LIMIT
from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import StoredFile
from measnet_pt.web.validators import Between


class State(models.TextChoices):
    DRAFT = "draft"
    OPEN = "open"
    CLOSED = "closed"
    PUBLISHED = "published"
    CANCELLED = "cancelled"


class Stage(models.TextChoices):
    """The providing laboratory calibrates twice. Everyone else has a first calibration only."""

    FIRST = "first", "First calibration"
    LAST = "last", "Last calibration"


def _text(label: str, help_text: str = "", default: str = "") -> "models.TextField[str, str]":
    return models.TextField(label, max_length=5000, blank=True, help_text=help_text, default=default)


class Round(models.Model):
    title = models.CharField(max_length=150, unique=True)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    coordinator = models.ForeignKey(User, models.PROTECT, related_name="+")
    nominated_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    deputy = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    deputy_nominated_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    plan_version = models.PositiveIntegerField(default=1)

    provider_name = models.CharField("PT provider", max_length=200, blank=True)
    provider_address = _text("address of the PT provider")
    coordinator_address = _text("address of the coordinator")
    personnel = _text(
        "other personnel", "Names and addresses of the others who design or run the round, or “none”."
    )
    purpose = _text("nature and purpose")
    procedures = _text(
        "reference procedures",
        default="MEASNET Anemometer Calibration Procedure, version 3, which applies Annex F of IEC 61400-12-1:2017.",
    )
    compulsory = models.BooleanField(
        "compulsory for members",
        default=True,
        help_text="A regular round is (F.6). The experts then record an outcome for each member that stays away.",
    )

    starts_on = models.DateField("start", null=True, blank=True)
    results_due = models.DateField("all results due", null=True, blank=True)
    report_due = models.DateField("verdicts due", null=True, blank=True)
    former_results_due = models.DateField(null=True, help_text="The latest it was before it was shortened.")

    statistics = _text(
        "statistical analysis",
        default="Annex A, steps 1 to 9: the reference wind speed is the mean of the contributors' results after "
        "outliers are discarded one by one. A participant passes with a compliance factor of at most 1 % and a "
        "compatibility index E (Annex B) of at most 1.",
    )
    u_pt_factor = models.PositiveSmallIntegerField(
        "uncertainty of the reference",
        choices=[(1, "U_PT = σ/√N, as Annex B prints it"), (2, "U_PT = 2σ/√N")],
        default=1,
    )
    e_rule = models.CharField(
        "a participant's E",
        max_length=4,
        choices=[("max", "The largest over its points"), ("mean", "The mean over its points")],
        default="max",
    )
    providing_laboratory = models.ForeignKey(
        "Participation",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="The participant that calibrates first and last, and judges the anemometers in step 1.",
    )
    scored_calibration = models.CharField(
        "calibration scored for the providing laboratory", max_length=5, choices=Stage, default=Stage.FIRST
    )
    drift_limit_percent = models.FloatField(
        "drift limit, %",
        default=DEFAULT_DRIFT_LIMIT,
        validators=[Between(0.01, 10)],
        help_text="Between the first and last calibration, at 7, 10 or 13 m/s.",
    )

    returned = _text(
        "returned to participants",
        default="The reference wind speeds; every participant's deviations, compliance factor, E and verdict under "
        "a random code; and the participant's own code.",
    )
    disclosure = _text("made public", "How far results and conclusions go beyond the participants.")
    public_summary = models.CharField(
        max_length=7,
        choices=[
            ("none", "None"),
            ("numbers", "How many took part, and how many passed"),
            ("codes", "How many took part, how many passed, and the verdicts by code"),
        ],
        default="none",
        help_text="A PDF that anyone can download once the round is published. It names no participant.",
    )

    imported_from = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    imported_name = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=clock.now)
    opened_at = models.DateTimeField(null=True)
    closed_at = models.DateTimeField(null=True)
    published_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
        permissions = [("coordinate", "Coordinates the round"), ("take_part", "Takes part in the round")]

    def __str__(self) -> str:
        return self.title

    @property
    def scope(self) -> str:
        """Of its audit events."""
        return f"round:{self.pk}"

    @property
    def imported(self) -> bool:
        return self.imported_from_id is not None

    @property
    def coordinators(self) -> list[User]:
        """The coordinator and, if there is one, the deputy. Both have the same rights and conflicts of interest."""
        return [self.coordinator, self.deputy] if self.deputy else [self.coordinator]

    @property
    def ended_on(self) -> datetime.date | None:
        """The day on which it closed. An imported round ended on the day that was given with its table."""
        if self.imported:
            return self.results_due
        return timezone.localdate(self.closed_at) if self.closed_at else None

    def conventions(self, outputs: dict[str, tuple[float, float, float]] | None = None) -> Conventions:
        chosen: dict[str, Any] = {"u_pt_factor": self.u_pt_factor, "e_rule": self.e_rule}
        return Conventions(**chosen, outputs=outputs or {})

    def stages_of(self, participation: "Participation") -> tuple[Stage, ...]:
        return (
            (Stage.FIRST, Stage.LAST) if participation.pk == self.providing_laboratory_id else (Stage.FIRST,)
        )

    def scored_stage_of(self, participation: "Participation") -> str:
        return self.scored_calibration if participation.pk == self.providing_laboratory_id else Stage.FIRST

    def deadline_of(self, participation: "Participation", stage: str = Stage.FIRST) -> datetime.date | None:
        """The last day on which a result is on time."""
        return (participation.deadline if stage == Stage.FIRST else None) or self.results_due


def day_of_ending(path: str = "") -> models.Case:
    """Return `Round.ended_on` for a query. `path` leads from the query's model to the round, such as "round__"."""
    not_imported = models.Q((f"{path}imported_from", None))
    return models.Case(
        models.When(not_imported, then=TruncDate(f"{path}closed_at")), default=models.F(f"{path}results_due")
    )


class RoundUserGrant(UserObjectPermissionBase):
    content_object = models.ForeignKey(Round, models.CASCADE)


class RoundGroupGrant(GroupObjectPermissionBase):
    content_object = models.ForeignKey(Round, models.CASCADE)


class Participation(PrivateRecord):
    """One wind tunnel in one round. In an imported round it may be one that the network does not know."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="participations")
    tunnel = models.ForeignKey(
        WindTunnel, models.PROTECT, null=True, related_name="+", verbose_name="wind tunnel"
    )
    institution = models.ForeignKey(Institution, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=310)
    imported_as = models.CharField(max_length=310, blank=True, help_text="Its name in the imported table.")
    calibrate_from = models.DateField(
        "calibrates from", null=True, blank=True, help_text="Sets the order in which the anemometers travel."
    )
    deadline = models.DateField(
        null=True,
        blank=True,
        help_text="For its results, and for sending the anemometers on. If empty, the day all results are due.",
    )
    former_deadline = models.DateField(null=True, help_text="The latest it was before it was shortened.")
    contributes = models.BooleanField(default=False)
    accepted_version = models.PositiveIntegerField(null=True)
    accepted_at = models.DateTimeField(null=True)
    code = models.CharField(max_length=8, blank=True)

    class Meta:
        ordering = [models.F("calibrate_from").asc(nulls_last=True), "name"]
        constraints = [
            models.UniqueConstraint("round", "tunnel", name="tunnel_once_per_round"),
            models.UniqueConstraint(
                "round",
                "institution",
                condition=models.Q(contributes=True),
                name="one_contributor_per_institution",
            ),
            models.UniqueConstraint(
                "round", "code", condition=~models.Q(code=""), name="code_once_per_round"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def readers(self) -> list[int]:
        """For audit events that concern it."""
        return [self.institution.group_id] if self.institution else []
