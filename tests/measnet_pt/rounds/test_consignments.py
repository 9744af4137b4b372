"""The anemometers as one case: its forms, its papers, and the chasing."""

from measnet_pt.records.models import Mail
from measnet_pt.rounds import circulation_notices
from measnet_pt.rounds.models import Shipment
from measnet_pt.rounds.pages.next_steps import next_steps
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.services import absences, cancellations, integrity, replacements
from tests.measnet_pt.rounds.shortcuts import review_by, seen_by
from tests.support import pdf_text
from tests.world import day, days_later


def submit_form(world, name, page, typed=None):
    """Send a page's form as it is shown, with what is typed on top."""
    browser, url = world.browser(name), world.url(page)
    form = browser.get(url).context["form"]
    return browser.post(url, {each.name: each.value() for each in form if each.value()} | (typed or {}))


def told(subject):
    mails = Mail.objects.filter(subject=f"Round: {subject}").order_by("pk")
    return [each.to.removesuffix("@example.org") for each in mails]


def lines(world, name):
    return " ".join(step.text for step in next_steps(seen_by(world, name)))


def test_a_case_travels_by_one_form_each_way_and_damage_is_chased_and_corrected(running):
    world = running
    assert "You are next" in lines(world, "lab")
    assert "You are next" not in lines(world, "rival")
    assert submit_form(world, "provider", "circulation/send/", {"tracking": "Cart 1"}).status_code == 302
    first, second = Shipment.objects.all()
    assert {first.recipient, second.recipient} == {world.participations["lab"]}

    damage = {f"shipment_{second.pk}": "damaged"}
    for remark in ("", "As Rival Institute feared."):
        refused = submit_form(world, "lab", "circulation/receive/", damage | {f"remarks_{second.pk}": remark})
        assert list(refused.context["form"].errors) == [f"remarks_{second.pk}"]
    assert not Shipment.objects.exclude(received_on=None)
    submit_form(world, "lab", "circulation/receive/", damage | {f"remarks_{second.pk}": "A cup is bent."})
    (case,) = world.api("coordinator").get(world.api_url("consignments/")).json()["results"]
    found = [(each["condition"], each["remarks"]) for each in case["shipments"]]
    assert found == [("good", ""), ("damaged", "A cup is bent.")]

    assert (told("damage is reported"), told("you are next")) == (["coordinator", "provider"], ["rival"])
    assert not Mail.objects.filter(body__contains="bent")
    assert [
        "damaged or irregular: A2" in lines(world, each) for each in ("coordinator", "provider", "rival")
    ] == [
        True,
        True,
        False,
    ]
    assert "Lab Institute" not in lines(world, "rival")
    proposed = world.browser("lab").get(world.url("circulation/send/")).context["form"]
    assert proposed[f"remarks_{second.anemometer_id}"].value() == "A cup is bent."

    correction, page = {"condition": "good", "remarks": ""}, f"circulation/{second.pk}/correct/"
    assert submit_form(world, "lab", page, correction).status_code == 400
    submit_form(world, "lab", page, correction | {"reason": "It was the packing."})
    assert "damaged" not in lines(world, "provider")
    assert told("a report of damage is withdrawn") == ["coordinator", "provider"]
    shown = world.browser("coordinator").get(world.url("circulation/")).text
    assert "A cup is bent." in shown
    assert "It was the packing." in seen_by(world, "lab").events.get(action="shipment.corrected").summary

    submit_form(
        world, "lab", page, {"condition": "damaged", "remarks": "It rattles.", "reason": "After all."}
    )
    submit_form(world, "lab", "circulation/send/")
    assert told("damage is reported") == ["coordinator", "provider"] * 2  # Sending it on is no news.
    unseen = submit_form(world, "rival", "circulation/receive/")
    assert "It rattles." in unseen.text
    assert list(unseen.context["form"].errors) == [f"shipment_{Shipment.objects.last().pk}"]


