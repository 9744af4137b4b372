"""The columns of a tunnel run, and what a tunnel's own mapping does to them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.tables.acquisition.benchlink import scan_headings, with_channel_names
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.header import Layout
from calibration.formats.tables.picking import headings_over_figures
from calibration.formats.tables.recordings import grids_of_recording
from calibration.tunnel.budget_terms import MAX_TUBES
from calibration.tunnel.facility import Facility

_DP = (
    "dp, Δp, delta p, dp ref, dynamic pressure, differential pressure, diff pressure, pressure difference, pitot, "
    "pitot pressure, pitot tube, q, p dyn, Staudruck, Differenzdruck, presión dinámica, presión diferencial, "
    "dynamisk tryk, differenstryk"
)
LONGEST_NOTE = 2000
MAX_MAPS, LONGEST_NAME = 20, 60
_SPREAD = ("sd {}", "{} sd", "std {}", "{} std", "stdev {}", "{} stdev", "standard deviation {}")


def _forms(names: str, *forms: str) -> str:
    return ",".join(form.format(name) for form in forms for name in names.split(","))


TUBES = ("dp", *(f"dp{number}" for number in range(2, MAX_TUBES + 1)))
OUTPUTS = ("output", "pulses", "counter")
AMBIENT = (
    Column(
        "temperature",
        "T, temp, air temperature, air temp, T air, ambient temperature, Temperatur, Lufttemperatur, temperatura",
        quantity=units.temperature,
    ),
    Column(
        "pressure",
        "p, B, air pressure, barometric pressure, baro, barometer, baro pressure, atmospheric pressure, p atm, "
        "ambient pressure, absolute pressure, p abs, Luftdruck, Druck, presión, presión atmosférica, lufttryk, tryk",
        quantity=units.pressure,
    ),
    Column(
        "humidity",
        "RH, relative humidity, rel humidity, Feuchte, Luftfeuchte, rel Feuchte, relative Luftfeuchte, "
        "rel Luftfeuchte, relative Feuchte, humedad, "
        "humedad relativa, luftfugtighed, Luftfeuchtigkeit, relative Feuchte, fugtighed, relativ fugtighed, "
        "relativ luftfugtighed",
        quantity=units.humidity,
    ),
)
_COMMON = (
    Column(
        "step", "step no, step number, point, point no, Stufe, Schritt, Messpunkt, paso, punto, trin", "text"
    ),
    Column("phase", "fase", "text"),
    *AMBIENT,
    Column(
        "time",
        "t, elapsed, elapsed time, timestamp, time stamp, date time, Zeit, Uhrzeit, tiempo, hora, tid",
        quantity=units.duration,
    ),
    Column(
        "set_point",
        "set speed, target, target speed, nominal, nominal speed, Sollwert, Soll, consigna, sætpunkt",
        quantity=units.speed,
    ),
    Column("output", v.OUTPUT.aliases + ", anemometer, sonic, sonic speed, cup", quantity=units.signal),
    Column("pulses", "counts, count, pulse count, Impulse, pulsos, pulser", quantity=units.pulses),
    Column(
        "counter",
        "total pulses, cumulative pulses, Zähler, Zählerstand, contador, tæller",
        quantity=units.pulses,
    ),
    Column("samples", "number of samples, n samples, sample count"),
    Column(
        "duration", "sampling interval, sampling time, Dauer, duración, varighed", quantity=units.duration
    ),
    Column("sd_output", _forms("output,frequency,f", *_SPREAD), quantity=units.signal),
    Column("tdms_group", kind="text"),
    Column("tdms_time", quantity=units.duration),
    replace(v.SERIAL_NUMBER, informative=False),
)
_PITOT = (
    Column("dp", _forms(_DP, "{}", "{} 1"), quantity=units.dynamic_pressure),
    *(Column(name, _forms(_DP, f"{{}} {name[2:]}"), quantity=units.dynamic_pressure) for name in TUBES[1:]),
    Column("sd_reference", _forms("reference,dp", *_SPREAD), quantity=units.dynamic_pressure),
)
_LASER = (
    Column(
        "speed",
        v.SPEED.aliases + ", LDA, LDV, laser, v LDA, LDA speed, laser speed, vp",
        quantity=units.speed,
    ),
    Column("sd_reference", _forms("reference,speed,v", *_SPREAD), quantity=units.speed),
)
LABELS = (
    v.SERIAL_NUMBER,
    next(column for column in v.DETAILS if column.name == "date"),
    Column("run_in_time", "run in duration", quantity=units.duration, bounds=(0, 86_400)),
    Column("run_format"),
    *(
        Column(name, kind="text", longest=LONGEST_NOTE)
        for name in ("recorded_by", "run_id", "instruments_used", "run_note")
    ),
    *(replace(column, aliases=column.aliases.split(",", 2)[2]) for column in AMBIENT),
)
MAPPABLE = {
    "step": "Step",
    "phase": "Phase",
    "time": "Time",
    "set_point": "Set-point",
    "dp": "Dynamic pressure",
    **{name: f"Pitot tube {number}" for number, name in enumerate(TUBES[1:], 2)},
    "speed": "Laser's speed",
    "temperature": "Air temperature",
    "pressure": "Air pressure",
    "humidity": "Relative humidity",
    "output": "Anemometer output",
    "pulses": "Pulses in each sample",
    "counter": "Running total of pulses",
    "samples": "Number of samples in a mean",
    "duration": "Duration of a mean",
    "sd_reference": "Standard deviation of the reference",
    "sd_output": "Standard deviation of the output",
}


def usual_columns(reference: str) -> tuple[Column, ...]:
    """Return the columns of a run whose reference is a laser or a Pitot tube."""
    return (*(_LASER if reference == "laser" else _PITOT), *_COMMON)


def _as_read(facility: Facility) -> list[Column]:
    """A column with a calibration of its own is in the unit of that calibration's readings."""
    calibrated: dict[str, str] = {each.column: each.reading_unit for each in facility.transducer}
    return [
        replace(column, quantity=_in_unit(calibrated[column.name], column.quantity))
        if column.name in calibrated and column.quantity
        else column
        for column in usual_columns(facility.tunnel.reference)
    ]


