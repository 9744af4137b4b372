"""A person who follows a link to the API gets a page when it refuses. A script gets JSON."""

from uuid import UUID

import pytest
from django.urls import reverse
from django.utils.html import escape

from measnet_pt.web import rates
from tests.measnet_pt.scene import routes

NAVIGATION = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}


def is_page(response):
    return response["Content-Type"].startswith("text/html") and "<h1>" in response.text


@pytest.mark.parametrize(
    ("role", "expected"), [("anonymous", {401, 404, 405}), ("administrator", {403, 404, 405})]
)
def test_every_route_refuses_a_browser_with_a_page_of_the_same_status(world, role, expected):
    browser, seen = world.browser(role), set()
    for name, parameters, _ in routes():
        if not name.startswith("api:") or name == "api:schema":  # That is slow, and refuses nobody.
            continue
        url = reverse(name, kwargs={each: UUID(int=1) if "draft" in each else 1 for each in parameters})
        if (script := browser.get(url)).status_code >= 400:
            person = browser.get(url, headers=NAVIGATION)
            assert (name, person.status_code, is_page(person)) == (name, script.status_code, True)
            assert "matches the given query" not in person.text
            assert name == "api:docs" or script.json()
            seen.add(script.status_code)
    assert seen >= expected


def test_the_page_gives_the_reason_as_text(shop):
    browser, pk = shop.world.browser("lab"), shop.perform(remarks="<b>ลม</b>")
    for path, status, key in (
        (f"calibrations/{pk}/certificate.pdf", 409, "detail"),
        (f"calibrations/{pk}/draft.pdf", 400, "detail"),
        (f"calibrations/{pk}/extended.pdf", 404, "detail"),
        ("calibrations.xlsx?state=<b>", 400, "state"),
    ):
        reason, page = (
            browser.get(f"/api/v1/{path}").json()[key],
            browser.get(f"/api/v1/{path}", headers=NAVIGATION),
        )
        assert (page.status_code, is_page(page), "Sign out" in page.text) == (status, True, True)
        assert escape("".join(reason)) in page.text


def test_whoever_is_signed_out_is_led_to_sign_in_and_back(world):
    page = world.browser("anonymous").get("/api/v1/me/?a=1", headers=NAVIGATION)
    assert 'href="/accounts/login/?next=%2Fapi%2Fv1%2Fme%2F%3Fa%3D1"' in page.text


@pytest.mark.parametrize(
    ("headers", "gets_page"),
    [
        ({"Sec-Fetch-Mode": "navigate"}, True),
        (NAVIGATION | {"Authorization": "Basic cHJveHk6cHJveHk="}, True),
        (NAVIGATION | {"Sec-Fetch-Mode": "cors"}, False),
        (NAVIGATION | {"Authorization": "Token abc"}, False),
        ({"Accept": "application/json, text/html"}, False),
    ],
)
def test_only_a_navigation_gets_a_page_also_past_the_rate_limit(
    world, settings, monkeypatch, headers, gets_page
):
    settings.REQUESTS_PER_MINUTE = rates.STRANGERS_SHARE
    monkeypatch.setattr(rates, "time", lambda: 50)
    browser = world.browser("anonymous")
    answers = [browser.get("/api/v1/me/", headers=headers) for _ in range(2)]
    assert [(each.status_code, is_page(each)) for each in answers] == [(401, gets_page), (429, gets_page)]
    assert answers[1]["Retry-After"] == "10"
