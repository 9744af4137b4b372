import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.services import circulation
from tests.measnet_pt.rounds.shortcuts import seen_by
from tests.world import day, days_later


def place_of_a1(world):
    place = seen_by(world, "coordinator").whereabouts[0]
    return place.holder.institution.name.split()[0], place.under_way is not None, place.overdue


def test_an_anemometer_is_followed_from_hand_to_hand(running):
    assert place_of_a1(running) == ("Provider", False, False)
    shipment = running.send("provider", "lab")
    assert place_of_a1(running) == ("Provider", True, False)
    with days_later(15):
        assert place_of_a1(running) == ("Provider", True, True)
    running.receive("lab", shipment)
    with days_later(30):
        assert place_of_a1(running) == ("Lab", False, False)
    with days_later(31):
        assert place_of_a1(running) == ("Lab", False, True)
        running.receive("provider", running.send("lab", "provider"))
        assert place_of_a1(running) == ("Provider", False, False)


def test_only_the_holder_sends_and_only_the_recipient_receives(running):
    with pytest.raises(Conflict, match="not yours"):
        running.send("lab", "rival")
    shipment = running.send("provider", "lab")
    with pytest.raises(Conflict, match="not yours"):
        running.send("provider", "rival")
    with pytest.raises(PermissionDenied):
        running.receive("provider", shipment)
    running.receive("coordinator", shipment)
    with pytest.raises(Conflict, match="no longer under way"):
        running.receive("lab", shipment)


def test_a_cancelled_shipment_leaves_the_anemometer_where_it_was(running):
    circulation.cancel_shipment(**running.by("provider"), pk=running.send("provider", "lab").pk)
    assert place_of_a1(running) == ("Provider", False, False)


@pytest.mark.parametrize(("received_on", "cause"), [(-1, "before A1 was sent"), (5, "in the future")])
def test_an_impossible_day_of_arrival_is_refused(running, received_on, cause):
    arrival = circulation.Arrival(running.send("provider", "lab").pk, "good")
    with pytest.raises(ValidationError, match=cause):
        circulation.receive(**running.by("lab"), arrivals=[arrival], received_on=day(received_on))


def test_damage_needs_a_remark_and_reaches_step_1(running):
    running.receive("lab", running.send("provider", "lab"))
    shipment = running.send("lab", "rival")
    with pytest.raises(ValidationError, match="what is wrong"):
        running.receive("rival", shipment, "damaged")
    running.receive("rival", shipment, "damaged", "A cup is bent.")
    assert [each.damage_reports for each in seen_by(running, "provider").integrity] == [1, 0]


def test_a_participant_sees_only_its_own_shipments_and_events(running):
    running.receive("lab", running.send("provider", "lab"))
    running.submit("lab")
    rival = seen_by(running, "rival")
    assert (rival.shipments, rival.whereabouts, rival.submissions) == ([], [], [])
    assert {event.action for event in rival.events} == {
        "round.started",
        "plan.changed",
        "plan.accepted",
        "round.opened",
    }
    assert rival.events.filter(action="plan.accepted").get().actor == running.people["rival"]
    assert seen_by(running, "lab").events.filter(action__startswith="shipment").count() == 2
