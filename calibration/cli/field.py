"""`measnet-cal field`."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from calibration.cli import input_output
from calibration.cli.progress import progress
from calibration.cli.tables import print_table
from calibration.errors import Fault, InputError
from calibration.field.campaign import Campaign, Sensor, Standard
from calibration.field.comparison import compare_campaigns
from calibration.field.result import FieldCalibration
from calibration.formats import read_certificate
from calibration.formats.field_campaigns import field_document, read_result, run_campaign
from calibration.formats.loggers.layout import MAX_BYTES
from calibration.formats.loggers.tables import read_boom
from calibration.formats.tables.values import parse_number
from calibration.input_findings import Finding
from calibration.reports.field import tables

LARGE = 8 * 2**20  # bytes from which progress is shown


def run(
    *,
    files: list[Path],
    leave_out: Path | None,
    before: Path | None,
    report: list[Path] | None,
    sheets: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Calibrate a campaign as the command's options say, write its reports, and print the result."""
    findings: list[Finding] = []
    campaign = _campaign(findings, **options)
    if wrong := next((path for path in report or () if path.suffix.lower() not in (".pdf", ".xlsx")), None):
        raise InputError(Fault("A report's name must end in .pdf or .xlsx.", str(wrong)))
    earlier = read_result(input_output.read(before), str(before)) if before else None
    with progress(
        "Reading", shown=sum(path.stat().st_size for path in files if path.is_file()) > LARGE
    ) as tell:
        result = run_campaign(
            ((path.name, input_output.read(path, MAX_BYTES)) for path in files),
            campaign,
            (str(leave_out), input_output.read(leave_out)) if leave_out else None,
            lambda done: tell(done / len(files)),
        )
    result = replace(
        compare_campaigns(earlier, result) if earlier else result, findings=(*findings, *result.findings)
    )
    sources = [*files, *filter(None, [leave_out, options["boom"], options["certificate"]])]
    if report or sheets:
        _write(result, report or [], sheets, sources)
    input_output.warn(result.findings)
    if as_json:
        input_output.print_json(field_document(result))
    else:
        _print(result)


def _pair(flag: str, text: str | None, form: str) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        (first, rest), (second, more) = (parse_number(part.strip(), largest=400) for part in text.split(":"))
        if not (rest + more).strip("°"):
            return first, second
    except ValueError:
        pass
    raise InputError(f"{flag}: Write it like {form}.")


def _campaign(
    findings: list[Finding],
    *,
    reference: str,
    test: list[str] | None,
    sector: str | None,
    speed_range: str,
    boom: Path | None,
    certificate: Path | None,
    reference_line: str | None,
    reference_uncertainty: float | None,
    missing: list[float] | None,
    **plain: Any,
) -> Campaign:
    described, of_boom = read_boom(input_output.read(boom), str(boom)) if boom else ([], [])
    reading = read_certificate(input_output.read(certificate), str(certificate)) if certificate else None
    findings += [*of_boom, *(reading.findings if reading else ())]
    if reading and reference_line:
        raise InputError("Give either --certificate or --reference-line.")
    known = {each.column.casefold(): each for each in described}
    tests = test or [each.column for each in described if each.column.casefold() != reference.casefold()]
    if unknown := [name for name in (reference, *tests) if described and name.casefold() not in known]:
        findings.append(Finding("boom", f"The boom's table has no row for {', '.join(unknown)}."))
    slope, offset = _pair("--reference-line", reference_line, "0.6205:0.1928") or (None, None)
    try:
        first, *others = (known.get(name.casefold(), Sensor(column=name)) for name in (reference, *tests))
        return Campaign(
            reference=first,
            test=tuple(others),
            sector=_pair("--sector", sector, "240:300"),
            speed_range=_pair("--speed-range", speed_range, "4:12") or Campaign.speed_range,
            missing=tuple(code for code in missing or () if abs(code) < 1e300),
            standard=Standard.from_certificate(reading.certificate, reference_uncertainty)
            if reading
            else Standard(slope=slope, offset=offset, U_percent=reference_uncertainty),
            **plain,
        )
    except InputError as error:
        flags = {"slope": "reference_line", "offset": "reference_line", "U_percent": "reference_uncertainty"}
        raise InputError(
            Fault(f"--{flags.get(f.column, f.column).replace('_', '-')}: {f.cause}") if f.column else f
            for f in error.faults
        ) from None


def _write(
    result: FieldCalibration, reports: Sequence[Path], sheets: Path | None, sources: Sequence[Path]
) -> None:
    from calibration.reports.field import report as field_report  # Slow to import.

    today = datetime.datetime.now().astimezone().date()
    for path in reports:
        as_pdf = partial(field_report.summary_pdf, result, [], today)
        input_output.write(
            path,
            as_pdf if path.suffix.lower() == ".pdf" else partial(field_report.field_workbook, result),
            sources,
        )
    for place, each in enumerate(result.results if sheets else ()):
        assert sheets
        try:
            sheets.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(Fault(f"The folder cannot be made: {error.strerror}.", str(sheets))) from None
        name = f"field-{place + 1:02}-{re.sub(r'[^A-Za-z0-9.-]+', '-', each.name)[:60]}.pdf"
        input_output.write(sheets / name, partial(field_report.sheet_pdf, result, place, [], today), sources)


def _print(result: FieldCalibration) -> None:
    print_table("Field calibration", ["", ""], tables.campaign_facts(result))
    shown = {
        "Records dropped": tables.dropped_rows(result.results, result.campaign.speed_range),
        "Results": tables.summary_rows(result),
    }
    if result.comparison:
        shown["Before and after"] = tables.comparison_rows(result)
    for title, rows in shown.items():
        print_table(title, rows.columns, rows.rows)
    for each in result.results:
        for remark in each.remarks:
            print(f"{each.name}: {remark}")
    for remark in tables.comparison_remarks(result):
        print(remark)
