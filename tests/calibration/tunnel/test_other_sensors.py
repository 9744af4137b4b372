"""Synthetic runs of sensors that are no anemometers are refused for that reason. Those of anemometers are not."""

import math
import random

import pytest

from calibration.cli.tunnel import evaluate
from calibration.errors import InputError
from calibration.formats import read_run
from calibration.formats.tables.picking import UnknownHeader
from calibration.tunnel.other_sensors import why_no_anemometer
from tests import rig
from tests.support import DATA

AIR = {rig.TEMPERATURE: 20.1, rig.PRESSURE: 1002.3, "humidity [%]": 44}


def turned(columns, speeds=(8,), angles=range(0, 360, 20)):
    """A sensor on a turntable. `columns` gives each further column from the angle."""
    chance = random.Random(1)
    places = [(speed, angle) for speed in speeds for angle in angles]
    return [
        {"step": step, rig.DP: round(rig.dynamic_pressure(speed * chance.gauss(1, 0.004)), 2), **AIR}
        | {name: round(value(angle + chance.gauss(0, 0.2)), 3) for name, value in columns.items()}
        for step, (speed, angle) in enumerate(places, 1)
        for _ in range(3)
    ]


def same(angle):
    return angle % 360


def volts(angle):
    return angle / 72


def sonic(speed="Sonic speed [m/s]", direction="Direction [°]", wander=1.5):
    """It faces north, so its direction jumps between 359° and 1°."""
    chance = random.Random(2)
    rows = rig.changed(rig.samples(seconds=4, rate=1, line=(1.01, 0.05)), rig.OUTPUT, speed)
    return [row | {direction: chance.gauss(0, wander) % 360, "Sonic temperature [°C]": 21.0} for row in rows]


GERMAN_VANE = (
    "Seriennummer;WF-0815\nStufe;Staudruck;Temperatur;Luftdruck;Feuchte;Drehtisch;Anzeige\n;Pa;°C;hPa;%;°;°\n"
    + "".join(f"{n + 1};38,{n % 7};20,1;1002,3;44;{30 * n},0;{30 * n},4\n" for n in range(12))
)
REFUSED = {
    "output in degrees": (turned({"Output [deg]": same}), "a wind vane"),
    "degrees at several speeds": (
        rig.changed(rig.samples(seconds=2), rig.OUTPUT, "output [°]"),
        "a wind vane",
    ),
    "direction alone": (rig.changed(rig.samples(seconds=2), rig.OUTPUT, "Wind direction"), "a wind vane"),
    "two directions": (turned({"Reference angle [°]": same, "WD_Avg": same}), "a wind vane"),
    "potentiometer": (turned({"Yaw (deg)": same, "Output [V]": volts}), "a wind vane"),
    "at three speeds": (turned({"Turntable": same, "Output [V]": volts}, (5, 10, 15)), "a wind vane"),
    "no angle logged": (turned({"Output [V]": volts}), "a wind vane"),
    "row of units": (GERMAN_VANE, "a wind vane"),
    "named above": (rig.as_csv(turned({"U1 [V]": volts}), "Sensor: Wind vane W200\n"), "a wind vane"),
    "thermometer in the wind": (turned({"Output [°C]": lambda _: 20.3}), "a temperature sensor"),
    "bath": (
        [{"Point": n, "Reference [°C]": 10 * n, "Reading [°C]": 10 * n + 0.1} for n in range(5)],
        "a temperature sensor",
    ),
    "resistance": (
        rig.as_csv(
            [{"Point": n, "Bath [°C]": n, "R [ohm]": 100 + 0.39 * n} for n in range(5)],
            "Device under test,Pt100\n",
        ),
        "a temperature sensor",
    ),
    "barometer": (
        [{"step": n, "p [hPa]": 900 + n, "DUT [hPa]": 900.2 + n} for n in range(5)],
        "a pressure sensor",
    ),
    "hygrometer": (
        [{"step": n, "RH [%]": 20 + n, "Output [%RH]": 21 + n} for n in range(5)],
        "a humidity sensor",
    ),
}


@pytest.mark.parametrize(("rows", "sensor"), REFUSED.values(), ids=REFUSED)
def test_the_run_of_another_sensor_is_refused_for_that_reason(rows, sensor):
    with pytest.raises(InputError, match=f"We cannot calibrate {sensor}") as refusal:
        rig.calibrated(rows)
    assert not isinstance(refusal.value, UnknownHeader)


def test_picking_a_direction_as_the_output_does_not_get_round_it():
    with pytest.raises(InputError, match="cannot calibrate a wind vane"):
        read_run(rig.as_csv(turned({"CH3 [deg]": same})), rig.facility(), columns={"output": "CH3 [deg]"})


@pytest.mark.parametrize(
    "options", [{}, {"direction": "WD"}, {"direction": "Sonic direction [deg]", "wander": 200}]
)
def test_a_sonic_that_also_logs_its_direction_is_calibrated(options):
    fit = rig.calibrated(sonic(**options)).fit
    assert (fit.slope, fit.offset) == pytest.approx((1.01, 0.05))


def test_a_sonic_whose_speed_has_an_unknown_heading_can_still_have_it_picked():
    content = rig.as_csv(sonic("WS_h"))
    with pytest.raises(UnknownHeader):
        read_run(content, rig.facility())
    assert len(read_run(content, rig.facility(), columns={"output": "WS_h"}).run.steps) == len(rig.SPEEDS)


def test_the_tunnels_own_instruments_may_be_listed_above_the_table():
    content = rig.as_csv(rig.samples(seconds=2), "Instrument,Barometer B1\nSensor type,Pt100\n")
    assert math.isclose(rig.calibrated(content).fit.slope, rig.SLOPE)


def test_a_kind_is_refused_only_if_it_cannot_measure_the_speed():
    others = (
        "wind vane",
        "Windvane",
        "Windfahne",
        "Veleta",
        "Wind direction sensor",
        "Thermometer",
        "Barómetro",
        "Humidity probe",
    )
    anemometers = (
        *("Cup anemometer", "Vane anemometer", "Propeller vane", "Cups with wind vane", "Thermal anemometer"),
        *(
            "Ultrasonic wind direction and speed sensor",
            "Anemómetro de cazoletas",
            "Sonic with temperature",
            "",
        ),
    )
    assert [kind for kind in (*others, *anemometers) if why_no_anemometer(kind)] == list(others)
    assert "wind vane" in why_no_anemometer("Cup anemometer", "Wind Vane First Class")
    assert not why_no_anemometer("Cup anemometer", "Low temperature")


def test_the_command_refuses_the_kind_in_its_setup_file(tmp_path):
    (tmp_path / "setup.toml").write_text("[certificate]\nkind = 'Wind vane'\n")
    with pytest.raises(InputError, match=r"setup\.toml.*cannot calibrate a wind vane"):
        evaluate(DATA / "run.csv", DATA / "facility.toml", tmp_path / "setup.toml", [], 0, 1)


@pytest.mark.parametrize(
    ("kind", "model"), [("Sonic", "Wind vane 200"), ("", "Windmaster 2"), ("", "Vane 200")]
)
def test_a_type_refuses_a_sensor_only_if_it_names_a_wind_vane_and_the_kind_says_nothing(kind, model):
    assert why_no_anemometer(kind, model) == ""
    assert "wind vane" in why_no_anemometer("", "Wind vane 200")