def _in_unit(reading_unit: str, usual: units.Quantity) -> units.Quantity:
    try:
        quantity, wanted = usual, usual(reading_unit)
    except InputError:
        quantity, wanted = units.electrical, units.electrical(reading_unit)

    def convert(text: str) -> units.Unit:
        try:
            unit = quantity(text)
        except InputError:
            unit = None
        if unit is None or (quantity is units.electrical and unit.symbol != wanted.symbol):
            raise InputError(
                f"This is in “{text}”, but the tunnel's settings calibrate it from {reading_unit}."
            )
        return units.Unit(
            reading_unit, unit.factor / wanted.factor, (unit.shift - wanted.shift) / wanted.factor
        )

    return convert


def layouts_for(facility: Facility) -> list[Layout]:
    """Return a layout of a tunnel's runs for each kind of output, the mapped one first."""
    columns = tuple(
        replace(column, heading=facility.columns.get(column.name), unit=facility.units.get(column.name))
        for column in _as_read(facility)
    )
    outputs = sorted(OUTPUTS, key=lambda name: name not in facility.columns)
    return [Layout(columns, required=(columns[0].name, output)) for output in outputs]


def check_mapping(facility: Facility) -> None:
    """Refuse settings whose columns and units cannot be used to read a run."""
    try:
        columns = _as_read(facility)
    except InputError as error:
        cause = f"The readings are neither in a unit of their column nor in one of a signal. {error}"
        raise InputError(Fault(cause, column="transducer")) from None
    faults = [
        *_mapping_faults(facility.columns, facility.units, columns),
        *_faults_of_maps(facility, columns),
    ]
    if faults:
        raise InputError(faults)


def _faults_of_maps(facility: Facility, columns: list[Column]) -> Iterator[Fault]:
    if len(facility.column_map) > MAX_MAPS:
        yield Fault(f"A tunnel can have up to {MAX_MAPS} further column maps.", column="column_map")
        return
    names, owners = set(), {_signature(facility.columns): "the main map"}
    for number, each in enumerate(facility.column_map, 1):
        place = f"column_map.{number}"
        if not 0 < len(each.name.strip()) <= LONGEST_NAME or each.name.casefold() in names:
            cause = f"Give each column map a name of its own, of up to {LONGEST_NAME} characters."
            yield Fault(cause, column=f"{place}.name")
        if not each.columns:
            yield Fault("Give at least one heading by which its files are known.", column=f"{place}.columns")
        elif owner := owners.get(_signature(each.columns)):
            cause = f"“{each.name}” has the same headings as {owner}, so no file could tell them apart."
            yield Fault(cause, column=f"{place}.columns")
        names.add(each.name.casefold())
        owners.setdefault(_signature(each.columns), f"“{each.name}”")
        for fault in _mapping_faults(each.columns, each.units, columns):
            yield replace(fault, column=f"{place}.{fault.column}")


def _signature(columns: Mapping[str, str]) -> frozenset[str]:
    return frozenset(heading.strip().casefold() for heading in columns.values())


def _mapping_faults(
    headings: Mapping[str, str], stated: Mapping[str, str], columns: list[Column]
) -> Iterator[Fault]:
    known = {column.name: column for column in columns}
    for name in sorted((headings.keys() | stated.keys()) - MAPPABLE.keys()):
        yield Fault(
            f"“{name}” is no column of a run. The columns are {', '.join(MAPPABLE)}.", column="columns"
        )
    for name, heading in headings.items():
        if not 0 < len(heading.strip()) <= 200:
            yield Fault("Give a heading of up to 200 characters.", column=f"columns.{name}")
        elif (first := next(n for n, h in headings.items() if h.casefold() == heading.casefold())) != name:
            yield Fault(f"“{heading}” is the column for {first} already.", column=f"columns.{name}")
    for name in sorted(stated.keys() & known.keys()):
        try:
            if (quantity := known[name].quantity) is None:
                raise InputError("This column has no unit.")
            quantity(stated[name])
        except InputError as error:
            yield Fault(str(error), column=f"units.{name}")


def headings_in(data: bytes, reference: str) -> dict[str, str | None]:
    """The headings over a file's longest table, each with the column that it names, if any."""
    grids = grids_of_recording(data)[0]
    if not (headings := scan_headings(grids) or headings_over_figures(grids)):
        raise InputError("No row of headings with figures under it was found.")
    columns = with_channel_names(usual_columns(reference), headings)
    return {text: (found.column.name if (found := recognise(text, columns)) else None) for text in headings}
