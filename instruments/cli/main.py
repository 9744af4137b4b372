"""The commands of measnet-daq."""

import getpass
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from calibration import __version__
from calibration.cli.input_output import AsJson, print_json, run_commands
from calibration.errors import Fault, InputError
from instruments import agent
from instruments.cli.checking import check_rig
from instruments.cli.fan import run_watchdog_test, stop_fan
from instruments.cli.first_rig import init
from instruments.cli.order import OrderSession
from instruments.cli.outcome import send_waiting, show_result
from instruments.cli.running import resume_watched, start_watched
from instruments.configuration import Configuration, load, read_rig
from instruments.emulators.facility import EmulatedFacility, Equipment, Sensor
from instruments.errors import Halt, InstrumentError
from instruments.folders import RunFolder, lock_rig
from instruments.upload import Site, SiteUnavailable, Tokens, UploadRefused

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

RIG = Path("rig.toml")
RigFile = Annotated[
    Path, typer.Option("--rig", metavar="FILE", envvar="MEASNET_DAQ_RIG", help="The rig file.")
]
Kind = Annotated[str | None, typer.Option("--type", help="The anemometer's, if the rig file has several.")]
Operator = Annotated[str, typer.Option(help="Who runs it, by their login, if several are connected.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="For the rig file, the facility file and the runs.")]
Speedup = Annotated[float, typer.Option(min=1, help="At most so many times as fast as real time.")]
Seed = Annotated[int, typer.Option(help="Of the anemometer's true line, and of all noise.")]
Equipped = Annotated[
    Equipment, typer.Option(help="With an ABB drive, or a LabJack that sets the fan itself.")
]
Mounted = Annotated[Sensor, typer.Option("--anemometer", help="What stands in the tunnel.")]


def _version(asked: bool) -> None:
    if asked:
        print(f"measnet-daq {__version__}")
        raise typer.Exit


@app.callback()
def _commands(
    version: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True)] = False,
) -> None:
    """Run anemometer calibrations in a wind tunnel, and send them to the site."""


app.command()(init)


@app.command()
def check(
    rig: RigFile = RIG,
    kind: Kind = None,
    seconds: Annotated[int, typer.Option(min=0, help="For how long to show readings.")] = 10,
    as_json: AsJson = False,
) -> None:
    """Identify each instrument, try the drive's commands and show live readings, without starting the fan."""
    configuration = load(rig)
    found = check_rig(configuration, configuration.anemometer(kind), seconds, quiet=as_json)
    if as_json:
        print_json(found)
    raise typer.Exit(0 if found["ok"] else 1)


@app.command()
def connect(rig: RigFile = RIG) -> None:
    """Keep your token for this tunnel, so that runs go to the site in your name."""
    site = _site(read_rig(rig).site)
    token = (getpass.getpass("Token: ") if sys.stdin.isatty() else sys.stdin.readline()).strip()
    try:
        whose = Site(site).token_owner(token)
    except (UploadRefused, SiteUnavailable) as error:
        raise Halt(str(error)) from None
    Tokens(rig, site).add(whose["operator"], token)
    print(f"Connected as {whose['operator']}, for {whose['tunnel']}.")


def _site(address: str) -> str:
    if not address:
        raise InputError("The rig file names no site.")
    return address


@app.command()
def run(
    serial_number: Annotated[str, typer.Argument(help="Of the anemometer in the tunnel.")],
    rig: RigFile = RIG,
    kind: Kind = None,
    control: Annotated[bool, typer.Option("--control", help="It is the quality control anemometer.")] = False,
    order: Annotated[str, typer.Option(help="The customer's order, for the certificate.")] = "",
    operator: Operator = "",
    as_json: AsJson = False,
) -> None:
    """Calibrate the anemometer, from zero to zero, and send the run to the site."""
    configuration = load(rig)
    asked = agent.RunRequest(
        serial_number=serial_number.strip(),
        anemometer=configuration.anemometer(kind),
        control=control,
        operator=Tokens(rig, configuration.rig.site).operator(operator)
        if configuration.rig.site
        else operator,
        reference=order,
    )
    _conclude(configuration, start_watched(configuration, asked), as_json=as_json)


@app.command()
def resume(
    folder: Annotated[Path | None, typer.Argument(help="A run's folder. By default the latest.")] = None,
    rig: RigFile = RIG,
    as_json: AsJson = False,
) -> None:
    """Go on with a run that broke off. The same anemometer must still be mounted."""
    configuration = load(rig)
    found = agent.find_unfinished_run(configuration, folder)
    _conclude(configuration, resume_watched(configuration, found), as_json=as_json)


