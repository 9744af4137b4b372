"""What the commands share: reading a file, and the two streams."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from calibration.errors import Fault, InputError
from calibration.formats.files.source import MAX_FILE_BYTES
from calibration.formats.stored.documents import Document
from calibration.formats.tables.picking import Choice, UnknownHeader
from calibration.input_findings import Finding

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, at full precision.")]

Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADING",
        help="Say which column is which, whatever its heading. NAME=- says that there is none. May be repeated.",
    ),
]


def picked_columns(options: Sequence[str] | None) -> dict[str, str]:
    """Return the heading that each `--column` gives for a column's name."""
    picked: dict[str, str] = {}
    for option in options or ():
        name, _, heading = (part.strip() for part in option.partition("="))
        if not name or not heading or picked.setdefault(name, heading) != heading:
            raise InputError(f'--column “{option}”: give each column once, as in --column "speed=Channel 1".')
    return picked


def read(file: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content. One byte over `limit` is read, so that a reader can refuse a file that is too large."""
    try:
        with file.open("rb") as stream:
            return stream.read(limit + 1)
    except OSError as error:
        raise InputError(Fault(f"The file cannot be read: {error.strerror}.", str(file))) from None


def write(path: Path, content: Callable[[], bytes], sources: Sequence[Path]) -> None:
    """Write what `content` returns to a file, unless that file is one of the `sources`."""
    try:
        if path.exists() and any(map(path.samefile, sources)):
            raise InputError("This is the input itself. Choose another name for the report.")
        path.write_bytes(content())
    except OSError as error:
        raise InputError(Fault(f"The file cannot be written: {error.strerror}.", str(path))) from None
    except InputError as error:
        raise error.in_file(str(path)) from None


def warn(findings: Iterable[Finding]) -> None:
    """Print findings on standard error."""
    for finding in findings:
        print(f"{finding.severity}: {finding.message}", file=sys.stderr)


def print_json(document: Document) -> None:
    """Print one JSON object on standard output."""
    print(json.dumps(document, indent=1, allow_nan=False))


def _how_to_pick(choice: Choice) -> str:
    known = {name: heading for name, heading in choice.columns.items() if heading} | choice.suggested
    names = dict.fromkeys((*choice.required, *choice.suggested))
    example = " ".join(f'--column "{name}={known.get(name, "HEADING")}"' for name in names)
    headings = ", ".join(f"“{heading}”" for heading in choice.headings)
    return f"To pick the columns: {example}\nThe names are {', '.join(choice.columns)}. The headings are {headings}."


def run_commands(app: typer.Typer, name: str) -> None:
    """Run the command that the user asked for. Refused input ends it with a message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows console's code page may lack σ, or a letter in a laboratory's name.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        app(prog_name=name)
    except InputError as error:
        for fault in error.faults:
            print(f"error: {fault}", file=sys.stderr)
        if (
            isinstance(error, UnknownHeader)
            and error.choice
            and {"fit", "pt", "consensus"} & set(sys.argv[1:2])
        ):
            print(_how_to_pick(error.choice), file=sys.stderr)
        sys.exit(2)
