"""A table in any mix of the usual forms gives the planted values, by each kind of reader."""

import datetime
from dataclasses import astuple, dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.field.records import datetime_from_seconds
from calibration.formats import read_certificate, read_round, read_run
from calibration.formats.loggers.records import read_records
from calibration.studies.catalogue import KINDS
from tests import boom, rig
from tests.calibration.formats.support import ods
from tests.support import saved, workbook

# For each unit, how a planted value is written in it.
SPEED = {
    "m/s": lambda v: v,
    "km/h": lambda v: v * 3.6,
    "knots": lambda v: v * 3600 / 1852,
    "mph": lambda v: v * 3600 / 1609.344,
}
CELSIUS = {"°C": lambda t: t, "K": lambda t: t + 273.15, "°F": lambda t: t * 1.8 + 32}
HPA = {"hPa": lambda p: p, "mbar": lambda p: p, "kPa": lambda p: p / 10}
HERTZ = {"Hz": lambda f: f, "kHz": lambda f: f / 1000}
FLAGS = [("yes", "no"), ("TRUE", "FALSE"), ("x", "no"), ("ja", "nein"), ("sí", "no"), ("1", "0")]
STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%d.%m.%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d/%m/%Y %H:%M",
    "%d %b %Y %H:%M",
    "%Y%m%d%H%M",
]
TIMES = [datetime.datetime(2026, 3, 14, 23, 40) + datetime.timedelta(minutes=10 * n) for n in range(4)]  # noqa: DTZ001


@dataclass
class Planted:
    names: str
    values: list
    units: dict | None = None


def uncertainty(names, values, of):
    return Planted(names, values, SPEED | {"%": lambda U: 100 * U / of, "k=1": lambda U: U / 2})


def written(draw, columns):
    """The bytes of a file, or pasted text."""

    def one_of(*choices):
        return draw(st.sampled_from(choices))

    kind = one_of(",", ";", "\t", "|", "    ", "xlsx", "ods")
    aligned, sheet = kind == "    ", kind in ("xlsx", "ods")
    mark, minus, digits = one_of(".", ","), one_of("-", "−"), one_of("{:.10f}", "{:.11E}")
    flags, stamp, padding = one_of(*FLAGS), one_of(*STAMPS), one_of("", "" if aligned else "\u00a0")
    case, typed = one_of(str, str.lower, str.upper, str.title), sheet and draw(st.booleans())
    place = one_of("{} [{}]", "{} ({})", "cells", *["row"] * (not aligned))
    encoding = one_of(
        "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", None, *["cp1252"] * (minus == "-")
    )

    def cell(value, unit):
        if isinstance(value, bool):
            return flags[not value]
        if isinstance(value, str) or (typed and not unit):
            return value
        if isinstance(value, datetime.datetime):
            return value.strftime(stamp)
        return f"{digits.format(value).replace('.', mark).replace('-', minus)} {unit}".strip() + padding

    table = []
    for column in draw(st.permutations(columns)):
        name = case(one_of(*column.names.split(", ")))
        unit, convert = one_of(*column.units.items()) if column.units else ("", lambda value: value)
        where = "{} ({})" if unit == "k=1" and place == "cells" else place
        head = [where.format(name, unit) if unit and "{" in where else name, *[unit] * (place == "row")]
        table.append([*head, *(cell(convert(value), unit * (where == "cells")) for value in column.values)])
    if not aligned and draw(st.booleans()):
        table.insert(draw(st.integers(0, len(table))), [""] * len(table[0]))
    *rows, last = map(list, zip(*table, strict=True))
    title = one_of([], [["Synthetic table"]], [["Results, as received; final"], []])
    rows = [
        *title,
        *rows,
        *one_of([], [[]]),
        last,
        *one_of([], [[]], [[], ["Note: all figures are synthetic"]]),
    ]
    if sheet:
        sheets = one_of({}, {"Cover": [["Report 7"]]}) | {"Data": rows}
        return ods(**sheets) if kind == "ods" else saved(workbook(**sheets))
    quoted = not aligned and draw(st.booleans())
    lines = [kind.join(f'"{text}"' if quoted or kind in text else text for text in row) for row in rows]
    text = one_of("\n", "\r\n", "\r").join([f"sep={kind}"] * (not aligned and draw(st.booleans())) + lines)
    return text.encode(encoding) if encoding else text


