"""A run with all who watch it: the terminal, and the site."""

from collections.abc import Callable

from calibration.formats.stored.settings_files import settings_from
from instruments import agent, news
from instruments.cli.terminal import Terminal
from instruments.configuration import Configuration
from instruments.folders import RunFolder
from instruments.journal import read_start
from instruments.rig import Anemometer
from instruments.status import Status


def start_watched(
    configuration: Configuration, asked: agent.RunRequest, status: Status | None = None
) -> RunFolder:
    return _watched(configuration, asked, status, lambda to: agent.start(configuration, asked, to))


def resume_watched(
    configuration: Configuration, folder: RunFolder, status: Status | None = None
) -> RunFolder:
    start = read_start(folder.journal)
    asked = agent.RunRequest(
        serial_number=start["serial_number"],
        anemometer=settings_from(Anemometer, start["anemometer"]),
        operator=start["operator"],
    )
    return _watched(configuration, asked, status, lambda to: agent.resume(configuration, folder, to))


def _watched(
    configuration: Configuration,
    asked: agent.RunRequest,
    status: Status | None,
    work: Callable[[Terminal], RunFolder],
) -> RunFolder:
    terminal = Terminal(asked.serial_number, asked.anemometer.unit, configuration.rig.procedure.stable_within)
    terminal.status = status or terminal.status
    with (
        terminal.showing(),
        news.reporting(configuration, asked.serial_number, asked.operator, terminal.status),
    ):
        return work(terminal)
