from unittest import mock

import pytest
from allauth.mfa.models import Authenticator
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.http import Http404

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import Invitation, User
from measnet_pt.accounts.services import credentials, invitations, people, tunnels
from tests.world import days_later

PASSWORD = "a long password"


def invite(world, by="lab", email="New@Example.org"):
    return invitations.invite(user=world.people[by], institution=world.people["lab"].institution, email=email)


def test_an_invitation_makes_one_account_with_the_institutions_rounds(running, client):
    _, key = invite(running)
    assert key not in str(list(Invitation.objects.values()))
    url, typed = f"/accounts/join/{key}/", {"name": "New", "password": PASSWORD, "password_again": PASSWORD}
    assert client.post(url, typed | {"password": "short", "password_again": "short"}).status_code == 400
    assert client.post(url, typed).url == "/"
    assert client.get(running.url()).status_code == 200
    assert "has been used" in client.post(url, typed).text
    client.logout()
    assert client.post("/accounts/login/", {"login": "NEW@example.org", "password": PASSWORD}).url == "/"


def test_an_invitation_ends_by_age_withdrawal_or_a_newer_one(world):
    (_, replaced), (invitation, key) = invite(world), invite(world)
    assert queries.invitation_by_key(key) == invitation
    with pytest.raises(Http404):
        queries.invitation_by_key(replaced)
    with days_later(15), pytest.raises(Http404):
        queries.invitation_by_key(key)
    invitations.withdraw_invitation(user=world.people["lab"], invitation=invitation)
    with pytest.raises(Http404):
        queries.invitation_by_key(key)


def test_an_address_with_an_account_is_not_invited_again(world):
    with pytest.raises(ValidationError, match="already"):
        invite(world, email="Rival@example.org")


def test_an_institution_sees_that_an_administrator_invited_someone_to_it(world):
    invite(world, by="administrator")
    assert "Invited new@example.org" in queries.events_for(world.people["lab"]).first().summary
    assert not queries.events_for(world.people["rival"]).filter(summary__contains="new@").exists()


@pytest.mark.parametrize("role", ["is_expert", "is_superuser"])
def test_only_an_administrator_appoints(world, role):
    colleague = world.add_person("colleague", world.people["lab"].institution)
    for person in (colleague, world.people["lab"]):
        with pytest.raises(PermissionDenied):
            people.change_person(user=world.people["lab"], person=person, **{role: True})
    with pytest.raises(PermissionDenied):
        invite(world, by="colleague")
    assert getattr(people.change_person(user=world.administrator, person=colleague, **{role: True}), role)


def test_only_an_administrator_records_recognition(world):
    tunnel = world.add_tunnel("lab", "Tunnel 2", recognised=False)
    with pytest.raises(PermissionDenied):
        tunnels.save_tunnel(user=world.people["lab"], tunnel=tunnel, recognised=True)


def test_someone_who_has_left_loses_session_and_token(running):
    colleague = running.add_person("colleague", running.people["lab"].institution)
    browser, api = running.browser("colleague"), running.api("colleague")
    people.change_person(user=running.people["lab"], person=colleague, is_active=False)
    assert (browser.get(running.url()).status_code, api.get(running.api_url()).status_code) == (302, 401)


def test_a_revoked_token_stops_working(world):
    api = world.api("lab")
    (token,) = api.get("/api/v1/tokens/").json()["results"]
    assert api.delete(f"/api/v1/tokens/{token['token_key']}/").status_code == 204
    assert api.get("/api/v1/me/").status_code == 401


def test_a_changed_password_is_in_the_audit_trail(world):
    typed = {"oldpassword": PASSWORD, "password1": "another long one", "password2": "another long one"}
    assert world.browser("lab").post("/accounts/password/change/", typed).status_code == 302
    assert queries.events_for(world.people["lab"]).first().action == "password.changed"


def test_a_token_lasts_a_year_at_most(world):
    api = world.api("lab")
    assert [api.post("/api/v1/tokens/", {"days": days}).status_code for days in (365, 366)] == [201, 400]


def test_a_site_holds_data_from_its_first_account_on(db):
    assert not queries.holds_data()
    User.objects.create_superuser("administrator")
    assert queries.holds_data()
    with mock.patch.object(connection.introspection, "table_names", list):  # As before the first migration.
        assert not queries.holds_data()


def test_a_second_factor_that_a_command_removes_is_not_recorded_as_its_owners_doing(world):
    person = world.people["lab"]
    Authenticator.objects.create(user=person, type=Authenticator.Type.TOTP, data={})
    assert [credentials.remove_second_factor(person) for _ in range(2)] == [True, False]
    assert queries.events_for(world.administrator).get(action="second_factor.changed").actor is None
