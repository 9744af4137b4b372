import html
import re
from dataclasses import replace

import pytest

from calibration.tunnel.capability import Capability
from measnet_pt.demo.tunnel import facility as demo_facility
from measnet_pt.laboratory.models import Calibration, TunnelSettings
from measnet_pt.laboratory.services import calibrations, studies, tunnels
from tests import rig
from tests.measnet_pt.laboratory.tunnel_routes import statuses
from tests.workshop import posted, run_csv
from tests.world import day


def test_a_modification_makes_tests_due_until_they_are_made_again(shop):
    for name in ("uniformity", "turbulence", "operators"):
        shop.study(name, date=day(-10))
    before = shop.perform(date=day(-6))
    tunnels.add_modification(**shop.acting, description="New screens.", date=day(-5))
    assert (statuses(shop)["uniformity"], statuses(shop)["operators"]) == ("due_again", "pass")
    assert "needs 8 tests again" in shop.world.browser("lab").get("/").text
    shop.study("turbulence", date=day(-7))
    assert statuses(shop)["turbulence"] == "due_again"
    again = shop.study("uniformity", date=day(-5))
    assert statuses(shop)["uniformity"] == "pass"
    assert (
        "flow_tests" in shop.findings(before),
        "turbulence intensity" in shop.findings(shop.perform())["flow_tests"],
    ) == (False, True)
    studies.set_study_aside(user=shop.head, pk=again.pk, reason="Wrong probe.")
    assert statuses(shop)["uniformity"] == "due_again"


def test_only_a_measured_pass_clears_a_failed_gradient(shop):
    header = "nominal [m/s],left [Pa],right [Pa]\n"
    shop.study("gradient", f"{header}8,38.4,38.7\n", date=day(-3))
    shop.study("gradient", f"{header}8,38.4,38.4\n", date=day(-2))
    shop.study("rotor-ratio", date=day(-1))
    assert statuses(shop)["gradient"] == "fail"
    shop.study("gradient")
    assert statuses(shop)["gradient"] == "pass"


def as_shown(response):
    """What a browser would send back of the settings form, untouched."""
    parts = response.context["parts"]
    fields = [
        field
        for form in (parts.tunnel, *parts.terms, *parts.correlations, *parts.transducers, *parts.capabilities)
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


def test_a_capability_typed_into_the_settings_raises_u_on_later_certificates(shop, settings_page):
    row = {"capability0__lowest": "4", "capability0__highest": "16", "capability0__U": "0,15"}
    assert "how the two parts combine" in settings_page(**row, capability0__U_percent="1").text
    assert (
        "The accredited capability from 4 to 16 m/s is added: 0.15 m/s"
        in settings_page(**row, preview="").text
    )
    assert settings_page(**row).status_code == 302
    calibration = Calibration.objects.get(pk=shop.perform())
    assert {point.U for point in calibration.record.result.points if point.speed < 11} == {0.15}
    page = shop.world.browser("lab").get(f"/laboratory/calibrations/{calibration.pk}/").text
    assert "0.15*" in page
    assert "accredited capability (CMC) at the steps marked *" in page


def test_no_version_of_the_settings_gets_a_calibration_past_the_capability(shop):
    def state(U, since):
        facility = replace(shop.settings.facility, capability=(Capability(lowest=4, highest=16, U=U),))
        tunnels.add_settings(**shop.acting, facility=facility, valid_from=day(since), reason="Accredited.")

    def updated():
        assert shop.look(pk).outdated
        changed = calibrations.change(user=shop.technician, pk=pk)
        assert (changed.settings, changed.state, shop.look(pk).outdated) == (
            shop.settings,
            "performed",
            False,
        )
        return min(point.U for point in changed.record.result.points)

    pk = shop.check(shop.perform(date=day(-5)))
    state(0.16, since=-1)
    assert updated() == 0.16
    state(0.15, since=-9)
    assert updated() == 0.15
