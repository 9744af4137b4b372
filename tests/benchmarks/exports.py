"""The server's peak memory while it sends the lists of a laboratory with 100,000 calibrations. It needs 4 GB of disk.

On SQLite, or on the empty PostgreSQL database that DATABASE_URL names. Linux only: the figure is read from /proc.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import django
import httpx

from tests.benchmarks.stock import copies
from tests.support import command, environment, server_process

ROWS, TARGET_MB = 100_000, 200
LISTS = ("calibrations.xlsx", "laboratory/anemometers.xlsx", "laboratory/customers.xlsx")


def multiply(shop, calibration, count, base=10**6):
    """Add `count` copies of an issued calibration, each with its own customer, anemometer and certificate."""
    from measnet_pt.laboratory.models import Anemometer, Calibration, Customer, IssuedCertificate

    own = f"{base} + n"
    issued = IssuedCertificate.objects.get(calibration=calibration)
    copies(Customer, shop.customer.pk, count, id=own, name=f"'Customer ' || ({own})")
    copies(Anemometer, shop.anemometer.pk, count, id=own, serial_number=f"'X-' || ({own})", customer_id=own)
    copies(Calibration, calibration, count, id=own, customer_id=own, anemometer_id=own)
    copies(
        IssuedCertificate,
        issued.pk,
        count,
        id=own,
        calibration_id=own,
        number=f"'N-' || ({own})",
        key=f"'k' || ({own})",
    )


def stock():
    """Fill the site, and print a token of the laboratory."""
    django.setup()
    from django.core.management import call_command

    from tests.workshop import Workshop
    from tests.world import World

    call_command("migrate", verbosity=0)
    shop = Workshop(World(laboratories=("lab",)))
    multiply(shop, shop.issue(), ROWS - 1)
    print(shop.world.api("lab")._credentials["HTTP_AUTHORIZATION"])


def peak_mb(process):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) * 1024 / 1e6


def rows_in(file):
    with zipfile.ZipFile(file) as archive:
        return archive.read("xl/worksheets/sheet1.xml").count(b"</row>") - 1


def main(home):
    env = environment(home) | {"DJANGO_SETTINGS_MODULE": "measnet_pt.settings"}
    env |= {name: os.environ[name] for name in ["DATABASE_URL"] if name in os.environ}
    token = subprocess.check_output(
        [sys.executable, "-m", __spec__.name, "stock"], env=env, text=True
    ).strip()
    with (
        server_process(command("measnet-pt"), "serve", "--no-worker", env=env) as (server, address, _),
        httpx.Client(base_url=address, headers={"Authorization": token}, trust_env=False, timeout=600) as api,
    ):
        api.get("/api/v1/me/").raise_for_status()
        print(
            f"The server's peak memory (target {TARGET_MB} MB). Before the first list: {peak_mb(server):.0f} MB"
        )
        for name in LISTS:
            start = time.perf_counter()
            with tempfile.TemporaryFile() as file, api.stream("GET", f"/api/v1/{name}") as answer:
                first = time.perf_counter() - start
                file.writelines(answer.raise_for_status().iter_bytes())
                whole = time.perf_counter() - start
                assert rows_in(file) == ROWS
            print(
                f"{peak_mb(server):4.0f} MB, first byte after {first:.1f} s, {ROWS} rows in {whole:.1f} s: {name}"
            )
        return peak_mb(server) >= TARGET_MB


if __name__ == "__main__":
    if sys.argv[1:] == ["stock"]:
        stock()
    else:
        with tempfile.TemporaryDirectory() as temporary:
            sys.exit(main(Path(temporary)))
