"""A tunnel whose runs come from several loggers."""

import html
import re
from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError

from calibration.formats import read_facility
from calibration.tunnel.facility import ColumnMap
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import tunnels
from tests import rig
from tests.workshop import posted, run_csv
from tests.world import day

ROWS = rig.samples(rate=1)
FIRST = run_csv(rows=rig.changed(ROWS, rig.DP, "PDT-101", lambda row: row[rig.DP] / 100))
SECOND = run_csv(rows=rig.changed(ROWS, rig.DP, "CH1", lambda row: row[rig.DP] / 1000))
MAIN = {"columns": {"dp": "PDT-101"}, "units": {"dp": "mbar"}}
FURTHER = {"name": "Old logger", "columns": {"dp": "CH1"}, "units": {"dp": "kPa"}}


def slope_of(shop, content):
    return Calibration.objects.get(pk=shop.perform(content)).slope


def test_a_second_kind_of_file_gets_a_map_of_its_own_and_the_first_stays(shop):
    tunnels.map_columns(user=shop.head, pk=shop.tunnel.pk, **MAIN)
    browser, typed = shop.world.browser("lab"), {"tunnel": shop.tunnel.pk, "anemometer": shop.anemometer.pk}
    refused = browser.post("/laboratory/upload/", typed | {"runs": posted(SECOND)})
    picker = html.unescape(re.search(r'href="([^"]+)">Pick the columns', refused.text)[1])
    page = browser.get(picker).text
    assert ("fits none of them" in page, 'value="Map 2"' in page) == (True, True)
    held = {"held": picker.partition("=")[2]}
    picked = held | {"name": "Old logger", "columns.dp": "CH1"}
    assert browser.post(picker, picked | {"units.dp": "furlong"}).context["form"].errors.keys() == {
        "units.dp"
    }
    browser.post(picker, picked | {"units.dp": "kPa"})
    browser.post("/laboratory/upload/", typed | held)
    second = Calibration.objects.get()
    assert [second.slope, slope_of(shop, FIRST)] == pytest.approx([rig.SLOPE] * 2)
    assert second.mapping == {"columns": FURTHER["columns"], "units": FURTHER["units"]}

    at = f"/laboratory/tunnels/{shop.tunnel.pk}/"
    assert "Old logger" in browser.get(at).text
    assert 'value="kPa"' in browser.get(f"{at}columns/?map=Old+logger").text
    removal = {"name": "Old logger", "replaces": "Old logger", "remove": "yes"}
    assert [browser.post(f"{at}columns/?map=Old+logger", removal).status_code for _ in range(2)] == [302, 409]
    assert browser.get(f"{at}columns/?map=Old+logger").status_code == 404
    assert browser.post(f"/laboratory/calibrations/{second.pk}/update/").status_code == 302


def test_a_change_to_one_map_keeps_the_others_even_before_the_tunnel_has_settings(world):
    user, tunnel = world.people["lab"], world.tunnels["lab"]
    first, second, changed = (ColumnMap(name=name, columns={"dp": f"CH {name}"}) for name in "ABC")
    for name, new in (("", first), ("", second), ("A", changed)):
        tunnels.change_column_map(user=user, pk=tunnel.pk, name=name, new=new)
    assert Workspace(user).mapping(tunnel)["column_map"] == (changed, second)


def test_the_api_and_the_facility_file_carry_the_maps(shop):
    api, at = shop.world.api("lab"), f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/"
    both = MAIN | {"column_map": [FURTHER]}
    assert api.put(f"{at}columns/", both, format="json").json() == both
    assert (
        api.put(f"{at}columns/", MAIN, format="json").json() == both
    )  # As a program that knows one map sends it.
    refused = api.put(f"{at}columns/", MAIN | {"column_map": [FURTHER, FURTHER]}, format="json")
    assert (refused.status_code, "column_map.2.name" in refused.json()) == (400, True)
    assert slope_of(shop, SECOND) == pytest.approx(rig.SLOPE)

    content = api.get(f"{at}settings/1/facility.toml").content
    assert read_facility(content).column_map[0].units == {"dp": "kPa"}
    assert api.put(f"{at}columns/", {"column_map": []}, format="json").json()["column_map"] == []
    added = api.post(f"{at}settings/", {"file": posted(content, "facility.toml"), "reason": "Maps"})
    assert ("column_map" in added.json()["facility"], api.get(f"{at}columns/").json()) == (False, both)


def with_a_laser(shop, **changes):
    facility = shop.settings.facility
    laser = replace(facility.tunnel, reference="laser")
    return replace(facility, tunnel=laser, uncertainty=(), correlation=(), **changes)


@pytest.mark.parametrize("days", [30, -1000])
def test_columns_are_those_of_the_settings_in_force_not_of_the_highest_version(shop, days):
    tunnels.add_settings(**shop.acting, facility=with_a_laser(shop), valid_from=day(days), reason="Laser.")
    page = shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/columns/")
    assert "columns.dp" in page.context["form"].fields
    with pytest.raises(ValidationError, match=r"units\.dp"):
        tunnels.map_columns(**shop.acting, columns={}, units={"dp": "m/s"})
    tunnels.map_columns(**shop.acting, **MAIN)
    assert slope_of(shop, FIRST) == pytest.approx(rig.SLOPE)


def test_columns_that_come_with_a_version_must_fit_that_version(shop):
    later = {"valid_from": day(30), "reason": "Laser."}
    wrong = with_a_laser(shop, units={"speed": "kPa"})  # The settings in force have no such column to check.
    with pytest.raises(ValidationError, match=r"units\.speed"):
        tunnels.add_settings(**shop.acting, facility=wrong, **later)
    right = with_a_laser(shop, units={"speed": "m/s"})
    assert tunnels.add_settings(**shop.acting, facility=right, **later).version == 2
