"""Bringing a backup back, whole or not at all."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from measnet_pt.accounts.queries import holds_data
from measnet_pt.backups import tables
from measnet_pt.backups.tables import BackupError
from measnet_pt.records import files

_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, ValidationError)


def restore(path: Path, *, replace: bool = False) -> dict[str, Any]:
    """Returns its manifest."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest: dict[str, Any] = json.loads(archive.read("manifest.json"))
            migrations = _migrations_of(manifest)
            if holds_data() and not replace:
                raise BackupError(
                    f"The database of {settings.HOME} holds data. Back it up, stop the site, and give --replace."
                )
            _restore_files(archive, manifest["files"])
            with connection.constraint_checks_disabled(), transaction.atomic():
                _drop_tables()
                _restore_tables(archive, manifest, migrations)
    except (*_UNREADABLE, DataError, IntegrityError) as error:
        raise BackupError(
            f"{path} is damaged, or is no backup of measnet-pt ({error}). The database is as it was."
        ) from None
    ContentType.objects.clear_cache()
    call_command("migrate", verbosity=0)
    return manifest


def _migrations_of(manifest: dict[str, Any]) -> list[tuple[str, str]]:
    later = manifest["format_version"] != tables.FORMAT_VERSION
    migrations = [] if later else [(app, name) for app, name in manifest["migrations"]]
    if later or not set(migrations) <= set(MigrationLoader(None).disk_migrations):
        version = manifest.get("software_version")
        raise BackupError(
            f"This backup is of a later measnet-pt ({version}), or of later libraries. Upgrade first."
        )
    return migrations


def _restore_files(archive: zipfile.ZipFile, count: int) -> None:
    """They are kept by their checksums, so none takes the place of another."""
    names = [name for name in archive.namelist() if name.startswith("files/") and not name.endswith("/")]
    if len(names) != count:
        raise ValueError(f"it has {len(names)} of its {count} files")
    for name in names:
        upload = files.Upload(name, archive.read(name))
        if name != f"files/{upload.sha256}":
            raise ValueError(f"{name} does not have its checksum")
        files.write(upload)


def _drop_tables() -> None:
    """Those of a later version too, which begin with the name of their app."""
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    prefixes = tuple(f"{app}_" for app, _ in MigrationLoader(connection).applied_migrations)
    later = [table for table in connection.introspection.table_names() if table.startswith(prefixes)]
    with connection.cursor() as cursor:
        for table in ("django_migrations", *connection.introspection.django_table_names(), *later):
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(table)}{cascade}")


def _restore_tables(
    archive: zipfile.ZipFile, manifest: dict[str, Any], migrations: list[tuple[str, str]]
) -> None:
    executor = MigrationExecutor(connection)
    executor.migrate(list(migrations))
    if connection.vendor == "postgresql":  # A migration may have made some immediate.
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    for table, model in tables.models_at(executor.loader, migrations).items():
        described = manifest["tables"][table]
        with archive.open(f"tables/{table}.jsonl") as lines:
            if tables.fill(model, described["columns"], lines) != described["rows"]:
                raise ValueError(f"{table} does not have its {described['rows']} rows")
        if described["last_id"]:
            tables.set_last_id(model, described["last_id"])
    connection.check_constraints()
