"""Run tests in copies of one process that has imported everything and migrated its database."""

import gc
import json
import os
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

import pytest
from django.db import connection
from hypothesis import Phase, settings

from tests.mutation.patching import project_modules

MEMORY = 8 * 2**30
STUCK_SECONDS = 1800
"""By the clock on the wall, for a test that waits for ever. All other times are the processor's."""


class Forker:
    """A pytest plugin that runs single tests and tells how they went."""

    def __init__(self, session):
        self.session, self.reports = session, []
        session.config.pluginmanager.register(self)

    def pytest_runtest_makereport(self, call):
        if call.excinfo:
            self.reports.append(call.excinfo)

    def warm_up(self, item):
        """Run one test here, which leaves the database migrated and empty if that test uses one."""
        assert connection.vendor == "sqlite", "Mutation testing runs on SQLite: unset DATABASE_URL."
        item.ihook.pytest_runtest_protocol(item=item, nextitem=self.session)
        assert not self.reports, self.reports
        connection.close()
        self.database = Path(connection.settings_dict["NAME"])
        self.empty_database = self.database.read_bytes() if "db" in item.fixturenames else None
        self.caches = [
            each
            for module in project_modules()
            for each in vars(module).values()
            if type(each).__name__ == "_lru_cache_wrapper" and each.__module__.startswith("measnet_pt")
        ]
        gc.collect()
        gc.freeze()

    def in_copy(self, work, take):
        """Run the generator `work()` in a forked process, and `take` each answer. Return whether it came to its end."""
        if self.empty_database:
            for ending in ("-wal", "-shm"):
                Path(f"{self.database}{ending}").unlink(missing_ok=True)
            self.database.write_bytes(self.empty_database)
        self.folder = tempfile.mkdtemp(prefix="measnet-pt-mutant-")
        reading, writing = os.pipe()
        if not (child := os.fork()):
            self._work_and_exit(work, writing)
        os.close(writing)
        with open(reading, encoding="utf-8") as pipe:  # noqa: PTH123
            for answer in map(json.loads, pipe):
                if "crash" in answer:
                    raise RuntimeError(answer["crash"])
                take(answer["value"])
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        shutil.rmtree(self.folder, ignore_errors=True)
        return status == 0

    def _work_and_exit(self, work, writing):
        status = 1
        with open(writing, "w", encoding="utf-8", buffering=1) as pipe:  # noqa: PTH123
            try:
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
                os.dup2(1, 2)
                self.session.config._tmp_path_factory._basetemp = Path(self.folder)
                resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                sys.addaudithook(_skip_at_subprocess)
                for answer in work():
                    print(json.dumps({"value": answer}), file=pipe)
                status = 0
            except BaseException:
                print(json.dumps({"crash": traceback.format_exc()}), file=pipe)
            finally:
                os._exit(status)

    def run(self, item, limit):
        """Returns `passed`, `skipped` or the name of the error, and the seconds. At `limit` the process ends."""
        for cache in self.caches:
            cache.cache_clear()
        if hasattr(item.obj, "hypothesis"):  # A failing example need not be made smaller.
            usual = item.obj._hypothesis_internal_use_settings
            item.obj._hypothesis_internal_use_settings = settings(
                usual, phases=[Phase.explicit, Phase.generate]
            )
        signal.setitimer(signal.ITIMER_PROF, limit)
        signal.alarm(STUCK_SECONDS)
        self.reports, start = [], time.process_time()
        item.ihook.pytest_runtest_protocol(item=item, nextitem=self.session)
        seconds = time.process_time() - start
        if not self.reports:
            return "passed", seconds
        first = self.reports[0]
        return "skipped" if first.errisinstance(pytest.skip.Exception) else first.typename, seconds


def _skip_at_subprocess(event, arguments):
    if event == "subprocess.Popen" and re.search("measnet-|python|soffice", str(arguments[0])):
        pytest.skip("Another process would not have the mutant, or would take too long.")
