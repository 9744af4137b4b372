"""From the emulated tunnel through a live site to a certificate and a round."""

import json
import socket
import subprocess
from dataclasses import replace

import httpx
from pytest import approx  # noqa: PT013

from calibration.formats.stored.settings_files import settings_toml
from instruments.emulators.facility import FACILITY
from instruments.folders import run_folders
from instruments.rig import Procedure
from tests.instruments.support import bench
from tests.support import command, environment, pdf_text, run, serving
from tests.workshop import picture

SERIAL_NUMBER = "Example Serial Number"  # of an anemometer in the demo's open round


def test_a_run_waits_for_the_site_arrives_once_and_becomes_a_result_in_the_round(demo_home, tmp_path):
    def demo(**port):
        return serving(command("measnet-pt"), "demo", env=environment(demo_home), **port)

    def clients(site):
        accounts = {a["username"]: a for a in json.loads((demo_home / "demo-accounts.json").read_text())}
        return (
            httpx.Client(
                base_url=f"{site}/api/v1/",
                headers={"Authorization": f"Token {accounts[name]['token']}"},
                timeout=120,
                trust_env=False,
            )
            for name in ("alder2", "alder")
        )

    with bench(tmp_path, "labjack") as rig:
        with demo() as (site, _):
            technician, head = clients(site)
            tunnel = head.get("calibrations/").json()["results"][0]["tunnel"]
            facility = settings_toml(replace(FACILITY, tunnel=replace(FACILITY.tunnel, report="Synthetic")))
            head.post(
                f"laboratory/tunnels/{tunnel}/settings/",
                files={"file": ("f.toml", facility)},
                data={"reason": "New."},
            ).raise_for_status()
            token = technician.post(f"laboratory/tunnels/{tunnel}/agent-tokens/").json()["token"]
            cup = replace(rig.emulated.rig.anemometer[0], manufacturer="Example Manufacturer")
            rig.change(site=site, anemometer=(cup,), procedure=Procedure(rate_hz=1))
            assert run("measnet-daq", "connect", "--rig", rig.rig, input="daq_0").returncode == 1
            assert (
                "Connected as alder2" in run("measnet-daq", "connect", "--rig", rig.rig, input=token).stdout
            )
            before = head.get("calibrations/").json()["count"]

        with socket.socket() as held:  # The site is down, and nothing else can take its port.
            held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            held.bind(("127.0.0.1", port := int(site.rpartition(":")[2])))
            done = run("measnet-daq", "run", SERIAL_NUMBER, "--order", "O-7", "--rig", rig.rig)
            assert (done.returncode, "waits. The site does not answer" in done.stderr) == (0, True)
            waiting = subprocess.Popen(
                [command("measnet-daq"), "upload", "--wait", "--rig", rig.rig],
                stderr=subprocess.PIPE,
                text=True,
            )
            assert "waits" in waiting.stderr.readline()

        with waiting, demo(port=port):
            try:
                assert waiting.wait(120) == 0
            finally:
                waiting.kill()
            (folder,), (technician, head) = run_folders(tmp_path / "runs"), clients(site)
            pk = json.loads(folder.receipt.read_text())["id"]
            folder.receipt.unlink()  # As if the site's answer had been lost.
            assert "has it already" in run("measnet-daq", "upload", "--rig", rig.rig).stderr
            assert head.get("calibrations/").json()["count"] == before + 1

            at = f"calibrations/{pk}/"
            technician.patch(at, files={"photo": ("p.png", picture())}).raise_for_status()
            technician.post(f"{at}check/").raise_for_status()
            assert head.post(f"{at}approve/", data={"accept_findings": True}).json()["state"] == "issued"
            assert "O-7" in pdf_text(head.get(f"{at}certificate.pdf").content)
            submitted = head.post(f"{at}submit/", data={"accept_findings": True}).json()
            truth = rig.tunnel.truth
            at_ten = submitted["slope"] * (10 - truth.offset) / truth.slope + submitted["offset"]
            assert (submitted["status"], at_ten) == ("counts", approx(10, rel=0.001))

            runs = f"laboratory/tunnels/{tunnel}/control/runs/"
            before = head.get(runs).json()["count"]
            done = run("measnet-daq", "run", "SYN-QC-1", "--control", "--rig", rig.rig)
            after = head.get(runs).json()
            assert ("The control run" in done.stderr, after["count"]) == (True, before + 1)
            assert after["results"][0]["run"]["slope"] == approx(truth.slope, rel=0.001)
