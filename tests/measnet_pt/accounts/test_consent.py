"""An administrator cannot get into an institution's workspace by inviting an account into it."""

import pytest
from django.core.exceptions import PermissionDenied

from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import institutions, invitations, people
from measnet_pt.records.models import Mail
from measnet_pt.refusals import Conflict

PASSWORD = "a long password"


def invite(world, institution=None, email="new@example.org", by="administrator", **more):
    institution = institution or world.people["lab"].institution
    answer = world.api(by).post(
        "/api/v1/invitations/", {"institution": institution.pk, "email": email, **more}
    )
    assert answer.status_code == 201
    return answer.json()


def join(world, invitation):
    body = {"key": invitation["key"], "name": "New", "password": PASSWORD}
    return world.api("anonymous").post("/api/v1/invitations/accept/", body).status_code


def consent(world, name, invitation):
    return world.api(name).post(f"/api/v1/invitations/{invitation['id']}/consent/").status_code


def mailed(subject):
    return sorted(
        to.partition("@")[0]
        for to in Mail.objects.filter(subject__contains=subject).values_list("to", flat=True)
    )


def change(world, name, **values):
    people.change_person(user=world.administrator, person=world.people[name], **values)
    world.people[name].refresh_from_db()


def test_an_administrators_invitation_waits_for_the_manager(world, client):
    world.add_person("colleague", world.people["lab"].institution)
    Mail.objects.all().delete()
    invitation = invite(world)
    assert join(world, invitation) == 409
    typed = {"name": "New", "password": PASSWORD, "password_again": PASSWORD}
    assert "waits for the consent of a manager" in client.post(invitation["link"], typed).text
    assert (invitation["awaits"], mailed("waits for consent")) == ("manager", ["lab"])
    assert "waits for your consent" in world.browser("lab").get("/").text
    others = ("administrator", "colleague", "expert", "rival")
    assert [consent(world, name, invitation) for name in others] == [403, 404, 404, 404]
    assert not User.objects.filter(email="new@example.org").exists()

    assert [consent(world, "lab", invitation) for _ in range(2)] == [200, 409]
    assert (mailed("You can join"), join(world, invitation)) == (["new"], 201)


def test_a_manager_refuses_by_withdrawing_it(world):
    invitation = invite(world)
    world.browser("lab").post(f"/network/invitations/{invitation['id']}/withdraw/")
    assert (consent(world, "lab", invitation), join(world, invitation)) == (404, 404)


def test_a_managers_own_invitation_waits_for_nobody(world):
    invitation = invite(world, by="lab")
    assert (invitation["awaits"], join(world, invitation)) == (None, 201)


def test_a_link_kept_from_before_the_first_account_waits_too(world):
    fresh = institutions.add_institution(user=world.administrator, name="Fresh", address="Here")
    head, kept = invite(world, fresh, "head@example.org", manages_institution=True), invite(world, fresh)
    assert (join(world, head), join(world, kept)) == (201, 409)
    assert mailed("waits for consent") == ["head"]


@pytest.mark.parametrize("ousted", [{"is_active": False}, {"manages_institution": False}])
def test_recovery_needs_an_expert_and_tells_the_institutions_people(world, ousted):
    world.add_person("colleague", world.people["lab"].institution)
    Mail.objects.all().delete()
    change(world, "lab", **ousted)
    assert mailed("an account has changed") == ["colleague", "lab"]
    invitation = invite(world, manages_institution=True)
    assert (invitation["awaits"], join(world, invitation)) == ("expert", 409)
    assert mailed("waits for consent") == ["colleague", "expert", "lab"]

    change(world, "administrator", is_expert=True)
    assert [consent(world, name, invitation) for name in ("administrator", "colleague", "rival")] == [
        403,
        404,
        404,
    ]
    assert "waits for your consent" in world.browser("expert").get("/").text
    assert (consent(world, "expert", invitation), join(world, invitation)) == (200, 201)
    assert "colleague" in mailed("an account is being added")


def test_an_expert_may_refuse_a_recovery_but_no_other_invitation(world):
    invitation = invitations.invite(
        user=world.administrator, institution=world.people["lab"].institution, email="a@example.org"
    )[0]
    with pytest.raises(PermissionDenied):
        invitations.withdraw_invitation(user=world.people["expert"], invitation=invitation)
    change(world, "lab", is_active=False)
    assert world.api("expert").delete(f"/api/v1/invitations/{invitation.pk}/").status_code == 204


def test_a_consent_ends_with_the_access_of_who_gave_it(world):
    invitation = invite(world)
    consent(world, "lab", invitation)
    change(world, "lab", is_active=False)
    with pytest.raises(Conflict, match="consent of an expert"):
        invitations.accept_invitation(key=invitation["key"], name="New", password=PASSWORD)


def test_the_manager_hears_when_an_administrator_lets_someone_back_in(world):
    colleague = world.add_person("colleague", world.people["lab"].institution)
    people.change_person(user=world.people["lab"], person=colleague, is_active=False)
    assert mailed("an account has changed") == []
    change(world, "colleague", is_active=True)
    assert mailed("an account has changed") == ["colleague", "lab"]
