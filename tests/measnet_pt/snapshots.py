"""Steps that hundreds of tests begin with run once in each process. After that, their rows are copied in."""

import pickle

from django.apps import apps
from django.contrib.auth.models import Permission
from django.db import connection

from measnet_pt.backups import tables
from measnet_pt.records import clock
from measnet_pt.records.models import Seal

_snapshots = {}


def once(name, step):
    """Return a copy of what `step` returns, with the database as it leaves it. It must store no file.

    The end of the audit chain tells what was there before, so a step that follows other writes runs anew.
    So does one after midnight, because the rows hold days that were counted from today.
    """
    if not connection.in_atomic_block:  # This test commits, and so needs what happens on each commit.
        return step()
    # A test that commits empties the database afterwards, and the permissions then get new ids.
    permissions = tuple(Permission.objects.order_by("pk").values_list("pk", "codename", "content_type"))
    key = name, clock.today(), permissions, Seal.objects.order_by("pk").values_list("sha256").last()
    if key not in _snapshots:
        before, made = _rows(), step()
        changed = {model: rows for model, rows in _rows().items() if rows != before[model]}
        _snapshots[key] = pickle.dumps(made), [(m, rows, tables.last_id(m)) for m, rows in changed.items()]
        return made
    made, changed = _snapshots[key]
    for model, rows, last_id in changed:
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        tables.fill(model, tables.columns_of(model), rows)
        if last_id:
            tables.set_last_id(model, last_id)
    return pickle.loads(made)


def _rows():
    models = (each for each in apps.get_models(include_auto_created=True) if not each._meta.proxy)
    return {model: list(tables.lines_of(model)) for model in models}
