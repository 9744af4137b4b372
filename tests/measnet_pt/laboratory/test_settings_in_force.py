"""A new version starts from the settings in force on its day, which need not have the highest number."""

import html
import re
from dataclasses import fields

import pytest
from pytest import approx  # noqa: PT013

from calibration.tunnel.facility import Tunnel
from measnet_pt.laboratory.forms.tunnel_settings import TunnelForm
from measnet_pt.laboratory.models import TunnelSettings
from measnet_pt.laboratory.services import studies, tunnels
from tests import rig
from tests.measnet_pt.laboratory.test_tunnels import as_shown
from tests.workshop import TUNNEL, posted, run_csv
from tests.world import day, days_later


@pytest.fixture
def shop(shop):
    """Version 2 is in force. Version 3 corrects the past."""
    shop.add_settings(f"{TUNNEL}\nk_f = 1.02", valid_from=day(-30))
    shop.add_settings(f"{TUNNEL}\nk_f = 1.001", valid_from=day(-200))
    return shop


def newest():
    return TunnelSettings.objects.latest("version")


def text_of(response):
    return " ".join(html.unescape(response.text).split())


def save_button(response):
    return {"confirmed": re.search(r'name="confirmed" value="(\w+)"', response.text)[1]}


def form_of(response):
    return {field.name: field.value() or "" for field in response.context["form"]}


@pytest.mark.parametrize(("days", "k_f"), [(None, 1.02), (-30, 1.02), (-31, 1.001), (-201, 1), (-999, 1)])
def test_adopting_a_study_keeps_the_factors_of_the_chosen_day(shop, days, k_f):
    when = {} if days is None else {"valid_from": day(days)}
    added = studies.adopt_study(user=shop.head, pk=shop.study("uniformity").pk, **when)
    assert (added.facility.tunnel.k_f, added.facility.uncertainty[-1].name) == (k_f, "Flow uniformity")
    assert shop.look(shop.perform()).calibration.slope == approx(1.02 * rig.SLOPE)


def test_adopting_does_not_bring_forward_a_version_that_is_dated_ahead(shop):
    shop.add_settings(f"{TUNNEL}\nk_f = 1.05", valid_from=day(10))
    api, url = shop.world.api("lab"), f"/api/v1/laboratory/studies/{shop.study('uniformity').pk}/adopt/"
    preview = api.post(url, {"preview": True})
    shown = preview.json()
    assert (preview.status_code, shown["starts_from"], shown["based_on"], newest().version) == (200, 2, 4, 4)
    assert [change.partition(":")[0] for change in shown["changes"]] == [
        "The term “Flow uniformity” is added"
    ]
    assert shown["warnings"][0].startswith("Version 4 holds from")
    saved = api.post(url, {"based_on": shown["based_on"]}).json()
    assert (saved["version"], saved["facility"]["tunnel"]["k_f"], saved["change"]) == (5, 1.02, shown)


def test_the_adoption_page_shows_the_changes_again_when_the_day_alters_them(shop):
    browser, url = shop.world.browser("lab"), f"/laboratory/studies/{shop.study('uniformity').pk}/adopt/"
    page = browser.get(url)
    assert ("Against version 2" in text_of(page), "does not get" in text_of(page)) == (True, False)
    page = browser.post(url, form_of(page) | save_button(page) | {"valid_from": day(-100)})
    expected = ("Nothing is saved yet", "Against version 3", "Version 2 holds from")
    assert ([each for each in expected if each not in text_of(page)], newest().version) == ([], 3)
    browser.post(url, form_of(page) | save_button(page))
    assert (newest().valid_from, newest().facility.tunnel.k_f) == (day(-100), 1.001)


@pytest.fixture
def edit(shop):
    browser, url = shop.world.browser("lab"), f"/laboratory/tunnels/{shop.tunnel.pk}/settings/edit/"

    def send(page=None, query="", **typed):
        return browser.post(url, as_shown(page) | typed) if page else browser.get(url + query)

    return send


def test_the_form_starts_from_the_version_in_force(edit):
    shown = [as_shown(edit(query=query))["k_f"] for query in ("", f"?valid_from={day(-31)}", "?valid_from=x")]
    assert shown == ["1.02", "1.001", "1.02"]


def test_the_form_saves_only_the_changes_that_it_has_shown(edit):
    page = edit(edit(), turbulence_percent="0,4", reason="Measured.", preview="")
    assert page.context["change"].changes == ["Turbulence intensity, %: from not stated to 0.4"]
    again = edit(page, k_f="1.03", **save_button(page))
    assert ("k_f: from 1.02 to 1.03" in text_of(again), newest().version) == (True, 3)
    edit(again, **save_button(again))
    assert (newest().facility.tunnel.k_f, newest().reason) == (1.03, "Measured.")


