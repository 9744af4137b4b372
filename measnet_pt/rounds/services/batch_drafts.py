"""A batch between its upload and its confirmation. It is its owner's alone, and is deleted after two days."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from calibration.formats.stored.documents import from_document, to_document
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.drafts import LIFETIME
from measnet_pt.rounds.batch_files import Batch, BatchItem
from measnet_pt.rounds.batch_matching import BatchChoices
from measnet_pt.rounds.link_holders import link_of
from measnet_pt.rounds.models import BatchDraft, BatchFile

MOST_DRAFTS = 5
"""Of one owner in one round. A further one displaces the oldest."""


def _owner(user: User, round_id: int) -> dict[str, Any]:
    link = link_of(user)
    return {"round_id": round_id, "link": link, "user": None if link else user}


def _own(user: User, round_id: int) -> QuerySet[BatchDraft]:
    return BatchDraft.objects.filter(**_owner(user, round_id), created_at__gte=clock.now() - LIFETIME)


def delete_expired() -> None:
    """Delete everybody's drafts that are too old to be confirmed."""
    BatchDraft.objects.filter(created_at__lt=clock.now() - LIFETIME).delete()


@transaction.atomic
def keep(*, user: User, round_id: int, batch: Batch, choices: BatchChoices) -> BatchDraft:
    """Store a batch as it was read, with its files."""
    delete_expired()
    older = _own(user, round_id).order_by("-created_at").values_list("pk", flat=True)[MOST_DRAFTS - 1 :]
    BatchDraft.objects.filter(pk__in=list(older)).delete()
    items = [to_document(item) for item in batch.items]
    draft = BatchDraft.objects.create(**_owner(user, round_id), items=items, choices=asdict(choices))
    for sha256, content in batch.contents.items():
        BatchFile.objects.create(draft=draft, sha256=sha256, content=content)
    return draft


def find(*, user: User, round_id: int, key: UUID) -> BatchDraft:
    """Return the user's own draft, if it has not expired."""
    return get_object_or_404(_own(user, round_id), pk=key)


def batch_of(draft: BatchDraft) -> Batch:
    """Return the items of a draft, and their files."""
    items = [from_document(BatchItem, each) for each in draft.items]
    return Batch(items, {each.sha256: bytes(each.content) for each in draft.files.all()})


def choices_of(draft: BatchDraft) -> BatchChoices:
    """Return what the draft's owner has said about it so far."""
    stored = BatchChoices(**draft.choices)
    return replace(stored, matches={int(place): key for place, key in (stored.matches or {}).items()})


def remember(draft: BatchDraft, choices: BatchChoices) -> None:
    """Keep the matches that the owner has set."""
    BatchDraft.objects.filter(pk=draft.pk).update(choices=asdict(choices))


def finish(draft: BatchDraft, outcome: Sequence[dict[str, Any]]) -> None:
    """Drop the content, and remember what became of it: a second click on the button shows that too."""
    draft.files.all().delete()
    BatchDraft.objects.filter(pk=draft.pk, outcome__isnull=True).update(items=[], outcome=list(outcome))