@given(st.data())
def test_a_round(data):
    columns = [
        Planted("participant, Labor, laboratorio, deltager", ["Ærø", "NA"]),
        Planted("anemometer, Gerät, anemómetro", ["007", "007"]),
        Planted(
            "slope, Steigung, pendiente, hældning", [0.04593, 1.234], {f"{u}/Hz": f for u, f in SPEED.items()}
        ),
        Planted("offset, Achsenabschnitt, ordenada, skæring", [-0.2457, 0.2422], SPEED),
        Planted("reference, Referenz, referencia", [True, False]),
        uncertainty("U7, Unsicherheit 7 m/s", [0.06, 0.07], of=7),
        uncertainty("U10, U at 10 m/s", [0.08, 0.1], of=10),
        uncertainty("U13, usikkerhed 13", [0.104, 0.13], of=13),
    ]
    results = read_round(written(data.draw, columns)).results
    for place, result in enumerate(results):
        assert astuple(result)[:8] == pytest.approx(tuple(column.values[place] for column in columns))
    assert len(results) == 2


@settings(max_examples=60)
@given(st.data())
def test_a_certificate(data):
    columns = [
        Planted("speed, Windgeschwindigkeit, velocidad, vindhastighed", [4.0, 8.6, 13.2, 15.5], SPEED),
        Planted("output, Frequenz, frecuencia, frekvens", [80.0, 180.0, 280.0, 330.0], HERTZ),
        Planted("serial number, Seriennummer, número de serie", ["007"] * 4),
        Planted("date, Datum, fecha, dato", TIMES[:1] * 4),
    ]
    found = read_certificate(written(data.draw, columns)).certificate
    assert (*found.line(), found.serial_number, found.date) == pytest.approx(
        (0.046, 0.32, "007", TIMES[0].date())
    )


@settings(max_examples=60)
@given(st.data())
def test_a_run(data):
    columns = [
        Planted("step, Stufe, paso, trin", ["1", "2", "3"]),
        Planted(
            "dp, Staudruck, presión dinámica", [9.6, 60.0, 153.6], {"Pa": float, "mbar": lambda p: p / 100}
        ),
        Planted("output, Frequenz, señal", [81.9, 212.6, 343.4], HERTZ),
        Planted("temperature, Temperatur, temperatura", [-5.0] * 3, CELSIUS),
        Planted("pressure, Luftdruck, presión, lufttryk", [1008.0] * 3, HPA),
        Planted("humidity, Luftfeuchtigkeit, humedad, luftfugtighed", [48.0] * 3, {"%": float}),
    ]
    steps = read_run(written(data.draw, columns), rig.facility()).run.steps
    assert [(s.reference[0, 0], *s.output, *s.temperature_k, *s.pressure_pa, *s.humidity) for s in steps] == [
        pytest.approx((dp, output, 268.15, 100_800, 0.48))
        for dp, output in zip(columns[1].values, columns[2].values, strict=True)
    ]


@settings(max_examples=60)
@given(st.data())
def test_a_study(data):
    slopes, offsets = [0.046, 0.0461, 0.0459, 0.046], [0.24, -0.01, 0.25, 0.23]
    columns = [
        Planted("date, Datum, fecha", TIMES),
        Planted("slope, Steigung", slopes),
        Planted("offset", offsets, SPEED),
    ]
    found = KINDS["control-chart"].read_table(written(data.draw, columns))
    assert found.dates("date") == [time.date() for time in TIMES]
    assert [*found.numbers("slope"), *found.numbers("offset")] == pytest.approx(slopes + offsets)


@settings(max_examples=60)
@given(st.data())
def test_a_loggers_file(data):
    columns = [
        *(Planted(name, [4.5, 8.25, 12.125, 15.0], SPEED) for name in ("Ref", "A", "B")),
        Planted("Dir", [355.0, 0.5, 7.0, 359.9]),
        Planted("T", [-5.0, 0.0, 2.5, 20.0], CELSIUS),
    ]
    content = written(data.draw, [Planted("Timestamp, Zeit, fecha, tid", TIMES), *columns])
    files = [("mast", content if isinstance(content, bytes) else content.encode())]
    found, _ = read_records(files, boom.campaign(temperature="T"))
    assert list(map(datetime_from_seconds, found.time)) == TIMES
    for column in columns:
        assert found.traces[column.names].values == pytest.approx(column.values, abs=1e-8)