@app.command("order")
def work_through_order(
    reference: Annotated[str, typer.Argument(help="The order's. Without it, you choose from a list.")] = "",
    rig: RigFile = RIG,
    operator: Operator = "",
) -> None:
    """Take an order from the site, and calibrate its anemometers one after the other."""
    configuration = load(rig)
    _site(configuration.rig.site)
    OrderSession(configuration, operator).work(reference)


def _conclude(configuration: Configuration, folder: RunFolder, *, as_json: bool, **more: Any) -> None:
    document = show_result(folder, as_json=as_json) | more
    if configuration.rig.site:
        document |= send_waiting(configuration)
    if as_json:
        print_json(document)


@app.command()
def upload(
    rig: RigFile = RIG,
    wait: Annotated[bool, typer.Option("--wait", help="Keep trying until the site answers.")] = False,
    operator: Annotated[str, typer.Option(help="For runs whose own operator is not connected.")] = "",
    as_json: AsJson = False,
) -> None:
    """Send the runs that wait. Exits with 1 if any still does."""
    configuration = load(rig)
    _site(configuration.rig.site)
    outcome = send_waiting(configuration, wait=wait, operator=operator)
    if as_json:
        print_json(outcome)
    else:
        print(f"Sent: {len(outcome['uploaded'])}. Waiting: {len(outcome['waiting'])}.")
    raise typer.Exit(1 if outcome["waiting"] else 0)


@app.command()
def stop(rig: RigFile = RIG) -> None:
    """Stop the fan, and see that it has stopped. Exits with 1 if nothing shows that."""
    stop_fan(rig)


@app.command("test-watchdog")
def try_watchdog(
    rig: RigFile = RIG,
    kind: Kind = None,
    speed: Annotated[float, typer.Option(min=3, max=8, help="About the wind speed for it, in m/s.")] = 4,
    yes: Annotated[bool, typer.Option("--yes", help="Start the fan without asking.")] = False,
) -> None:
    """Run the fan slowly, fall silent as a dead PC would, and record whether the watchdog stops it."""
    run_watchdog_test(rig, kind, speed, confirmed=yes)


@app.command()
def simulate(
    out: Out,
    speedup: Speedup = 100,
    seed: Seed = 1,
    equipment: Equipped = "keysight",
    sensor: Mounted = "cup",
    as_json: AsJson = False,
) -> None:
    """Run a calibration in an emulated tunnel, on this computer alone."""
    with EmulatedFacility(equipment, sensor, seed=seed, speedup=speedup) as emulated:
        configuration = load(_set_up(emulated, out))
        asked = agent.RunRequest(
            serial_number=f"SYNTHETIC-{seed}"[:40], anemometer=configuration.anemometer(None)
        )
        folder = start_watched(configuration, asked)
    truth = emulated.tunnel.truth
    _conclude(configuration, folder, as_json=as_json, truth=vars(truth), tunnel_seconds=emulated.tunnel.time)
    if not as_json:
        print(
            f"The emulated anemometer's true slope is {truth.slope:.6g}, and its offset {truth.offset:.4f} m/s."
        )


@app.command()
def emulate(
    out: Out,
    speedup: Speedup = 30,
    seed: Seed = 1,
    equipment: Equipped = "keysight",
    sensor: Mounted = "cup",
    site: Annotated[str, typer.Option(metavar="URL", help="A site for its runs, such as the demo.")] = "",
) -> None:
    """Keep an emulated tunnel going, to try the other commands on."""
    with EmulatedFacility(
        equipment, sensor, seed=seed, speedup=speedup, idle_speed=min(speedup, 30)
    ) as emulated:
        emulated.rig = replace(emulated.rig, site=site)
        path = _set_up(emulated, out)
        print(
            f"In another window, try: measnet-daq run SYNTHETIC-1 --rig {path}\nCtrl-C ends the tunnel.",
            flush=True,
        )
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(1)


def _set_up(emulated: EmulatedFacility, out: Path) -> Path:
    rig, facility = out / "rig.toml", out / "facility.toml"
    if (rig.exists() or facility.exists()) and not (
        rig.is_file() and b"\nemulator_clock" in rig.read_bytes()
    ):
        raise InputError(Fault("This folder has a real tunnel's files. Choose another.", str(out)))
    with lock_rig(out / emulated.rig.runs):
        path = emulated.write_files(out)
    emulated.start()
    return path


def main() -> None:
    try:
        run_commands(app, "measnet-daq")
    except (Halt, InstrumentError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
