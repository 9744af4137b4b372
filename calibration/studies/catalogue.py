"""Every kind of study. The names of kinds, columns and options are public."""

from dataclasses import replace

from calibration import units
from calibration.formats import vocabulary as v
from calibration.formats.study_tables import StudyColumn
from calibration.formats.tables.columns import Column
from calibration.studies.kinds import Kind, Option

TESTS = {
    "blockage": ("Blockage ratio", "F.2 a"),
    "uniformity": ("Flow uniformity", "F.2 b"),
    "stability": ("Flow stability", "F.2 c"),
    "gradient": ("Horizontal gradient", "F.2 d"),
    "influence": ("Influence of the anemometer", "F.2 e"),
    "turbulence": ("Turbulence intensity", "F.2 f"),
    "calibration-factor": ("Calibration factor", "F.2 g"),
    "reproducibility": ("Reproducibility", "F.2 h"),
    "operators": ("Bias between operators", "Version 1, section 4"),
}


def _flow(name: str, aliases: str, unit: str, note: str) -> StudyColumn:
    forms = ",".join(
        f"{alias},{alias} dp,dp {alias},{alias} speed,speed {alias}"
        for alias in f"{name},{aliases}".split(",")
    )
    return StudyColumn(
        Column(name, forms, quantity=units.flow),
        f"{name} [{unit}]",
        f"{note} As a speed or a dynamic pressure.",
    )


def _any(name: str, aliases: str, note: str, *, required: bool = True) -> StudyColumn:
    return StudyColumn(Column(name, aliases, quantity=units.as_written), name, note, required)


def _length(name: str, aliases: str, note: str, *, required: bool = True) -> StudyColumn:
    return StudyColumn(Column(name, aliases, quantity=units.length), f"{name} [mm]", note, required)


def _line(prefix: str, whose: str) -> tuple[StudyColumn, StudyColumn]:
    slope, offset = (
        replace(each, name=f"{prefix}_{each.name}", aliases=f"{each.name} {prefix}")
        for each in (v.SLOPE, v.OFFSET)
    )
    return StudyColumn(slope, f"{prefix} slope", f"Of the {whose} anemometer."), StudyColumn(
        offset, f"{prefix} offset [m/s]", "Likewise."
    )


_NOMINAL = StudyColumn(
    Column(
        "nominal",
        "nominal speed, set point, setting, target, Sollwert, consigna",
        quantity=units.speed,
        bounds=(0.1, 150),
    ),
    "nominal [m/s]",
    "The speed that the tunnel is set to.",
)
_SPEED = _flow("speed", "v,velocity,wind speed,dp,Geschwindigkeit,velocidad,hastighed", "m/s", "Each sample.")
_REFERENCE = _flow("reference", "ref,fixed,Referenz,referencia", "Pa", "At the fixed reference.")
_SWAPPED = StudyColumn(
    Column("swapped", "exchanged, getauscht", "flag"),
    "swapped",
    "Yes where the tubes have changed places.",
    False,
)
_DATE = StudyColumn(
    Column("date", "day, time, timestamp, Datum, fecha, dato", "date"), "date", "Such as 2026-03-14."
)
_TIME = StudyColumn(
    Column("time", "date, timestamp, date time, Datum, Zeit, fecha, dato, tid", "date"),
    "time",
    "Such as 2026-03-14 09:30.",
)
_ELAPSED = StudyColumn(
    Column("time", "t, elapsed, timestamp, Zeit, tiempo, tid", quantity=units.duration),
    "time [s]",
    "Elapsed, or by the clock.",
)
_READING = _any(
    "reading",
    "output, indicated, indication, measured, raw, Anzeige, Messwert, lectura, aflæsning",
    "What the channel read.",
)
_OPERATOR = StudyColumn(
    Column("operator", "performed by, Bediener, operador, operatør", "text"), "operator", "Who ran it.", False
)
_RUNS = (
    _DATE,
    StudyColumn(v.SLOPE, "slope", "Of the quality control anemometer, in m/s per unit of output."),
    StudyColumn(v.OFFSET, "offset [m/s]", "Likewise."),
)

