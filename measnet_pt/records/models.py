import uuid
from typing import Any, ClassVar, NoReturn

from django.conf import settings
from django.contrib.auth.models import Group
from django.db import models, transaction
from django.utils import timezone

from measnet_pt.records import chain, clock
from measnet_pt.records.ids import PrivateQuerySet, PrivateRecord


class EvidenceError(RuntimeError):
    """Code tried to change what may only be superseded."""


class WrittenOnceQuerySet(models.QuerySet[Any]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise EvidenceError(f"A {self.model.__name__} is never edited.")

    def delete(self) -> NoReturn:
        raise EvidenceError(f"A {self.model.__name__} is never deleted.")


class WrittenOnce(models.Model):
    objects = WrittenOnceQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, **kwargs: Any) -> None:
        if not self._state.adding:
            raise EvidenceError(f"A {type(self).__name__} is never edited.")
        super().save(**kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise EvidenceError(f"A {type(self).__name__} is never deleted.")


class EvidenceQuerySet(WrittenOnceQuerySet, PrivateQuerySet):  # type: ignore[override]
    def bulk_create(self, *args: Any, **kwargs: Any) -> list[Any]:
        with transaction.atomic(savepoint=False):
            made = super().bulk_create(*args, **kwargs)
            chain.seal(made)
        return made


class Evidence(WrittenOnce, PrivateRecord):
    """A record that is sealed in the hash chain as it is written."""

    objects: ClassVar[Any] = EvidenceQuerySet.as_manager()

    class Meta:
        abstract = True
        ordering = ["sequence"]

    def save(self, **kwargs: Any) -> None:
        with transaction.atomic(savepoint=self.pk is not None):
            super().save(**kwargs)
            chain.seal([self])


class Seal(WrittenOnce):
    """A link of the chain. It names its fields, so that a later version can add others."""

    number = models.PositiveBigIntegerField(primary_key=True)
    model = models.CharField(max_length=60)
    key = models.PositiveBigIntegerField()
    fields = models.TextField()
    digest = models.CharField(max_length=64)
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["model", "key"])]

    def __str__(self) -> str:
        return f"Link {self.number}"


class StoredFile(WrittenOnce):
    """Content only. Its name, and who may read it, belong to the record that refers to it."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    size = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return self.sha256


class AuditEvent(WrittenOnce, PrivateRecord):
    """One write. It never holds a figure, a file name of a result, or a code. `audit.record` seals it."""

    at = models.DateTimeField(default=clock.now)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=500)
    scope = models.CharField(max_length=40)
    action = models.CharField(max_length=40)
    summary = models.TextField()
    for_everyone = models.BooleanField(default=False, help_text="Everyone who can see the scope may read it.")
    readers = models.ManyToManyField(
        Group, related_name="+", help_text="Besides those who oversee the scope."
    )

    class Meta:
        ordering = ["-sequence"]
        indexes = [models.Index(fields=["scope", "sequence", "id"])]

    def __str__(self) -> str:
        return self.summary


class Mail(models.Model):
    """The outbox. A mail is stored with the action that causes it, and stays until a server has taken it."""

    to = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField(blank=True, help_text="Emptied once it is sent: it may hold an invitation's key.")
    occasion = models.CharField(
        max_length=100, blank=True, db_index=True, help_text="For what is sent only once."
    )
    due_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.subject


class Draft(models.Model):
    """What a user has entered on a page and not yet confirmed. It is theirs alone, and no record."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    subject = models.CharField(max_length=100)
    values = models.JSONField(help_text="The form's fields, as typed.")
    file_name = models.CharField(max_length=200, blank=True)
    file_content = models.BinaryField(default=b"")
    outcome = models.CharField(max_length=200, blank=True, help_text="Where confirming it led.")
    created_at = models.DateTimeField(default=clock.now, db_index=True)

    class Meta:
        app_label = "rounds"  # That app's migrations made the table, and backups name it.

    def __str__(self) -> str:
        return self.subject