def test_an_anemometer_that_is_destroyed_at_a_laboratory_alerts_though_it_is_never_sent_on(running):
    world, (first, second) = running, (each.pk for each in running.anemometers)
    submit_form(world, "provider", "circulation/send/")
    submit_form(world, "lab", "circulation/receive/")
    reports, body = world.api_url("damage-reports/"), {"anemometer": first, "remarks": "A cup came off."}
    assert world.api("rival").post(reports, body).status_code == 409
    assert world.api("lab").post(reports, body | {"remarks": "Rival Institute did it."}).status_code == 400
    assert submit_form(world, "lab", "circulation/damage/", body).status_code == 302
    assert told("damage is reported") == ["coordinator", "provider"]
    assert "damaged or irregular: A1." in lines(world, "provider")
    readers = ("lab", "coordinator", "expert", "provider", "rival")
    reading = [name for name in readers if "A cup came off" in world.api(name).get(reports).text]
    assert reading == ["lab", "coordinator", "expert"]
    proposed = world.browser("lab").get(world.url("circulation/send/")).context["form"]
    assert (proposed["anemometers"].value(), proposed[f"condition_{first}"].value()) == ([second], "damaged")

    withdrawal = {
        "report": world.api("lab").get(reports).json()["results"][0]["id"],
        "reason": "It was ours.",
    }
    assert world.api("provider").post(f"{reports}withdraw/", withdrawal).status_code == 404
    assert submit_form(world, "lab", "circulation/damage/withdraw/", withdrawal).status_code == 302
    assert world.api("lab").post(f"{reports}withdraw/", withdrawal).status_code == 409
    assert "damaged" not in lines(world, "provider")

    left_out = {"anemometers": [first], f"remarks_{second}": "It fell, and is in pieces."}
    refused = submit_form(world, "lab", "circulation/send/", left_out)
    assert list(refused.context["form"].errors) == [f"remarks_{second}"]
    submit_form(world, "lab", "circulation/send/", left_out | {f"condition_{second}": "damaged"})
    assert told("damage is reported") == ["coordinator", "provider"] * 2
    assert "in pieces" in world.browser("coordinator").get(world.url("circulation/")).text
    assert [each.damage_reports for each in seen_by(world, "provider").integrity] == [0, 1]

    submit_form(world, "rival", "circulation/receive/")
    submit_form(world, "rival", "circulation/send/")
    assert "You are next" not in lines(world, "rival")
    integrity.decide_integrity(**world.by("provider"), pk=second, keep=False, reason="Destroyed.")
    assert "damaged" not in lines(world, "coordinator")


def test_sending_on_can_make_the_data_check_until_the_laboratory_submits_again(running):
    world, confirming = running, {"confirm_results": "on"}
    submit_form(world, "provider", "circulation/send/")
    submit_form(world, "lab", "circulation/receive/")
    assert submit_form(world, "lab", "circulation/send/", confirming).status_code == 409
    world.submit_all()
    assert "0.046000" in world.browser("lab").get(world.url("circulation/send/")).text
    assert "0.046000" not in world.browser("coordinator").get(world.url("circulation/send/")).text
    assert submit_form(world, "coordinator", "circulation/send/", confirming).status_code == 409
    submit_form(world, "lab", "circulation/send/", confirming)
    submit_form(world, "rival", "circulation/receive/")
    submit_form(world, "rival", "circulation/send/", confirming)
    assert Shipment.objects.last().recipient == world.participations["provider"]
    world.submit("rival", slope=0.0461)
    world.judge().close()
    assert [review_by(world, name).must_check_data for name in ("lab", "rival")] == [False, True]


