"""Among several anemometers, versions, rounds and calculations, each service chooses the one that is meant."""

from functools import partial

from django_tasks_db.models import DBTaskResult

from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS, INSTRUMENTS
from measnet_pt.laboratory.services import agents, analyses, calibrations, certificates, tunnels
from measnet_pt.records.files import Upload
from measnet_pt.rounds.services import plans, rounds
from tests import rig
from tests.measnet_pt.outcomes import CONFLICT, MISSING, OK, outcome
from tests.workshop import Workshop, run_csv
from tests.world import day, days_later


def run_of(serial_number):
    return run_csv(f"Serial number,{serial_number}\n" if serial_number else "", speeds=(4, 10, 16))


def test_a_file_finds_its_anemometer_by_the_exact_number_then_a_like_one_or_by_its_name(shop):
    def named(serial_number, name="run.csv", **values):
        pk = shop.perform(run_of(serial_number), name, **{"anemometer": None} | values)
        return shop.look(pk).calibration.anemometer

    like, other = shop.add_anemometer("s1"), shop.add_anemometer("T-2")
    assert [named("s1"), named("t 2"), named("", "T-2_monday.csv")] == [like, other, other]
    pattern = shop.add(ANEMOMETERS, serial_number="P-1", manufacturer="Another", model="Cup")
    assert outcome(named, "S 1", anemometer=shop.anemometer, as_pattern=True) == "anemometer"
    assert named("T-2", anemometer=pattern, as_pattern=True).manufacturer == "Another"
    assert outcome(named, "X" * 101, anemometer=pattern, as_pattern=True) == "anemometer"
    assert (outcome(named, "U-3"), named("", "P-1")) == ("anemometer", pattern)


def test_an_agents_run_finds_its_anemometer_and_converter_and_each_control_run_is_new(shop):
    token, secret = agents.create_token(**shop.acting)

    def sent(serial_number, **values):
        return agents.take_calibration(token=token, file=Upload("run.csv", run_of(serial_number)), **values)[
            0
        ]

    like, other = shop.add_anemometer("s1"), shop.add_anemometer("T-2")
    assert [sent("s1").anemometer, sent("t 2").anemometer] == [like, other]
    new = {"manufacturer": "Another", "model": "Cup"}
    assert outcome(sent, "", **new) == outcome(sent, "N-1", manufacturer="Another") == "file"
    assert sent("T-2", manufacturer="Synthetic Sensors Ltd").anemometer == other
    assert sent("T-2", **new).anemometer != other
    converter = shop.add(INSTRUMENTS, name="Divider", identity="D 1", is_converter=True)
    shop.certify(converter, -9, 9, conversion={"gain": 1, "standard": 0.01, "reading_unit": "Hz"})
    assert sent("s1", converter="D 1").converter == converter
    with days_later(364):
        assert agents.token_for(secret) == token
    with days_later(365):
        assert agents.token_for(secret) is None
    files = [Upload("run.csv", run_csv()) for _ in range(2)]
    assert [agents.take_control_run(token=token, file=each)[1] for each in files] == [True, True]


def test_a_change_takes_its_own_tunnels_settings_its_own_records_and_a_past_day(shop):
    pk, second = shop.perform(run_of("")), shop.world.add_tunnel("lab", "Tunnel 2")
    elsewhere = tunnels.add_settings(user=shop.head, pk=second.pk, facility=rig.facility())
    later, own = shop.add_settings(), Workspace(shop.head)
    assert [own.version(shop.tunnel, n) for n in (1, 2)] == [shop.settings, later]
    assert outcome(own.version, shop.tunnel, 3) == MISSING
    rival = shop.world.people["rival"]
    foreign = type(shop.customer).objects.create(
        institution=rival.institution, name="Theirs", address="There"
    )
    change = partial(outcome, calibrations.change, user=shop.head, pk=pk)
    assert [change(settings=later), change(settings=elsewhere)] == [OK, "settings"]
    assert [change(customer=foreign), change(date=day(2))] == ["customer", "date"]
    assert outcome(calibrations.exclude_step, user=shop.head, pk=pk, step="1", reason=" ") == "reason"
    assert (
        outcome(shop.add, INSTRUMENTS, pk=shop.instrument.pk, tunnels=[shop.world.tunnels["rival"]])
        == "tunnels"
    )
    certificates.discard(user=shop.head, pk=pk, reason="Wrong tube.")
    assert change(remarks="Late.") == outcome(certificates.approve, user=shop.head, pk=pk) == CONFLICT


def test_a_search_finds_calibrations_by_their_anemometer_or_customer(shop, monkeypatch):
    bare = shop.add(ANEMOMETERS, serial_number="T-2", manufacturer="Another", model="Vane")
    first, second = shop.perform(run_of("")), shop.perform(run_of(""), anemometer=bare)
    found = [
        [each.pk for each in Workspace(shop.head).calibrations(word)] for word in ("willow", "vane", "none")
    ]
    assert found == [[first], [second], []]
    monkeypatch.setattr("measnet_pt.laboratory.queries.FEW", 1)
    assert Workspace(shop.head).calibrations("run.csv").count() == 2


def test_a_certificate_goes_only_to_its_own_tunnels_place_in_an_open_round(world):
    shop = Workshop(world.plan(title="Still a draft"))
    world.plan(title="Open")
    second = world.add_tunnel("lab", "Tunnel 2")
    plans.add_participants(**world.by_coordinator, tunnels=[second], deadline=day(30))
    world.accept(*(name for name in world.laboratories if name != "lab"))
    world.accept("lab", contributor=world.participations["lab"])
    world.round = rounds.open_round(**world.by_coordinator)
    pk = shop.issue(shop.perform(tunnel=world.participations["lab"].tunnel))
    workflow = shop.look(pk)
    (place,) = workflow.round_slots
    assert (place.round, place.slot.participation) == (world.round, world.participations["lab"])
    assert workflow.round_slot(round=world.round.pk, anemometer=world.anemometers[0].pk) == place
    for other in ({"round": 0}, {"anemometer": world.anemometers[1].pk}, {"stage": "last"}):
        assert outcome(workflow.round_slot, **other) == CONFLICT

    certificates.revise(user=shop.head, pk=pk, reason="A slip.")
    for service in (certificates.revise, certificates.withdraw):
        assert outcome(service, user=shop.head, pk=pk, reason="Again.") == CONFLICT
    shop.anemometer.output_unit = "V"
    assert Workspace(shop.head).history(shop.anemometer) == []


def test_only_the_stranded_calculations_are_queued_again_or_given_up(shop):
    def analysis(stage, attempts):
        made = {"institution": shop.head.institution, "made_by": shop.head, "kind": "field", "title": "Boom"}
        return Analysis.objects.create(**made, stage=stage, attempts=attempts)

    rows = [analysis("draft", 0), analysis("running", 3), analysis("running", 2)]
    DBTaskResult.objects.all().delete()
    analyses.requeue_stranded()
    assert [Analysis.objects.get(pk=each.pk).stage for each in rows] == ["draft", "failed", "waiting"]
    assert DBTaskResult.objects.count() == 1
