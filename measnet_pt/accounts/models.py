from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, Group, UserManager
from django.db import models, transaction
from django.dispatch import Signal

from measnet_pt.records import audit, clock
from measnet_pt.records.ids import PrivateRecord

NETWORK = "network"
"""The audit scope of all that is not part of a round."""

access_ended = Signal()
"""With the `person`, for apps that have tokens of their own."""


class Institution(models.Model):
    name = models.CharField(max_length=200, unique=True)
    address = models.TextField(max_length=1000)
    group = models.OneToOneField(Group, models.PROTECT, editable=False)
    """Its people. Grants and audit events go to the group, so that a new colleague has them at once."""
    successor = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    """The institution that continues its work. Until `succeeded_at` is set, this is only a proposal."""
    succession_proposed_by = models.ForeignKey("User", models.PROTECT, null=True, related_name="+")
    succeeded_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Successions:
    """All successions in force, read with one query."""

    def __init__(self) -> None:
        in_force = Institution.objects.exclude(succeeded_at=None)
        self._successors: dict[int, int] = dict(in_force.values_list("pk", "successor"))

    def successors_of(self, institution_id: int) -> Iterator[int]:
        """Yield the id of its successor, then of that one's, and so on."""
        while institution_id in self._successors:
            institution_id = self._successors[institution_id]
            yield institution_id

    def predecessors_of(self, institution_id: int) -> list[int]:
        """Return the ids of all that it has succeeded, also through others."""
        return [each for each in self._successors if institution_id in self.successors_of(each)]


class WindTunnel(models.Model):
    """A tunnel with one institution's instrumentation: a participant, in the words of Annex A."""

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="tunnels")
    name = models.CharField(max_length=100)
    instrumentation = models.TextField(
        max_length=1000,
        blank=True,
        help_text="The reference instruments, such as the Pitot tubes and transducers.",
    )
    same_tunnel_as = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Only if this institution works in another one's tunnel, with its own instrumentation.",
    )
    recognised = models.BooleanField(
        "recognised by MEASNET",
        default=False,
        help_text="Only a recognised tunnel can contribute to the reference.",
    )
    continues = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    """The entry of the same tunnel at the institution that this one has succeeded."""

    class Meta:
        ordering = ["institution__name", "name"]
        constraints = [
            models.UniqueConstraint("institution", "name", name="tunnel_name_once_per_institution")
        ]

    def __str__(self) -> str:
        return f"{self.institution}, {self.name}"

    @property
    def facility_id(self) -> int:
        """The same for all who share one physical tunnel."""
        return self.same_tunnel_as_id or self.pk


class People(UserManager["User"]):
    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        with transaction.atomic():
            user = super().create_superuser(*args, **fields)
            audit.record(None, NETWORK, "administrator.created", f"Created the administrator {user}.")
        return user


class User(AbstractUser, PrivateRecord):
    """A superuser is an administrator of the network. That role shows no results."""

    first_name = last_name = None  # type: ignore[assignment]
    name = models.CharField(max_length=150, blank=True)
    institution = models.ForeignKey(Institution, models.PROTECT, null=True, blank=True, related_name="people")
    is_expert = models.BooleanField("member of the expert group", default=False)
    manages_institution = models.BooleanField(
        "manages the institution",
        default=False,
        help_text="May invite colleagues and describe its wind tunnels.",
    )

    objects: ClassVar[People] = People()

    class Meta:
        ordering = ["name", "username"]

    def __str__(self) -> str:
        return self.get_full_name()

    def get_full_name(self) -> str:
        return self.name or self.username

    get_short_name = get_full_name

    @property
    def signature(self) -> str:
        return f"{self}, {self.institution}" if self.institution else str(self)

    def works_at(self, institution_id: int | None) -> bool:
        return institution_id is not None and institution_id == self.institution_id

    def works_with(self, other: "User") -> bool:
        return other.pk == self.pk or self.works_at(other.institution_id)

    def has_stake_in(self, institution_id: int | None) -> bool:
        """Return whether the institution is the person's own, or is joined to it by a succession.

        This is for conflicts of interest. It gives no right to that institution's records.
        """
        return self.works_at(institution_id) or institution_id in self.joined_by_succession

    @cached_property
    def joined_by_succession(self) -> set[int]:
        """The ids of the other institutions that have become one with the person's."""
        if self.institution_id is None:
            return set()
        successions = Successions()
        latest = [self.institution_id, *successions.successors_of(self.institution_id)][-1]
        return {latest, *successions.predecessors_of(latest)} - {self.institution_id}

    @property
    def may_administer(self) -> bool:
        """Return whether the person may add institutions and appoint experts."""
        return self.is_superuser

    @property
    def may_read_shared_reports(self) -> bool:
        """Return whether the person may read the facility reports that laboratories share."""
        return self.is_expert

    def may_manage(self, institution: Institution | None) -> bool:
        return self.is_superuser or (
            self.manages_institution and institution is not None and institution.pk == self.institution_id
        )

    def may_manage_person(self, person: "User") -> bool:
        """Only an administrator manages the account of an expert or of another administrator."""
        return self.is_superuser or (
            self.may_manage(person.institution) and not (person.is_superuser or person.is_expert)
        )


class Scope(models.TextChoices):
    """But for the first, each is named as its app."""

    ALL = "all", "All that you can do"
    ROUNDS = "rounds", "Rounds only"
    LABORATORY = "laboratory", "Your laboratory only"


class TokenTerms(models.Model):
    token = models.OneToOneField("knox.AuthToken", models.CASCADE, related_name="terms")
    name = models.CharField("what it is for", max_length=100, blank=True)
    scope = models.CharField(max_length=20, choices=Scope, default=Scope.ALL)
    read_only = models.BooleanField("it can only read", default=False)

    def __str__(self) -> str:
        scope = self.get_scope_display()
        return f"{scope}, read only" if self.read_only else scope


class Consent(models.TextChoices):
    """Whose consent an invitation waits for."""

    MANAGER = "manager", "a manager of the institution"
    EXPERT = "expert", "an expert"


class Invitation(PrivateRecord):
    email = models.EmailField(max_length=150)
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="invitations")
    manages_institution = models.BooleanField(
        "manages the institution",
        default=False,
        help_text="May invite colleagues and describe its wind tunnels.",
    )
    key_sha256 = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=clock.now)
    expires_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, help_text="When it was used or withdrawn.")
    consented_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["email"]

    def __str__(self) -> str:
        return self.email

    @property
    def awaits(self) -> Consent | None:
        """Whose consent is missing, as things stand now.

        An account reads all that its institution has, so an administrator from outside cannot add one alone. The
        institution's first account is the exception: there is nobody to ask.
        """
        people = self.institution.people.all()
        if self.invited_by.works_at(self.institution_id) or not people:
            return None
        if self.consented_by and self.consented_by.is_active:
            return None
        has_manager = any(each.is_active and each.manages_institution for each in people)
        return Consent.MANAGER if has_manager else Consent.EXPERT

    def awaits_consent_of(self, user: User) -> bool:
        if self.awaits == Consent.MANAGER:
            return user.manages_institution and user.works_at(self.institution_id)
        return self.awaits == Consent.EXPERT and user.is_expert and user != self.invited_by

    def may_be_withdrawn_by(self, user: User) -> bool:
        return user.may_manage(self.institution) or self.awaits_consent_of(user)


class EmailChange(PrivateRecord):
    """A person's request for a new email address. It waits for the link that was mailed to that address."""

    person = models.OneToOneField(User, models.CASCADE, related_name="+")
    email = models.EmailField(max_length=150)
    key_sha256 = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.email
