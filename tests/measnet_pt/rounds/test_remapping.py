"""An import's names are given to other wind tunnels."""

import json

from measnet_pt.records.models import Mail
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.services import changes, remapping
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, INVALID, OK, outcome
from tests.measnet_pt.rounds.shortcuts import import_small_round
from tests.support import DATA, assert_meets


def map_again(world, by="coordinator", reason="Two names were mixed up.", **names):
    tunnels = {world.participations[name].pk: world.tunnels.get(owner) for name, owner in names.items()}
    return remapping.map_again(**world.by(by), tunnels=tunnels, reason=reason)


def test_the_same_figures_go_to_the_right_laboratory_and_none_to_the_wrong_one(world):
    first = import_small_round(world, L01="lab", L02="rival").round
    links = [{"participant": world.participations["L01"].pk, "tunnel": world.tunnels["provider"].pk}]
    body = {"tunnels": links, "reason": "A slip."}
    answer = world.api("coordinator").post(world.api_url("map-again/"), body, format="json")
    world.round = Round.objects.get(pk=answer.json()["id"])
    first.refresh_from_db()
    assert (first.state, first.cancellation.successor, world.round.title) == (
        "cancelled",
        world.round,
        "2014",
    )
    assert (
        "L01 is Provider Institute, Tunnel 1. A slip."
        in world.api("expert").get(world.api_url("events/")).text
    )

    provider, lab = world.publish().api("provider"), world.api("lab")
    (own,) = provider.get(world.api_url("codes/")).json()["results"]
    scores = {
        each["participant"]: each
        for each in provider.get(world.api_url("evaluation/")).json()["participants"]
    }
    expected = json.loads((DATA / "small.expected.json").read_text())["participants"][0]
    assert_meets(scores[own["code"]], expected | {"participant": own["code"]})
    assert {lab.get(f"/api/v1/rounds/{each.pk}/").status_code for each in (first, world.round)} == {404}
    assert outcome(map_again, world, L02=None) == CONFLICT


def test_nobody_changes_which_results_are_their_own_and_annex_a_still_holds(world):
    import_small_round(world, L01="coordinator", L02="rival")
    assert (
        outcome(map_again, world, L01=None) == outcome(map_again, world, "expert", L03="expert") == FORBIDDEN
    )
    assert outcome(map_again, world, L02="rival") == outcome(map_again, world, L03="rival") == INVALID
    assert outcome(map_again, world, L02="lab", reason="") == "reason"
    assert outcome(map_again, world, "expert", L01="rival", L02="coordinator") == OK
    browser, own, other = (
        world.browser("coordinator"),
        *(world.participations[name].pk for name in ("L01", "L02")),
    )
    assert f"tunnel_{own}" not in browser.get(world.url("map-again/")).text
    browser.post(world.url("map-again/"), {f"tunnel_{other}": world.tunnels["lab"].pk, "reason": "A slip."})
    mapped = Round.objects.get(title="2014").participations.exclude(tunnel=None)
    assert {each.imported_as: each.tunnel for each in mapped} == {
        "L01": world.tunnels["coordinator"],
        "L02": world.tunnels["lab"],
    }


def test_mapping_again_drops_no_correction_or_exclusion(world):
    import_small_round(world, L01="lab")
    world.approve(world.correct("L02", by="coordinator", slope=0.0461))
    world.correct("L02", by="coordinator", slope=0.0462)
    result = {"anemometer": world.anemometers[1], "participation": world.participations["L03"]}
    world.approve(changes.propose_exclusion(**world.by_coordinator, **result, reason="Bent."))
    carried = ReviewState(map_again(world, L01="rival")).changes
    assert [
        (each.participation.imported_as, each.submission and each.submission.certificate.slope, each.approved)
        for each in carried
    ] == [("L02", 0.0461, None), ("L02", 0.0462, None), ("L03", None, None)]


def test_what_was_refused_or_undone_is_not_carried_over_and_no_reason_names_the_wrong_laboratory(world):
    import_small_round(world, L01="lab")

    def propose(name, reason="Bent.", **options):
        result = {"anemometer": world.anemometers[0], "participation": world.participations[name]}
        return changes.propose_exclusion(**world.by_coordinator, **result, reason=reason, **options)

    world.approve(propose("L02"), approve=False)
    world.approve(propose("L01"), approve=False)
    world.approve(propose("L03"))
    world.approve(propose("L03", reinstate=True))
    world.approve(propose("L04"))
    world.approve(propose("L04", reinstate=True), approve=False)
    propose("L04", reinstate=True)
    propose("L01", "Lab Institute dropped it.")
    propose("L02", "Provider Institute dropped it.")
    carried = ReviewState(map_again(world, L01="rival", L05="provider")).changes
    assert [(each.participation.imported_as, each.reason.split()[0]) for each in carried] == [
        ("L04", "Bent."),
        ("L01", "Carried"),
        ("L02", "Carried"),
    ]
    assert not Mail.objects.filter(
        to="lab@example.org", subject__contains="2014"
    ).exists()  # It is not published.
