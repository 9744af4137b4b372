"""`measnet-daq init`: ask which instruments there are, and write a rig file with only those."""

import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from calibration.errors import Fault, InputError
from instruments.folders import write_whole
from instruments.rig import TUBES
from instruments.rig_draft import RigDraft, example_rig

_ACQUISITIONS = {
    "keysight": "Keysight, Agilent or HP 34970A, 34972A or DAQ970A",
    "labjack": "LabJack T7",
    "scpi": "Another instrument, whose manual lists SCPI commands",
    "modbus": "Another instrument, whose manual lists Modbus registers",
}
_REFERENCES = {
    "pitot": "Pitot tubes with pressure transducers",
    "laser": "A laser, whose speed comes as a voltage",
}
_AIR = {
    "ptu300": "Vaisala PTU300 on a serial cable, as delivered",
    "ptu300-modbus": "Vaisala PTU300 that is set to Modbus",
    "analogue": "Separate sensors, wired to the data logger",
}
_FANS = {
    "abb": "By an ABB ACS580 or ACS880 drive, connected to this computer",
    "abb-limited": "By an ABB ACS550 drive, connected to this computer",
    "analogue": "By a voltage from the data logger",
    "hand": "By hand",
}
_ANEMOMETERS = {
    "cup": "Cups or propellers that give pulses",
    "voltage": "Anemometers that give a voltage",
    "gill": "Gill WindSonic or WindObserver, in Gill's own format",
    "nmea": "Ultrasonic anemometers that send NMEA",
}
_INSTRUMENTS = {
    "daq": "the data logger",
    "air": "the PTU300",
    "drive": "the fan's drive",
    "gill": "the Gill anemometer",
    "nmea": "the NMEA anemometer",
}


def init(
    context: typer.Context,
    rig: Annotated[
        Path, typer.Option("--rig", metavar="FILE", envvar="MEASNET_DAQ_RIG", help="The rig file.")
    ] = Path("rig.toml"),
    ask: Annotated[bool, typer.Option("--ask", help="Ask, even with --rig or without a terminal.")] = False,
    acquisition: Annotated[
        Literal["keysight", "labjack", "scpi", "modbus"] | None, typer.Option(help="The data logger.")
    ] = None,
    reference: Annotated[Literal["pitot", "laser"] | None, typer.Option(help="Of the wind speed.")] = None,
    tubes: Annotated[int | None, typer.Option(min=1, max=len(TUBES), help="How many Pitot tubes.")] = None,
    air: Annotated[
        Literal["ptu300", "ptu300-modbus", "analogue"] | None, typer.Option(help="What measures the air.")
    ] = None,
    fan: Annotated[
        Literal["abb", "abb-limited", "analogue", "hand"] | None, typer.Option(help="What sets the fan.")
    ] = None,
    anemometer: Annotated[
        list[str] | None, typer.Option(metavar=f"[{'|'.join(_ANEMOMETERS)}]", help="May be repeated.")
    ] = None,
    address: Annotated[
        list[str] | None, typer.Option(metavar="NAME=ADDRESS", help="Such as daq=COM3. May be repeated.")
    ] = None,
    site: Annotated[str | None, typer.Option(metavar="URL", help="The site's address.")] = None,
) -> None:
    """Ask which instruments there are, and write a rig file. With options or without a terminal, ask nothing."""
    _require_absent(rig)
    if unknown := set(anemometer or ()) - set(_ANEMOMETERS):
        raise InputError(f"--anemometer “{min(unknown)}”: choose from {', '.join(_ANEMOMETERS)}.")
    options: dict[str, Any] = {
        **{"acquisition": acquisition, "reference": reference, "tubes": tubes, "air": air, "fan": fan},
        **{"anemometers": tuple(anemometer or ()), "addresses": _addresses(address or []), "site": site},
    }
    given = {name: value for name, value in options.items() if value}
    has_rig_option = getattr(context.get_parameter_source("rig"), "name", "") == "COMMANDLINE"
    # Both streams, since Windows takes NUL for a terminal, and a question that goes to a file is never seen.
    at_terminal = all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
    if ask or (at_terminal and not given and not has_rig_option):
        text = _interview(RigDraft(**given)).text()
        _require_absent(rig)
    else:
        text = RigDraft(**given).text() if given else example_rig()
    write_whole(rig, text.encode())
    adapt = "Go through its lines marked CHECK" if "CHECK" in text else "Adapt it"
    print(f"Wrote {rig}. {adapt}, put your facility file beside it, and run “measnet-daq check”.")


