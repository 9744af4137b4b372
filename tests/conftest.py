import gc
import hashlib
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import django.conf
import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from tests.support import ROOT, environment, needs, run

gc.set_threshold(50_000)  # Django makes many short-lived objects.

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The browser's tests are the longest. At the end, they would keep one worker busy while the others idle."""
    items.sort(key=lambda item: item.path.parent.name != "browser")


@pytest.fixture(scope="session")
def migrated_database():
    """An empty SQLite database. Migrating takes long, so it is kept until a migration or a dependency changes."""
    sources = [ROOT / "requirements.lock", *sorted(ROOT.glob("measnet_pt/*/migrations/*.py"))]
    digest = hashlib.sha256(b"".join(each.read_bytes() for each in sources)).hexdigest()[:16]
    kept = ROOT / ".pytest_cache" / f"migrated-{digest}.sqlite3"
    with FileLock(kept.with_suffix(".lock")), tempfile.TemporaryDirectory() as home:
        if not kept.exists():
            run("measnet-pt", "migrate", env=environment(Path(home)), check=True)
            with closing(sqlite3.connect(Path(home) / "site.sqlite3")) as database:
                database.execute("VACUUM INTO ?", [f"{home}/whole"])
            shutil.move(f"{home}/whole", kept)
    return kept


@pytest.fixture(scope="session")
def django_db_keepdb(request):
    """On SQLite, start from a copy of the migrated database."""
    database = django.conf.settings.DATABASES["default"]
    if not database["ENGINE"].endswith("sqlite3"):
        return False
    request.getfixturevalue("django_db_modify_db_settings")  # It gives each worker a file of its own.
    shutil.copy(request.getfixturevalue("migrated_database"), database["TEST"]["NAME"])
    return True


@pytest.fixture
def demo_home(tmp_path, tmp_path_factory, migrated_database):
    """A copy of the demo's home. Seeding takes long, so all workers share one original."""
    folder = tmp_path_factory.getbasetemp()
    original = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "demo"
    with FileLock(original.with_suffix(".lock")):
        if not (original / "demo-accounts.json").exists():
            original.mkdir(exist_ok=True)
            shutil.copy(migrated_database, original / "site.sqlite3")
            seed = "from measnet_pt.demo.seed import prepare_demo; prepare_demo()"
            run("measnet-pt", "shell", "-c", seed, env=environment(original), check=True)
    return shutil.copytree(original, tmp_path / "home")


def third_party(name):
    """Files that are not ours to copy into the project."""
    path = ROOT / os.environ.get("MEASNET_TEST_DATA", "../shared/data") / name
    needs(path.is_dir(), f"the third-party {name} (set MEASNET_TEST_DATA)")
    return path.resolve()


@pytest.fixture(scope="session")
def certificates():
    return third_party("certificates")


@pytest.fixture(scope="session")
def loggers():
    return third_party("loggers")


@pytest.fixture(scope="session")
def statistics():
    return third_party("statistics")


@pytest.fixture(scope="session")
def libreoffice():
    program = shutil.which("soffice")
    needs(program, "LibreOffice")
    return program
