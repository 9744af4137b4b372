"""The id of a record that a user may not know of gets the same answer as an id that no record has."""

import copy
import re

import pytest
from django import forms
from django.db import transaction
from rest_framework import serializers

from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import orders
from measnet_pt.records.ids import RANDOM_IDS
from tests.measnet_pt.laboratory import test_privacy
from tests.measnet_pt.scene import Scene, requests
from tests.workshop import Workshop

MISSING = RANDOM_IDS.stop


@pytest.fixture
def choosers(monkeypatch):
    """Field name → model, for each field of the latest request that takes the id of a record."""
    found = {}

    def watch(kind, method):
        original = getattr(kind, method)

        def watched(self, *args, **options):
            for name, field in self.fields.items():
                field = getattr(field, "child_relation", field)
                if getattr(field, "queryset", None) is not None:
                    found[name] = field.queryset.model
            return original(self, *args, **options)

        monkeypatch.setattr(kind, method, watched)

    watch(forms.BaseForm, "full_clean")
    watch(serializers.Serializer, "run_validation")
    return found


def answer(client, method, url, body, *ids):
    """Status and text without the `ids` themselves. Whatever the request wrote is undone."""
    cookies = copy.deepcopy(client.cookies)
    with transaction.atomic():
        response = getattr(client, method.lower())(url, body)
        transaction.set_rollback(True)
    client.cookies = cookies
    text = re.sub(r'name="csrfmiddlewaretoken" value="\w+"', "", response.content.decode(errors="replace"))
    return response.status_code, re.sub(rf"\b({'|'.join(map(str, ids))})\b", "ID", text)


def compare_bodies(world, role, scene, choosers, foreign, **which):
    """Return the fields that were tried, and those of them that tell a foreign id from a missing one."""
    api, browser, tried, telling = world.api(role), world.browser(role), set(), []
    for name, parameters, method, row in requests(**which):
        if method == "GET":
            continue
        client, url = api if name.startswith("api:") else browser, scene.url(name, parameters)
        body = scene.body(row) if hasattr(scene, "body") else {}
        choosers.clear()
        answer(client, method, url, body, MISSING)
        for field, model in dict(choosers).items():
            if model not in (Institution, WindTunnel):  # Everyone knows these.
                ids = foreign(model), MISSING
                tried.add(f"{row}: {field}")
                if len({answer(client, method, url, body | {field: each}, *ids) for each in ids}) > 1:
                    telling.append(f"{role}: {row}: {field}")
    return tried, telling


@pytest.mark.parametrize(
    ("state", "role", "among"),
    [
        ("draft", "coordinator", {"POST rounds: coordinator", "POST copy-plan: copy_of", "start: copy_of"}),
        ("open", "lab", {"POST submissions: participant", "POST shipments: recipient", "send: recipient"}),
        ("published", "expert", {"POST exclusions: anemometer", "POST ask-for-follow-up: anemometer"}),
    ],
)
def test_in_a_body_about_a_round(world, choosers, state, role, among):
    laboratories, world.laboratories = world.laboratories, ["provider", "rival"]
    hidden = world.plan("Another", coordinator="outsider").round
    records = [hidden, world.anemometers[0], world.participations["rival"], world.people["rival"]]
    by_model = {type(each): each.pk for each in records}
    world.laboratories = laboratories
    scene = Scene(world, state)
    if world.people[role].is_expert:  # An expert knows of every round and person.
        by_model |= {type(hidden): MISSING, User: MISSING}
    tried, telling = compare_bodies(world, role, scene, choosers, by_model.get)
    assert (telling, among - tried) == ([], set())


def test_in_a_body_about_a_workspace(world, choosers):
    scene, rival = test_privacy.Scene(world), Workshop(world, "rival")
    rival.issue()
    orders.create(user=rival.head, customer=rival.customer, reference="PO-1")
    rival.study("uniformity")
    Analysis.objects.create(institution=rival.head.institution, kind="field", made_by=rival.head)

    def foreign(model):
        owner = "institution" if hasattr(model, "institution") else "tunnel__institution"
        return model.objects.filter(**{owner: rival.head.institution}).first().pk

    tried, telling = compare_bodies(world, "lab", scene, choosers, foreign, of_laboratory=True)
    assert telling == []
    assert {"PATCH lab-calibration: customer", "PATCH lab: signatories", "lab-upload: anemometer"} <= tried


def test_in_an_address(world):
    scene, telling = Scene(world, "published"), []
    private = ("submission", "shipment", "attachment_id", "change", "case_id", "step", "invitation", "person")
    for role, kinds in (("rival", private), ("outsider", ("round_id",))):
        api, browser = world.api(role), world.browser(role)
        for name, parameters, method, row in requests():
            client, url = api if name.startswith("api:") else browser, scene.url(name, parameters)
            for foreign in (scene.ids[kind] for kind in kinds if name != "api:summary-pdf"):
                marked = f"/rounds/{foreign}/" if role == "outsider" else f"/{foreign}/"
                if marked in url:
                    urls = url, url.replace(marked, marked.replace(str(foreign), str(MISSING)))
                    if (
                        len(
                            {answer(client, method, each, scene.body(row), foreign, MISSING) for each in urls}
                        )
                        > 1
                    ):
                        telling.append(f"{role}: {method} {name}")
    assert telling == []
