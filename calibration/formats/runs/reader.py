"""A tunnel run from a table, a TDMS file or a LabVIEW measurement file: raw samples, or the means of each step."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from calibration.certificate_checks import same_serial_number
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.runs import column_maps
from calibration.formats.runs.columns import LABELS, check_mapping, layouts_for
from calibration.formats.runs.other_sensors import refuse_other_sensors
from calibration.formats.runs.signals import Signals
from calibration.formats.runs.spans import Division
from calibration.formats.runs.steps import StepReader
from calibration.formats.tables.cells import is_figure
from calibration.formats.tables.long_tables import Series
from calibration.formats.tables.picking import UnknownHeader
from calibration.formats.tables.recordings import Recording, grids_of_recording
from calibration.formats.tables.values import parse_date
from calibration.input_findings import Finding
from calibration.tunnel.facility import ColumnMap, Facility
from calibration.tunnel.run import Run

RUN_FORMAT = 1
AGENT = "measnet-daq"
NO_MAP = ColumnMap(name="")


@dataclass(frozen=True)
class RunReading:
    run: Run
    findings: tuple[Finding, ...]
    serial_number: str | None
    date: datetime.date | None
    column_map: ColumnMap = NO_MAP
    """The headings and units by which the file was read."""

    def against(self, serial_number: str, date: datetime.date | None) -> Iterator[Finding]:
        """Where the file says otherwise than the person who gave it."""
        if serial_number and self.serial_number and not same_serial_number(self.serial_number, serial_number):
            message = (
                f"The run's file is for “{self.serial_number}”, but this anemometer is “{serial_number}”."
            )
            yield Finding("serial_number", message)
        if date and self.date and date != self.date:
            yield Finding("date", f"The run's file is dated {self.date}, but the calibration {date}.")


def read_run(
    data: bytes | str, facility: Facility, name: str = "run", *, columns: Mapping[str, str] | None = None
) -> RunReading:
    """Read a run from a file's bytes, by the facility's reference and the column map that fits the file.

    `name` is for messages. `columns` picks headings for this file alone, as `{"dp": "PDT-101"}`, and comes before
    any map.
    """
    start = data[:40] if isinstance(data, str) else data[:40].decode(errors="replace")
    if start.lstrip("\ufeff").startswith(f"Recorded by,{AGENT}"):  # The tunnel's maps are for other loggers.
        facility = column_maps.with_map(facility, NO_MAP)
    try:
        recording, main = grids_of_recording(data), column_maps.main_map(facility)
        maps = [main, *facility.column_map]
        chosen = column_maps.fitting_map(maps, recording[0]) if facility.column_map or main.columns else main
        try:
            return _read_by(chosen or main, data, recording, facility, columns)
        except UnknownHeader as unknown:
            if chosen:
                raise
            return _read_without_a_map(data, recording, facility, columns, unknown)
    except InputError as error:
        raise error.in_file(name) from None


def _read_by(
    chosen: ColumnMap,
    data: bytes | str,
    recording: Recording,
    facility: Facility,
    picked: Mapping[str, str] | None,
) -> RunReading:
    chosen = column_maps.with_picks(chosen, picked or {})
    facility = column_maps.with_map(facility, chosen)
    if picked:
        check_mapping(facility)
    refuse_other_sensors(recording[0], facility)
    series = Series(data, layouts_for(facility), LABELS, recording=recording, keep_marked=True)
    if absent := [heading for name, heading in (picked or {}).items() if name not in series]:
        raise InputError(series.missing(absent[0], "There is no such column."))
    if chosen.name:
        series.table.findings.append(
            Finding("column_map", f"It was read by {column_maps.title_of(chosen)}.", "note")
        )
    return replace(_reading(series, facility), column_map=chosen)


def _read_without_a_map(
    data: bytes | str,
    recording: Recording,
    facility: Facility,
    picked: Mapping[str, str] | None,
    unknown: UnknownHeader,
) -> RunReading:
    """A file that fits no map may have the usual headings. If not, `unknown` says what it lacks."""
    try:
        reading = _read_by(NO_MAP, data, recording, facility, picked)
    except UnknownHeader:
        raise unknown from None
    message = (
        "The file fits none of the tunnel's column maps, so its columns were found by their usual names."
    )
    return replace(reading, findings=(*reading.findings, Finding("column_map", message)))


def _reading(series: Series, facility: Facility) -> RunReading:
    labelled, findings = series.table.labelled, series.table.findings
    if (v.optional_number(labelled, "run_format") or 0) > RUN_FORMAT:
        raise InputError("This run comes from a newer version of measnet-pt.")
    signals = Signals(series, facility)
    division = Division(signals)
    if signals.output.heading.column.heading is None:
        findings += signals.about_other_outputs()
    measured = [(span.label, span.rows) for span in division.spans if span.phase == "measure"]
    signals.require_units(measured)
    steps = tuple(
        step for step in map(StepReader(signals, division).step, division.spans) if len(step.reference)
    )
    findings += signals.about_the_ambient(measured)
    if note := labelled.get("run_note"):
        findings.append(Finding("run_note", str(note.content)))
    unit = "Hz" if signals.counted else signals.output.unit.symbol if signals.output.unit else None
    stated = labelled.get("run_in_time")
    if stated and stated.unit is None:
        raise InputError(Fault("State the unit, such as min.", row=stated.row, column=stated.heading.text))
    minutes = v.number(labelled, "run_in_time") / 60 if stated else None
    run = Run(steps=steps, output_unit=unit, counted=signals.counted, run_in_minutes=minutes)
    return RunReading(run, tuple(findings), _serial_number(series), _date(series))


def _serial_number(series: Series) -> str | None:
    stated = series.texts("serial_number") if "serial_number" in series else []
    if labelled := series.table.labelled.get("serial_number"):
        stated.append(str(labelled.content))
    if len(found := set(stated) - {""}) > 1:
        raise InputError("The file has several serial numbers. Give one calibration at a time.")
    return next(iter(found), None)


def _date(series: Series) -> datetime.date | None:
    if (stated := series.table.labelled.get("date")) and isinstance(stated.content, datetime.date):
        return stated.content
    if start := series.epochs.get("time"):
        return start.date()
    first = series.texts("time")[0] if "time" in series else ""
    try:
        return None if is_figure(first) else parse_date(first)  # Elapsed seconds are no serial date.
    except InputError:
        return None
