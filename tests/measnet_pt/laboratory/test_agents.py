import datetime
from uuid import UUID

import pytest
from django.urls import reverse
from rest_framework.test import APIClient

from measnet_pt.laboratory.models import AgentToken, Anemometer, Calibration
from measnet_pt.laboratory.services import agents, certificates
from measnet_pt.records import clock
from tests.measnet_pt.scene import routes
from tests.workshop import posted, run_csv


@pytest.fixture
def agent(shop):
    client = APIClient()
    client.credentials(
        HTTP_AUTHORIZATION=f"Token {agents.create_token(user=shop.technician, pk=shop.tunnel.pk)[1]}"
    )
    return client


def send(agent, content, route="calibrations", **values):
    return agent.post(f"/api/v1/agent/{route}/", {"file": posted(content), **values})


def test_the_token_opens_no_other_route(agent):
    through = set()
    for name, parameters, _ in (route for route in routes() if route[0].startswith("api:")):
        url = reverse(name, kwargs={each: UUID(int=1) if "draft" in each else 1 for each in parameters})
        statuses = {getattr(agent, method)(url).status_code for method in ("get", "post", "patch", "delete")}
        if not statuses <= {401}:
            through.add(name)
    agents_own = {
        f"api:lab-agent-{name}" for name in ("whose", "calibrations", "control-runs", "orders", "state")
    }
    need_no_token = {
        f"api:{name}"
        for name in ("verify", "verify-file", "join", "summary-pdf", "link", "link-accept", "link-batch")
    }
    assert through == agents_own | need_no_token
    assert agent.get("/laboratory/").status_code == 302


def test_a_run_is_its_operators_and_its_tunnels_and_arrives_once_even_after_it_is_discarded(shop, agent):
    other, content = shop.world.add_tunnel("lab", "Other"), run_csv("Serial number,S-1\n")
    assert list(send(agent, content, tunnel=other.pk).json()) == ["tunnel"]
    first = send(agent, content, tube_diameter_mm=33.7)
    calibration = Calibration.objects.get()
    assert (first.status_code, calibration.state, calibration.performed_by) == (
        201,
        "performed",
        shop.technician,
    )
    assert (calibration.tunnel, calibration.customer) == (shop.tunnel, shop.customer)
    certificates.discard(user=shop.head, pk=calibration.pk, reason="Wrong tube.")
    assert (send(agent, content).json()["id"], Calibration.objects.count()) == (calibration.pk, 1)


def test_a_new_serial_number_is_added_only_with_its_make_and_type(agent):
    content, made = run_csv("Serial number,N-7\n"), {"manufacturer": "Synthetic", "model": "Cup 46"}
    assert "is not on the list" in send(agent, content).text
    assert send(agent, content, **made, frontal_area_m2=99).status_code == 400
    assert "one converter" in send(agent, content, **made, converter="F/V").text
    assert Anemometer.objects.count() == 1
    assert send(agent, content, **made, frontal_area_m2=0.02).status_code == 201
    assert Calibration.objects.get().anemometer.frontal_area_m2 == 0.02
    send(agent, run_csv("Serial number,S-1\n"), manufacturer="Another", model="Cup")
    assert Calibration.objects.latest("sequence").customer is None  # It is not the listed S-1.


def test_a_control_run_is_told_its_outcome(agent):
    content = run_csv(slope=0.047)
    answers = [send(agent, content, "control-runs") for _ in range(2)]
    assert [(each.status_code, each.json()["message"]) for each in answers] == [
        (status, "The control run FAILS.") for status in (201, 200)
    ]


@pytest.mark.parametrize("end", ["revoked", "expired", "left", "moved"])
def test_a_token_ends(shop, agent, end):
    assert agent.get("/api/v1/agent/").json() == {
        "operator": shop.technician.username,
        "tunnel": str(shop.tunnel),
    }
    token, person = AgentToken.objects.get(), shop.technician
    if end == "revoked":
        shop.world.browser("lab").post(f"/laboratory/tunnels/{shop.tunnel.pk}/agent/{token.pk}/revoke/")
    elif end == "expired":
        AgentToken.objects.update(expires_at=clock.now() - datetime.timedelta(seconds=1))
    else:
        person.is_active = end == "moved"
        person.institution = shop.world.people["rival"].institution if end == "moved" else person.institution
        person.save()
    assert agent.get("/api/v1/agent/").status_code == 401
