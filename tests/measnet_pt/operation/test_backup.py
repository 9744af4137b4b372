import json
import stat
import threading
import zipfile

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from measnet_pt.accounts.models import User
from measnet_pt.backups.saving import back_up
from measnet_pt.installation import require_stopped
from measnet_pt.laboratory.services import signing_keys
from measnet_pt.records.inspection import inspect
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.services import rounds
from tests.keys import Key
from tests.support import DATA, run

STORED = DATA / "format-1" / "backup.zip"


def contents(path):
    """Each table's rows by column, and each file."""
    with zipfile.ZipFile(path) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]
        return {
            name: [
                dict(zip(table["columns"], json.loads(line), strict=True))
                for line in archive.open(f"tables/{name}.jsonl")
            ]
            for name, table in tables.items()
        } | {name: archive.read(name) for name in archive.namelist() if name.startswith("files/")}


def succeeds(*arguments, env):
    done = run("measnet-pt", *arguments, env=env)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_backup_amid_writes_comes_back_whole(site, shop, elsewhere, tmp_path):
    world, stop = shop.world.plan().open().submit_all(), threading.Event()
    signing_keys.set_key(user=shop.head, **Key().values())
    shop.issue()

    def write():
        for number in range(10_000):
            if stop.is_set():
                break
            world.submit("lab", slope=0.046 + number / 1e7)
        connection.close()

    (writer := threading.Thread(target=write)).start()
    try:
        succeeds("backup", first := tmp_path / "first.zip", env=site.env)
    finally:
        stop.set()
        writer.join()
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    restored = succeeds("restore", first, env=elsewhere)
    assert "No damage" in restored
    assert f"The signing key of {shop.head.institution} cannot be decrypted here" in restored
    succeeds("backup", second := tmp_path / "second.zip", env=elsewhere)
    saved = contents(first)
    assert contents(second) == saved
    receipts = [row for row in saved["records_auditevent"] if row["action"] == "result.submitted"]
    assert len(receipts) == len(saved["rounds_submission"]) > 8


def test_nothing_is_overwritten_unasked_or_by_a_damaged_backup(site, world, tmp_path):
    back_up(sound := tmp_path / "sound.zip")
    world.add_institution("later")
    with zipfile.ZipFile(sound) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}

    def changed(name, change):
        with zipfile.ZipFile(path := tmp_path / f"{len(list(tmp_path.iterdir()))}.zip", "w") as archive:
            for each, content in entries.items():
                archive.writestr(each, change(content) if each == name else content)
        return path

    (tmp_path / "cut.zip").write_bytes(sound.read_bytes()[:-99])
    short = changed("tables/accounts_user.jsonl", lambda content: content.split(b"\n", 1)[1])
    newer = changed("manifest.json", lambda content: content.replace(b"0001_initial", b"0099_later"))
    for arguments, message in (
        (["backup", sound], "is there already"),
        (["backup", tmp_path / "no" / "such.zip"], "No such file"),
        (["restore", sound], "holds data"),
        (["restore", tmp_path / "cut.zip", "--replace"], "is damaged"),
        (["restore", short, "--replace"], "accounts_user does not have its"),
        (["restore", newer, "--replace"], "Upgrade first"),
    ):
        with pytest.raises(CommandError, match=message) as refusal:
            call_command(*arguments)
        assert (refusal.value.returncode, User.objects.filter(name="Later").exists()) == (2, True)


def test_after_a_restore_a_deleted_rounds_id_is_not_used_again(site, world, tmp_path):
    deleted = world.plan().round.pk
    rounds.delete_draft(**world.by_coordinator)
    back_up(tmp_path / "backup.zip")
    world.plan("Made after the backup")
    call_command("restore", tmp_path / "backup.zip", "--replace")
    assert (Round.objects.count(), world.plan().round.pk) == (0, deleted + 1)


def test_going_back_from_a_later_version(site, world, tmp_path):
    world.plan()
    back_up(path := tmp_path / "backup.zip")
    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE rounds_later (round_id bigint REFERENCES rounds_round (id))")
        cursor.execute("INSERT INTO rounds_later SELECT id FROM rounds_round")
    MigrationRecorder(connection).record_applied("rounds", "0099_later")
    for name in ("serve", "worker", "audit"):
        with pytest.raises(CommandError, match="a later version"):
            call_command(name)
    call_command("restore", path, "--replace")
    assert ("rounds_later" in connection.introspection.table_names(), Round.objects.count()) == (False, 1)


def test_a_running_site_is_not_replaced(site, tmp_path):
    with site.served("--no-worker"), pytest.raises(CommandError, match="is running"):
        call_command("restore", STORED, "--replace")
    require_stopped()


def test_a_damaged_file_is_named_and_all_else_is_saved(site, shop, tmp_path):
    shop.issue()
    (path := next(tmp_path.glob("files/*/*"))).rename(aside := tmp_path / "aside")
    with pytest.raises(CommandError, match="lacks 1 "):
        call_command("backup", tmp_path / "backup.zip")
    aside.rename(path)
    assert sum(name.startswith("files/") for name in contents(tmp_path / "backup.zip")) == inspect().files - 1
