import base64
import hmac
import re
import time

import pytest
from django.core.management import call_command
from django.test import Client
from rest_framework.test import APIClient

from measnet_pt.accounts import queries
from measnet_pt.accounts.services import people, tokens
from measnet_pt.laboratory.services import agents
from measnet_pt.records.models import Mail

PASSWORD = "a long password"


def sign_in(browser, password=PASSWORD, name="lab"):
    return browser.post(
        "/accounts/login/", {"login": f"{name}@example.org", "password": password}, follow=True
    )


def code_of(key, later=0):
    """RFC 6238."""
    digest = hmac.digest(base64.b32decode(key), (int(time.time()) // 30 + later).to_bytes(8), "sha1")
    return f"{int.from_bytes(digest[digest[-1] & 15 :][:4]) % 2**31 % 10**6:06}"


def with_token(world, **terms):
    token = world.api("lab").post("/api/v1/tokens/", terms, format="json").json()["token"]
    return APIClient(headers={"Authorization": f"Token {token}"})


def test_a_required_second_factor_from_setting_it_up_to_losing_it(
    world, settings, django_capture_on_commit_callbacks
):
    api, browser = world.api("lab"), Client()
    settings.REQUIRE_SECOND_FACTOR = True
    asked = sign_in(browser).redirect_chain[-1][0]
    key = re.search(r'id="key">(\w+)', browser.post(asked, {"password": PASSWORD}, follow=True).text)[1]
    assert (browser.get("/laboratory/").url, api.get("/api/v1/me/").status_code) == (
        "/accounts/second-factor/add/",
        403,
    )
    assert browser.get("/api/v1/calibrations/").status_code == 403
    with django_capture_on_commit_callbacks(execute=True):
        codes = browser.post("/accounts/second-factor/add/", {"code": code_of(key)}, follow=True).context[
            "unused_codes"
        ]
    assert (browser.get("/laboratory/").status_code, api.get("/api/v1/me/").status_code) == (200, 200)
    assert queries.events_for(world.people["lab"]).first().summary == "The second factor of Lab was set up."

    def admitted(code):
        sign_in(other := Client())
        assert other.get("/laboratory/").status_code == 302
        other.post("/accounts/second-factor/code/", {"code": code})
        return other.get("/laboratory/").status_code == 200

    fresh = code_of(key, 1)
    assert [admitted(each) for each in (code_of(key, 9), fresh, fresh, codes[0], codes[0])] == [0, 1, 0, 1, 0]
    call_command("remove_second_factor", "lab@example.org")
    assert "second-factor/add" in sign_in(Client()).redirect_chain[1][0]
    assert Mail.objects.filter(subject="Your second factor").count() == 2


def test_after_five_wrong_passwords_the_right_one_has_to_wait(world):
    for _ in range(5):
        assert "not correct" in sign_in(Client(), "a guess").text
    assert "Too many failed" in sign_in(Client(REMOTE_ADDR="127.0.0.2")).text
    assert "Sign out" in sign_in(Client(), name="rival").text


def test_a_lost_password_is_reset_once_by_mail_and_old_sessions_end(world, settings):
    settings.SITE_URL, old, browser = "https://pt.example.org", world.browser("lab"), Client()
    known, unknown = (
        browser.post("/accounts/password/reset/", {"email": f"{n}@example.org"}).url for n in ("Lab", "x")
    )
    mail = Mail.objects.get(subject="A new password")
    assert (known, mail.to) == (unknown, "lab@example.org")
    link = re.search(r"https://pt\.example\.org(\S+)", mail.body)[1]
    form, new = browser.get(link).url, "another long one"
    assert "too short" in browser.post(form, {"password1": "short", "password2": "short"}).text
    assert "is changed" in browser.post(form, {"password1": new, "password2": new}, follow=True).text
    assert ("Sign out" in sign_in(Client(), new).text, old.get("/").status_code) == (True, 302)
    assert "has been used" in Client().get(link, follow=True).text


@pytest.mark.parametrize(
    ("terms", "statuses"),
    [
        ({}, [200, 200, 200, 201, 201]),
        ({"read_only": True}, [200, 200, 200, 403, 403]),
        ({"scope": "rounds"}, [200, 403, 200, 403, 403]),
        ({"scope": "laboratory"}, [403, 200, 200, 201, 403]),
    ],
)
def test_a_token_keeps_to_its_scope(world, terms, statuses):
    api = with_token(world, **terms)
    answers = [api.get(f"/api/v1/{path}/") for path in ("rounds", "calibrations", "me")]
    answers += [
        api.post("/api/v1/laboratory/customers/", {"name": "C", "address": "A"}),
        api.post("/api/v1/tokens/"),
    ]
    assert [each.status_code for each in answers] == statuses
    renamed = api.patch(f"/api/v1/tunnels/{world.tunnels['lab'].pk}/", {"name": "Another"})
    assert renamed.status_code == (403 if terms else 200)


def test_what_ended_when_someone_left_does_not_come_back_with_them(shop):
    person, world = shop.technician, shop.world
    browser, api = world.browser("lab-technician"), world.api("lab-technician")
    secret = agents.create_token(user=person, pk=shop.tunnel.pk)[1]
    for active in (False, True):
        people.change_person(user=shop.head, person=person, is_active=active)
    assert (browser.get("/").status_code, api.get("/api/v1/me/").status_code, agents.token_for(secret)) == (
        302,
        401,
        None,
    )


def test_requests_are_limited_for_each_person_and_for_strangers(world, settings, monkeypatch):
    monkeypatch.setattr("measnet_pt.web.rates.time", lambda: 6000 + now)
    settings.REQUESTS_PER_MINUTE, now, client = (
        10,
        15,
        Client(),
    )  # One client, since each has its own middleware.
    lab, rival = (tokens.create_token(user=world.people[name])[1] for name in ("lab", "rival"))

    def get(token):
        return client.get("/api/v1/me/", headers={"Authorization": f"Token {token}"})

    assert [get(lab).status_code for _ in range(12)] == [200] * 11 + [429]
    assert (get(lab)["Retry-After"], get(rival).status_code) == ("45", 200)
    assert (get("a guess").status_code, get(rival).status_code, client.get("/healthz").status_code) == (
        429,
        200,
        200,
    )
    now = 60
    assert get(lab).status_code == 200
