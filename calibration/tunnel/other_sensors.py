"""Sensors that the procedure does not cover, as their descriptions name them."""

import re
import unicodedata

WIND_VANE = "a wind vane"
THERMOMETER, PRESSURE_SENSOR, HYGROMETER = "a temperature sensor", "a pressure sensor", "a humidity sensor"
_NAMES = {
    WIND_VANE: r"(?:\b|wind|weather)vanes?\b|direction (?:sensor|transmitter)|wind ?direction|windfahne|windrichtung"
    r"|richtungsgeber|veleta|girouette|vindfane|vindretning|banderuola|windvaan|风向|風向",
    THERMOMETER: r"th?ermomet|temperatur|thermocouple|thermistor|\bpt ?1000?\b",
    HYGROMETER: r"h[iy]gromet|humidity|feuchte|humedad|fugt",
    PRESSURE_SENSOR: r"baromet|manomet|pressure (?:sensor|trans|gauge)|druck(?:sensor|geber|aufnehmer)|de presion",
    "a radiation sensor": r"p[iy]ranomet",
    "a rain gauge": r"rain gauge|pluviomet|precipitation|niederschlag",
}
_MEASURES_SPEED = re.compile(
    r"anemom|\bcups?\b|schale|cazolet|coupelle|soni[cq]|ultraschall|propell|helice|speed|velocid|geschwindigkeit"
    r"|hastighed|vitesse|hot.?(?:wire|film)|风速|風速"
)
_SAYS_NOTHING = ("", "anemometer", "cup anemometer")  # The defaults, which a user may have left standing.


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:200].casefold().replace("_", " "))
    return "".join(each for each in letters if not unicodedata.combining(each)).strip()


def other_sensor(description: str) -> str | None:
    """Return what a description names, such as "a wind vane", unless that may also measure the wind speed."""
    words = _plain(description)
    if _MEASURES_SPEED.search(words):
        return None
    return next((sensor for sensor, names in _NAMES.items() if re.search(names, words)), None)


def cannot_calibrate(sensor: str) -> str:
    """Return the reason to refuse a run of such a sensor."""
    return f"We cannot calibrate {sensor}: the procedure covers only anemometers, whose output follows the wind speed."


def why_no_anemometer(kind: str, model: str = "") -> str:
    """Return why a sensor of this kind and type cannot be calibrated, or an empty text if it can."""
    if sensor := other_sensor(kind):
        return (
            f"Its kind is “{kind}”. {cannot_calibrate(sensor)} If it measures the speed, say so in its kind."
        )
    if _plain(kind) in _SAYS_NOTHING and other_sensor(model) == WIND_VANE and "wind" in _plain(model):
        return f"Its type is “{model}”. {cannot_calibrate(WIND_VANE)} If it measures the speed, say so in its type."
    return ""
