"""A laboratory with more records than a list or a page can hold."""

import pytest

from measnet_pt.laboratory.models import Anemometer, Calibration
from tests.workshop import posted, run_csv


@pytest.fixture
def browser(shop):
    own = {"institution": shop.head.institution, "model": "Cup"}
    Anemometer.objects.bulk_create(
        Anemometer(serial_number=f"X-{n:04}", manufacturer="M", **own) for n in range(2200)
    )
    Anemometer.objects.create(serial_number="X-0001", manufacturer="Another", **own)
    return shop.world.browser("lab")


def test_an_anemometer_among_thousands_is_typed(shop, browser):
    def upload(**chosen):
        return browser.post(
            "/laboratory/upload/", {"runs": posted(run_csv()), "tunnel": shop.tunnel.pk, **chosen}
        )

    twin = Anemometer.objects.get(manufacturer="Another")
    page = browser.get(f"/laboratory/upload/?anemometer={twin.pk}").text
    assert ('name="anemometer_named" value="X-0001"' in page, page.count("X-") < 60) == (True, True)
    for typed in ("X-0001", "17"):
        refused = upload(anemometer_named=typed).text
        assert (
            "not found, or found twice" in refused,
            f'name="anemometer_named" value="{typed}"' in refused,
        ) == (True, True)
    upload(anemometer_named="X-0001", anemometer=twin.pk)
    upload(anemometer_named=" x-0007", anemometer=twin.pk)
    assert [
        (each.anemometer.manufacturer, each.anemometer.serial_number)
        for each in Calibration.objects.order_by("sequence")
    ] == [
        ("Another", "X-0001"),
        ("M", "X-0007"),
    ]


def test_every_page_of_a_long_list_can_be_reached(browser):
    first, last = (browser.get(f"/laboratory/anemometers/?page={number}").text for number in ("x", 45))
    assert ("Page 1<" in first, "X-0047" in first, "X-0048" in first) == (True, True, False)
    assert ("Page 45 of 45, 2202 in all" in last, "X-2199" in last) == (True, True)
