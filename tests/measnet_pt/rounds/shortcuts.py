"""Calls that the tests of several subjects make."""

import re

from django.core.files.uploadedfile import SimpleUploadedFile

from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import corrective_actions
from tests.support import points_csv

RESPONSE = {"cause": "A leak.", "remedy": "equipment", "measures": "Sealed.", "evidence": "It is tight."}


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
