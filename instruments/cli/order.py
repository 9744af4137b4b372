"""Taking the operator through an order, one anemometer after the other."""

import datetime
import os
from pathlib import Path

from calibration.errors import InputError
from instruments import agent, order_runs, orders
from instruments.cli.outcome import send_waiting, show_result
from instruments.cli.prompts import Quit, ask, choose, say
from instruments.cli.running import resume_watched, start_watched
from instruments.configuration import Configuration
from instruments.errors import Halt
from instruments.folders import RunFolder, lock_rig
from instruments.orders import Item, Order, Progress
from instruments.photos import Photos
from instruments.rig import Anemometer
from instruments.status import Status
from instruments.still_tunnel import UNEXPLAINED_FAULT, has_unexplained_fault, require_still_tunnel
from instruments.upload import SiteUnavailable, Tokens, UploadRefused

_CONTROL_DONE = {
    "pass": "Today's control run has passed.",
    "not_enough_data": "Today's control run has too few before it to be judged.",
    "waiting": "Today's control run is done, but the site has not judged it yet.",
}
_CONTROL_DUE = {
    "fail": "TODAY'S CONTROL RUN HAS FAILED. Tell whoever is in charge. Find the cause, and repeat it.",
    "unsound": "Today's control run fails its own checks, and does not count. Repeat it.",
}
_AGAIN = "“measnet-daq order” takes it up again."

Next = agent.RunRequest | RunFolder
"""A run to start, or one to resume."""


