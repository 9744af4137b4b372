"""With several invitations, managers and experts, each query, mail and consent takes the right ones."""

from unittest import mock

from allauth.mfa.models import Authenticator

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import institutions, invitations, network_imports, people, tunnels
from measnet_pt.records import chain
from measnet_pt.records.table_imports import TableInput
from tests.measnet_pt.outcomes import INVALID, MISSING, OK, leaves, locked_first, outcome

PASSWORD = "a long password"


def invite(world, institution, name):
    return invitations.invite(user=world.administrator, institution=institution, email=f"{name}@example.org")


def join(key):
    return outcome(invitations.accept_invitation, key=key, name="New", password=PASSWORD)


def deactivate(person):
    """Behind the services' back, so that nothing else ends with it."""
    User.objects.filter(pk=person.pk).update(is_active=False)


def test_only_those_who_can_consent_are_asked_and_each_consent_is_to_one_invitation(world):
    lab, rival = world.people["lab"], world.people["rival"]
    world.add_person("staff", lab.institution)
    deactivate(world.add_person("former", lab.institution, manages_institution=True))
    deactivate(world.add_expert("retired"))
    elsewhere, _ = invite(world, rival.institution, "third")
    deactivate(rival)  # The experts have yet to be asked about that one.
    with leaves("invitation.made", mails="first lab"):
        first, _ = invite(world, lab.institution, "first")
    second, _ = invite(world, lab.institution, "second")
    with leaves("invitation.consented", mails="second"):
        invitations.consent_to_invitation(user=lab, pk=second.pk)
    assert queries.invitations_awaiting(lab) == [first]
    with leaves(mails="expert rival"):
        invitations.ask_for_consents(rival.institution)

    fresh = institutions.add_institution(user=world.administrator, name="Fresh", address="Here")
    invite(world, fresh, "head")
    assert list(queries.invitations_for(world.people["expert"])) == [elsewhere]


def test_a_change_from_outside_is_told_to_active_people_and_to_former_managers(world):
    institution = world.people["lab"].institution
    staff, gone = (world.add_person(name, institution) for name in ("staff", "gone"))
    deactivate(gone)
    deactivate(world.people["lab"])
    with leaves("person.changed", mails="lab staff"):
        people.change_person(user=world.administrator, person=staff, manages_institution=True)
    with leaves("person.changed"):  # Someone without an institution has nobody to be told.
        people.change_person(user=world.administrator, person=User.objects.create_user("x"), is_active=False)
    User.objects.filter(institution=institution).update(manages_institution=False)
    with leaves("person.changed", mails="gone lab staff"):  # With nobody left, all who were there are told.
        people.change_person(user=world.administrator, person=staff, is_active=False)


def test_a_key_is_void_without_its_author_for_a_taken_address_and_once_another_request_has_used_it(world):
    lab = world.people["lab"]
    invitation, key = invitations.invite(user=lab, institution=lab.institution, email="new@example.org")

    def used_meanwhile():
        queries.open_invitations().update(ended_at=invitation.created_at)

    with mock.patch.object(chain, "lock", used_meanwhile):
        assert join(key) == INVALID
    other = User.objects.create_user("other", email="NEW@example.org")
    assert (join(key), set(queries.people_for(other))) == ("email", {other, world.people["expert"]})
    User.objects.filter(pk=other.pk).update(username="New@example.org", email="other@example.org")
    assert join(key) == "email"
    other.delete()
    assert join(key) == OK
    deactivate(lab)
    assert join(key) == MISSING


def test_recovery_codes_alone_are_no_second_factor(world):
    lab = world.people["lab"]
    Authenticator.objects.create(user=lab, type=Authenticator.Type.RECOVERY_CODES, data={})
    assert not queries.has_second_factor(lab)


def test_a_change_to_the_network_takes_the_chains_lock_before_it_writes(world):
    lab, institution = world.people["lab"], world.people["lab"].institution
    locked_first(institutions.change_institution, user=lab, institution=institution, address="There")
    locked_first(tunnels.save_tunnel, user=lab, tunnel=world.tunnels["lab"], name="Large")
    locked_first(people.change_person, user=lab, person=lab, name="Head")
    inviting = {"user": world.administrator, "institution": institution}
    (kept, key), (refused, _) = (
        locked_first(invitations.invite, **inviting, email=f"{n}@example.org") for n in "ab"
    )
    locked_first(invitations.withdraw_invitation, user=lab, invitation=refused)
    locked_first(invitations.consent_to_invitation, user=lab, pk=kept.pk)
    locked_first(invitations.accept_invitation, key=key, name="New", password=PASSWORD)
    table = TableInput(pasted="Institution,Address\nSynthetic,1 Example Road\n")
    locked_first(network_imports.import_network, user=world.administrator, table=table)
