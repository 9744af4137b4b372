"""The operator's command, in the emulated tunnel, against a stand-in for the site on a real socket."""

import datetime
import json
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from calibration.errors import InputError
from instruments import news, orders
from instruments.agent import RunRequest, connect_rig
from instruments.cli.order import OrderSession
from instruments.cli.outcome import send_waiting
from instruments.cli.running import start_watched
from instruments.configuration import load
from instruments.errors import Halt
from instruments.fans import make_fan
from instruments.folders import run_folders
from instruments.journal import read_history
from instruments.still_tunnel import require_still_tunnel
from instruments.upload import Site, SiteUnavailable, Tokens
from tests.instruments.support import bench, until
from tests.support import DATA
from tests.workshop import picture


def days_ago(days):
    return str(datetime.datetime.now().astimezone().date() - datetime.timedelta(days))


def cup(number, serial_number, **more):
    named = {"id": number, "serial_number": serial_number, "manufacturer": "Synthetic", "model": "Cup"}
    return named | {"output_unit": "Hz"} | more


class StandIn(ThreadingHTTPServer):
    """It keeps what it is sent. `down` is the status that it answers instead, and `lacks` the routes it has not."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.down, self.lacks, self.heard, self.awake = 0, (), [], threading.Event()
        self.awake.set()
        self.control = {"anemometer": cup(9, "QC-1"), "date": days_ago(0), "outcome": "pass"}
        self.items = [{"anemometer": cup(n, f"A-{n}")} for n in (1, 2, 3)]

    def got(self, route):
        return [body for each, body in self.heard if each == route]

    def ends(self):
        return [each for each in map(json.loads, self.got("state/")) if each["phase"] != "running"]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site, route = self.server, self.path.removeprefix("/api/v1/agent/")
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        site.awake.wait()
        status = site.down or (404 if route in site.lacks else 200)
        if status == 200:
            site.heard.append((route, body))
        order = {
            "id": 7,
            "reference": "O-7",
            "customer": "Willow\x1b[2J",
            "tube_diameter_mm": 25,
            "items": site.items,
        }
        other = {"id": 8, "reference": "O-8", "customer": "Yew", "items": [{"anemometer": cup(5, "B-5")}]}
        answer = {"operator": "me", "tunnel": "T", "message": "Taken.", "url": "", "fan_percent": 100}
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(answer | {"control": site.control, "orders": [order, other]}).encode())

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


@pytest.fixture
def site():
    with StandIn() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.awake.set()
        server.shutdown()


@pytest.fixture
def rig(site, tmp_path, monkeypatch, capsys):
    with bench(tmp_path, "labjack") as found:
        found.change(site=site.address)
        Tokens(found.rig, site.address).add("me", "daq_1")

        def sit(*answers, reference=""):
            """Answer in turn. A function among the answers is called instead. Returns what the operator saw."""
            rest = iter((*answers, "quit"))

            def answer(question):
                assert (found.tunnel.demand, found.tunnel.speed < 1) == (0, True)
                print(question)
                while callable(each := next(rest)):
                    each()
                return each

            monkeypatch.setattr("builtins.input", answer)
            OrderSession(load(found.rig), "").work(reference)
            return capsys.readouterr().out

        found.sit, found.runs = sit, tmp_path / "runs"
        yield found


def field(body, name):
    return re.search(rf'name="{name}"\r\n\r\n(.*?)\r\n'.encode(), body)[1].decode()


def test_nothing_but_the_right_number_and_the_word_starts_the_fan(rig, site):
    site.items[1]["anemometer"]["output_unit"] = "V"
    seen = rig.sit("3", "1", "A-9", "B-5", "a1", "A-1", "", "yes", "skip", "A-2", "skip")
    for said in (
        "“A-9” is not an open item",
        "It waits in order O-8 for Yew",
        "Tube: 25 mm",
        "Nothing has started",
        "without one the calibration cannot be approved",
        "no type of anemometer that reads V",
        "Skipped: A-1, A-2, A-3.",
    ):
        assert said in seen
    assert ("\x1b" in seen, run_folders(rig.runs)) == (False, [])
    with pytest.raises(InputError, match="These do: O-7, O-8"):
        rig.sit(reference="O-9")


@pytest.mark.parametrize(("days", "outcome"), [(1, "pass"), (0, "fail"), (0, "unsound")])
def test_the_control_run_comes_first_unless_todays_is_good(rig, site, days, outcome):
    site.control |= {"date": days_ago(days), "outcome": outcome}
    seen = rig.sit("A-1", "skip", reference="O-7")
    assert re.search("Next: QC-1.*“A-1” is not the quality control.*is skipped.*Next: A-1", seen, re.DOTALL)
    assert ("HAS FAILED" in seen) == (outcome == "fail")


def test_it_goes_on_without_the_site_and_sends_each_run_once_with_its_photo(rig, site, tmp_path):
    site.control["date"] = None
    site.items[2]["anemometer"] |= {"frontal_area_m2": 0.9}  # For which the agent would not even run.
    rig.sit(reference="O-7")
    site.down, photo = 502, tmp_path / "my photo.png"
    photo.write_bytes(picture())
    seen = rig.sit("1", "QC-1", "go", "A-3", str(rig.rig), f'"{photo}"', "go")
    for said in (
        "as they were on",
        "has not judged it yet",
        "out of turn",
        "not a picture",
        "not have yet: 2",
    ):
        assert said in seen
    seen = rig.sit("1", "A-3")
    assert ("QC-1" in seen, "Still to run: 2" in seen, "“A-3” is not an open" in seen) == (False, True, True)

    site.down = 0
    for _ in range(2):
        send_waiting(load(rig.rig))
    (control,), (run,) = site.got("control-runs/"), site.got("calibrations/")
    assert [field(run, name) for name in ("order_id", "anemometer_id", "tube_diameter_mm")] == [
        "7",
        "3",
        "25.0",
    ]
    assert (b"photo.jpg" in run, b"photo.jpg" in control, list((tmp_path / "photos").iterdir())) == (
        True,
        False,
        [],
    )
    assert sorted(each["serial_number"] for each in site.ends()) == ["A-3", "QC-1"]
    assert "Still to run: 3" in rig.sit("1", "skip")  # The site lists it again, as after it was discarded.


def test_a_halt_ends_the_sitting_is_told_late_and_can_be_resumed(rig, site):
    def leak_in_the_second_step():
        rig.tunnel.leak = 0 if rig.tunnel.speed > 11 else rig.tunnel.leak

    def site_goes_down():
        site.down, rig.emulated.on_tick = 502, leak_in_the_second_step

    with pytest.raises(Halt, match=r"(?s)MAY STILL BE RUNNING.*not finished") as ended:
        rig.sit("1", "A-2", site_goes_down, "go", lambda: pytest.fail("It asked for the next anemometer."))
    assert "measnet-daq resume" not in str(ended.value)
    until(lambda: not any(isinstance(each, news._Reporter) for each in threading.enumerate()))
    site.down, rig.emulated.on_tick, rig.tunnel.leak = 0, rig.tick, 1
    seen = rig.sit("1", "A-2", "stopped", "A-2", "resume")
    assert re.search(r"(?s)Regression.*The fan is stopped\.[^\n]*\s+Next: A-1", seen)
    assert re.search("Look at the fan.*Look at the fan.*Next: A-2", seen, re.DOTALL)
    halt = site.ends()[0]
    assert (halt["phase"], halt["fan_stopped"], halt["seconds_ago"] > 0) == ("halted", False, True)
    (folder,) = run_folders(rig.runs)
    assert (len(read_history(folder.journal).sessions), folder.receipt.exists()) == (2, True)


def test_nobody_is_asked_to_reach_into_a_wind_that_the_agent_cannot_stop(rig):
    def driven_from_elsewhere():
        rig.tunnel.demand = 0.5

    rig.emulated.on_tick = driven_from_elsewhere
    rig.tunnel._ramped, rig.tunnel._mean = 0.5, 10
    with pytest.raises(Halt, match="MAY STILL BE RUNNING"):
        rig.sit(reference="O-7")


def test_a_drive_that_was_left_running_is_stopped_and_is_its_own_witness(tmp_path):
    with bench(tmp_path) as rig:
        configuration = load(rig.rig)
        assert require_still_tunnel(configuration, print)
        with connect_rig(configuration.rig, configuration.anemometer(None)) as (station, clock):
            fan = make_fan(configuration.rig.fan, station.drivers)
            fan.prepare()
            for _ in range(40):
                fan.turn(0.5)
                clock.sleep(0.5)
        assert rig.tunnel.speed > 5
        assert require_still_tunnel(configuration, print)
        assert (rig.tunnel.demand, rig.tunnel.speed < 1.5) == (0, True)


def test_a_site_that_hangs_holds_no_run_up_and_a_killed_run_is_told_later(rig, site, monkeypatch):
    monkeypatch.setattr(news, "PERIOD", 0.01)
    monkeypatch.setattr(news.Site, "tell_state", lambda *_: site.awake.wait())
    site.awake.clear()
    configuration = load(rig.rig)
    left = []

    def look_for_the_file():
        if not left and (found := list(rig.runs.glob("news/*.json"))):
            left.append((found[0], found[0].read_bytes()))

    rig.emulated.on_tick = look_for_the_file
    asked = RunRequest(serial_number="A-1", anemometer=configuration.anemometer(None), operator="me")
    assert start_watched(configuration, asked).run.exists()
    news.send_late_news(configuration)  # It leaves alone what a reporter still holds, or else would hang too.
    site.awake.set()
    ((path, as_a_kill_leaves_it),) = left
    until(lambda: not path.with_suffix(".lock").exists())
    monkeypatch.undo()
    path.write_bytes(as_a_kill_leaves_it)
    for _ in range(2):
        news.send_late_news(configuration)
    assert [(each["phase"], each["fan_stopped"]) for each in site.ends()] == [("halted", False)]


def test_a_site_without_the_new_routes_refuses_only_the_new_command(rig, site):
    site.lacks = ("orders/", "state/")
    with pytest.raises(Halt, match="too old"):
        rig.sit()
    configuration = load(rig.rig)
    start_watched(configuration, RunRequest(serial_number="A-1", anemometer=configuration.anemometer(None)))
    assert len(send_waiting(configuration)["uploaded"]) == 1
    assert b"order_id" not in site.got("calibrations/")[0]
    until(lambda: not list(rig.runs.glob("news/*.json")))


def test_the_kept_orders_are_one_sites_and_one_versions(rig):
    kept, stored = rig.rig.with_suffix(".orders.json"), (DATA / "release-3/rig.orders.json").read_text()
    configuration = load(rig.rig)
    kept.write_text(stored)
    assert orders.read_kept(configuration) is None
    configuration = replace(configuration, rig=replace(configuration.rig, site="https://site.example"))
    assert orders.read_kept(configuration).orders[0].items[0].anemometer.serial_number == "SYN-1"
    for damaged, cause in (
        (stored[:90], "cannot be read"),
        ("[]", "cannot be read"),
        ('{"format_version": 2}', "newer"),
    ):
        kept.write_text(damaged)
        with pytest.raises(InputError, match=cause):
            orders.read_kept(configuration)


def test_another_librarys_sentence_gets_no_second_full_stop(site, monkeypatch):
    def hang_up(*_, **__):
        raise httpx.RemoteProtocolError("Server disconnected without sending a response.")

    monkeypatch.setattr(httpx, "request", hang_up)
    with pytest.raises(SiteUnavailable, match=r"a response\.$"):
        Site(site.address).token_owner("daq_1")


def test_the_operator_is_asked_before_a_fault_that_nothing_explains_is_reset(site, tmp_path, monkeypatch):
    with bench(tmp_path) as rig:
        rig.change(site=site.address)
        Tokens(rig.rig, site.address).add("me", "daq_1")
        drive, asked, answers = rig.wires["drive"].device, [], iter(["go", "reset", "quit"])
        vars(drive).update(state="fault", group_size=None)
        monkeypatch.setattr("builtins.input", lambda question: asked.append(question) or next(answers))
        OrderSession(load(rig.rig), "").work("O-7")
        assert (["type “reset”" in each for each in asked], drive.state) == ([True, True, False], "fault")
