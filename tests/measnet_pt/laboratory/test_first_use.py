"""From an empty workspace to its first calibration."""

import pytest
from django.core.exceptions import ValidationError

from measnet_pt.laboratory.models import Anemometer, Calibration, Customer, Instrument, TunnelSettings
from measnet_pt.laboratory.pages.checklist import checklist
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS
from measnet_pt.laboratory.services import control_runs, tunnels
from measnet_pt.refusals import Conflict
from tests import rig
from tests.workshop import posted, run_csv
from tests.world import day

NEW = {
    "new_customer_name": "Hazel Wind",
    "new_anemometer_serial_number": "N-1",
    "new_anemometer_manufacturer": "Synthetic",
    "new_anemometer_model": "Cup 46",
    "new_anemometer_kind": "Cup anemometer",
    "new_anemometer_output_unit": "Hz",
}


def as_shown(response):
    parts = response.context["parts"]
    fields = [field for form in (parts.tunnel, *parts.terms) for field in form]
    return {field.html_name: "" if field.value() is None else str(field.value()) for field in fields}


def needed(user):
    return {item.button: item.text for item in checklist(Workspace(user)) if item.status == "Needed"}


def test_the_checklist_names_what_is_missing(shop):
    assert list(needed(shop.world.people["rival"])) == [
        *(
            "Invite one",
            "Choose it",
            "Enter the settings",
            "List the instruments",
            "See the reports",
            "Upload a run",
        )
    ]
    assert list(needed(shop.head)) == ["Choose it", "Upload a run"]
    tunnels.add_settings(**shop.acting, facility=rig.facility(budget=""), reason="So.")
    assert "no term for the calibration factor" in needed(shop.head)["Complete the budget"]
    assert "Ask whoever manages" in needed(shop.technician)[""]
    shop.add_settings("section = 'open'")
    shop.certify(shop.instrument, -5, -1, "C-2")
    shop.perform()
    assert list(needed(shop.head)) == ["Choose it", "Add its certificate", "See the reports"]
    assert "Before your first certificate" in shop.world.browser("lab").get("/laboratory/").text
    shop.report()
    assert "See the reports" not in needed(shop.head)


def test_an_issued_certificate_ends_the_checklist(shop):
    shop.issue()
    assert checklist(Workspace(shop.head)) == []


def test_a_term_of_the_starting_budget_stays_marked_until_it_is_ticked(world):
    browser, url = world.browser("lab"), f"/laboratory/tunnels/{world.tunnels['lab'].pk}/settings/edit/"
    shown = as_shown(browser.get(f"{url}?budget=example"))
    assert (shown["valid_from"], shown["maskell_factor"]) == ("", "")
    refused = browser.post(url, shown)
    assert "Give its size" in str(refused.context["parts"].terms[10].errors)  # The barometer's.
    assert refused.text.count("From the example") == 10
    browser.post(url, shown | {"term10-size": "20"} | {f"term{n}-reviewed": "on" for n in range(2, 10)})
    first = TunnelSettings.objects.get()
    assert [term.unreviewed for term in first.facility.uncertainty] == [True] * 2 + [False] * 9
    assert first.covers_earlier_runs
    assert "Review 2 terms" in needed(world.people["lab"])["Complete the budget"]
    browser.post(url, as_shown(browser.get(url)) | {"term0-reviewed": "on", "reason": "Reviewed."})
    later = TunnelSettings.objects.first()
    assert [term.name for term in later.facility.uncertainty if term.unreviewed] == [
        "Tunnel calibration factor"
    ]


def test_an_unreviewed_term_stops_the_approval(shop):
    budget = rig.BUDGET + rig.term("speed", "Borrowed", relative=0.001) + "unreviewed = true\n"
    tunnels.add_settings(**shop.acting, facility=rig.facility("report = 'R'", budget), reason="So.")
    with pytest.raises(Conflict, match="no deviation is recorded: Uncertainty budget"):
        shop.issue()


def test_maskells_correction_needs_the_laboratorys_own_theta(shop):
    browser, url = shop.world.browser("lab"), f"/laboratory/tunnels/{shop.tunnel.pk}/settings/edit/"
    maskell = {"blockage_correction": "maskell", "section": "closed", "section_area_m2": "1", "reason": "So."}
    shown = as_shown(browser.get(url)) | maskell
    assert list(browser.post(url, shown).context["form"].errors) == ["maskell_factor"]
    assert list(browser.post(url, shown | {"maskell_factor": "2,5"}).context["form"].errors) == [
        "maskell_source"
    ]
    browser.post(url, shown | {"maskell_factor": "2,5", "maskell_source": "Our test 4"})
    assert as_shown(browser.get(url))["maskell_factor"] == "2.5"