class OrderSession:
    """One sitting of an operator. What is done follows from the site's list and the runs, so it stores nothing."""

    def __init__(self, configuration: Configuration, operator: str) -> None:
        self._configuration, self._photos = configuration, Photos(configuration.path)
        tokens = Tokens(configuration.path, configuration.rig.site)
        self._operator = tokens.operator(operator)
        if not self._operator:
            raise InputError("Nobody is connected to the site yet. Run “measnet-daq connect”.")
        self._token = tokens.token_for(self._operator)
        self._skipped: set[int] = set()
        self._control_skipped_on: datetime.date | None = None
        self._last_said = ""
        self._status = Status()

    def work(self, reference: str) -> None:
        """Run the order's items until none is left, the operator quits, or a run halts."""
        self._catch_up()
        try:
            order = self._choose_order(reference)
            if order is None:
                return
            self._photos.make_folder()
            self._require_still_tunnel()
            say(
                f"Order {order}. At any question, “skip” leaves the anemometer out, and “quit” stops for now."
            )
            while step := self._next(order.id):
                self._run(step)
                self._catch_up()
                if self._status.fan_outcome:  # Again, since the result's tables have scrolled it away.
                    say(f"\n{self._status.fan_outcome}")
        except Quit:
            say(f"Stopped. {_AGAIN}")
        finally:
            if self._waiting:
                say(
                    f"Runs that the site does not have yet: {self._waiting}. “measnet-daq upload” sends them."
                )

    def _require_still_tunnel(self) -> None:
        """A run that broke off may have left the fan on, and what broke may be the reference."""
        if not require_still_tunnel(self._configuration, say) and self._progress().unfinished:
            say("The last run broke off. The reference reads no wind, but so does a broken one.")
            while ask("Look at the fan. If it stands still, type “stopped”:").casefold() != "stopped":
                pass
        if has_unexplained_fault(self._configuration):
            say(UNEXPLAINED_FAULT)
            while ask("If the next run may reset it, type “reset”:").casefold() != "reset":
                pass

    def _catch_up(self) -> None:
        """Send what waits, and then renew the list of orders if the site answers."""
        self._waiting = len(send_waiting(self._configuration)["waiting"])
        try:
            self._listed = orders.fetch(self._configuration, self._token)
        except UploadRefused as error:
            raise Halt(str(error)) from None
        except SiteUnavailable as error:
            if (kept := orders.read_kept(self._configuration)) is None:
                raise Halt(f"{error} No orders are kept here yet. “measnet-daq run” works without.") from None
            self._listed = kept
            say(f"{error} Going on with the orders as they were on {kept.fetched_at:%Y-%m-%d at %H:%M}.")

    def _progress(self) -> Progress:
        return Progress(self._listed, self._configuration.runs, _today())

    def _choose_order(self, reference: str) -> Order | None:
        progress = self._progress()
        found = [
            each for each in progress.open_orders if reference.casefold() in ("", each.reference.casefold())
        ]
        if reference and not found:
            known = ", ".join(each.reference for each in progress.open_orders) or "none"
            raise InputError(f"No order “{reference}” waits for this tunnel. These do: {known}.")
        if not found:
            say(
                f"No order waits for {self._listed.tunnel}. If you have several tunnels, an order must name its own."
            )
            return None
        return choose(
            "Which order?", [(f"{each}: {len(progress.open_items(each))} to run", each) for each in found]
        )

    def _next(self, order_id: int) -> Next | None:
        """Ask until an anemometer is mounted. The rig's lock keeps any other agent from starting the fan meanwhile."""
        with lock_rig(self._configuration.runs):
            while True:
                progress = self._progress()
                order = next((each for each in progress.listed.orders if each.id == order_id), None)
                items = progress.open_items(order) if order else []
                due = [each for each in items if each.anemometer.id not in self._skipped]
                if not (order and due):
                    left = ", ".join(each.anemometer.serial_number for each in items)
                    say(
                        f"\nSkipped: {left}. {_AGAIN}"
                        if left
                        else "\nNothing of this order is left to run here."
                    )
                    return None
                if control := self._control_due(progress):
                    step = self._ask_for_control(progress, control)
                else:
                    first = next(
                        (each for each in due if progress.broken_off(order, each.anemometer)), due[0]
                    )
                    step = self._ask_for_item(progress, order, first, items)
                if step:
                    return step

    def _control_due(self, progress: Progress) -> Item | None:
        control, outcome = progress.listed.control, progress.control_outcome
        if control and outcome not in _CONTROL_DONE and self._control_skipped_on != _today():
            say(f"\n{_CONTROL_DUE.get(outcome, 'The day begins with its control run.')}")
            return Item(anemometer=control.anemometer)
        unnamed = "The site names no quality control anemometer for this tunnel, so there is no control run."
        state = _CONTROL_DONE.get(outcome, "") if control else unnamed
        if state and state != self._last_said:
            say(state)
        self._last_said = state
        return None

    def _ask_for_control(self, progress: Progress, item: Item) -> Next | None:
        say(f"Next: {item.anemometer}, the quality control anemometer.")
        if self._identify(progress, [item], "the quality control anemometer") and (
            step := self._mount(progress, None, item)
        ):
            return step
        say("The control run is skipped. The site holds each calibration against the tunnel's control runs.")
        self._control_skipped_on = _today()
        return None

    def _ask_for_item(self, progress: Progress, order: Order, named: Item, items: list[Item]) -> Next | None:
        say(f"\nNext: {named.anemometer}. Still to run: {len(items)}.")
        item = self._identify(progress, items, "an open item of this order")
        if item and item != named:
            say(
                f"That is not {named.anemometer.serial_number}, but another open item. It is run out of turn."
            )
        if item and (step := self._mount(progress, order, item)):
            return step
        self._skipped.add((item or named).anemometer.id)
        return None

    def _identify(self, progress: Progress, items: list[Item], what: str) -> Item | None:
        """Return the item whose serial number the operator gives, or None to skip."""
        while (entered := ask("Scan or type its serial number:")).casefold() != "skip":
            if found := order_runs.items_numbered(entered, items):
                return choose("Which is it?", [(str(each.anemometer), each) for each in found])
            places = [
                f" It waits in order {order}."
                for order in progress.listed.orders
                if order_runs.items_numbered(entered, progress.open_items(order))
            ]
            hint = "".join(places) or " Look at its label. It may have been run already."
            say(f"“{entered}” is not {what}.{hint}")
        return None

    def _wiring(self, order: Order | None, item: Item) -> Anemometer:
        listed, converter = item.anemometer, order.converter if order else ""
        if not (types := order_runs.fitting_types(self._configuration.rig, listed, converter)):
            through = f" through {converter}" if converter else ""
            raise InputError(
                f"The rig file has no type of anemometer that reads {listed.output_unit}{through}."
            )
        return choose("As which type is it wired?", [(each.name, each) for each in types])

    def _mount(self, progress: Progress, order: Order | None, item: Item) -> Next | None:
        """Say how to mount it, and wait for the word to start, which no stray scan can give. None is to skip."""
        try:
            request = order_runs.request_for(order, item, self._wiring(order, item), self._operator)
        except InputError as error:
            say(f"{item.anemometer} cannot be run. {error}")
            return None
        broken = progress.broken_off(order, item.anemometer)
        say(f"Mount {item.anemometer}, and close the tunnel.")
        for label, text in _set_up(request):
            say(f"  {label}: {text}")
        if broken:
            say(
                "Its run broke off. If it has stayed mounted as it was, type “resume” to keep the finished steps."
            )
        while True:
            if order:
                say(f"  Photo: {self._photo_state(item)}")
            answer = ask("Type “go” to start the run:")
            if answer.casefold() in ("go", "skip"):
                return request if answer.casefold() == "go" else None
            if broken and answer.casefold() == "resume":
                return broken
            self._take_photo(order, item, answer)

    def _photo_state(self, item: Item) -> str:
        serial_number = item.anemometer.serial_number
        if found := self._photos.find(serial_number):
            return str(found)
        how = f"drag its file into this window, or save it as {self._photos.place_for(serial_number)}"
        if item.has_photo:
            return f"from the order. For another, {how}"
        return f"NONE YET, and without one the calibration cannot be approved. To add one, {how}"

    def _take_photo(self, order: Order | None, item: Item, answer: str) -> None:
        """A terminal quotes the path of a file that is dragged into it, or escapes its spaces."""
        paths = (answer, answer.strip("\"'"), answer.replace("\\ ", " "))
        path = next(filter(os.path.isfile, paths), None)
        if not (order and path):
            say("Nothing has started. Type “go”, “skip” or “quit”.")
            return
        try:
            self._photos.add(item.anemometer.serial_number, Path(path))
        except InputError as error:
            say(str(error))

    def _run(self, step: Next) -> None:
        """A run returns only with the fan read back as stopped. Any other end ends the sitting too."""
        self._status = Status()
        try:
            if isinstance(step, RunFolder):
                folder = resume_watched(self._configuration, step, self._status)
            else:
                folder = start_watched(self._configuration, step, self._status)
        except Halt as halt:
            account = halt.account if isinstance(halt, agent.RunInterrupted) else halt
            raise Halt(f"{account}\nThe order is not finished. {_AGAIN}") from None
        show_result(folder, as_json=False)


def _today() -> datetime.date:
    return datetime.datetime.now().astimezone().date()


def _set_up(request: agent.RunRequest) -> list[tuple[str, str]]:
    assert request.stated
    setup, about = request.stated.setup, request.stated.certificate
    facts = {
        "Wired as": request.anemometer.name,
        "Converter": about.converter,
        "Tube": f"{setup.tube_diameter_mm:g} mm" if setup.tube_diameter_mm else "",
        "Tilt": "" if setup.misalignment_deg is None else f"{setup.misalignment_deg:g}°",
        "Mounting": about.mounting,
        "Orientation": about.orientation,
        "Settings": about.configuration,
        "Condition on receipt": about.condition,
    }
    return [(label, text) for label, text in facts.items() if text]