def test_edits_follow_the_form_to_the_version_of_another_day(edit):
    typed = {"turbulence_percent": "0.4", "term1-size": "0.02", "term2-name": "", "term2-size": ""}
    page = edit(edit(), valid_from=day(-100), reason="Measured.", **typed)
    assert (as_shown(page)["k_f"], newest().version) == ("1.001", 3)
    assert [change.partition(":")[0] for change in page.context["change"].changes] == [
        "Turbulence intensity, %",
        "The term “Tunnel calibration factor”",
        "The term “Pitot head” is removed. It was",
    ]
    assert "Version 2 holds from" in text_of(page)
    edit(page, **save_button(page))
    assert (newest().facility.tunnel.k_f, newest().facility.tunnel.turbulence_percent) == (1.001, 0.4)


def test_edits_that_do_not_fit_the_other_days_version_are_refused_and_kept(shop, edit):
    shop.add_settings("section = 'closed'\nsection_area_m2 = 1")
    page = edit(edit(), valid_from=day(-5), blockage_correction="maskell", maskell_factor=1, preview="")
    assert (page.status_code, as_shown(page)["blockage_correction"]) == (400, "maskell")
    assert "on this day version 2 holds" in page.context["form"].errors["valid_from"][0]


def test_the_form_has_every_setting_and_changes_none_by_itself(shop, edit):
    assert {each.name for each in fields(Tunnel)} - set(TunnelForm.base_fields) == {"name"}
    shop.add_settings('description = "Two\\nlines"\nmaskell_source = "Our report"')
    assert edit(edit(), description="Two\r\nlines", preview="").context["change"].changes == []


def test_a_file_is_compared_before_it_is_saved(shop):
    browser, url = shop.world.browser("lab"), f"/laboratory/tunnels/{shop.tunnel.pk}/settings/upload/"
    typed = form_of(browser.get(url)) | {"reason": "New.", "preview": ""}
    assert list(browser.post(url, typed).context["form"].errors) == ["file"]
    assert list(browser.post(url, typed | {"file": posted(b"k_f =", "f.toml")}).context["form"].errors) == [
        "file"
    ]
    content = f"{rig.EXAMPLE}\n[columns]\ndp = 'PDT-101'\n".encode()
    page = browser.post(url, typed | {"file": posted(content, "f.toml")})
    assert ("k_f: from 1.02 to 1.005" in text_of(page), "PDT-101" in text_of(page)) == (True, True)
    assert newest().version == 3
    browser.post(url, form_of(page) | save_button(page))
    columns = shop.world.api("lab").get(f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/columns/").json()
    assert (newest().facility.tunnel.k_f, columns["columns"]) == (1.005, {"dp": "PDT-101"})


def test_a_preview_tells_that_a_files_column_maps_replace_the_tunnels(shop):
    facility = newest().document | {"column_map": [{"name": "Old rig", "columns": {"dp": "PDT-7"}}]}
    url = f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/settings/"
    shown = shop.world.api("lab").post(url, {"facility": facility, "preview": True}, format="json").json()
    assert shown["changes"][-1] == "The further column maps are replaced, for every day, by: “Old rig”"


def test_the_api_marks_the_version_in_force_and_previews_a_new_one(shop):
    api, url = shop.world.api("lab"), f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/settings/"
    body = {"facility": newest().document, "valid_from": day(-10), "reason": "Back.", "preview": True}
    shown = api.post(url, body, format="json").json()
    assert (shown["changes"], shown["warnings"]) == (["Flow correction k_f: from 1.02 to 1.001"], [])
    assert {each["version"]: each["in_force"] for each in api.get(url).json()["results"]} == {
        3: False,
        2: True,
        1: False,
    }
    assert api.post(url, body | {"preview": False}, format="json").json()["change"] == shown


def test_a_versions_page_compares_it_with_the_one_that_it_displaced(shop):
    page = shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/settings/3/")
    assert "k_f: from 1 to 1.001" in text_of(page)


def test_a_run_from_before_all_versions_takes_the_earliest(shop):
    shop.add_settings(f"{TUNNEL}\nk_f = 1.04", valid_from=day(-950))
    assert shop.look(shop.perform(date=day(-960))).calibration.slope == approx(1.04 * rig.SLOPE)


def test_a_dated_file_is_read_by_the_settings_of_its_day_even_if_todays_cannot(shop):
    laser = rig.facility("reference = 'laser'", rig.term("speed", relative=0.002))
    tunnels.add_settings(**shop.acting, facility=laser, reason="A laser.")
    pk = shop.perform(run_csv(f"Date,{day(-3)}\n"))
    assert shop.look(pk).calibration.slope == approx(1.02 * rig.SLOPE)


def test_a_report_falls_behind_when_a_version_that_was_dated_ahead_comes_into_force(shop):
    shop.add_settings(f"{TUNNEL}\nk_f = 1.05", valid_from=day(2))
    shop.report()
    browser, url = shop.world.browser("lab"), f"/laboratory/tunnels/{shop.tunnel.pk}/reports/"
    assert "update it" not in browser.get(url).text
    with days_later(2):
        assert "update it" in browser.get(url).text