def test_the_papers_give_serial_numbers_and_values_before_and_after_sending(running):
    world, api = running, running.api("provider")
    first, second = (each.pk for each in world.anemometers)
    assert api.get(world.api_url("consignments/next/pro-forma-invoice.pdf")).status_code == 409
    values = {
        f"customs_value_{first}": "1200,10",
        f"customs_currency_{first}": "eur",
        f"net_mass_kg_{first}": "0.5",
    }
    refused = submit_form(
        world,
        "provider",
        "plan/customs/",
        values | {f"customs_value_{second}": "800.2", f"customs_currency_{second}": "€"},
    )
    assert list(refused.context["form"].errors) == [f"customs_currency_{second}"]
    for thousand in ("1.250", "1,250"):
        refused = submit_form(
            world, "provider", "plan/customs/", values | {f"customs_value_{first}": thousand}
        )
        assert list(refused.context["form"].errors) == [f"customs_value_{first}"]
    submit_form(world, "provider", "plan/customs/", values)
    item = {"anemometer": second, "customs_value": 800.2, "customs_currency": "EUR", "net_mass_kg": 0.75}
    api.post(world.api_url("customs/"), {"items": [item | {"country_of_origin": "#Utopia"}]}, format="json")
    assert not world.round.amendments.exists()
    before = api.get(world.api_url("consignments/next/pro-forma-invoice.pdf"))

    items = [{"anemometer": each, "condition": "good"} for each in (first, second)]
    body = {"recipient": world.participations["lab"].pk, "items": items, "tracking": "Cart 7"}
    url = world.api_url(
        f"consignments/{api.post(world.api_url('consignments/'), body, format='json').json()['id']}/"
    )
    lab = world.api("lab")
    invoice = lab.get(f"{url}pro-forma-invoice.pdf")
    assert invoice["Content-Disposition"] == before["Content-Disposition"]
    expected = ("S-1", "S-2", "#Utopia", "1200.10 EUR", "Total 2 2000.30 EUR", "Cart 7", "Temporary export")
    assert [each for each in expected if each not in pdf_text(invoice.content)] == []
    assert "Total 2 1.250" in pdf_text(lab.get(f"{url}packing-list.pdf").content)

    arrived = lab.post(f"{url}receive/", {"items": items[:1]}, format="json").json()["shipments"]
    assert [each["received_on"] for each in arrived] == [str(day(0)), None]
    cancelled = api.post(f"{url}cancel/", {"reason": "It was left behind."}).json()
    assert [(each["anemometer"], each["cancelled"]) for each in cancelled["shipments"]] == [(second, True)]
    new = {"label": "A3", "serial_number": "S-3", "reason": "It is bent."}
    assert (
        replacements.replace_anemometer(**world.by_coordinator, pk=second, **new).new.customs_value == 800.2
    )


def test_what_is_overdue_is_chased_once_and_the_next_follows_a_withdrawal(running):
    world = running
    absences.withdraw(**world.by("lab"), reason="Our fan is broken.")
    for _ in range(2):
        circulation_notices.chase()
    assert told("you are next") == ["rival"]
    timeline = world.api("coordinator").get(world.api_url("schedule/")).json()["timeline"]
    assert [each["passed_over"] for each in timeline] == [False, True, False, False]

    submit_form(world, "provider", "circulation/send/")
    for days in (14, 15, 16):
        with days_later(days):
            circulation_notices.chase()
            assert next_steps(seen_by(world, "rival"))[0].urgent == (days > 14)
            assert ("has not arrived at Rival" in lines(world, "provider")) == (days > 14)
        assert told("a shipment is overdue") == (["coordinator", "provider", "rival"] if days > 14 else [])
    submit_form(world, "rival", "circulation/receive/")
    for days in (30, 31, 32):
        with days_later(days):
            circulation_notices.chase()
        assert told("the anemometers should have been sent on") == (
            ["coordinator", "rival"] if days > 30 else []
        )
    assert told("you are next") == ["rival", "provider"]


