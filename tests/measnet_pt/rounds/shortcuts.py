"""Calls that the tests of several subjects make."""

import re

from django.core.files.uploadedfile import SimpleUploadedFile

from measnet_pt.records.files import Upload
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import corrective_actions, imports, plans, rounds
from tests.support import DATA, points_csv
from tests.world import ANEMOMETER, day

RESPONSE = {"cause": "A leak.", "remedy": "equipment", "measures": "Sealed.", "evidence": "It is tight."}
MANUAL = Upload("manual.txt", b"Wiring")


def another_round(world):
    """The participant, the anemometer and the manual of a second round with the same coordinator."""
    other = rounds.start_round(
        user=world.people["expert"], title="Other", coordinator=world.people["coordinator"]
    )
    by = {"user": world.people["coordinator"], "round_id": other.pk}
    (participant,) = plans.add_participants(**by, tunnels=[world.tunnels["lab"]], deadline=day(30))
    anemometer = plans.save_anemometer(**by, label="A1", serial_number="O-1", **ANEMOMETER)
    return participant, anemometer, plans.add_manual(**by, pk=anemometer.pk, file=MANUAL)


def action_state(world, name="lab"):
    return case_view(world.people[name], world.case(name).pk).action_state


def reevaluate(world, effective=True, by="expert", cause_removed=True):
    return corrective_actions.reevaluate(
        **world.on_case("lab", by), effective=effective, cause_removed=cause_removed, reason="So."
    )


def review_by(world, name):
    return ReviewView(view_of(world.people[name], world.round.pk))


def seen_by(world, name):
    return view_of(world.people[name], world.round.pk)


def certificate(serial_number, slope):
    return f"Serial number,{serial_number}\nSlope,{slope}\nOffset,0.24\n{points_csv(slope)}".encode()


def upload_batch(browser, address, contents, **values):
    """Return the table of matches."""
    uploads = [SimpleUploadedFile(name, content) for name, content in contents.items()]
    return browser.post(address, {"files": uploads, **values}, follow=True)


def confirm_batch(browser, table, **values):
    shown = re.search(r'name="shown"(?: value="([^"]*)")?', table.text)[1] or ""
    return browser.post(table.request["PATH_INFO"], {"shown": shown, **values}, follow=True)


def import_small_round(world, **owners):
    """Make the world's round an import of small.csv. `owners` gives names in the table to institutions."""
    world.plan()  # Only someone who has been nominated can import.
    table = Upload("past.csv", (DATA / "small.csv").read_bytes())
    coordinator, past = (
        world.people["coordinator"],
        imports.PastRound(title="2014", ended_on=day(-9), file=table),
    )
    tunnels = {name: world.tunnels[owner] for name, owner in owners.items()}
    world.round = imports.import_round(user=coordinator, past=past, tunnels=tunnels)
    rounds.nominate(**world.by("expert"), coordinator=coordinator, reason="So.")
    world.participations = {each.imported_as: each for each in world.round.participations.all()}
    world.anemometers = list(world.round.anemometers.order_by("label"))
    return world
