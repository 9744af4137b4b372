"""How `stop` reaches an agent that runs in another window: by two small files, which work on any system."""

import uuid
from contextlib import suppress
from pathlib import Path

from instruments.folders import halt_on_write_error

REQUEST, ANSWER = "stop.request", "stop.answer"


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def request_stop(runs: Path) -> None:
    with halt_on_write_error(runs / REQUEST):
        (runs / REQUEST).write_text(uuid.uuid4().hex, encoding="utf-8")


def read_answer(runs: Path) -> str | None:
    """Return how the fan stands after the latest request: empty while it is watched, None if nobody has heard."""
    key, *rest = _read(runs / ANSWER).split("\n", 1)
    if not (rest and key and key == _read(runs / REQUEST)):
        return None
    return rest[0].removesuffix(f"\n{key}") if rest[0].endswith(f"\n{key}") else ""


class StopRequests:
    """The requests from now on. Make it before taking the rig's lock, so that none falls between the two."""

    def __init__(self, runs: Path) -> None:
        self._runs, self._old = runs, _read(runs / REQUEST)
        self._answered = ("", "")

    def pending(self) -> str:
        """Return the key of a new request, if there is one."""
        key = _read(self._runs / REQUEST)
        return "" if key == self._old else key

    def answer(self, outcome: str) -> None:
        """The key stands at both ends, so that half an answer is not taken for a whole one."""
        if (key := self.pending()) and (key, outcome) != self._answered:
            with suppress(OSError):
                (self._runs / ANSWER).write_text(f"{key}\n{outcome}\n{key}", encoding="utf-8")
                self._answered = key, outcome