def test_the_case_goes_straight_home_from_a_cancelled_round(running):
    submit_form(running, "provider", "circulation/send/")
    submit_form(running, "lab", "circulation/receive/")
    cancellations.cancel_round(**running.submit_all().by("expert"), reason="The tube is wrong.")
    assert "Return A1, A2 to the providing laboratory" in running.browser("lab").get("/").text
    assert "confirm_results" not in running.browser("lab").get(running.url("circulation/send/")).text
    submit_form(running, "lab", "circulation/send/")
    submit_form(running, "provider", "circulation/receive/")
    places = seen_by(running, "coordinator").whereabouts
    assert {(each.holder, each.under_way) for each in places} == {(running.participations["provider"], None)}
    assert [lines(running, name) for name in ("lab", "provider")] == ["", ""]


def test_late_results_and_step_1_are_each_decided_in_one_form(running):
    world = running.submit_all(but=["lab", "rival"])
    lab, rival = (world.participations[name].pk for name in ("lab", "rival"))
    with days_later(31):
        late = [
            world.submit(name, index) for name, index in (("lab", 0), ("lab", 1), ("rival", 0), ("rival", 1))
        ]

    def statuses():
        return [seen_by(world, "coordinator").submission(each.pk).status for each in late]

    # The page was opened before the last of them came in.
    typed = {f"accept_{each.pk}": "" for each in late[:3]} | {f"accept_{late[1].pk}": "no"}
    typed |= {f"all_{lab}": "yes", f"all_{rival}": "yes", f"reason_{lab}": "A storm."}
    refused = submit_form(world, "coordinator", "submissions/late/", typed)
    assert (list(refused.context["form"].errors), statuses()) == ([f"reason_{rival}"], ["late"] * 4)
    submit_form(world, "coordinator", "submissions/late/", typed | {f"reason_{rival}": "A holiday."})
    assert statuses() == ["counts", "refused", "counts", "late"]
    assert told("a decision on your late results") == ["lab", "rival"]
    body = {"decisions": [{"submission": late[3].pk, "accept": True, "reason": "Too."}]}
    assert world.api("expert").post(world.api_url("late-decisions/"), body, format="json").status_code == 403
    world.api("coordinator").post(world.api_url("late-decisions/"), body, format="json")
    assert statuses()[3] == "counts"

    second = world.anemometers[1].pk
    typed = {f"keep_{second}": "no", f"reason_{second}": "It rattles."}
    assert submit_form(world, "provider", "integrity/decide/", typed).status_code == 400
    submit_form(world, "provider", "integrity/decide/", typed | {"reason": "Sound."})
    decided = [(each.keep, each.reason) for each in seen_by(world, "provider").integrity]
    assert decided == [(True, "Sound."), (False, "It rattles.")]
    body = {"decisions": [{"anemometer": second, "keep": True, "reason": "It was the case that rattled."}]}
    answer = world.api("provider").post(world.api_url("integrity/decisions/"), body, format="json")
    assert [each["keep"] for each in answer.json()["results"]] == [True, True]


def test_the_coordinator_is_told_what_has_not_left_what_has_not_arrived_and_whose_results_are_missing(
    running,
):
    running.submit("provider", 0)
    running.send("provider", "lab", 0)
    with days_later(400):
        said = lines(running, "coordinator")
    assert "Still on their way: A1. Not yet sent on: A2." in said
    assert "Results are missing from: Provider Institute" in said


def test_a_result_on_a_discarded_anemometer_neither_counts_nor_waits_for_a_decision(running):
    running.submit("lab", 0)
    running.submit("rival", 1)
    with days_later(400):
        running.submit("lab", 1)
        integrity.decide_integrity(
            **running.by("provider"), pk=running.anemometers[1].pk, keep=False, reason="Bent."
        )
        page = running.browser("coordinator").get(running.url("submissions/")).text
        confirmable = CirculationView(seen_by(running, "lab")).results_to_confirm(
            running.participations["lab"]
        )
    assert (page.count("Anemometer discarded"), page.count(">Counts"), page.count("Late, undecided")) == (
        2,
        1,
        0,
    )
    assert [each.anemometer.label for each in confirmable] == ["A1"]
