import io

import openpyxl
import pytest

from measnet_pt.laboratory.registers import CUSTOMERS
from tests import rig
from tests.world import day


def test_lists_are_searched_filtered_and_exported_with_text_as_text(shop):
    formula = shop.add(CUSTOMERS, name="=1+1")
    old, other = (
        shop.perform(date=day(-30)),
        shop.perform(customer=formula, anemometer=shop.add_anemometer("100%")),
    )
    issued, api = shop.issue(), shop.world.api("lab")
    for query, expected in {
        "q=willow+cup": [issued, old],
        "q=%25": [other],
        "q=-0001": [issued],
        "state=performed&tunnel=&customer=": [other, old],
        f"customer={formula.pk}": [other],
        f"date_to={day(-30)}": [old],
    }.items():
        assert [
            each["id"] for each in api.get(f"/api/v1/calibrations/?{query}").json()["results"]
        ] == expected
        assert [
            each.pk for each in shop.world.browser("lab").get(f"/laboratory/?{query}").context["found"]
        ] == expected
    assert api.get("/api/v1/calibrations/?date_to=soon").status_code == 400

    sheet = openpyxl.load_workbook(io.BytesIO(api.get("/api/v1/calibrations.xlsx?q=100").content)).active
    row = {heading.value: cell for heading, cell in zip(*sheet.rows, strict=True)}
    assert (row["Customer"].value, row["Customer"].data_type) == ("=1+1", "s")
    assert row["Slope"].value == pytest.approx(rig.SLOPE)


def test_an_entry_stands_once_and_stays_while_it_is_in_use(shop):
    api, base = shop.world.api("lab"), "/api/v1/laboratory/customers/"
    assert api.post(base, {"name": "willow farms"}).json() == {
        "name": ["This customer is on the list already."]
    }
    assert api.delete(f"{base}{shop.customer.pk}/").status_code == 409
    spare = api.post(base, {"name": "Spare"}).json()["id"]
    assert api.delete(f"{base}{spare}/").status_code == 204


def test_a_converters_certificate_is_entered_on_its_page(shop):
    browser = shop.world.browser("lab")
    page = browser.post(
        "/laboratory/instruments/add/", {"name": "F/V", "identity": "3", "is_converter": "on"}
    ).url
    entry = {
        "number": "K-1",
        "calibrated_on": day(-1),
        "due_on": day(9),
        "reading_unit": "V",
        "output_unit": "Hz",
    }
    entry |= {"gain": "99,8", "offset": "0", "standard": "0", "percent": "0"}
    assert list(browser.post(f"{page}certificates/add/", entry).context["form"].errors) == ["standard"]
    assert (
        "99.8 × reading"
        in browser.post(f"{page}certificates/add/", entry | {"percent": "0,05"}, follow=True).text
    )
    assert "F/V is due within 30 days" in browser.get("/").text
