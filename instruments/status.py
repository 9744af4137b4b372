"""How a run stands, for whoever shows it."""

from dataclasses import dataclass, field
from typing import Protocol


@dataclass
class Status:
    stage: str = "Connecting"
    target: float | None = None
    fan_percent: float | None = None
    speed: float | None = None
    output: float | None = None
    air: dict[str, float] = field(default_factory=dict)
    change: float | None = None
    """Between the last two 30 s means."""
    seconds_left: float | None = None
    fan_outcome: str = ""
    """How the fan stands, once the run is complete."""


class Watcher(Protocol):
    status: Status
    """The procedure keeps it up to date."""

    def tell(self, news: str) -> None: ...
