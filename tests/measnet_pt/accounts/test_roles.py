"""Who may read and change what of the network, asked of the services and queries directly."""

from functools import partial

from allauth.mfa.totp.internal.auth import TOTP

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.accounts.services import credentials, institutions, invitations, people, tokens, tunnels
from measnet_pt.accounts.services.tunnels import save_tunnel
from tests.measnet_pt.outcomes import FORBIDDEN, MISSING, OK, leaves, outcome
from tests.world import days_later

PASSWORD = "a long password"


def test_an_institution_is_kept_by_its_managers_and_the_administrators(world):
    lab, institution = world.people["lab"], world.people["lab"].institution
    world.add_person("staff", institution)
    invitation, _ = invitations.invite(user=lab, institution=institution, email="new@example.org")

    def who_may(service, **values):
        names = ("administrator", "lab", "staff", "rival", "expert")
        outcomes = {name: outcome(service, user=world.people[name], **values) for name in names}
        assert set(outcomes.values()) <= {OK, FORBIDDEN}
        return [name for name in names if outcomes[name] == OK]

    managers = ["administrator", "lab"]
    assert who_may(institutions.add_institution, name="New", address="Here") == ["administrator"]
    assert who_may(institutions.change_institution, institution=institution, address="There") == managers
    assert who_may(tunnels.save_tunnel, tunnel=world.tunnels["lab"], name="Large") == managers
    assert who_may(invitations.withdraw_invitation, invitation=invitation) == managers
    assert who_may(people.change_person, person=world.people["staff"], is_active=False) == managers
    assert who_may(people.change_person, person=world.people["staff"], name="S") == [*managers, "staff"]
    assert ["recognised" in tunnels.tunnel_fields_for(world.people[name]) for name in managers] == [
        True,
        False,
    ]
    assert "name" in tunnels.tunnel_fields_for(lab)

    for role in ("is_expert", "is_superuser"):  # Only an administrator changes those who have one of these.
        person = people.change_person(
            user=world.administrator, person=world.people["staff"], **{"is_expert": False, role: True}
        )
        assert outcome(people.change_person, user=lab, person=person, is_active=False) == FORBIDDEN
    oneself = partial(outcome, people.change_person, user=world.administrator, person=world.administrator)
    assert [oneself(is_active=False), oneself(is_superuser=False), oneself(name="A")] == [FORBIDDEN] * 2 + [
        OK
    ]


def test_people_invitations_and_events_are_seen_within_the_institution(world):
    people, lab = world.people, world.people["lab"]
    staff = world.add_person("staff", lab.institution)
    own, other = (
        invitations.invite(user=user, institution=user.institution, email=f"{user.name}-new@example.org")[0]
        for user in (lab, people["rival"])
    )
    assert set(queries.people_for(staff)) == {staff, lab, people["expert"]}
    for name in ("administrator", "expert"):
        assert set(queries.people_for(people[name])) == set(people.values())
        assert queries.events_for(people[name]).filter(action="institution.added").count() == 6
    assert queries.events_for(staff).filter(action="institution.added").count() == 1
    seen = [set(queries.invitations_for(user)) for user in (world.administrator, lab, staff)]
    assert seen == [{own, other}, {own}, set()]
    assert queries.events_for(world.administrator).filter(actor=lab, action="invitation.made").count() == 1


def test_a_tunnel_has_its_own_name_and_is_shared_from_its_owners_entry_alone(world):
    tunnels, save = world.tunnels, partial(outcome, save_tunnel, user=world.administrator)
    institution = world.people["lab"].institution
    assert save(tunnel=WindTunnel(institution=institution), name="Tunnel 1") == "name"
    assert save(tunnel=tunnels["lab"], name="Tunnel 1") == OK
    assert (
        save(tunnel=WindTunnel(institution=institution), name="B", same_tunnel_as=tunnels["lab"])
        == "same_tunnel_as"
    )
    guest = save_tunnel(user=world.administrator, tunnel=tunnels["rival"], same_tunnel_as=tunnels["lab"])
    assert save(tunnel=tunnels["provider"], same_tunnel_as=guest) == "same_tunnel_as"
    assert save(tunnel=tunnels["lab"], same_tunnel_as=tunnels["provider"]) == "same_tunnel_as"
    assert save(tunnel=tunnels["provider"], same_tunnel_as=tunnels["outsider"]) == OK


