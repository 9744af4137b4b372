"""Lists, settings and columns, through their pages."""

import html
import io
import re

import openpyxl
import pytest
from PIL import Image

from calibration.errors import InputError
from calibration.formats.files.pictures import as_photo
from measnet_pt.demo.tunnel import facility as demo_facility
from measnet_pt.laboratory.models import Calibration, TunnelSettings
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import tunnels
from tests import rig
from tests.workshop import picture, posted, run_csv
from tests.world import day


def as_shown(response):
    """What a browser would send back of the settings form, untouched."""
    parts = response.context["parts"]
    fields = [
        field
        for form in (parts.tunnel, *parts.terms, *parts.correlations, *parts.transducers)
        for field in form
    ]
    return {field.html_name: "" if field.value() is None else str(field.value()) for field in fields}


@pytest.fixture
def settings_page(shop):
    browser, url = (
        shop.world.browser("lab-technician"),
        f"/laboratory/tunnels/{shop.tunnel.pk}/settings/edit/",
    )
    tunnels.add_settings(
        user=shop.head, pk=shop.tunnel.pk, facility=demo_facility(0.003), reason="All kinds."
    )
    shown = as_shown(browser.get(url)) | {"reason": "Changed."}
    return lambda **changes: browser.post(
        url, shown | {name.replace("__", "-"): v for name, v in changes.items()}
    )


def test_the_settings_form_gives_back_what_it_was_given_and_takes_decimal_commas(settings_page):
    settings_page()
    assert TunnelSettings.objects.first().facility == demo_facility(0.003)
    new = {"term10__name": "Gust", "term10__applies_to": "speed", "term10__percent": "0,07"}
    settings_page(based_on=3, k_c="1,004; 1,01", term0__name="", term0__size="", **new)
    facility = TunnelSettings.objects.first().facility
    assert (facility.tunnel.k_c, facility.uncertainty[0].name) == ((1.004, 1.01), "Pitot head")
    assert (facility.uncertainty[-1].name, facility.uncertainty[-1].relative) == ("Gust", 0.0007)


def test_a_fault_in_the_settings_stands_beside_its_field_and_stores_nothing(settings_page):
    parts = settings_page(term0__name="", term0__size="", term2__k="", k_c_basis="").context["parts"]
    assert (list(parts.tunnel.errors), list(parts.terms[2].errors)) == (["k_c_basis"], ["k"])
    assert "No term is named" in settings_page(term3__name="Renamed").text
    assert "Say what changed" in settings_page(reason="").text
    assert settings_page(based_on=1).status_code == 409
    assert len(settings_page(more="").context["parts"].terms) == 16
    assert TunnelSettings.objects.count() == 2


def test_an_unknown_header_leads_to_the_picker_and_back_with_the_file_kept(shop):
    rows = rig.changed(rig.samples(rate=1), rig.DP, "PDT-101", lambda row: row[rig.DP] / 100)
    browser, typed = (
        shop.world.browser("lab"),
        {"tunnel": shop.tunnel.pk, "anemometer": shop.anemometer.pk, "order": "PO-5"},
    )
    refused = browser.post("/laboratory/upload/", typed | {"runs": posted(run_csv(rows=rows))})
    picker = html.unescape(re.search(r'href="([^"]+)">Pick the columns', refused.text)[1])
    assert '<option value="PDT-101">' in browser.get(picker).text
    held = {"held": picker.partition("=")[2]}
    assert "not a unit" in browser.post(picker, held | {"columns.dp": "PDT-101", "units.dp": "furlong"}).text
    back = browser.post(
        picker, held | {"columns.dp": "PDT-101", "units.dp": "mbar", "columns.step": "step"}, follow=True
    )
    assert 'value="PO-5"' in back.text
    browser.post("/laboratory/upload/", typed | held)
    calibration = Calibration.objects.get()
    assert calibration.slope == pytest.approx(rig.SLOPE)
    assert calibration.mapping == {"columns": {"dp": "PDT-101"}, "units": {"dp": "mbar"}}

    tunnels.map_columns(user=shop.head, pk=shop.tunnel.pk, columns={}, units={})
    assert browser.post(f"/laboratory/calibrations/{calibration.pk}/update/").status_code == 302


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


def test_a_photo_is_turned_upright_and_loses_its_metadata():
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "Secret camera"
    photo = as_photo(picture("JPEG", (3200, 800), exif=exif))
    assert (Image.open(io.BytesIO(photo)).size, b"Secret" in photo) == ((400, 1600), False)
    huge = io.BytesIO()
    Image.new("1", (9000, 9000)).save(huge, "PNG")
    with pytest.raises(InputError, match="million pixels"):
        as_photo(huge.getvalue())
