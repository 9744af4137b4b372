"""What an agent's token gains, where its runs go, and what the site makes of its news."""

import datetime

import pytest
from rest_framework.test import APIClient

from measnet_pt.laboratory.models import Calibration, RunState
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS
from measnet_pt.laboratory.services import agents, order_items, orders, registers, run_states
from measnet_pt.records import clock
from measnet_pt.records.models import AuditEvent, Mail
from measnet_pt.records.table_imports import TableInput
from tests.workshop import Workshop, picture, posted, run_csv


def agent_of(shop, tunnel=None):
    client, secret = APIClient(), agents.create_token(user=shop.technician, pk=(tunnel or shop.tunnel).pk)[1]
    client.credentials(HTTP_AUTHORIZATION=f"Token {secret}")
    return client


def order_of(shop, reference, *serial_numbers, **values):
    items = order_items.NewItems(TableInput(pasted="\n".join(serial_numbers)), like=shop.anemometer)
    return orders.create(user=shop.head, customer=shop.customer, reference=reference, items=items, **values)


def listed(agent):
    return {
        order["reference"]: [item["anemometer"]["serial_number"] for item in order["items"]]
        for order in agent.get("/api/v1/agent/orders/").json()["orders"]
    }


def send(agent, item, **values):
    run = posted(run_csv(f"Serial number,{item.anemometer.serial_number}\n"))
    named = {"order_id": item.order_id, "anemometer_id": item.anemometer_id, "order": item.order.reference}
    return lambda: run.seek(0) or agent.post("/api/v1/agent/calibrations/", {"file": run, **named, **values})


def test_a_token_gains_only_the_open_items_of_its_tunnel(shop):
    rival = Workshop(shop.world, "rival")
    order_of(rival, "THEIRS", "R-1")
    named = order_of(shop, "NAMED", "A-1", "A-2", "A-3", tunnel=shop.tunnel, remarks="secret remark")
    order_of(shop, "UNNAMED", "B-1")
    shop.perform(anemometer=named.items.first().anemometer)
    named.items.filter(anemometer__serial_number="A-2").update(not_calibrated="Broken.")
    agent = agent_of(shop)
    assert listed(agent) == {"NAMED": ["A-3"], "UNNAMED": ["B-1"]}
    answer = agent.get("/api/v1/agent/orders/")
    assert [each for each in ("Willow Road", "secret remark", 'slope":0') if each in answer.text] == []
    control = answer.json()["control"]
    assert (control["anemometer"]["serial_number"], control["date"]) == ("S-1", str(clock.today()))

    second = shop.world.add_tunnel("lab", "Second")
    order_of(shop, "SECOND", "C-1", tunnel=second)
    other = agent_of(shop, second)
    assert (listed(agent), listed(other)) == ({"NAMED": ["A-3"]}, {"SECOND": ["C-1"]})
    assert other.get("/api/v1/agent/orders/").json()["control"] is None
    assert listed(agent_of(rival)) == {"THEIRS": ["R-1"]}


def test_a_late_run_finds_its_item_although_all_about_it_has_changed(shop):
    order = order_of(shop, "OLD", "A-1", tube_diameter_mm=33.7)
    item = order.items.get()
    late = send(agent_of(shop), item, tube_diameter_mm=33.7)
    order_of(shop, "ANOTHER", "A-1")
    yew, second = shop.add(CUSTOMERS, name="Yew", address="Here"), shop.world.add_tunnel("lab", "Second")
    orders.change(
        user=shop.head, pk=order.pk, reference="NEW", customer=yew, tunnel=second, tube_diameter_mm=25
    )
    registers.save_entry(user=shop.head, register=ANEMOMETERS, pk=item.anemometer_id, serial_number="A-7")
    assert [late().status_code for _ in range(2)] == [201, 200]
    made = Calibration.objects.get()
    assert (made.item, made.order, made.customer, made.tunnel) == (item, "NEW", yew, shop.tunnel)
    assert (made.tube_diameter_mm, "33.7" in shop.findings(made.pk)["order"]) == (33.7, True)


