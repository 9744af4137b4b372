"""What can be taken out of the plan of an open round. The page and the service have to agree."""

from measnet_pt.accounts.services import tunnels
from measnet_pt.rounds.models import Anemometer
from measnet_pt.rounds.services import absences, damage_reports, plans, replacements
from tests.measnet_pt.outcomes import OK, outcome
from tests.measnet_pt.rounds.shortcuts import seen_by


def hindrance(world, thing):
    """Return why the page does not offer the removal, or an empty text."""
    remove = plans.remove_anemometer if isinstance(thing, Anemometer) else plans.remove_participant
    said = seen_by(world, world.coordinator).against_removing(thing)
    assert (outcome(remove, **world.by_coordinator, pk=thing.pk, reason="So.") == OK) == (said is None)
    return said or ""


def test_the_providing_laboratory_can_be_removed_only_from_a_draft(draft):
    provider = draft.participations["provider"]
    assert hindrance(draft, provider) == ""
    assert "frozen" in hindrance(draft.open(), provider)


def test_a_laboratory_that_has_skipped_or_withdrawn_stays_for_the_experts_to_judge(running):
    lab, rival = running.participations["lab"], running.participations["rival"]
    assert hindrance(running, lab) == ""
    absences.skip(**running.by("lab"), anemometer=running.anemometers[0], reason="No boom.")
    absences.withdraw(**running.by("rival"), reason="No fan.")
    assert all("for the experts to judge" in hindrance(running, each) for each in (lab, rival))


def test_a_competing_coordinator_can_remove_anyone_from_a_draft_and_later_those_outside_the_reference(world):
    tunnels.save_tunnel(user=world.administrator, tunnel=world.tunnels["rival"], recognised=False)
    world.plan(coordinator="lab", anemometers=1).accept()
    assert hindrance(world, world.round.participations.get(tunnel=world.tunnels["provider"])) == ""
    world.open()
    assert hindrance(world, world.round.participations.get(tunnel=world.tunnels["rival"])) == ""


def test_an_anemometer_stays_once_it_is_reported_damaged_or_has_replaced_another(running):
    first, second = running.anemometers
    assert hindrance(running, first) == ""
    damage_reports.report_damage(**running.by("provider"), anemometer=first, remarks="Bent.")
    assert "a report of damage" in hindrance(running, first)
    new = replacements.replace_anemometer(
        **running.by_coordinator, pk=second.pk, label="A3", serial_number="S-3", reason="Lost."
    ).new
    assert "discard it in step 1" in hindrance(running, new)