def _require_absent(rig: Path) -> None:
    if rig.exists():
        raise InputError(Fault("This file is there already, and is left as it is.", str(rig)))


def _addresses(options: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for option in options:
        name, _, address = (part.strip() for part in option.partition("="))
        if not address or found.setdefault(name, address) != address:
            raise InputError(f"--address “{option}”: give each instrument once, as in --address daq=COM3.")
    return found


def _interview(draft: RigDraft) -> RigDraft:
    print("Answer with a number. Enter alone takes the answer in brackets, and Ctrl-C ends without writing.")
    question = "Which data logger reads the voltages and counts the pulses?"
    draft = _choose(draft, "acquisition", question, _ACQUISITIONS)
    tubes, draft = draft.tubes, replace(draft, tubes=1)
    draft = _choose(draft, "reference", "What measures the tunnel's wind speed?", _REFERENCES)
    if draft.reference == "pitot":
        question = "The number of Pitot tubes that have a transducer of their own"
        draft = _ask(question, str(tubes), lambda answer: replace(draft, tubes=_number(answer, len(TUBES))))
    draft = _choose(draft, "air", "What measures the air's temperature, pressure and humidity?", _AIR)
    draft = _choose(draft, "fan", "How is the fan's speed set?", _FANS)
    question = "Which anemometers do you calibrate? Give all that apply, such as 1 3."
    draft = _choose(draft, "anemometers", question, _ANEMOMETERS)
    print(
        "\nWhere is each instrument connected? Give a serial port such as COM3, or its address on the network."
    )
    for name in draft.drivers:
        draft = _ask_address(draft, name)
    question = "\nThe site's address, or nothing to keep the runs on this computer"
    return _ask(question, draft.site, lambda answer: _checked(replace(draft, site=answer)))


def _choose(draft: RigDraft, field: str, question: str, choices: Mapping[str, str]) -> RigDraft:
    print(f"\n{question}")
    for number, words in enumerate(choices.values(), 1):
        print(f"  {number}  {words}")
    keys, usual = list(choices), getattr(draft, field)
    several = isinstance(usual, tuple)

    def chosen(answer: str) -> RigDraft:
        numbers = re.split(r"[\s,;]+", answer) if several else [answer]
        picked = tuple(keys[_number(each, len(keys)) - 1] for each in numbers)
        change: dict[str, Any] = {field: picked if several else picked[0]}
        return replace(draft, **change)

    return _ask(
        "Your answer", " ".join(str(keys.index(k) + 1) for k in (usual if several else [usual])), chosen
    )


def _ask_address(draft: RigDraft, name: str) -> RigDraft:
    known = {each: address for each, address in draft.addresses.items() if each in draft.drivers}

    def with_address(answer: str) -> RigDraft:
        """An empty answer leaves an example, which the file marks."""
        return _checked(replace(draft, addresses=known | ({name: answer} if answer else {})))

    return _ask(
        f"  Of {_INSTRUMENTS[name]}, or nothing to fill it in later", known.get(name, ""), with_address
    )


def _checked(draft: RigDraft) -> RigDraft:
    draft.text()
    return draft


def _number(answer: str, highest: int) -> int:
    if answer not in map(str, range(1, highest + 1)):
        raise InputError(f"Give a number from 1 to {highest}.")
    return int(answer)


def _ask(question: str, usual: str, take: Callable[[str], RigDraft]) -> RigDraft:
    """Ask until `take` accepts the answer."""
    while True:
        try:
            return take(input(f"{question}{f' [{usual}]' if usual else ''}: ").strip() or usual)
        except InputError as error:
            print("\n".join(f"  {fault.cause}" for fault in error.faults))
        except EOFError:
            raise InputError("The answers ended early, so nothing is written.") from None
