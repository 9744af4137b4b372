"""Drafts: what a user has entered, kept while its preview is on screen."""

import datetime
from collections.abc import Mapping
from uuid import UUID

from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Draft

LIFETIME = datetime.timedelta(days=2)


def keep(*, user: AbstractBaseUser, subject: str, values: Mapping[str, object], file: Upload | None) -> Draft:
    """Store a form's values and its file as a draft, and delete everybody's expired drafts."""
    Draft.objects.filter(created_at__lt=clock.now() - LIFETIME).delete()
    return Draft.objects.create(
        user_id=user.pk,
        subject=subject,
        values=dict(values),
        file_name=file.name if file else "",
        file_content=file.content if file else b"",
    )


def _own(user: AbstractBaseUser, subject: str) -> QuerySet[Draft]:
    return Draft.objects.filter(user_id=user.pk, subject=subject, created_at__gte=clock.now() - LIFETIME)


def find(*, user: AbstractBaseUser, subject: str, key: UUID) -> Draft:
    """Return the user's own draft, if it has not expired."""
    return get_object_or_404(_own(user, subject), pk=key)


def file_of(draft: Draft) -> Upload | None:
    """Return the file that was uploaded with a draft, if any."""
    return Upload(draft.file_name, bytes(draft.file_content)) if draft.file_name else None


def finish(draft: Draft, outcome: str) -> None:
    """Drop the content, and remember where it led: a second click on the button goes there too."""
    draft.values, draft.file_name, draft.file_content, draft.outcome = {}, "", b"", outcome
    draft.save()