_UNCONFIRMED = "The default is not confirmed against IEC 61400-12-1."
_DENSITY = Option(
    "density", "Air density, kg/m³", default=1.2, bounds=(0.5, 1.6), help="Turns pressures into speeds."
)
_OWN_LIMIT = Option("limit", "Your limit, %", bounds=(0.001, 50), help="The procedure sets none.")
_LIMIT = Option("limit", "Limit, in the channel's unit")
_DEGREE = Option("degree", "Degree of the fit", int, 1, (1, 5))
_UNIT = Option("unit", "Unit", str, "", help="Where the heading states none.")
_TUBE = Option(
    "tube", "Pitot tube", int, 1, (1, 8), help="Whose factor this is, if the tunnel has one for each."
)
_CONTROL_LIMITS = (
    Option("sd_limit", "Limit of the standard deviation, %", default=0.2, bounds=(0.001, 5)),
    Option("deviation_limit", "Limit of a deviation, %", default=0.6, bounds=(0.001, 10)),
)

_KINDS = (
    Kind(
        name="blockage",
        title="Blockage ratio",
        group="tunnel",
        test="blockage",
        about="The frontal area of the anemometer and its mounting against that of the test section.",
        entries=(
            StudyColumn(
                Column("part", "name, item, Teil, pieza, del", "text"), "part", "Such as rotor, body or tube."
            ),
            _length("width", "Breite, ancho, bredde", "As the wind sees it.", required=False),
            _length("height", "Höhe, alto, højde", "Likewise.", required=False),
            StudyColumn(
                Column("area", "frontal area, Fläche", quantity=units.area),
                "area [m²]",
                "In place of width and height.",
                False,
            ),
        ),
        options=(
            Option("section_area", "Area of the test section, m²", bounds=(0.001, 1000), required=True),
        ),
    ),
    Kind(
        name="uniformity",
        title="Flow uniformity",
        group="tunnel",
        test="uniformity",
        about="A map of the speed where the anemometer stands, taken against the fixed reference.",
        entries=(
            _NOMINAL,
            _length(
                "x",
                "along, longitudinal",
                "Along the flow, from the centre of the anemometer.",
                required=False,
            ),
            _length("y", "across, lateral, horizontal", "Across it."),
            _length("z", "up, vertical", "Upwards."),
            _flow("probe", "traverse,Sonde,sonda", "Pa", "At that position."),
            _REFERENCE,
        ),
        options=(
            Option("width", "Anemometer's width b, mm", bounds=(10, 5000), required=True),
            Option("height", "Anemometer's height h, mm", bounds=(10, 5000), required=True),
            _DENSITY,
        ),
    ),
    Kind(
        name="stability",
        title="Flow stability",
        group="tunnel",
        test="stability",
        about="How the 30 s mean wanders at 4, 8, 12 and 16 m/s, over at least 2 min each.",
        entries=(
            _NOMINAL,
            _ELAPSED,
            _SPEED,
        ),
        options=(_OWN_LIMIT, _DENSITY),
    ),
    Kind(
        name="gradient",
        title="Horizontal gradient by two Pitot tubes",
        group="tunnel",
        test="gradient",
        about="Two Pitot tubes that span the rotor, at 4, 8, 12 and 16 m/s.",
        entries=(
            _NOMINAL,
            _flow(
                "left", "links,izquierda,venstre", "Pa", "At the left position, whichever tube stands there."
            ),
            _flow("right", "rechts,derecha,højre", "Pa", "At the right position."),
            _SWAPPED,
        ),
        options=(
            Option("basis", "The limit of 0.2 % is on", str, "pressure", choices=("pressure", "speed")),
            _DENSITY,
        ),
    ),
    Kind(
        name="rotor-ratio",
        title="Horizontal gradient by opposite rotors",
        group="tunnel",
        test="gradient",
        about="Whether the ratio of a clockwise to an anticlockwise anemometer has left its usual scatter.",
        entries=(_DATE, *_line("cw", "clockwise"), *_line("ccw", "anticlockwise")),
    ),
    Kind(
        name="influence",
        title="Influence of the anemometer",
        group="tunnel",
        test="influence",
        about="The reference at a constant fan speed, with a bulky anemometer far away and in its normal place.",
        entries=(
            _NOMINAL,
            StudyColumn(
                Column("position", "posición", "text"),
                "position",
                "“away”, “normal”, or a name of your own. Alternate them.",
            ),
            _flow("reference", "ref,speed,dp,Referenz,referencia", "m/s", "What the reference read."),
        ),
        options=(_OWN_LIMIT, _DENSITY),
    ),
    Kind(
        name="turbulence",
        title="Turbulence intensity",
        group="tunnel",
        test="turbulence",
        about="From the samples of a fast probe at the anemometer's position, at each speed.",
        entries=(_NOMINAL, _SPEED, replace(_ELAPSED, required=False)),
        unused=(Column("T", quantity=units.temperature, informative=True),),
        options=(
            _DENSITY,
            Option(
                "rate",
                "Sampling rate, Hz",
                bounds=(0.001, 1e7),
                help="If the table has no times, or the probe is slower.",
            ),
            Option("min_rate", "Lowest rate allowed, Hz", default=10.0, bounds=(1, 1e6), help=_UNCONFIRMED),
            Option(
                "min_duration",
                "Shortest record allowed, s",
                default=60.0,
                bounds=(1, 86_400),
                help=_UNCONFIRMED,
            ),
        ),
    ),
    Kind(
        name="calibration-factor",
        title="Calibration factor by Pitot tubes",
        group="tunnel",
        test="calibration-factor",
        about="k_c from 4 to 16 m/s, with the two Pitot systems as usual and then swapped.",
        entries=(
            _NOMINAL,
            _REFERENCE,
            _flow("position", "anemometer position,probe", "Pa", "At the anemometer's position."),
            replace(_SWAPPED, required=True),
        ),
        options=(_TUBE, _DENSITY),
    ),
    Kind(
        name="laser-factor",
        title="Calibration factor by laser Doppler",
        group="tunnel",
        test="calibration-factor",
        about="k_c from 4 to 16 m/s, from a laser at the anemometer's position.",
        entries=(
            _NOMINAL,
            StudyColumn(
                v.SPEED, "reference speed [m/s]", "As the tunnel's reference gives it, with k_c and k_f at 1."
            ),
            StudyColumn(
                Column("laser", "LDA, LDV, laser speed", quantity=units.speed),
                "laser [m/s]",
                "At the anemometer's position.",
            ),
        ),
        options=(
            Option("laser_uncertainty", "Laser's standard uncertainty, %", bounds=(0.0001, 10)),
            Option("pitot_uncertainty", "That with Pitot tubes, % of the speed", bounds=(0.0001, 10)),
            _TUBE,
        ),
    ),
    Kind(
        name="reproducibility",
        title="Reproducibility",
        group="tunnel",
        test="reproducibility",
        about="The scatter at 10 m/s of at least 50 runs of the quality control anemometer, over at least 3 months.",
        entries=(*_RUNS, _OPERATOR),
        options=_CONTROL_LIMITS,
    ),
    Kind(
        name="operators",
        title="Bias between operators",
        group="tunnel",
        test="operators",
        about="Whether the quality control anemometer's result depends on who ran it. Operators should take turns.",
        entries=(*_RUNS, replace(_OPERATOR, required=True)),
    ),
    Kind(
        name="control-chart",
        title="Control chart",
        group="control",
        about="The quality control anemometer's runs at 4, 10 and 16 m/s, with warnings of a shift or a trend.",
        entries=(*_RUNS, _OPERATOR),
        options=_CONTROL_LIMITS,
    ),
    Kind(
        name="channel",
        title="Transducer calibration",
        group="channel",
        about="A channel's readings against a reference, end to end or by components.",
        entries=(
            _READING,
            _any(
                "reference",
                "ref, known, applied, true, standard, input, load, Referenz, referencia",
                "The known input.",
            ),
            StudyColumn(
                Column("component", "Komponente, componente", "text"),
                "component",
                "Only by components: list the transducer first.",
                False,
            ),
        ),
        options=(
            _DEGREE,
            Option(
                "reference_uncertainty", "Reference's standard uncertainty", default=0.0, bounds=(0, 1e12)
            ),
            replace(_LIMIT, label="Limit of a change, in the reference's unit"),
            replace(_UNIT, label="Reference's unit"),
            replace(_UNIT, name="reading_unit", label="Readings' unit"),
        ),
        compares=True,
    ),
    Kind(
        name="error-budget",
        title="Error budget",
        group="channel",
        about="Bias and random errors add within a component, and components in quadrature.",
        entries=(
            StudyColumn(
                Column("component", "Komponente, componente", "text"), "component", "Such as the transducer."
            ),
            StudyColumn(
                Column("source", "error source, term, Quelle, fuente", "text"),
                "source",
                "Such as hysteresis.",
                False,
            ),
            StudyColumn(Column("kind", "type, Art, tipo", "text"), "kind", "“bias” or “random”."),
            StudyColumn(
                Column("percent", "% FS, percent FS, percent of full scale", quantity=units.percentage),
                "percent",
                "Of full scale.",
                False,
            ),
            _any("absolute", "error, size", "Or in the channel's unit.", required=False),
            StudyColumn(
                Column("times", "multiplier, span"),
                "times",
                "For an error per degree: the range of temperature.",
                False,
            ),
        ),
        options=(
            Option("full_scale", "Full scale", help="The whole span. Needed for percentages."),
            _LIMIT,
            _UNIT,
        ),
    ),
    Kind(
        name="drift",
        title="Drift",
        group="channel",
        about="Readings at zero or another known load over time, against a limit or applied as offset corrections.",
        entries=(
            _TIME,
            _READING,
            _any(
                "known",
                "known load, load, reference, applied, set point, Sollwert, Last, carga",
                "0 for a zero check. Empty for a reading to correct.",
                required=False,
            ),
        ),
        options=(_LIMIT, Option("correct", "Apply the checks as offset corrections", bool, False), _UNIT),
    ),
    Kind(
        name="slow-rotation",
        title="Drift from slow rotations",
        group="channel",
        about="A rotating sensor's no-load output and gravity load, from readings binned by azimuth on each occasion.",
        entries=(
            _TIME,
            StudyColumn(
                Column("azimuth", "angle, Azimut", quantity=units.angle), "azimuth [deg]", "Of the rotor."
            ),
            _READING,
        ),
        options=(Option("gravity_load", "Known amplitude of the gravity load"), _LIMIT, _UNIT),
    ),
    Kind(
        name="temperature-fit",
        title="Drift with temperature",
        group="channel",
        about="A channel's output at a constant load against temperature, over a few days.",
        entries=(
            replace(_TIME, required=False),
            StudyColumn(
                Column("temperature", "T, temp, Temperatur, temperatura", quantity=units.temperature),
                "temperature [°C]",
                "At the sensor.",
            ),
            _READING,
        ),
        options=(_DEGREE, Option("average", "Average first over, min", bounds=(0.01, 1e5)), _LIMIT, _UNIT),
    ),
    Kind(
        name="redundancy",
        title="Redundant sensors",
        group="channel",
        about="Whether two sensors of one quantity still agree, and from when on they do not.",
        entries=(
            _any("first", "sensor 1, sensor A, A, channel 1", "One sensor, in the order of time."),
            _any("second", "sensor 2, sensor B, B, channel 2", "The other, in the same unit."),
        ),
        options=(Option("limit", "Limit, % of the signal", default=2.0, bounds=(0.001, 100)),),
    ),
)
KINDS = {kind.name: kind for kind in _KINDS}
