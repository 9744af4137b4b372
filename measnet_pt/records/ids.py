"""Ids that say nothing about other records.

A counter would tell one laboratory how many records the others add, and when. So an id is drawn at random, and the
order in which records were made is kept in `sequence`, which never leaves the server.
"""

import secrets
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Self

from django.db import models

RANDOM_IDS = range(10**8, 10**9)
"""Nine digits are exact in JavaScript, in a spreadsheet and in 32 bits. Lower ids are from the first release."""
_DRAWN_AT_ONCE = 500


def _free_ids(model: type[models.Model], count: int) -> list[int]:
    free: dict[int, None] = {}
    while missing := count - len(free):
        drawn = [secrets.choice(RANDOM_IDS) for _ in range(min(missing, _DRAWN_AT_ONCE))]
        taken = set(model._base_manager.filter(pk__in=drawn).order_by().values_list("pk", flat=True))
        free |= dict.fromkeys(each for each in drawn if each not in taken)
    return list(free)


def _number(model: type[models.Model], records: Sequence["PrivateRecord"]) -> None:
    """Give new records their ids and their places in the sequence.

    A service holds the lock of its round or laboratory, so two records of the same one never share a place.
    """
    without_id = [each for each in records if each.pk is None]
    for record, drawn in zip(without_id, _free_ids(model, len(without_id)), strict=True):
        record.pk = drawn
    last = model._base_manager.aggregate(last=models.Max("sequence"))["last"] or 0
    for place, record in enumerate(records, last + 1):
        record.sequence = place


class PrivateQuerySet(models.QuerySet[Any]):
    def bulk_create(self, objs: Iterable[Any], *args: Any, **kwargs: Any) -> list[Any]:
        records = list(objs)
        _number(self.model, records)
        return super().bulk_create(records, *args, **kwargs)


class PrivateRecord(models.Model):
    """A record that not everyone may know of. Order such records by `sequence`, never by id."""

    sequence = models.PositiveBigIntegerField(editable=False, db_index=True)

    objects: ClassVar[models.Manager[Self]] = PrivateQuerySet.as_manager()

    class Meta:
        abstract = True
        ordering = ["sequence"]

    def save(self, **kwargs: Any) -> None:
        if self.pk is None or self._state.adding:
            _number(type(self), [self])
            kwargs["force_insert"] = True
        super().save(**kwargs)
