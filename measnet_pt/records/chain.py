"""The hash chain. Each link seals what one record holds, and the link before it."""

import datetime
import hashlib
import json
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from django.apps import apps
from django.db import connection, transaction
from django.db.models import Model

_LOCK = 0x6D6561736E6574  # Any number that no other program on this database uses.
BATCH = 500


def lock() -> None:
    """Until the transaction ends. On SQLite every transaction has the one write lock already."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])


def _plain(value: Any) -> Any:
    """The same from either database: PostgreSQL's JSON has no −0, and turns 1e22 into a whole number."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) + 0.0
    if isinstance(value, datetime.datetime):
        return value.astimezone(datetime.UTC).isoformat()
    return value.isoformat() if isinstance(value, datetime.date) else value


def _sha256(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def digests(model: type[Model], keys: Collection[int], names: Sequence[str]) -> dict[int, str]:
    """Of the fields `names` as the database has them, for each record that is there."""
    records = model._base_manager.filter(pk__in=keys).order_by()
    many = [name for name in names if model._meta.get_field(name).many_to_many]
    rows = {row.pop("pk"): row for row in records.values("pk", *(name for name in names if name not in many))}
    for name in many:
        for key, other in records.order_by(f"{name}__pk").values_list("pk", name):
            rows[key].setdefault(name, []).append(other)
    return {key: _sha256(_plain(row)) for key, row in rows.items()}


def link_of(previous: str, seal: Any) -> str:
    return _sha256([previous, seal.number, seal.model, seal.key, seal.fields, seal.digest])


@transaction.atomic(savepoint=False)
def seal(records: Iterable[Model], names: Sequence[str] = (), *, but: Collection[str] = ()) -> None:
    """From now on these fields must not change: `names`, or else all `but` some. The records are of one model."""
    records, seals = list(records), apps.get_model("records", "Seal")
    if not records:
        return
    model = type(records[0])
    names = names or [
        each.name for each in model._meta.fields if not each.primary_key and each.name not in but
    ]
    found: dict[int, str] = {}
    for start in range(0, len(records), BATCH):
        found |= digests(model, [each.pk for each in records[start : start + BATCH]], names)
    lock()
    last, links = seals.objects.last() or seals(number=0), []
    for key in dict.fromkeys(each.pk for each in records):
        link = seals(
            number=last.number + 1,
            model=model._meta.label_lower,
            key=key,
            fields=" ".join(names),
            digest=found[key],
        )
        link.sha256, last = link_of(last.sha256, link), link
        links.append(link)
    seals.objects.bulk_create(links)
