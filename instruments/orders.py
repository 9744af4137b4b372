"""The orders that wait for this tunnel, as the site last listed them. A file keeps them for when it is down."""

import datetime
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from calibration.errors import Fault, InputError
from instruments.configuration import Configuration
from instruments.folders import RunFolder, run_folders, write_whole
from instruments.journal import Event, read_start
from instruments.upload import NoSuchRoute, Site, SiteUnavailable, UploadRefused

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class ListedAnemometer:
    id: int
    serial_number: str
    manufacturer: str
    model: str
    output_unit: str
    nominal_slope: float | None = None
    output_resolution: float | None = None
    service_tube_diameter_mm: float | None = None
    frontal_area_m2: float | None = None
    drag_coefficient: float | None = None

    def __str__(self) -> str:
        return f"{self.serial_number} ({self.manufacturer}, {self.model})"


@dataclass(frozen=True, kw_only=True)
class Item:
    anemometer: ListedAnemometer
    condition: str = ""
    has_photo: bool = False


@dataclass(frozen=True, kw_only=True)
class Order:
    id: int
    reference: str
    customer: str
    converter: str = ""
    tube_diameter_mm: float | None = None
    misalignment_deg: float | None = None
    mounting: str = ""
    orientation: str = ""
    configuration: str = ""
    items: tuple[Item, ...]

    def __str__(self) -> str:
        return f"{self.reference} for {self.customer}"


@dataclass(frozen=True, kw_only=True)
class Control:
    """The quality control anemometer, with the date and outcome of the tunnel's last control run."""

    anemometer: ListedAnemometer
    date: datetime.date | None
    outcome: str


@dataclass(frozen=True, kw_only=True)
class OrderList:
    """The fields are the file's keys. Whatever else the site's answer holds is dropped."""

    site: str
    fetched_at: datetime.datetime
    sent: frozenset[str]
    """The folders of the runs that the site had by then. The list takes no account of any other."""
    tunnel: str
    control: Control | None
    orders: tuple[Order, ...]


_LIST = TypeAdapter(OrderList)


def _path(configuration: Configuration) -> Path:
    return configuration.path.with_suffix(".orders.json")


def _printable(value: Any) -> Any:
    """Return the site's answer without the characters that a terminal would act on."""
    if isinstance(value, dict):
        return {name: _printable(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_printable(each) for each in value]
    return "".join(c if c.isprintable() else " " for c in value) if isinstance(value, str) else value


def fetch(configuration: Configuration, token: str) -> OrderList:
    """Ask the site for its list, and keep that."""
    site = Site(configuration.rig.site)
    sent = [each.path.name for each in run_folders(configuration.runs) if each.receipt.exists()]
    try:
        answer = site.open_orders(token)
    except NoSuchRoute:
        site.token_owner(token)  # This fails too, unless it is the site itself that lacks the route.
        raise UploadRefused(
            "This site is too old to hand out orders. Until it is upgraded, use “measnet-daq run”."
        ) from None
    own = {"site": site.address, "fetched_at": datetime.datetime.now().astimezone(), "sent": sent}
    try:
        found = _LIST.validate_python(_printable(answer) | own)
    except ValidationError:
        raise SiteUnavailable("The site's list of orders cannot be read.") from None
    document = {"format_version": FORMAT_VERSION, **_LIST.dump_python(found, mode="json")}
    write_whole(_path(configuration), json.dumps(document, indent=1).encode())
    return found


def read_kept(configuration: Configuration) -> OrderList | None:
    """Return the list that was last fetched from the rig file's site, if any was."""
    path = _path(configuration)
    try:
        document = json.loads(path.read_bytes())
        kept = _LIST.validate_python(document) if document["format_version"] == FORMAT_VERSION else None
    except FileNotFoundError:
        return None
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        cause = "This file cannot be read. It is written anew once the site answers."
        raise InputError(Fault(cause, str(path))) from None
    if kept is None:
        raise InputError(Fault("This file comes from a newer version of measnet-pt.", str(path)))
    return kept if kept.site == configuration.rig.site else None


def _start_of(folder: RunFolder) -> Event:
    try:
        return read_start(folder.journal)
    except InputError:
        return {}


def _item_key(start: Event) -> tuple[int, int] | None:
    return (item["order_id"], item["anemometer_id"]) if (item := start.get("item")) else None


class Progress:
    """The site's list, less what has been run here and is not in it yet."""

    def __init__(self, listed: OrderList, runs: Path, today: datetime.date) -> None:
        self.listed, self._today = listed, today
        folders = run_folders(runs)
        self._new = [
            _start_of(each) for each in folders if each.run.exists() and each.path.name not in listed.sent
        ]
        self.unfinished = folders[-1] if folders and not folders[-1].run.exists() else None

    def open_items(self, order: Order) -> list[Item]:
        done = set(map(_item_key, self._new))
        return [each for each in order.items if (order.id, each.anemometer.id) not in done]

    @property
    def open_orders(self) -> list[Order]:
        return [each for each in self.listed.orders if self.open_items(each)]

    def _is_todays_control(self, start: Event) -> bool:
        return bool(start.get("control")) and start["at"][:10] == self._today.isoformat()

    @property
    def control_outcome(self) -> str:
        """The site's word for today's control run; `waiting` if it has not said yet; empty if there is none."""
        if any(map(self._is_todays_control, self._new)):
            return "waiting"
        control = self.listed.control
        return control.outcome if control and control.date and control.date >= self._today else ""

    def broken_off(self, order: Order | None, anemometer: ListedAnemometer) -> RunFolder | None:
        """Return the latest run, if it is unfinished and for this item, or without `order` today's control run."""
        start = _start_of(self.unfinished) if self.unfinished else {}
        if order:
            return self.unfinished if _item_key(start) == (order.id, anemometer.id) else None
        fits = self._is_todays_control(start) and start["serial_number"] == anemometer.serial_number
        return self.unfinished if fits else None
