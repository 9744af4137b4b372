"""Institutions, wind tunnels and people from one table."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.errors import InputError
from measnet_pt.accounts.models import Consent, Institution, Invitation, WindTunnel
from measnet_pt.accounts.services import invitations
from measnet_pt.accounts.services.network_imports import import_network
from measnet_pt.records.table_imports import TableInput
from measnet_pt.refusals import Conflict
from tests.measnet_pt.outcomes import FORBIDDEN, leaves, outcome

HEADER = "Institution,Address,Wind tunnel,Recognised,Same tunnel as,Email,Manager\n"
FOURTEEN = HEADER + "".join(
    f"Synthetic {n},{n} Example Road,T{n},{'yes' if n < 12 else 'no'},,head{n}@example.org,yes\n"
    for n in range(14)
)


def imported(world, rows, by="administrator"):
    return import_network(user=world.people[by], table=TableInput(pasted=HEADER + rows))


def refused(world, rows, by="administrator"):
    with leaves(), pytest.raises(InputError) as refusal:
        imported(world, rows, by)
    return [(fault.row, fault.column) for fault in refusal.value.faults]


def test_fourteen_laboratories_take_two_forms_and_a_second_import_adds_nothing(world):
    browser = world.browser("administrator")

    def preview():
        file = SimpleUploadedFile("network.csv", FOURTEEN.encode())
        return browser.post("/network/import/", {"file": file}, follow=True)

    with leaves():
        address = preview().request["PATH_INFO"]
    events = ["institution.added", "tunnel.added", "invitation.made"] * 14
    with leaves(*events, mails=" ".join(f"head{n}" for n in range(14))):
        made = browser.post(address)
    tunnels = WindTunnel.objects.filter(institution__name__startswith="Synthetic")
    assert {(each.institution.address, each.name, each.recognised) for each in tunnels} == {
        (f"{n} Example Road", f"T{n}", n < 12) for n in range(14)
    }
    key = made.text.split("/accounts/join/")[1].split("/")[0]
    head = invitations.accept_invitation(key=key, name="Head", password="a long password")
    assert (head.email, head.institution.name, head.manages_institution) == (
        "head0@example.org",
        "Synthetic 0",
        True,
    )

    with leaves():
        assert browser.post(address).url == "/network/"
        again = preview()
        browser.post(again.request["PATH_INFO"])
    assert "nothing to import" in again.text


def test_an_invitation_into_an_institution_with_a_manager_waits_for_its_consent(world):
    with leaves("invitation.made", mails="new lab"):
        (person,) = imported(world, "lab institute,,,,,new@example.org,yes").institutions[0].people
    assert person.awaits == Consent.MANAGER
    joining = {"key": person.link.split("/")[-2], "name": "New", "password": "a long password"}
    with pytest.raises(Conflict):
        invitations.accept_invitation(**joining)
    invitations.consent_to_invitation(
        user=world.people["lab"], pk=Invitation.objects.get(email=person.email).pk
    )
    assert invitations.accept_invitation(**joining).institution == world.people["lab"].institution


def test_what_exists_stays_as_it_is_and_the_difference_is_said(world):
    with leaves():
        (line,) = imported(world, "Lab Institute,Elsewhere,Tunnel 1,no,,lab@example.org,no").institutions
    remarks = [each.remark.split(": ")[1].split(".")[0] for each in (line, *line.tunnels, *line.people)]
    assert remarks == ["address", "recognition", "manager"]


def test_a_guest_may_stand_before_its_new_host(world):
    imported(world, "Guest,Here,Laser,,Host,,\nHost,There,North,yes,,,")
    assert str(WindTunnel.objects.get(name="Laser").same_tunnel_as) == "Host, North"


def test_every_fault_is_named_and_nothing_is_stored(world):
    rows = "Good,Here,T,,,good@example.org,\nNowhere,,T,,,,\nGuest,Here,T,,Nobody,,\nOdd,Here,T,,,a@b,"
    assert refused(world, rows) == [(3, "address"), (4, "same tunnel as"), (5, "email")]
    assert not Institution.objects.filter(name="Good").exists()


def test_a_manager_imports_no_more_than_they_could_enter_by_hand(world):
    rows = "Lab Institute,,Tunnel 2,yes,,,\nRival Institute,,,,,spy@example.org,\nNew,Here,,,,,"
    assert refused(world, rows, "lab") == [(2, "recognised"), (3, "institution"), (4, "institution")]
    assert refused(world, "Lab Institute,,Tunnel 2,,,rival@example.org,", "lab") == [(2, None)]
    with leaves("tunnel.added", "invitation.made", mails="new"):
        imported(world, "Lab Institute,,Tunnel 2,,,new@example.org,", "lab")
    world.add_person("staff", world.people["lab"].institution)
    assert outcome(imported, world, "Lab Institute,,Tunnel 3,,,,", "staff") == FORBIDDEN


def test_the_api_previews_imports_and_takes_a_retry(world):
    api, table = world.api("administrator"), f"{HEADER}Lab-Institute,Here,T,yes,,new@example.org,yes"
    answers = [
        api.post("/api/v1/network/import/", {"pasted": table, "preview": preview})
        for preview in (True, False, False)
    ]
    assert [each.status_code for each in answers] == [200, 201, 200]
    assert [bool(each.data["institutions"][0]["people"][0]["link"]) for each in answers] == [
        False,
        True,
        False,
    ]
    assert [each["code"] for each in answers[0].data["findings"]] == ["similar_name"]
