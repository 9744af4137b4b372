"""A line break in a name or a serial number becomes a space, by every way in."""

import json

from calibration.formats import read_certificate, read_facility
from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import invitations
from tests.support import iea43, points_csv
from tests.world import ANEMOMETER


def test_in_a_form_the_api_and_a_service_but_an_address_keeps_its_lines(draft):
    institution, api = draft.people["lab"].institution, draft.api("coordinator")
    draft.browser("lab").post(
        f"/network/institutions/{institution.pk}/edit/",
        {"name": "Lab \r\n Institute\u2028Two", "address": "A\r\nB"},
    )
    institution.refresh_from_db()
    assert (institution.name, institution.address) == ("Lab Institute Two", "A\nB")

    def add(label, serial_number):
        values = ANEMOMETER | {"label": label, "serial_number": serial_number, "wiring": "Pin 1\nPin 2"}
        return api.post(draft.api_url("anemometers/"), values, format="json").data

    added = add("B\t1", "12\n34")
    assert [added[name] for name in ("label", "serial_number", "wiring")] == ["B 1", "12 34", "Pin 1\nPin 2"]
    assert list(add("B2", "12\r\n34")) == ["serial_number"]  # It is the same as that of B 1.
    assert draft.add_tunnel("lab", "North\nTunnel").name == "North Tunnel"

    key = invitations.invite(user=draft.people["lab"], institution=institution, email="new@example.org")[1]
    joining = {"key": key, "name": "New\nColleague", "password": "a long password"}
    draft.api("anonymous").post("/api/v1/invitations/accept/", joining, format="json")
    assert User.objects.get(email="new@example.org").name == "New Colleague"


def test_in_a_certificate():
    files = (f'Serial number,"12\n34"\n{points_csv()}', json.dumps(iea43(serial_number="12\r\n34")))
    assert [read_certificate(each.encode()).certificate.serial_number for each in files] == ["12 34"] * 2


def test_in_a_file_of_settings():
    assert read_facility('[tunnel]\nname = """North\nTunnel"""').tunnel.name == "North Tunnel"
