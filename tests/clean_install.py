"""Install the wheel, or the address that is given, in a clean environment away from the checkout, and use it there.

With `--lowest`, each dependency is installed at the lower bound that pyproject.toml states for it.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from itertools import chain
from pathlib import Path

import httpx

from tests.support import DATA, ROOT, environment, serving

THROUGH_FRAMES = """
import sys, pandas
from calibration.proficiency import evaluate
assert list(evaluate(pandas.read_csv(sys.argv[1])).to_frame()["verdict"]).count("fail") == 2
"""


def build():
    shutil.rmtree(ROOT / "dist", ignore_errors=True)
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=ROOT, check=True)
    return str(next((ROOT / "dist").glob("*.whl")))


def locked_versions():
    return re.findall(r"^[\w.-]+==[^\\\n]+", (ROOT / "requirements.lock").read_text(), re.MULTILINE)


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = [*project["dependencies"], *chain(*project["optional-dependencies"].values())]
    return ["==".join(re.match(r"([\w-]+)(?:\[.*\])?>=([\d.]+)", each).groups()) for each in needs]


def sign_in(site, account):
    browser = httpx.Client(base_url=site, trust_env=False, timeout=120, follow_redirects=True)
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', browser.get("/accounts/login/").text)[1]
    entered = {"login": account["username"], "password": account["password"], "csrfmiddlewaretoken": token}
    assert browser.post("/accounts/login/", data=entered).raise_for_status().url.path == "/"
    return browser


def main(source, folder, lowest):
    venv.create(folder / "venv")
    scripts = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    # These give the versions alone. What is installed is what the package itself asks for.
    (folder / "versions.txt").write_text("\n".join(lowest_versions() if lowest else locked_versions()))
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--quiet", "--no-compile"]
    pip += ["--constraint", folder / "versions.txt"]
    subprocess.run([*pip, source], check=True, cwd=folder)
    options = {
        "cwd": folder,
        "env": {k: v for k, v in environment(folder / "home").items() if k != "PYTHONPATH"},
    }

    def run(name, *arguments, status=0):
        done = subprocess.run(
            [scripts / name, *map(str, arguments)], capture_output=True, encoding="utf-8", **options
        )
        assert done.returncode == status, done.stderr
        return done

    assert "L06" in run("measnet-cal", "pt", DATA / "14x7.csv", "--report", "round.pdf").stdout
    assert "[classification]" in run("measnet-cal", "classify", DATA / "cosine.toml", status=2).stderr
    certificate = DATA / "pdf-certificates" / "german-bilingual.pdf"
    assert json.loads(run("measnet-cal", "fit", certificate, "--json").stdout)["r"] > 0.9999
    run("python", "-c", THROUGH_FRAMES, DATA / "small.csv")
    run("measnet-daq", "init")
    simulated = json.loads(run("measnet-daq", "simulate", "--out", "trial", "--json").stdout)
    found = json.loads(
        run("measnet-cal", "tunnel", simulated["run"], "--facility", simulated["facility"], "--json").stdout
    )
    assert abs(found["slope"] / simulated["truth"]["slope"] - 1) < 0.002
    with serving(scripts / "measnet-pt", "demo", **options) as (site, _):
        account = json.loads((folder / "home" / "demo-accounts.json").read_text())[0]
        for path in ("/rounds/3/results/", "/accounts/second-factor/add/"):
            sign_in(site, account).get(path).raise_for_status()
        token = account["token"]
        client = httpx.Client(
            base_url=site, headers={"Authorization": f"Token {token}"}, trust_env=False, timeout=120
        )
        for path in (
            "/accounts/login/",
            "/static/measnet_pt/site.css",
            "/api/v1/docs/",
            "/api/v1/rounds/3/report.pdf",
        ):
            client.get(path).raise_for_status()
        assert "No damage" in run("measnet-pt", "audit").stdout
    installed = next((folder / "venv").rglob("site-packages/measnet_pt"))
    assert all((installed / each.relative_to(ROOT)).exists() for each in (ROOT / "templates").rglob("*.html"))
    if lowest:
        subprocess.run([*pip, f"{source}[classification,postgres,visa]"], check=True, cwd=folder)
        run("measnet-cal", "classify", DATA / "cosine.toml", "--class", "A")
        run("python", "-c", "import psycopg, pyvisa; pyvisa.ResourceManager('@py')")
    print(f"{source} works in a clean environment.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?")
    parser.add_argument("--lowest", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        main(given.source or build(), Path(temporary), given.lowest)
