"""The home folder of each release's demo, on SQLite, upgraded as an operator would."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support import DATA, environment, run

VISIT = """
from django.test import Client
from measnet_pt import worker
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Analysis, Calibration, StudyRecord
from measnet_pt.rounds.models import Round

worker.run_tasks()
print("analysis", Analysis.objects.get().stage)
visits = [("expert", f"/rounds/{each.pk}/") for each in Round.objects.all()]
visits += [("alder", f"/laboratory/calibrations/{each.pk}/") for each in Calibration.objects.all()]
visits += [("alder", f"/laboratory/studies/{each.pk}/") for each in StudyRecord.objects.all()]
browser, statuses = Client(SERVER_NAME="127.0.0.1"), set()
for name, path in visits:
    browser.force_login(User.objects.get(username=name))
    statuses.add(browser.get(path).status_code)
print("statuses", statuses)
checked = Calibration.objects.get(state="checked")
browser.post(f"/laboratory/calibrations/{checked.pk}/approve/", {"accept_findings": "on", "version": checked.version})
print("checked one", Calibration.objects.get(pk=checked.pk).state)
"""


def own_rows(home):
    with closing(sqlite3.connect(home / "site.sqlite3")) as database:
        database.row_factory = sqlite3.Row
        names = [
            row["name"] for row in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        ]
        own = (name for name in names if name.startswith(("accounts_", "records_", "rounds_", "laboratory_")))
        return {
            name: [dict(row) for row in database.execute(f"SELECT * FROM {name} ORDER BY 1")] for name in own
        }


@pytest.mark.parametrize("release", ["release-1", "release-2"])
def test_it_loses_no_row_passes_the_audit_and_runs_the_task_that_was_queued(tmp_path, release):
    shutil.unpack_archive(DATA / release / "home.zip", tmp_path)
    env, before = environment(tmp_path), own_rows(tmp_path)
    assert len(before["rounds_submission"]) > 40

    run("measnet-pt", "migrate", env=env, check=True)
    after = own_rows(tmp_path)
    for table, rows in before.items():
        kept = [{column: row[column] for column in rows[0]} for row in after[table]] if rows else []
        assert [row for row in rows if row not in kept] == [], table
    assert "No damage" in run("measnet-pt", "audit", env=env, check=True).stdout

    visit = run("measnet-pt", "shell", "-c", VISIT, env=env)
    assert ("analysis done" in visit.stdout, "statuses {200}" in visit.stdout) == (True, True), visit.stderr
    assert "checked one issued" in visit.stdout
