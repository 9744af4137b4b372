"""measnet-cal: its commands, their options, and its exit status."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from calibration import __version__
from calibration.certificate_checks import check_certificate
from calibration.cli import tables
from calibration.cli.consensus import consensus
from calibration.cli.field_options import SeveralTests, field
from calibration.cli.input_output import AsJson, Columns, picked_columns, print_json, read, run_commands, warn
from calibration.cli.report_files import write_report
from calibration.cli.rotors import add_rotor_commands
from calibration.cli.studies import add_study_commands
from calibration.errors import Fault, InputError
from calibration.formats import read_certificate, read_round
from calibration.formats.stored.bundle import verify_bundle
from calibration.formats.stored.documents import RoundInputs, fit_document, to_document
from calibration.input_findings import Finding
from calibration.proficiency import Conventions

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


class ERule(StrEnum):
    """The values of `--e-rule`."""

    max = "max"
    mean = "mean"


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"measnet-cal {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Anemometer calibration and proficiency testing by the MEASNET procedure."""


@app.command()
def pt(
    file: Annotated[
        Path, typer.Argument(help="Table of participant, anemometer, slope, offset, U7, U10, U13.")
    ],
    u_pt_factor: Annotated[int, typer.Option(min=1, max=2, help="U_PT is this factor times σ/√N.")] = 1,
    e_rule: Annotated[ERule, typer.Option(help="How the E of all points make one.")] = ERule.max,
    discard: Annotated[
        list[str] | None, typer.Option(metavar="ANEMOMETER", help="Leave it out (step 1). May be repeated.")
    ] = None,
    report: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Write a report (.pdf), workbook (.xlsx) or bundle (.zip). May be repeated."
        ),
    ] = None,
    column: Columns = None,
    as_json: AsJson = False,
) -> None:
    """Evaluate a round by Annexes A and B."""
    reading = read_round(read(file), str(file), columns=picked_columns(column))
    conventions = Conventions(
        u_pt_factor=2 if u_pt_factor == 2 else 1, e_rule="mean" if e_rule is ERule.mean else "max"
    )
    inputs = RoundInputs(reading.results, conventions, tuple(discard or ()))
    try:
        evaluation = inputs.evaluate()
    except InputError as error:
        raise error.in_file(str(file)) from None
    for path in report or ():
        write_report(path, file, inputs, evaluation)
    warn([*reading.findings, *(Finding("evaluation", warning) for warning in evaluation.warnings)])
    if as_json:
        print_json(to_document(evaluation))
    else:
        tables.print_evaluation(evaluation)


@app.command()
def fit(
    file: Annotated[
        Path, typer.Argument(help="A PDF certificate, a table of speed, output and U, or IEA Task 43 JSON.")
    ],
    coverage_factor: Annotated[
        float | None, typer.Option(metavar="K", help="Of the uncertainties, where the file states none.")
    ] = None,
    column: Columns = None,
    as_json: AsJson = False,
) -> None:
    """Regress a certificate's speeds on its outputs."""
    reading = read_certificate(
        read(file), str(file), coverage_factor=coverage_factor, columns=picked_columns(column)
    )
    if not reading.certificate.points:
        raise InputError(
            Fault("There is a slope and offset, but no table of speed and output to fit.", str(file))
        )
    findings = [*reading.findings, *check_certificate(reading.certificate)]
    warn(findings)
    if as_json:
        columns = [asdict(use) for use in reading.columns]
        print_json(fit_document(reading.certificate, findings) | {"columns": columns})
    else:
        if any(use.source in ("numbers", "picked") for use in reading.columns):
            tables.print_columns(reading.columns)
        tables.print_fit(reading.certificate)


@app.command()
def tunnel(
    run: Annotated[Path, typer.Argument(help="Raw samples or each step's means: a table, or a TDMS file.")],
    facility: Annotated[Path, typer.Option(metavar="FILE", help="The tunnel's factors and budget, as TOML.")],
    setup: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The anemometer and its mounting, as TOML.")
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="STEP", help="Leave it out. May be repeated.")
    ] = None,
    budget: Annotated[
        list[str] | None,
        typer.Option(metavar="STEP", help="Print its budget, not that at 10 m/s. May be repeated."),
    ] = None,
    trials: Annotated[int, typer.Option(help="Of the Monte Carlo run; 0 for none.")] = 20_000,
    seed: Annotated[int, typer.Option(help="Of the Monte Carlo run.")] = 1,
    report: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Write a draft certificate (.pdf) or a workbook (.xlsx). May be repeated."
        ),
    ] = None,
    language: Annotated[
        str | None,
        typer.Option(
            metavar="CODE|FILE",
            help="The certificate's second language: de or es, which are machine translations, or a table of labels.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Calibrate an anemometer from a run in the wind tunnel."""
    from calibration.cli import tunnel as command
    from calibration.formats.stored.tunnel_documents import calibration_document

    record, findings = command.evaluate(run, facility, setup, exclude or [], trials, seed)
    second, on_labels = command.second_language(language, record, report or [])
    for path in report or ():
        command.write_report(path, record, [run], second)
    warn([*findings, *on_labels])
    if as_json:
        print_json(calibration_document(record.result, findings))
    else:
        command.print_calibration(record.result, budget or [])


app.command()(consensus)


@app.command()
def verify(
    bundle: Annotated[Path, typer.Argument(help="A round's evidence bundle.")], as_json: AsJson = False
) -> None:
    """Check a bundle's checksums and compute its evaluation again. Exits with 1 if anything differs."""
    verification = verify_bundle(read(bundle), str(bundle))
    if as_json:
        print_json(asdict(verification))
    else:
        print(
            "Reproduced." if verification.reproduced else "NOT reproduced.",
            *verification.differences,
            sep="\n",
        )
        print(
            f"Report: {verification.report or 'none'}. Evaluated by measnet-pt {verification.software_version}."
        )
        print(f"Fingerprint: {verification.fingerprint}")
    raise typer.Exit(0 if verification.reproduced else 1)


app.command(cls=SeveralTests)(field)
add_study_commands(app)
add_rotor_commands(app)


def main() -> None:
    """Run `measnet-cal`."""
    run_commands(app, "measnet-cal")
