"""An order of three, from the demo through the emulated tunnel and back, as docs/operator.md tells a newcomer."""

import json
import re
import subprocess

import httpx
from pytest import approx  # noqa: PT013

from instruments.emulators.tunnel import Line
from instruments.rig import Procedure
from tests.instruments.support import bench
from tests.support import command, environment, run, serving
from tests.workshop import picture

CONTROL = Line(0.046, 0.24)  # The demo's control chart is drawn around this.
MOUNTED = {"SYN-2015": Line(0.0455, 0.22), "SYN-2016": Line(0.0461, 0.24), "SYN-2017": Line(0.0467, 0.26)}


def test_an_order_of_three_runs_unattended_and_arrives_ready_to_check(demo_home, tmp_path):
    accounts = {each["username"]: each for each in json.loads((demo_home / "demo-accounts.json").read_text())}
    with (
        bench(tmp_path, "labjack") as rig,
        serving(command("measnet-pt"), "demo", env=environment(demo_home)) as (site, _),
        httpx.Client(
            base_url=f"{site}/api/v1/",
            headers={"Authorization": f"Token {accounts['alder2']['token']}"},
            timeout=120,
            trust_env=False,
        ) as api,
    ):
        before = api.get("calibrations/").json()["results"]
        tunnel = f"laboratory/tunnels/{before[0]['tunnel']}/"
        facility = {"file": ("facility.toml", (tmp_path / "facility.toml").read_bytes())}
        api.post(f"{tunnel}settings/", files=facility, data={"reason": "Emulated."}).raise_for_status()
        todays = api.get(f"{tunnel}control/runs/").json()["results"][0]["run"]["id"]
        api.post(f"{tunnel}control/runs/{todays}/set-aside/", data={"reason": "Not run."}).raise_for_status()
        rig.change(site=site, procedure=Procedure(rate_hz=1))
        run(
            "measnet-daq",
            "connect",
            "--rig",
            rig.rig,
            input=api.post(f"{tunnel}agent-tokens/").json()["token"],
        )

        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        seen = ""
        with subprocess.Popen(
            [command("measnet-daq"), "order", "--rig", rig.rig], encoding="utf-8", **pipes
        ) as agent:
            try:
                for line in agent.stdout:
                    seen += line
                    if named := re.match(r"Next: (\S+)", line):
                        assert (rig.tunnel.demand, rig.tunnel.speed < 1) == (0, True)
                        rig.tunnel.truth = MOUNTED.get(named[1], CONTROL)
                        (tmp_path / "photos" / f"{named[1]}.png").write_bytes(picture())
                        print(f"{named[1]}\ngo", file=agent.stdin, flush=True)
                assert agent.wait() == 0, seen
            finally:
                agent.kill()
        assert re.findall(r"Next: (\S+)", seen) == ["SYN-QC-1", *MOUNTED]
        assert ("control run has passed" in seen, "Nothing of this order is left" in seen) == (True, True), (
            seen
        )

        assert len(re.findall(r"\nThe fan is stopped\..*\n(?:.*control run.*\n)?\nNext: ", seen)) == 3
        arrived = re.findall(r"_(SYN-\d+): It waits for review\. \S+/(\d+)/", seen)
        assert (len(arrived), api.get("calibrations/").json()["count"]) == (3, len(before) + 3)
        for serial_number, pk in arrived:
            checked, truth = api.post(f"calibrations/{pk}/check/").json(), MOUNTED[serial_number]
            assert (checked["state"], checked["order"], checked["obstacles"]) == ("checked", "WWF-4802", [])
            assert checked["slope"] * (10 - truth.offset) / truth.slope + checked["offset"] == approx(
                10, rel=0.001
            )
        assert "No order waits" in run("measnet-daq", "order", "--rig", rig.rig, input="").stdout
