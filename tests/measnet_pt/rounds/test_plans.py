import pytest
from django.core.exceptions import ValidationError

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.accounts.services import tunnels
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import plans, rounds
from tests.world import ANEMOMETER, day, days_later

ANNEX_A_ITEMS = [
    *("provider_name", "provider_address", "coordinator_address", "personnel", "purpose", "procedures"),
    *(
        "statistics",
        "returned",
        "disclosure",
        "starts_on",
        "results_due",
        "report_due",
        "providing_laboratory",
    ),
]


def contributors(world):
    return {str(each) for each in world.round.participations.filter(contributes=True)}


@pytest.mark.parametrize("item", ANNEX_A_ITEMS)
def test_a_plan_without_an_item_of_annex_a_can_be_neither_accepted_nor_opened(draft, item):
    draft.accept()
    plans.change_plan(
        **draft.by_coordinator, **{item: "" if isinstance(getattr(draft.round, item), str) else None}
    )
    with pytest.raises(Conflict, match="Still empty"):
        rounds.open_round(**draft.by_coordinator)
    with pytest.raises(Conflict, match="not complete"):
        draft.accept("lab")


def test_a_round_needs_an_anemometer_and_two_recognised_institutions(world):
    for name in ("lab", "rival"):
        tunnels.save_tunnel(user=world.administrator, tunnel=world.tunnels[name], recognised=False)
    world.plan(anemometers=0)
    with pytest.raises(Conflict, match=r"no anemometer.*at least two institutions"):
        rounds.open_round(**world.by_coordinator)


def test_saving_an_unchanged_plan_keeps_the_acceptances(draft):
    plans.change_plan(**draft.by_coordinator, purpose="Two\nlines")
    draft.accept()
    plans.change_plan(**draft.by_coordinator, purpose="Two\r\nlines")
    assert rounds.open_round(**draft.by_coordinator).state == "open"


def test_nobody_accepts_a_plan_that_changed_after_they_read_it(draft):
    read = draft.round.plan_version
    plans.change_plan(**draft.by_coordinator, e_rule="mean")
    with pytest.raises(Conflict, match="changed since"):
        plans.accept_plan(**draft.by("lab"), plan_version=read)


def test_an_institution_with_two_tunnels_chooses_one_for_the_reference(draft):
    (second,) = plans.add_participants(**draft.by_coordinator, tunnels=[draft.add_tunnel("lab", "Tunnel 2")])
    with pytest.raises(ValidationError, match="Choose the tunnel"):
        draft.accept("lab")
    with pytest.raises(ValidationError, match="Choose the tunnel"):
        draft.accept("lab", contributor=draft.participations["rival"])
    draft.accept("lab", contributor=draft.participations["lab"]).accept("lab", contributor=second)
    assert contributors(draft) == {"Lab Institute, Tunnel 2"}

    draft.accept("provider", "rival")
    rounds.open_round(**draft.by_coordinator)
    with pytest.raises(ValidationError, match="Tunnel 2"):
        draft.accept("lab", contributor=draft.participations["lab"])


def test_an_applicant_does_not_contribute_and_a_change_in_recognition_needs_a_new_acceptance(draft):
    draft.accept()
    tunnels.save_tunnel(user=draft.administrator, tunnel=draft.tunnels["rival"], recognised=False)
    with pytest.raises(Conflict, match="accepted by: Rival Institute"):
        rounds.open_round(**draft.by_coordinator)
    draft.open()
    assert contributors(draft) == {"Provider Institute, Tunnel 1", "Lab Institute, Tunnel 1"}
    events = view_of(**draft.by("rival")).events.filter(action="plan.accepted")
    assert ["None of its tunnels contributes" in each.summary for each in events] == [True, False]


def test_one_tunnel_makes_two_participants_only_with_different_instrumentation(draft):
    tunnels.save_tunnel(user=draft.administrator, tunnel=draft.tunnels["lab"], instrumentation="Pitot set 1")
    draft.add_institution("guest", same_tunnel_as=draft.tunnels["lab"], instrumentation="pitot  SET 1")
    with pytest.raises(ValidationError, match="same wind tunnel"):
        plans.add_participants(**draft.by_coordinator, tunnels=[draft.tunnels["guest"]])
    guest = tunnels.save_tunnel(
        user=draft.people["guest"], tunnel=draft.tunnels["guest"], instrumentation="Laser"
    )
    plans.add_participants(**draft.by_coordinator, tunnels=[guest])
    draft.accept("guest", "lab")
    assert contributors(draft) == {"Guest Institute, Tunnel 1", "Lab Institute, Tunnel 1"}


def test_a_change_after_opening_is_an_amendment_with_its_reason(running):
    with pytest.raises(ValidationError, match="amendment"):
        plans.change_plan(**running.by_coordinator, purpose="Another.")
    assert Round.objects.get().purpose == "To test."
    pk = running.participations["lab"].pk
    plans.change_participant(**running.by_coordinator, pk=pk, deadline=day(40), reason="Held at customs.")
    (amendment,) = view_of(running.people["rival"], running.round.pk).amendments
    assert (amendment.number, amendment.reason) == (1, "Held at customs.")
    assert amendment.changes == [
        {"item": "Lab Institute, Tunnel 1: Deadline", "before": str(day(30)), "after": str(day(40))}
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"u_pt_factor": 2},
        {"e_rule": "mean"},
        {"scored_calibration": "last"},
        {"drift_limit_percent": 1.0},
        {"providing_laboratory": None},
    ],
)
def test_conventions_freeze_when_the_round_opens(running, change):
    with pytest.raises(ValidationError, match="frozen"):
        plans.change_plan(**running.by_coordinator, reason="Please.", **change)