def test_only_first_settings_without_a_day_cover_earlier_runs(world):
    def holding(name, *days):
        user, tunnel = world.people[name], world.tunnels[name]
        for each in days:
            tunnels.add_settings(
                user=user, pk=tunnel.pk, facility=rig.facility(), valid_from=each, reason="So."
            )
        found = Workspace(user).settings_on(tunnel, day(-30))
        return found and found.version

    assert holding("rival", day(0), None) is None
    assert (holding("lab", None), holding("lab", day(0)), holding("lab", day(1))) == (1, 2, 2)
    assert holding("lab", day(-10)) is None


def test_stability_and_influence_take_their_limits_from_the_settings(shop):
    assert shop.study("stability", options={}).verdict == "not_enough_data"
    shop.add_settings("stability_limit_percent = 0.3\ninfluence_limit_percent = 0.01")
    verdicts = [shop.study(name, options={}).verdict for name in ("stability", "influence")]
    assert verdicts == ["pass", "fail"]  # The example's influence is 0.03 %.
    assert shop.study("influence", options={"limit": 0.1}).verdict == "pass"


def test_instruments_are_added_with_their_certificates_all_or_none(world):
    browser, url = world.browser("lab"), "/laboratory/instruments/add-several/"
    typed = dict.fromkeys(browser.get(url).context["form"].fields, "") | {"tunnels": world.tunnels["lab"].pk}
    assert "at least one" in browser.post(url, typed | {"row0-name": "Pitot tube"}).text
    for n, name in enumerate(("Pitot tube", "Barometer")):
        row = {
            "name": name,
            "identity": f"No. {n}",
            "number": f"C-{n}",
            "calibrated_on": day(-9),
            "due_on": day(9),
        }
        typed |= {f"row{n}-{key}": value for key, value in row.items()}
    faults = {"row0-number": "", "row1-due_on": day(-10), "row2-name": "Laser"}
    assert set(browser.post(url, typed | faults).context["form"].errors) == {
        "row0-number",
        "row1-due_on",
        "row2-identity",
    }
    assert not Instrument.objects.exists()
    browser.post(url, typed | {"row2-name": "Thermometer", "row1-file": posted(b"%PDF-1.7", "b.pdf")})
    stored = [
        (each.name, each.tunnels.get(), each.certificates.get().file_name)
        for each in Instrument.objects.all()
    ]
    assert stored == [("Barometer", world.tunnels["lab"], "b.pdf"), ("Pitot tube", world.tunnels["lab"], "")]


def test_an_upload_adds_its_customer_and_anemometer_only_with_a_calibration(shop):
    def upload(*contents, **changes):
        runs = [posted(each, f"{n}.csv") for n, each in enumerate(contents)]
        typed = NEW | {"tunnel": shop.tunnel.pk, "runs": runs} | changes
        return shop.world.browser("lab").post("/laboratory/upload/", typed)

    for changes, field in (
        ({"new_anemometer_model": ""}, "new_anemometer_model"),
        ({"new_customer_name": "willow farms"}, "new_customer_name"),
        ({"anemometer": shop.anemometer.pk}, "anemometer"),
        ({"new_anemometer_kind": "Wind vane"}, "anemometer"),
    ):
        assert list(upload(run_csv(), **changes).context["form"].errors) == [field]
    assert 'value="Hazel Wind"' in upload(b"no run").text
    assert (Customer.objects.count(), Anemometer.objects.count()) == (1, 1)
    upload(b"no run", *(run_csv(f"Serial number,N-{n}\n") for n in (1, 2)), as_pattern="on")
    made = {
        (c.anemometer.serial_number, c.anemometer.customer.name, c.customer.name)
        for c in Calibration.objects.all()
    }
    assert made == {("N-1", "Hazel Wind", "Hazel Wind"), ("N-2", "Hazel Wind", "Hazel Wind")}
    upload(run_csv(), new_customer_name="", customer=shop.customer.pk, new_anemometer_serial_number="N-3")
    assert Calibration.objects.get(anemometer__serial_number="N-3").customer == shop.customer


def test_a_wind_vane_is_refused_by_its_file_or_by_its_kind(shop):
    content = run_csv(rows=rig.changed(rig.samples(rate=1), rig.OUTPUT, "Direction [deg]"))
    typed = {"tunnel": shop.tunnel.pk, "anemometer": shop.anemometer.pk, "runs": posted(content)}
    assert (
        "We cannot calibrate a wind vane" in shop.world.browser("lab").post("/laboratory/upload/", typed).text
    )
    vane = shop.add(ANEMOMETERS, serial_number="V-1", manufacturer="Synthetic", model="V", kind="wind vane")
    with pytest.raises(ValidationError, match="cannot calibrate a wind vane"):
        shop.perform(anemometer=vane)
    with pytest.raises(ValidationError, match="cannot calibrate a wind vane"):
        control_runs.start_series(**shop.acting, anemometer=vane, reason="So.")
