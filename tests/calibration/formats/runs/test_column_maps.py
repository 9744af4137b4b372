import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats import read_facility, read_run
from calibration.formats.stored.settings_files import settings_toml
from tests import rig
from tests.rig import DP, OUTPUT, as_csv, calibrated, changed, facility

ROWS = rig.samples(rate=1)
MAPS = """
[columns]
dp = "PDT-101"
[units]
dp = "mbar"

[[column_map]]
name = "Old logger"
columns = {dp = "CH1", output = "CH2"}
units = {dp = "kPa", output = "Hz"}

[[column_map]]
name = "Rebuilt"
columns = {dp = "PDT-101", output = "FT-7"}
units = {dp = "Pa", output = "Hz"}
"""
FILES = {
    "": changed(ROWS, DP, "PDT-101", lambda row: row[DP] / 100),
    "Old logger": changed(changed(ROWS, DP, "CH1", lambda row: row[DP] / 1000), OUTPUT, "CH2"),
    "Rebuilt": changed(changed(ROWS, DP, "PDT-101"), OUTPUT, "FT-7"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_read_by_the_map_whose_headings_it_has(name):
    settings = facility(budget=MAPS)
    assert calibrated(FILES[name], settings).fit.slope == approx(rig.SLOPE)
    assert read_run(as_csv(FILES[name]), settings).column_map.name == name


def test_a_file_with_the_usual_names_is_read_without_any_maps_units_and_with_a_warning():
    rows, settings = changed(ROWS, DP, "dp"), facility(budget=MAPS)
    assert calibrated(rows, settings).fit.slope == approx(rig.SLOPE)
    assert "fits none" in read_run(as_csv(rows), settings).findings[-1].message


def test_a_file_that_fits_two_maps_or_none_is_refused():
    both = [old | new for old, new in zip(FILES["Old logger"], FILES["Rebuilt"], strict=True)]
    with pytest.raises(InputError, match="“Old logger” and of the column map “Rebuilt”"):
        calibrated(both, facility(budget=MAPS))
    with pytest.raises(InputError, match=r"The header has .*“P9”"):
        calibrated(changed(ROWS, DP, "P9"), facility(budget=MAPS))


def test_a_picked_column_wins_over_a_map_and_a_usual_name():
    text = as_csv([row | {"Spare [Pa]": 7.0, "dp [Pa]": 8.0} for row in FILES[""]])
    reading = read_run(text, facility(budget=MAPS), columns={"dp": "Spare"})
    assert reading.run.steps[0].reference[0, 0] == 7
    with pytest.raises(InputError, match="“Stage”: There is no such column"):
        read_run(text, facility(budget=MAPS), columns={"phase": "Stage"})


def test_the_maps_survive_the_facility_file():
    settings = facility(budget=MAPS)
    assert read_facility(settings_toml(settings)) == settings
    assert b"column_map" not in settings_toml(facility())


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"Rebuilt"', '"old logger"', "column_map.2.name"),
        ('"kPa"', '"furlong"', "column_map.1.units.dp"),
        (', output = "FT-7"', "", "same headings as the main map"),
        ('columns = {dp = "CH1", output = "CH2"}', "", "at least one heading"),
    ],
)
def test_a_faulty_map_is_named(old, new, fault):
    with pytest.raises(InputError, match=fault):
        facility(budget=MAPS.replace(old, new))
