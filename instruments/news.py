"""Telling the site how a run stands.

A thread of its own does all of it, disk and network alike, and only reads the run's status. Nothing waits for it
while the fan turns, and the site's answers are not looked at. A file in `runs/news` stands for each run until the
site has heard of its end, so that a halt is told late rather than never.
"""

import atexit
import json
import math
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from calibration.errors import InputError
from instruments.agent import RunInterrupted
from instruments.configuration import Configuration
from instruments.errors import Halt
from instruments.folders import write_whole
from instruments.journal import Event
from instruments.status import Status
from instruments.upload import NoSuchRoute, Site, SiteUnavailable, Tokens, UploadRefused

FORMAT_VERSION = 1
PERIOD = 10.0  # s of real time
LAST_WORDS = 8.0  # s for which the program's exit waits for the news of the end
_NOT_SENT = (SiteUnavailable, UploadRefused, InputError, Halt, OSError)
_KILLED = {"phase": "halted", "reason": "The agent ended without warning.", "fan_stopped": False}


def _send(configuration: Configuration, kept: Event) -> None:
    site, now = Site(configuration.rig.site), time.time()
    token = Tokens(configuration.path, site.address).token_for(kept["operator"])
    ages = {"seconds_since_start": max(0, now - kept["began"]), "seconds_ago": max(0, now - kept["at"])}
    try:
        site.tell_state(token, kept["news"] | ages)
    except NoSuchRoute:
        site.token_owner(token)  # If it answers that, it is a site that takes no news, and none need be kept.


def _lock_of(path: Path) -> FileLock:
    """Return the lock that a run's reporter holds. It ends with its process, however that ends."""
    return FileLock(path.with_suffix(".lock"), timeout=0)


def _forget(path: Path) -> None:
    path.unlink(missing_ok=True)
    with suppress(OSError):
        path.with_suffix(".lock").unlink()


def send_late_news(configuration: Configuration) -> None:
    """Tell the site of the ends that it has not heard of. What cannot be sent stays for the next time."""
    for path in sorted((configuration.runs / "news").glob("*.json")):
        try:
            with _lock_of(path).acquire():
                kept = json.loads(path.read_bytes())
                if (kept["format_version"], kept["site"]) != (FORMAT_VERSION, configuration.rig.site):
                    continue
                _send(configuration, kept)
            _forget(path)
        except SiteUnavailable:
            return
        except (*_NOT_SENT, ValueError, LookupError, TypeError):
            continue


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


class _Reporter(threading.Thread):
    def __init__(
        self, configuration: Configuration, serial_number: str, operator: str, status: Status
    ) -> None:
        super().__init__(daemon=True)
        self._configuration, self._operator, self._status = configuration, operator, status
        self._named = {"key": uuid.uuid4().hex, "serial_number": serial_number}
        self._path = configuration.runs / "news" / f"{self._named['key']}.json"
        self._began, self._over = time.time(), threading.Event()
        self._last: Event = {}
        self._disk = threading.Lock()

    @property
    def _has_begun(self) -> bool:
        return self._status.stage != Status.stage

    def _kept(self, news: Event) -> Event:
        return {
            "format_version": FORMAT_VERSION,
            "site": self._configuration.rig.site,
            "operator": self._operator,
            "began": self._began,
            "at": time.time(),
            "news": self._named | {"stage": self._status.stage[:100]} | news,
        }

    def _keep(self) -> None:
        """Write the run's end or, until that is known, what is true if nothing is written again."""
        with self._disk, suppress(Halt, OSError):
            if not self._over.is_set():
                self._path.parent.mkdir(exist_ok=True)
                write_whole(self._path, json.dumps(self._last or self._kept(_KILLED)).encode())

    def end(self, news: Event) -> None:
        """Note the run's end. The fan has had its stop by now."""
        if self._has_begun:
            self._last = self._kept(news)
            self._keep()
        self._over.set()

    def run(self) -> None:
        while not (self._over.wait(0.05) or self._has_begun):
            pass
        if not self._has_begun:
            return
        status, lock = self._status, _lock_of(self._path)
        with suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
            lock.acquire()
        with suppress(*_NOT_SENT):
            try:
                while not self._over.is_set():
                    self._keep()
                    now = {"speed": _finite(status.speed), "seconds_left": _finite(status.seconds_left)}
                    with suppress(*_NOT_SENT):
                        _send(self._configuration, self._kept({"phase": "running", **now}))
                    self._over.wait(PERIOD)
                _send(self._configuration, self._last)
            finally:
                lock.release()
            _forget(self._path)


@contextmanager
def reporting(
    configuration: Configuration, serial_number: str, operator: str, status: Status
) -> Iterator[None]:
    """Tell the site of the run that goes on meanwhile. One that is refused before it begins is no news."""
    if not configuration.rig.site:
        yield
        return
    reporter = _Reporter(configuration, serial_number, operator, status)
    reporter.start()
    atexit.register(reporter.join, LAST_WORDS)
    try:
        yield
    except BaseException as error:
        stopped = isinstance(error, RunInterrupted) and error.fan_stopped
        account = error.account if isinstance(error, RunInterrupted) else str(error) or type(error).__name__
        reason = "".join(c if c.isprintable() or c == "\n" else " " for c in account)
        reporter.end({"phase": "halted", "reason": reason[:1000], "fan_stopped": stopped})
        raise
    reporter.end({"phase": "finished"})