@pytest.mark.parametrize("change", ["not calibrated", "removed"])
def test_a_run_whose_item_has_gone_is_kept_and_joins_no_other_order(shop, change):
    order = order_of(shop, "OLD", "A-1")
    late = send(agent_of(shop), order.items.get(), photo=posted(picture(), "p.png"))
    order_of(shop, "ANOTHER", "A-1")
    orders.remove(user=shop.head, pk=order.pk) if change == "removed" else order.items.update(
        not_calibrated="No."
    )
    message = late().json()["message"]
    assert ("part of no order" in message, "no photo" in message) == (True, False)
    made = Calibration.objects.get()
    assert (made.item, made.order, bool(made.photo_id)) == (None, "OLD", True)


def test_the_agent_is_told_that_a_run_without_a_photo_cannot_be_approved(shop):
    upload = send(agent_of(shop), order_of(shop, "BARE", "A-1").items.get())
    assert "no photo, and cannot be approved" in upload().json()["message"]


def test_another_laboratorys_item_is_as_one_that_does_not_exist(shop):
    theirs = order_of(Workshop(shop.world, "rival"), "THEIRS", "R-1").items.get()
    assert "is not on the list" in send(agent_of(shop), theirs)().text
    assert not Calibration.objects.exists()


def tell(agent, key="a", phase="running", **more):
    news = {"key": key * 32, "serial_number": "<i>A-1", "phase": phase, "seconds_since_start": 60} | more
    return agent.post("/api/v1/agent/state/", news, format="json")


def page(shop, tab=""):
    return shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/{tab}").text


def later(minutes):
    return clock.set_to(clock.now() + datetime.timedelta(minutes=minutes))


def mails():
    return list(Mail.objects.filter(occasion__startswith="run ").order_by("pk"))


def test_the_page_shows_a_run_live_and_then_as_stale_and_the_audit_trail_has_none_of_it(shop):
    agent = agent_of(shop)
    events = AuditEvent.objects.count()
    tell(agent, stage="Run-in")
    answer = tell(agent, stage="Step 3 of 13: sampling", speed=8.004, seconds_left=1080)
    assert set(answer.json()) == {"operator", "tunnel"}
    for text in (page(shop), page(shop, "agent/")):
        assert all(
            each in text for each in ("&lt;i&gt;A-1 is under way", "Step 3 of 13", "8.00 m/s", "18 min")
        )
    with later(1.1):
        assert ("has been silent" in page(shop), "18 min" in page(shop)) == (True, False)
    assert (AuditEvent.objects.count(), RunState.objects.count()) == (events, 1)
    for bad in ({"speed": "nan"}, {"seconds_ago": 1e30}, {"key": "-"}, {"phase": "go"}, {"reason": "\0"}):
        assert tell(agent, **bad).status_code == 400


def test_a_halt_is_mailed_once_even_when_late_and_hides_no_later_run(shop):
    agent = agent_of(shop)
    tell(agent, "b", stage="Run-in")
    for phase in ("halted", "running", "halted"):
        tell(agent, "a", phase, reason="Overspeed: 19.1 m/s", seconds_since_start=9000, seconds_ago=8000)
    (mail,) = mails()
    assert (mail.to, "MAY STILL BE RUNNING" in mail.body, "19.1" in mail.body) == (
        shop.technician.email,
        True,
        False,
    )
    assert "The cause: Overspeed: … m/s" in mail.body
    assert AuditEvent.objects.filter(action="run.halted").count() == 1
    assert all(each in page(shop, "agent/") for each in ("is under way", "Overspeed: 19.1"))
    tell(agent, "b", "halted", fan_stopped=True)
    assert ("as stopped." in mails()[1].body, "MAY STILL" in mails()[1].body + page(shop)) == (True, False)


def test_silence_is_mailed_once_and_not_for_the_sites_own_outage(shop):
    agent = agent_of(shop)
    for key, phase in (("a", "running"), ("b", "running"), ("c", "finished")):
        tell(agent, key, phase)
    with later(60):  # The site comes back, and one agent is still there.
        run_states.warn_of_silence()
        tell(agent, "b")
    assert mails() == []
    with later(65):
        run_states.warn_of_silence()
        tell(agent, "b", "finished")
    with later(70):
        run_states.warn_of_silence()
    assert [(each.subject.endswith("silent"), each.occasion[-1]) for each in mails()] == [(True, "a")]
