"""Bytes that are not UTF-8, and other odd text, in every part of a request. None may give status 500."""

import re

import httpx
import pytest
from django.test import Client

from measnet_pt.accounts.services.tokens import create_token
from measnet_pt.wsgi import application
from tests.measnet_pt.scene import Scene, requests

# WSGI hands over each byte of a header as one Latin-1 character. The server refuses a bare NUL.
ODD = ["\xff\xfe", "\xed\xa0\x80", "\xb2", "[", "9" * 5000]
HEADERS = {
    "HTTP_AUTHORIZATION": ["{}", "Token {}", "Token 0123456789abcdef{}", "Bearer {}"],
    "HTTP_COOKIE": [
        "sessionid=12345678{}",
        "csrftoken={}",
        "messages={}",
        'sessionid="12345678\\000{}"',
        "{}=1",
    ],
    "HTTP_HOST": ["{}"],
    "HTTP_ORIGIN": ["http://{}"],
    "HTTP_REFERER": ["https://{}/"],
    "HTTP_ACCEPT": ["{}", "application/json; indent={}", "text/html; q={}", "a/b; c*={}''%41"],
    "HTTP_USER_AGENT": ["{}"],
    "HTTP_X_CSRFTOKEN": ["{}"],
    "HTTP_X_FORWARDED_FOR": ["{}"],
    "CONTENT_TYPE": [
        "{}",
        "application/json; charset={}",
        "multipart/form-data; boundary={}",
        "a/b; c*=hex''%41{}",
    ],
    "PATH_INFO": [
        "/{}",
        "/static/{}",
        "/static/\0{}",
        "/api/v1/{}/",
        "/rounds/{}/",
        "/accounts/password/reset/{}-a/",
    ],
    "QUERY_STRING": ["{}=1", "next={}", "page={}"],
}
FORM = "application/x-www-form-urlencoded"


def fails(client, method, path, body="", **environ):
    """Whether it gives a server error."""
    environ = {"CONTENT_TYPE": FORM} | environ
    try:
        return client.generic(method, path, body, **environ).status_code >= 500
    except Exception as error:
        return repr(error)[:90]


@pytest.mark.parametrize("route", ["me/", "agent/"])
@pytest.mark.parametrize("token", ["\xff", "abc\xe9def", "a\x00b"])
def test_a_token_that_is_no_text_is_an_invalid_token(db, client, route, token):
    answer = client.get(f"/api/v1/{route}", HTTP_AUTHORIZATION=f"Token {token}")
    assert (answer.status_code, answer["WWW-Authenticate"]) == (401, "Token")


def test_no_header_cookie_or_path_gives_a_server_error(world):
    token = {"HTTP_AUTHORIZATION": f"Token {create_token(user=world.people['lab'])[1]}"}
    stranger, browser = Client(), world.browser("lab")
    targets = [
        (stranger, "POST", "/accounts/login/", "login=a&password=b", {}),
        (Client(enforce_csrf_checks=True), "POST", "/accounts/logout/", "a=1", {}),
        (browser, "GET", "/network/audit/", "", {}),
        (stranger, "POST", "/api/v1/laboratory/customers/", "name=A", token),
    ]
    wrong = {
        (path, header, pattern, odd[:9]): why
        for client, method, path, body, usual in targets
        for header, patterns in HEADERS.items()
        for pattern in patterns
        for odd in ODD
        if (why := fails(client, method, path, body, **usual | {header: pattern.format(odd)}))
    }
    assert not wrong, "\n".join(map(str, wrong.items()))


@pytest.mark.parametrize("charset", ["hex", "rot13", "idna", "undefined", "unicode_escape", "utf-7"])
def test_a_codec_that_is_no_character_set_is_refused(charset):
    client = httpx.Client(transport=httpx.WSGITransport(application), base_url="http://testserver")
    answer = client.post("/api/v1/me/?q=%ff", headers={"Content-Type": f"{FORM}; charset={charset}"})
    assert (answer.status_code, "Use UTF-8" in answer.text) == (400, True)


def test_no_part_of_an_upload_gives_a_server_error(world):
    for disposition in (b'filename="\xff\x00.csv"', b"filename*=hex''%41", b"filename*=utf-7''%2B2AA-.csv"):
        body = b'--B\r\nContent-Disposition: form-data; name="file"; %s\r\n\r\na,b\r\n--B--\r\n' % disposition
        for path in ("/rounds/import/", "/api/v1/rounds/import/"):
            environ = {"CONTENT_TYPE": "multipart/form-data; boundary=B"}
            assert not fails(world.browser("expert"), "POST", path, body, **environ), (disposition, path)


def test_no_query_or_long_number_gives_a_server_error_on_any_route(world):
    scene, browser, wrong = Scene(world, "open"), world.browser("lab"), {}
    names = (
        "q page page_size held revision first anemometer customer state date_from format lang version next"
    )
    for name, parameters, method, _ in requests():
        if method == "GET" and name != "api:schema":
            url = scene.url(name, parameters)
            queries = ["&".join(f"{each}={odd}" for each in names.split()) for odd in ("%ff%00", "9" * 30)]
            longer = [f"{url[: m.start()]}/{'9' * 30}/{url[m.end() :]}" for m in re.finditer(r"/\d+/", url)]
            for path in (*(f"{url}?{query}" for query in queries), *longer):
                if why := fails(browser, "GET", path):
                    wrong[path[:80]] = why
    assert not wrong, "\n".join(map(str, wrong.items()))
