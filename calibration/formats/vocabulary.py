"""The columns of our formats, under the English, German, Spanish and Danish names that people use."""

from itertools import product

from calibration import certificate, units
from calibration.formats.tables.cells import Value
from calibration.formats.tables.columns import Column
from calibration.formats.tables.reader import Row

_SPEED = (
    "speed, wind speed, reference speed, reference wind speed, ref speed, ref wind speed, reference, ref, v, "
    "v ref, velocity, air velocity, air speed, reference velocity, reference air velocity, tunnel speed, "
    "wind tunnel speed, wind velocity, mean wind speed, measured speed, flow velocity, flow speed, "
    "Geschwindigkeit, Windgeschwindigkeit, Referenzgeschwindigkeit, Referenz, "
    "Strömungsgeschwindigkeit, velocidad, velocidad del viento, velocidad de referencia, hastighed, "
    "vindhastighed, referencehastighed, lufthastighed, Luftgeschwindigkeit, velocidad del aire, referencia, "
    "Referenzwindgeschwindigkeit, Kanalgeschwindigkeit, Windkanalgeschwindigkeit"
)
_OUTPUT = (
    "output, anemometer output, sensor output, output signal, test item, test item output, signal, frequency, "
    "anemometer speed, indicated speed, rotation, rotation frequency, pulse frequency, "
    "output frequency, anemometer frequency, freq, f, voltage, current, Ausgang, Ausgangssignal, Frequenz, "
    "Prüfling, salida, señal, frecuencia, udgang, udgangssignal, frekvens, Drehzahl, Spannung, "
    "Anemometerausgang, salida del anemómetro, señal de salida, tensión, anemometer udgang, spænding"
)
_DEVIATION = "deviation, residual, residuals, Abweichung, Residuum, desviación, residuo, afvigelse"


def _uncertainty(
    name: str, of: str, also: str = "", quantity: units.Quantity = units.speed_uncertainty
) -> Column:
    aliases = [form.format(each) for form, each in product(("U {}", "{} U"), of.split(","))]
    bounds = (0.0, 1e7) if quantity is units.output_uncertainty else certificate.UNCERTAINTY_BOUNDS
    return Column(name, ",".join([*aliases, also]), quantity=quantity, bounds=bounds, uncertainty=True)


PARTICIPANT = Column(
    "participant",
    "laboratory, lab, institute, institution, code, lab code, participant code, Teilnehmer, Labor, Institut, "
    "participante, laboratorio, deltager, laboratorium",
    "text",
)
ANEMOMETER = Column("anemometer", "anemometer id, sensor, instrument, item, anemómetro, Gerät", "text")
SLOPE = Column(
    "slope",
    "gain, regression slope, calibration slope, Steigung, pendiente, hældning, haeldning",
    quantity=units.slope,
    bounds=certificate.SLOPE_BOUNDS,
)
OFFSET = Column(
    "offset",
    "intercept, regression offset, regression intercept, calibration offset, "
    "Achsenabschnitt, ordenada, ordenada en el origen, skæring, forskydning",
    quantity=units.speed,
    bounds=certificate.OFFSET_BOUNDS,
)
U7, U10, U13 = (_uncertainty(f"U{speed}", f"{speed}, {speed} m/s") for speed in (7, 10, 13))
COVERAGE_FACTOR = Column(
    "k",
    "coverage factor, coverage factor k, Erweiterungsfaktor, factor de cobertura, dækningsfaktor",
    bounds=certificate.COVERAGE_FACTOR_BOUNDS,
)
CONTRIBUTES = Column(
    "reference",
    "ref, reference lab, reference laboratory, member, MEASNET member, recognised by MEASNET, "
    "contributor, contributes, contributing, recognised, recognized, Referenz, Referenzlabor, referencia",
    "flag",
)

SPEED = Column("speed", _SPEED, quantity=units.speed, bounds=certificate.SPEED_BOUNDS)
OUTPUT = Column("output", _OUTPUT, quantity=units.output, bounds=certificate.OUTPUT_BOUNDS)
DEVIATION = Column("deviation", _DEVIATION, informative=True)
U_SPEED = _uncertainty("U_speed", _SPEED, also="U")
U_OUTPUT = _uncertainty("U_output", _OUTPUT, quantity=units.output_uncertainty)
U_DEVIATION = _uncertainty("U_deviation", _DEVIATION, also="U total, total U, U calibration, calibration U")

SERIAL_NUMBER = Column(
    "serial_number",
    "serial, serial no, S/N, Seriennummer, Seriennr, número de serie, nº de serie, serienummer, serienr, "
    "numéro de série",
    "text",
    informative=True,
    identifies=True,
)
MANUFACTURER = Column(
    "manufacturer",
    "make, maker, brand, Hersteller, Marke, fabricante, marca, producent, fabrikat, fabrikant, mærke, "
    "fabricant, constructeur, marque",
    "text",
)
MODEL = Column("model", "type, Typ, Modell, tipo, modelo, modèle", "text")
# Named as the fields of `Certificate`.
DETAILS = (
    SERIAL_NUMBER,
    Column(
        "number", "certificate, certificate number, certificate no, calibration id", "text", informative=True
    ),
    Column(
        "date",
        "date of calibration, calibration date, Datum, Kalibrierdatum, fecha, fecha de calibración, "
        "dato, kalibreringsdato",
        "date",
        informative=True,
    ),
    *(
        Column(name, aliases, quantity=quantity, bounds=bounds, informative=True)
        for name, aliases, quantity, bounds in (
            (
                "tube_diameter_mm",
                "tube, tube diameter, mounting tube, mounting tube diameter, mounting diameter, Rohrdurchmesser, "
                "diámetro del tubo, rørdiameter",
                units.length,
                (1.0, 500.0),
            ),
            (
                "temperature_c",
                "temperature, air temperature, Temperatur, Lufttemperatur, temperatura",
                units.temperature,
                (-60, 60),
            ),
            (
                "pressure_hpa",
                "pressure, air pressure, Luftdruck, presión, lufttryk",
                units.pressure,
                (500, 1200),
            ),
            (
                "humidity_percent",
                "humidity, relative humidity, Luftfeuchte, Luftfeuchtigkeit, humedad, humedad relativa, luftfugtighed",
                units.percentage,
                (0, 100),
            ),
            (
                "turbulence_percent",
                "turbulence, turbulence intensity, Turbulenz, turbulencia, turbulens",
                units.percentage,
                (0, 50),
            ),
        )
    ),
)


def number(row: Row, name: str) -> float:
    """Return the figure in a row's column of numbers."""
    content = row[name].content
    assert isinstance(content, float)
    return content


def optional_number(row: Row, name: str) -> float | None:
    """Return the figure in a row's column of numbers, or None if it has none."""
    return number(row, name) if name in row else None


def expanded(value: Value, *, of: float, coverage_factor: float) -> float:
    """An uncertainty at k = 2, in the unit of the figure that it is `of`."""
    assert isinstance(value.content, float)
    relative = value.unit is not None and value.unit.symbol == "%"
    return (value.content * abs(of) / 100 if relative else value.content) * (2 / coverage_factor)
