"""A person changes their own email address."""

import re

import pytest
from allauth.account.models import EmailAddress
from allauth.core.context import request_context

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import credentials, email_changes, people
from measnet_pt.records.models import Mail
from tests.measnet_pt.outcomes import CONFLICT, MISSING, OK, leaves, locked_first, outcome
from tests.world import days_later

PASSWORD = "a long password"


def ask(world, email="new@example.org", password=PASSWORD):
    return world.browser("lab").post("/accounts/email/", {"email": email, "password": password})


def mailed_key():
    return re.search(r"/confirm/([\w-]+)/", Mail.objects.filter(to="new@example.org").latest("pk").body)[1]


def confirming(world, key, name="lab"):
    return outcome(email_changes.confirm_email_change, user=world.people[name], key=key)


def signs_in(world, login):
    answer = world.browser("anonymous").post("/accounts/login/", {"login": login, "password": PASSWORD})
    return answer.status_code == 302


def test_the_old_address_holds_until_the_link_is_followed_and_then_the_new_one_alone(world):
    with leaves("email.requested", mails="lab new"):
        ask(world, "New@Example.org")
    assert (signs_in(world, "lab@example.org"), signs_in(world, "new@example.org")) == (True, False)
    browser, key = world.browser("lab"), mailed_key()
    with leaves():  # A mail program may open the link unasked.
        assert "new@example.org" in browser.get(f"/accounts/email/confirm/{key}/").text
    EmailAddress.objects.get_or_create(user=world.people["lab"], email="lab@example.org")
    with leaves("email.changed", mails="lab"):
        browser.post(f"/accounts/email/confirm/{key}/")
    assert (signs_in(world, "lab@example.org"), signs_in(world, "new@example.org")) == (False, True)
    assert confirming(world, key) == MISSING


def test_a_wrong_password_and_the_present_address_are_refused(world):
    with leaves():
        assert "not your password" in ask(world, password="another").text
        assert "your address already" in ask(world, "LAB@example.org").text


def test_the_answer_does_not_say_whether_an_address_is_taken(world):
    api = world.api("lab")
    free, taken = (
        api.post("/api/v1/me/email/", {"email": f"{name}@example.org", "password": PASSWORD})
        for name in ("new", "rival")
    )
    assert (
        (free.status_code, set(free.data))
        == (taken.status_code, set(taken.data))
        == (201, {"email", "expires_at"})
    )
    assert "/confirm/" not in Mail.objects.filter(to="rival@example.org").latest("pk").body
    assert Mail.objects.filter(to="rival@example.org", subject__contains="is in use").count() == 1


def test_the_link_is_for_one_account_one_day_and_a_free_address(world):
    ask(world)
    key = mailed_key()
    assert [confirming(world, key), confirming(world, key, "rival"), confirming(world, "other")] == [
        OK,
        MISSING,
        MISSING,
    ]
    with days_later(1):
        assert confirming(world, key) == MISSING
    world.add_person("new", world.people["rival"].institution)
    assert confirming(world, key) == CONFLICT


@pytest.mark.parametrize(
    "end",
    [
        lambda world: world.browser("lab").post("/accounts/email/cancel/"),
        lambda world: credentials.change_password(user=world.people["lab"], password="a longer password"),
        lambda world: people.change_person(
            user=world.administrator, person=world.people["lab"], is_active=False
        ),
        ask,
    ],
    ids=["cancelled", "new password", "access ended", "asked again"],
)
def test_a_request_ends(world, end):
    ask(world)
    key = mailed_key()
    end(world)
    assert confirming(world, key) == MISSING


def test_the_sixth_request_in_an_hour_is_refused(world):
    assert [ask(world).status_code for _ in range(6)] == [302] * 5 + [409]
    asked = {"email": "new@example.org", "password": PASSWORD}
    assert world.browser("rival").post("/accounts/email/", asked).status_code == 302
    with days_later(1 / 24):
        assert ask(world).status_code == 302


def test_each_step_takes_the_chains_lock_first_and_leaves_the_requests_of_others(world, rf):
    lab, rival = world.people["lab"], world.people["rival"]

    def request(user):
        with request_context(rf.post("/")):  # Wrong passwords are counted by the request's address.
            asked = {"email": "new@example.org", "password": PASSWORD}
            return locked_first(email_changes.request_email_change, user=user, **asked)

    others = request(rival)
    request(lab)
    for events in (["email.cancelled"], []):
        with leaves(*events):
            locked_first(email_changes.cancel_email_change, user=lab)
    request(lab)
    with leaves("email.changed", locks="User", mails="lab"):
        locked_first(email_changes.confirm_email_change, user=lab, key=mailed_key())
    locked_first(credentials.change_password, user=lab, password="a longer password")
    people.change_person(user=world.administrator, person=lab, is_active=False)
    assert queries.email_change_of(rival) == others


def test_an_address_is_taken_if_it_is_another_accounts_address_or_username(world):
    ask(world)
    key, before = mailed_key(), list(User.objects.all())
    for name, field, expected in (
        ("rival", "email", CONFLICT),
        ("rival", "username", CONFLICT),
        ("lab", "username", OK),
    ):
        User.objects.filter(pk=world.people[name].pk).update(**{field: "New@example.org"})
        assert confirming(world, key) == expected
        User.objects.bulk_update(before, [field])


def test_a_username_that_is_no_address_stays(world):
    api = world.api("administrator")
    api.post("/api/v1/me/email/", {"email": "new@example.org", "password": PASSWORD})
    assert api.post("/api/v1/me/email/confirm/", {"key": mailed_key()}).data["email"] == "new@example.org"
    assert User.objects.get(email="new@example.org").username == "administrator"
