"""What a call of a service comes to: how it is refused, or what it locks, records and mails."""

from contextlib import contextmanager
from functools import partial
from unittest import mock

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.db.models.sql.compiler import SQLCompiler
from django.http import Http404

from calibration.errors import InputError
from measnet_pt.records import chain
from measnet_pt.records.models import AuditEvent, Mail
from measnet_pt.refusals import Conflict

OK, FORBIDDEN, CONFLICT, MISSING, INVALID = "ok", "forbidden", "conflict", "missing", "invalid"


def outcome(service, *arguments, **keywords):
    """Try a call, and undo it. Bad input gives the names of the fields at fault, or else `INVALID`."""
    try:
        with transaction.atomic():
            service(*arguments, **keywords)
            transaction.set_rollback(True)
    except PermissionDenied:
        return FORBIDDEN
    except Conflict:
        return CONFLICT
    except Http404:
        return MISSING
    except InputError:
        return INVALID
    except ValidationError as error:
        return " ".join(sorted(set(getattr(error, "error_dict", ())) - {NON_FIELD_ERRORS})) or INVALID
    return OK


@contextmanager
def row_locks():
    """Yields the names of the models whose rows are asked for with a lock. SQLite leaves that out of its SQL."""
    locked, execute = [], SQLCompiler.execute_sql

    def watched(compiler, *arguments, **keywords):
        if compiler.query.select_for_update:
            locked.append(compiler.query.model.__name__)
        return execute(compiler, *arguments, **keywords)

    with mock.patch.object(SQLCompiler, "execute_sql", watched):
        yield locked


@contextmanager
def locked_rows():
    """Yields the ids of the rows that are asked for with a lock."""
    locked, execute = [], SQLCompiler.execute_sql

    def watched(compiler, *arguments, **keywords):
        if compiler.query.select_for_update:
            same = QuerySet(compiler.query.model, compiler.query.chain())
            same.query.select_for_update = False
            locked.extend(same.values_list("pk", flat=True))
        return execute(compiler, *arguments, **keywords)

    with mock.patch.object(SQLCompiler, "execute_sql", watched):
        yield locked


def locked_first(service, **values):
    """Call a service, which must take the chain's lock before it writes. On SQLite that lock is no statement."""
    steps = []

    def watch(execute, sql, *rest):
        steps.append(sql.split()[0])
        return execute(sql, *rest)

    with mock.patch.object(chain, "lock", partial(steps.append, "LOCK")), connection.execute_wrapper(watch):
        result = service(**values)
    assert next(each for each in steps if each in ("LOCK", "INSERT", "UPDATE", "DELETE")) == "LOCK"
    return result


@contextmanager
def leaves(*actions, locks=None, mails=""):
    """The block records just these audit events, locks a row of the model `locks`, and mails just these people."""
    events, sent = (list(model.objects.values_list("pk", flat=True)) for model in (AuditEvent, Mail))
    with row_locks() as locked:
        yield
    assert sorted(AuditEvent.objects.exclude(pk__in=events).values_list("action", flat=True)) == sorted(
        actions
    )
    addresses = Mail.objects.exclude(pk__in=sent).values_list("to", flat=True)
    assert sorted(address.partition("@")[0] for address in addresses) == sorted(mails.split())
    assert locks is None or locks in locked
