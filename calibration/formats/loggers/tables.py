"""The two small tables that go with a campaign: its boom, and the periods to leave out."""

from dataclasses import replace

import numpy as np

from calibration.errors import Fault, InputError
from calibration.field.campaign import Sensor
from calibration.field.records import DAY, Period
from calibration.formats import vocabulary as v
from calibration.formats.tables import dates
from calibration.formats.tables.columns import Column
from calibration.formats.tables.header import Layout
from calibration.formats.tables.long_tables import Series
from calibration.formats.tables.reader import read_table
from calibration.input_findings import Finding

MAX_PERIODS = 10_000
_PERIODS = Layout(
    (
        Column(
            "start", "begin, from, date from, start date, start time, von, Beginn, inicio, desde, fra", "date"
        ),
        Column(
            "stop",
            "end, to, until, date to, end date, stop date, end time, bis, Ende, fin, hasta, til, slut",
            "date",
        ),
        Column("sensor", "column, channel, Kanal, canal", "text"),
        Column("reason", "comment, remark, Grund, motivo, årsag", "text"),
    ),
    required=("start",),
    any_names=True,
)
_FOR_EVER = 84_005.0 * DAY  # The end of 2199.
_BOOM = Layout(
    (
        Column("column", "channel, heading, Kanal, canal", "text"),
        replace(v.SERIAL_NUMBER, informative=False, identifies=False),
        Column("position", "posición", bounds=Sensor.BOUNDS["position"]),
        replace(v.SLOPE, aliases=f"{v.SLOPE.aliases}, logger slope, scale factor"),
        replace(v.OFFSET, aliases=f"{v.OFFSET.aliases}, logger offset"),
    ),
    required=("column",),
    any_names=True,
)


def read_periods(
    data: bytes | str, name: str, order: dates.Order | None = None
) -> tuple[list[Period], list[Finding]]:
    """A period that ends with a bare date ends with that day, and one without a stop never does.

    `order` holds where the table does not show whether day or month comes first.
    """
    try:
        series = Series(data, [_PERIODS], [])
        if "stop" not in series:
            raise InputError(Fault("This column is missing.", column="stop"))
        if len(series) > MAX_PERIODS:
            raise InputError(f"There are more than the limit of {MAX_PERIODS} periods.")
        stamps = [dates.split(text) for column in ("start", "stop") for text in series.texts(column)]
        orders = dates.orders_of(day for day, _ in stamps)
        orders = [order] if order and order in orders else orders or list(dates.ORDERS)
        start, stop = series.days("start", orders), series.days("stop", orders)
        sensors, reasons = (
            series.texts(n) if n in series else [""] * len(series) for n in ("sensor", "reason")
        )
        faults, periods = series.table.faults, []
        faults += [*start.faults.values(), *stop.faults.values()]
        for place, text in enumerate(series.texts("stop")):
            first, last = (float(np.round(DAY * each.values[place])) for each in (start, stop))
            if not text:
                last = _FOR_EVER
            elif not dates.split(text)[1]:  # A day without a time counts to its end.
                last += DAY - 1
            if not first <= last and place not in start.faults and place not in stop.faults:
                faults.append(Fault("Give a start, and a stop that is no earlier.", row=series.rows[place]))
            periods.append(Period(first, last, sensors[place][:200], reasons[place][:200]))
        series.table.raise_faults()
    except InputError as error:
        raise error.in_file(name) from None
    if any(time[1] is not None for _, text in stamps if (time := dates.time_of(text))):
        message = f"{name}: Its time zones were not converted. The times were taken as the logger's own."
        series.table.findings.append(Finding("time_zone", message))
    return periods, series.table.findings


def read_boom(data: bytes | str, name: str) -> tuple[list[Sensor], list[Finding]]:
    """Read the table of the sensors on a boom, with its findings."""
    try:
        table = read_table(data, [_BOOM], [])
        sensors = []
        rows: dict[str, int] = {}
        for row in table.rows:
            column = row["column"]
            if (first := rows.setdefault(str(column.content).casefold(), column.row)) != column.row:
                table.refuse(column, f"{column.content} is described in row {first} too.")
            numbers = (v.optional_number(row, each) for each in ("position", "slope", "offset"))
            stated = dict(zip(("position", "logger_slope", "logger_offset"), numbers, strict=True))
            texts = {key: str(row[key].content) for key in ("column", "serial_number") if key in row}
            try:
                sensors.append(Sensor(**texts, **stated))  # type: ignore[arg-type]
            except InputError as error:
                table.faults += [replace(fault, row=column.row) for fault in error.faults]
        table.raise_faults()
        if not sensors:
            raise InputError("There are no rows under the header.")
    except InputError as error:
        raise error.in_file(name) from None
    return sensors, table.findings