def test_an_invitation_ends_by_time_or_by_its_successor_and_makes_one_account(world):
    def invite(name, email):
        return invitations.invite(
            user=world.people[name], institution=world.people[name].institution, email=email
        )[1]

    def join(key):
        return outcome(invitations.accept_invitation, key=key, name="New", password=PASSWORD)

    replaced, other = invite("lab", "new@example.org"), invite("lab", "other@example.org")
    elsewhere, latest = invite("rival", "new@example.org"), invite("lab", "new@example.org")
    assert [join(key) for key in (replaced, other, elsewhere, latest)] == [MISSING, OK, OK, OK]
    for days, expected in ((13.9, OK), (14.1, MISSING)):
        with days_later(days):
            assert join(latest) == expected
    invitations.accept_invitation(key=latest, name="New", password=PASSWORD)
    assert (join(elsewhere), join(other)) == ("email", OK)
    assert outcome(invite, "rival", "NEW@example.org") == "email"


def test_ending_one_persons_access_leaves_that_of_the_others(world):
    rival = world.people["rival"]
    browser, api = world.browser("rival"), world.api("rival")
    invitation, _ = invitations.invite(user=rival, institution=rival.institution, email="new@example.org")
    people.change_person(user=world.administrator, person=world.people["lab"], is_active=False)
    assert (browser.get("/").status_code, api.get("/api/v1/me/").status_code) == (200, 200)
    assert list(queries.invitations_for(rival)) == [invitation]


def test_each_change_to_the_network_leaves_one_event_and_no_change_leaves_none(world):
    lab, rival, institution = world.people["lab"], world.people["rival"], world.people["lab"].institution
    for changed in (True, False):
        with leaves(*["institution.changed"][:changed]):
            institutions.change_institution(user=lab, institution=institution, address="There")
        with leaves(*["tunnel.changed"][:changed], locks="WindTunnel"):
            tunnels.save_tunnel(user=lab, tunnel=world.tunnels["lab"], name="Large")
        with leaves(*["person.changed"][:changed], locks="User"):
            people.change_person(user=lab, person=lab, name="Head")
    with leaves("institution.added"):
        institutions.add_institution(user=world.administrator, name="New", address="Here")
    with leaves("invitation.made", mails="new"):
        invitation, key = invitations.invite(user=lab, institution=institution, email="new@example.org")
    with leaves("invitation.withdrawn"):
        invitations.withdraw_invitation(user=lab, invitation=invitation)
    assert outcome(queries.invitation_by_key, key) == MISSING
    with leaves("invitation.made", "invitation.accepted", mails="staff"):
        _, key = invitations.invite(user=lab, institution=institution, email="staff@example.org")
        invitations.accept_invitation(key=key, name="Staff", password=PASSWORD)
    with leaves("password.changed"):
        credentials.change_password(user=lab, password="another long one")
    with leaves("token.created", "token.created"):
        kept, revoked = (tokens.create_token(user=lab)[0] for _ in range(2))
    with leaves("token.revoked"):
        tokens.revoke_token(user=lab, token_key=revoked.token_key)
    assert list(queries.tokens_for(lab)) == [kept]
    for person in (lab, rival):
        TOTP.activate(person, "SYNTHETIC2345678")
    with leaves("second_factor.changed", mails="lab"):
        assert [credentials.remove_second_factor(lab) for _ in range(2)] == [True, False]
    assert (queries.has_second_factor(lab), queries.has_second_factor(rival)) == (False, True)
