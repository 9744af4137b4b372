"""What follows a run: its fit and checks, and its way to the site."""

import sys
import time
from typing import Any

from calibration.cli import input_output
from calibration.cli.tables import print_table
from calibration.cli.tunnel import evaluate
from calibration.errors import InputError
from calibration.formats.stored.tunnel_documents import calibration_document
from calibration.reports.kit.rows import check_rows
from calibration.reports.tunnel import tables
from instruments.configuration import Configuration
from instruments.errors import Halt
from instruments.folders import RunFolder, run_folders
from instruments.journal import read_start
from instruments.news import send_late_news
from instruments.photos import Photos
from instruments.upload import Site, SiteBusy, SiteUnavailable, SiteUnreachable, Tokens, UploadRefused

LONGEST_PAUSE = 300  # s between two tries


def show_result(folder: RunFolder, *, as_json: bool) -> dict[str, Any]:
    """As `measnet-cal tunnel` computes it from the folder's own files."""
    document: dict[str, Any] = {"run": str(folder.run.resolve()), "facility": str(folder.facility.resolve())}
    document |= {"setup": str(folder.setup.resolve()), "result": None}
    try:
        record, findings = evaluate(folder.run, folder.facility, folder.setup, [], trials=0, seed=1)
    except InputError as error:
        print(f"warning: The run is kept, but gives no calibration.\n{error}", file=sys.stderr)
        return document
    result = record.result
    if not as_json:
        points, checks = (
            tables.point_rows(result.points, result.fit, result.output_unit),
            check_rows(result.checks),
        )
        print_table("Points", points.columns, points.rows)
        print_table("Checks", checks.columns, checks.rows)
        print_table("Regression", ["", ""], tables.regression_facts(result.fit, result.output_unit))
        print(f"The run is in {folder.run}", flush=True)
    input_output.warn(findings)
    return document | {"result": calibration_document(result, findings)}


def _add_photo(configuration: Configuration, folder: RunFolder) -> None:
    """Give the run of an order's item the operator's photo. One that cannot be used holds no run back."""
    if "item" in (start := read_start(folder.journal)):
        try:
            Photos(configuration.path).move_to(folder, start["serial_number"])
        except (InputError, Halt, OSError) as error:
            print(f"warning: The photo of {start['serial_number']} is not taken. {error}", file=sys.stderr)


def send_waiting(configuration: Configuration, *, wait: bool = False, operator: str = "") -> dict[str, Any]:
    """With `wait`, until the site has answered for each."""
    site, pause = Site(configuration.rig.site), 1
    sent: dict[str, Any] = {}
    while True:
        send_late_news(configuration)
        tokens, waiting, silent = Tokens(configuration.path, site.address), {}, ""
        again, asked_for = False, 0
        for folder in (each for each in run_folders(configuration.runs) if each.awaits_upload):
            name = folder.path.name
            try:
                _add_photo(configuration, folder)
                if silent:
                    raise SiteUnreachable(silent)
                sent[name] = site.send(folder, tokens, operator)
                print(f"{name}: {sent[name]['message']} {sent[name]['url']}", file=sys.stderr)
            except (SiteUnavailable, UploadRefused, InputError, OSError) as error:
                waiting[name], silent = str(error), str(error) if isinstance(error, SiteUnreachable) else ""
                again |= isinstance(error, SiteUnavailable)
                asked_for = error.retry_after if isinstance(error, SiteBusy) else asked_for
                print(f"{name} waits. {error}", file=sys.stderr)
        if not (wait and again):
            if waiting:
                print(
                    "Nothing is lost. The next run tries again, and so does “measnet-daq upload”.",
                    file=sys.stderr,
                )
            return {"uploaded": sent, "waiting": waiting}
        pause = min(2 * pause, LONGEST_PAUSE)
        time.sleep(max(pause, asked_for))
