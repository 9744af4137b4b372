"""`measnet-cal tunnel`. It loads NumPy and pydantic, which the other commands do without."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from calibration import __version__
from calibration.cli import input_output
from calibration.cli.tables import print_table
from calibration.errors import InputError
from calibration.formats.runs.reader import read_run
from calibration.formats.stored.settings_files import read_facility, read_settings
from calibration.input_findings import Finding
from calibration.reports.kit.rows import Rows, check_rows
from calibration.reports.tunnel import tables
from calibration.reports.tunnel.languages.labels import (
    ENGLISH,
    SHIPPED,
    Language,
    findings_on_labels,
    language_of,
)
from calibration.settings_model import Settings
from calibration.tunnel import Setup, TunnelCalibration, calibrate
from calibration.tunnel.other_sensors import why_no_anemometer
from calibration.tunnel.record import CalibrationRecord, LaboratoryTexts, Particulars


@dataclass(frozen=True, kw_only=True)
class SetupFile(Settings):
    """The content of the file that `--setup` names."""

    setup: Setup = field(default_factory=Setup)
    certificate: Particulars = field(default_factory=Particulars)
    texts: LaboratoryTexts = field(default_factory=LaboratoryTexts)


def evaluate(
    run: Path,
    facility_file: Path,
    setup_file: Path | None,
    exclude: list[str],
    trials: int,
    seed: int,
    columns: Mapping[str, str] | None = None,
) -> tuple[CalibrationRecord, list[Finding]]:
    """Read a run and its settings, and return the calibration with the findings on it."""
    facility = read_facility(input_output.read(facility_file), str(facility_file))
    stated = (
        read_settings(SetupFile, input_output.read(setup_file), str(setup_file))
        if setup_file
        else SetupFile()
    )
    if reason := why_no_anemometer(stated.certificate.kind, stated.certificate.model):
        raise InputError(reason).in_file(str(setup_file))
    reading = read_run(input_output.read(run), facility, str(run), columns=columns)
    try:
        result = calibrate(reading.run, facility, stated.setup, exclude=exclude, trials=trials, seed=seed)
    except InputError as error:
        raise error.in_file(str(run)) from None
    about = stated.certificate
    record = CalibrationRecord(
        particulars=replace(
            about,
            serial_number=about.serial_number or reading.serial_number or "",
            date=about.date or reading.date,
        ),
        facility=facility,
        setup=stated.setup,
        result=result,
        software_version=__version__,
        texts=stated.texts,
    )
    failures = [Finding(check.code, f"Failed. {check}") for check in result.failed]
    return record, [
        *failures,
        *reading.findings,
        *reading.against(about.serial_number, about.date),
        *result.findings,
    ]


def second_language(
    given: str | None, record: CalibrationRecord, reports: list[Path]
) -> tuple[Language | None, list[Finding]]:
    """Return the language that `--language` names by its code or its file, and the findings on its labels."""
    if given is None or given.lower() == ENGLISH:
        return None, []
    if all(path.suffix.lower() != ".pdf" for path in reports):
        raise InputError("--language is for a certificate. Add --report with a name that ends in .pdf.")
    own = list(filter(str.strip, record.texts.standing.splitlines()))
    if given.lower() in SHIPPED:
        language = language_of(given.lower())
        return language, list(findings_on_labels(language, own))
    if not Path(given).suffix:
        raise InputError(f"There is no language “{given}”. Give {', '.join(SHIPPED)} or a table of labels.")
    from calibration.reports.tunnel.languages.label_tables import read_labels

    return read_labels(input_output.read(Path(given)), given, own)


def write_report(
    path: Path, record: CalibrationRecord, sources: list[Path], language: Language | None = None
) -> None:
    """Write the draft certificate or the workbook that the extension of `path` names."""
    if path.suffix.lower() == ".xlsx":
        from calibration.reports.tunnel.workbook import calibration_workbook

        input_output.write(path, partial(calibration_workbook, record), sources)
    elif path.suffix.lower() == ".pdf":
        from calibration.reports.tunnel.certificate import Pictures, certificate_pdf, extended_range_pdf

        today = datetime.datetime.now().astimezone().date()
        input_output.write(path, partial(certificate_pdf, record, Pictures(), today, language), sources)
        if record.result.extended_fit:
            apart = path.with_stem(f"{path.stem}-extended")
            input_output.write(
                apart, partial(extended_range_pdf, record, Pictures(), today, language), sources
            )
    else:
        raise InputError("A report's name must end in .pdf or .xlsx.").in_file(str(path))


def print_calibration(result: TunnelCalibration, budget_steps: list[str]) -> None:
    """Print a calibration, with the budget of each step in `budget_steps`, or that at 10 m/s."""
    steps, unit = [point.step for point in result.points], result.output_unit
    if unknown := [step for step in budget_steps if step not in steps]:
        raise InputError(f"There is no point for step {unknown[0]}. The steps are {', '.join(steps)}.")
    shown = {"Points": tables.point_rows(result.points_in_range, result.fit, unit)}
    fits = {f"Regression over {result.fit.n} points": result.fit}
    if result.extended_fit:
        outside = [point for point in result.points if not point.in_range]
        shown["Points outside 4 to 16 m/s"] = tables.point_rows(outside, result.fit, unit)
        fits["Regression over the extended range"] = result.extended_fit
    for title, fit in fits.items():
        shown[title] = Rows(["", ""], list(map(list, tables.regression_facts(fit, unit))))
    if result.curve:
        shown[f"Curve of degree {result.curve.degree}"] = tables.curve_rows(result.curve, unit)
    shown["Checks"] = check_rows(result.checks)
    for title, rows in shown.items():
        print_table(title, rows.columns, rows.rows)
    for place in [steps.index(step) for step in budget_steps] or [result.nearest(10)]:
        rows = tables.budget_rows(result, place)
        print_table(
            f"Budget of step {steps[place]}, at {result.points[place].speed:.1f} m/s", rows.columns, rows.rows
        )
        print(tables.budget_in_words(result, place))
    for sentence in tables.limits_of_uncertainty(result):
        print(sentence)