def test_output_values_freeze_too(running):
    outputs = {"output_7": 150, "output_10": 210, "output_13": 280}
    with pytest.raises(ValidationError, match="frozen"):
        plans.save_anemometer(
            **running.by_coordinator, pk=running.anemometers[0].pk, reason="Please.", **outputs
        )
    same = dict.fromkeys(outputs) | {"pk": running.anemometers[0].pk, "wiring": "Pin 2."}
    assert plans.save_anemometer(**running.by_coordinator, **same, reason="Please.").wiring == "Pin 2."


def test_an_amendment_cannot_empty_the_plan_or_remove_results(running):
    running.submit("lab")
    amending = running.by_coordinator | {"reason": "Please."}
    with pytest.raises(ValidationError, match="must stay complete"):
        plans.change_plan(**amending, purpose="")
    with pytest.raises(Conflict, match="has results"):
        plans.remove_participant(**amending, pk=running.participations["lab"].pk)
    with pytest.raises(Conflict, match="step 1"):
        plans.remove_anemometer(**amending, pk=running.anemometers[0].pk)


def test_access_follows_the_list_of_participants(running):
    amending = running.by_coordinator | {"reason": "A change of plans."}
    plans.remove_participant(**amending, pk=running.participations["rival"].pk)
    (running.participations["outsider"],) = plans.add_participants(
        **amending, tunnels=[running.tunnels["outsider"]]
    )
    assert running.browser("rival").get(running.url()).status_code == 404
    with pytest.raises(Conflict, match="Accept the plan"):
        running.submit("outsider")
    assert running.accept("outsider").submit("outsider").revision == 1


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"label": "a1"}, "label"),
        ({"serial_number": "S-1"}, "serial_number"),
        ({"wiring": ""}, "wiring"),
        ({"nominal_slope": float("nan")}, "nominal_slope"),
        ({"tube_diameter_mm": None}, "tube_diameter_mm"),
        ({"output_7": 150.0}, "output_7"),
        ({"output_7": 7.0, "output_10": 10.0, "output_13": 13.0}, "output_7"),
    ],
)
def test_a_doubtful_anemometer_is_refused_by_field(draft, values, field):
    with pytest.raises(ValidationError) as refusal:
        plans.save_anemometer(
            **draft.by_coordinator, **ANEMOMETER | {"label": "A3", "serial_number": "S-3"} | values
        )
    assert list(refusal.value.message_dict) == [field]
    assert draft.round.anemometers.count() == 2


def test_dates_must_be_in_order(draft):
    with pytest.raises(ValidationError, match="report_due"):
        plans.change_plan(**draft.by_coordinator, report_due=day(5))
    with pytest.raises(ValidationError, match="must be in order"):
        plans.change_participant(**draft.by_coordinator, pk=draft.participations["lab"].pk, deadline=day(61))


def test_a_copy_has_the_plan_but_no_dates_or_acceptances(world):
    world.plan(e_rule="mean")
    plans.add_manual(**world.by_coordinator, pk=world.anemometers[0].pk, file=Upload("manual.pdf", b"Wiring"))
    world.open()
    copy = rounds.start_round(user=world.people["coordinator"], title="Next", copy_of=world.round)
    seen = view_of(world.people["lab"], copy.pk)
    assert (copy.e_rule, copy.purpose, copy.results_due, copy.state) == ("mean", "To test.", None, "draft")
    assert (copy.providing_laboratory.round, copy.providing_laboratory.tunnel) == (
        copy,
        world.tunnels["provider"],
    )
    assert [(p.deadline, p.accepted_version, p.contributes) for p in seen.participations] == [
        (None, None, False)
    ] * 3
    assert [[str(manual) for manual in each.manuals.all()] for each in seen.anemometers] == [
        ["manual.pdf"],
        [],
    ]


def test_a_competing_coordinator_cannot_steer_by_deadlines_removal_or_an_early_close(world):
    world.plan(coordinator="lab").open().submit_all(but=["rival"]).judge()
    amending, lab, rival = (
        world.by_coordinator | {"reason": "Please."},
        *map(world.participations.get, ("lab", "rival")),
    )
    with pytest.raises(ValidationError, match="cannot be before"):
        plans.change_participant(**amending, pk=rival.pk, deadline=day(0))
    with pytest.raises(Conflict, match="contributor out"):
        plans.remove_participant(**amending, pk=rival.pk)
    with pytest.raises(Conflict, match="not yet due"):
        world.close()
    with days_later(31), pytest.raises(ValidationError, match="cannot extend"):
        plans.change_participant(**amending, pk=lab.pk, deadline=day(5))


def test_the_output_unit_stays_once_there_are_results(running):
    running.submit("lab")
    with pytest.raises(ValidationError, match="results in Hz"):
        plans.save_anemometer(
            **running.by_coordinator, pk=running.anemometers[0].pk, output_unit="V", reason="So."
        )


def test_a_gap_that_arose_outside_the_plan_holds_up_no_amendment(running):
    lab, rival = running.tunnels["lab"], running.tunnels["rival"]
    WindTunnel.objects.filter(pk=rival.pk).update(same_tunnel_as=lab)
    assert "are the same wind tunnel" in RoundState(running.round).plan_gaps[0]
    assert plans.change_plan(**running.by_coordinator, purpose="Another.", reason="So.").purpose == "Another."


def test_the_providers_tunnel_needs_no_printable_name_since_the_report_has_only_its_code(world):
    world.tunnels["provider"] = world.add_tunnel("provider", "Tunnel \ue123")
    assert world.plan(anemometers=1).open().round.state == "open"
