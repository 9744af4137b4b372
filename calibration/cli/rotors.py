"""`measnet-cal characterise`, `classify` and `example-rotor`. Their work is slow to import, and so is imported late."""

import datetime
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from calibration.cli import input_output
from calibration.cli.input_output import AsJson
from calibration.cli.tables import print_table
from calibration.errors import Fault, InputError

if TYPE_CHECKING:
    from calibration.formats.rotors.reader import RotorStudy

Report = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a PDF with the plots.")]


def add_rotor_commands(app: typer.Typer) -> None:
    """Add `example-rotor`, `characterise` and `classify`."""
    for command in (example_rotor, characterise, classify):
        app.command(rich_help_panel="Classification")(command)


def example_rotor(folder: Annotated[Path, typer.Argument(help="A new or empty one.")]) -> None:
    """Write the raw tests of a synthetic rotor, as an example of each table."""
    from calibration.formats.rotors.example import example_files

    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(Fault("This folder is not empty.", str(folder)))
    except OSError as error:
        raise InputError(Fault(f"The folder cannot be made: {error.strerror}.", str(folder))) from None
    for name, content in example_files().items():
        input_output.write(folder / name, partial(bytes, content), [])
    print(f"Try: measnet-cal classify {folder / 'tests.toml'} --class A --report class.pdf")


def characterise(
    series: Annotated[Path, typer.Argument(help="The TOML file that names the raw tests.")],
    rotor: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the rotor file.")] = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Find a cup anemometer's characteristics from its raw tests."""
    from calibration.formats.stored.settings_files import settings_toml

    study, sources = _read(series, report)
    if study.characterisation is None:
        raise InputError(Fault("This is a rotor file already. “classify” takes it.", str(series)))
    if rotor:
        input_output.write(rotor, partial(settings_toml, study.require_rotor()), sources)
    _show(study, report, sources, as_json=as_json)


def classify(
    rotor: Annotated[Path, typer.Argument(help="A rotor file, or a series of tests as for characterise.")],
    class_name: Annotated[
        str, typer.Option("--class", help="A, B, A-2017 to D-2017, or S with --ranges.")
    ] = "A",
    model: Annotated[Literal["trtc", "iftc"], typer.Option(help="Of the rotor.")] = "trtc",
    ranges: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For class S: its conditions, as TOML.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the first wind.")] = 1,
    seeds: Annotated[int, typer.Option(help="How many winds to run.")] = 5,
    threads: Annotated[
        int | None, typer.Option(min=1, max=1024, help="By default one for each core.")
    ] = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Give a cup anemometer's class index, by simulating it in turbulent wind."""
    from calibration.classification import index, simulation
    from calibration.classification.conditions import Conditions, class_conditions
    from calibration.cli.progress import progress
    from calibration.formats.stored.settings_files import read_settings

    simulation.require_numba()
    own, class_name = (
        read_settings(Conditions, input_output.read(ranges), str(ranges)) if ranges else None,
        class_name.upper(),
    )
    class_conditions(class_name, own)
    study, sources = _read(rotor, report)
    try:
        with progress("Simulating") as tell:
            found = index.classify(
                study.require_rotor(),
                class_name,
                model,
                own=own,
                seed=seed,
                seeds=seeds,
                threads=threads,
                progress=tell,
            )
    except InputError as error:
        raise error.in_file(str(rotor)) from None
    _show(replace(study, classification=found), report, sources, as_json=as_json)


def _read(path: Path, report: Path | None) -> tuple["RotorStudy", list[Path]]:
    from calibration.formats.rotors.reader import read_study

    if report and report.suffix.lower() != ".pdf":
        raise InputError(Fault("A report's name must end in .pdf.", str(report)))
    sources = [path]

    def fetch(name: str) -> bytes:
        sources.append(path.parent / name.replace("\0", "?"))
        return input_output.read(sources[-1])

    return read_study(input_output.read(path), str(path), fetch), sources


def _show(study: "RotorStudy", report: Path | None, sources: list[Path], *, as_json: bool) -> None:
    from calibration.reports.rotors import report as rotor_report
    from calibration.reports.rotors.tables import headline

    if report:
        input_output.write(
            report,
            partial(rotor_report.study_pdf, study, [], datetime.datetime.now().astimezone().date()),
            sources,
        )
    input_output.warn(study.findings)
    if as_json:
        input_output.print_json(rotor_report.study_document(study))
        return
    for section in rotor_report.sections(
        replace(study, characterisation=None) if study.classification else study
    ):
        if section.facts:
            print_table(section.title, ["", ""], section.facts)
        for rows in section.tables:
            print_table("" if section.facts else section.title, rows.columns, rows.rows)
        if section.note:
            print(section.note, end="\n\n")
    if study.classification:
        print(f"{headline(study.classification)}.")
