"""Every route of a workspace, as every role. All that it names belongs to `lab`."""

import copy
import re

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from measnet_pt.demo.signing_key import synthetic_key
from measnet_pt.laboratory.documents.facility_reports import facility_report_pdf
from measnet_pt.laboratory.models import ControlRecord
from measnet_pt.laboratory.registers import CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import (
    agents,
    deliveries,
    details,
    failures,
    languages,
    marks,
    order_items,
    order_uploads,
    orders,
    signing_keys,
    tunnels,
)
from measnet_pt.records.files import Upload
from measnet_pt.records.table_imports import TableInput
from tests import rig
from tests.measnet_pt.scene import got_through, requests, written_tables
from tests.support import zip_text
from tests.workshop import Workshop, labels_csv, picture, run_csv

OWN = {"lab", "lab-technician"}
MEMBERS = OWN | {"rival", "expert", "coordinator"}
SIGNED_IN = MEMBERS | {"administrator"}  # who works at no institution
ANYONE = SIGNED_IN | {"anonymous"}
SECRETS = (
    "Secret Customer",
    "SECRET-SERIAL",
    "secret-run",
    "Secret Gauge",
    "secret report",
    "Secret Heading",
    "0.046137",
    "secret note",
    "secret change",
    "secret boom",
    "secret rotor",
    "Secret Signer",
    "secret leak",
    "secret mark",
    "secret tongue",
    "SECRET-ORDER",
)
ON_EVERY_CERTIFICATE = {"secret mark"}
"""A customer's own certificates show this."""

# A route with an id is for OWN. One without serves each member their own workspace. These differ:
EXCEPTIONS = {
    "verify": ANYONE,
    "api:verify": ANYONE,
    "verify-file": ANYONE,
    "api:verify-file": ANYONE,
    **dict.fromkeys(
        [
            "POST lab-signing-key",
            "lab-remove-signing-key",
            "POST api:lab-signing-key",
            "DELETE api:lab-signing-key",
        ],
        MEMBERS - {"lab-technician"},
    ),
    "delivery": ANYONE,
    "delivery-zip": ANYONE,
    "lab-approve": {"lab"},
    "api:lab-approve": {"lab"},
    "POST lab-details": MEMBERS - {"lab-technician"},
    "PATCH api:lab": MEMBERS - {"lab-technician"},
    **dict.fromkeys(
        ["lab-add-mark", "POST lab-languages", "POST api:lab-marks", "POST api:lab-languages"],
        MEMBERS - {"lab-technician"},
    ),
    **{
        name: {"lab"}
        for name in ("lab-remove-mark", "lab-remove-language", "api:lab-mark", "api:lab-language")
    },
    "lab-shared": {"expert"},
    **{
        f"api:lab-agent-{name}": {"an agent's token"}
        for name in ("whose", "calibrations", "control-runs", "orders", "state")
    },
    "lab-add-study": MEMBERS,
    **dict.fromkeys(
        [
            "api:lab-template",
            "api:lab-example",
            "GET api:lab-orders",
            "GET api:lab-nonconformities",
            "GET api:lab-studies",
            "GET api:lab-fields",
            "GET api:lab-rotors",
            "api:lab-rotor-example",
            "api:lab-reports",
        ],
        SIGNED_IN,
    ),
    "api:lab-logo": OWN,  # The others have none.
    **{
        f"GET api:lab-{name}{export}": SIGNED_IN
        for name in ("calibrations", "customers", "anemometers", "instruments")
        for export in ("", "-export")
    },
}
OF_THE_ISSUED = ("revise", "withdraw", "submit", "certificate-pdf", "certificate-json")


class Scene:
    def __init__(self, world):
        self.shop = shop = Workshop(world, customer="Secret Customer", serial_number="SECRET-SERIAL")
        details.change_laboratory(user=shop.head, logo=Upload("logo.png", picture()))
        shop.add(INSTRUMENTS, name="Secret Gauge", identity="1", tunnels=[shop.tunnel], is_converter=True)
        signing_keys.set_key(user=shop.head, file=synthetic_key("Secret Signer"))
        shop.add_settings("report = 'secret report'")
        tunnels.map_columns(user=shop.head, pk=shop.tunnel.pk, columns={"phase": "Secret Heading"}, units={})
        self.objects = {"studie": shop.study("uniformity", note="secret note"), "report": shop.report()}
        facility_report_pdf(self.objects["report"])  # It is stored at its first download.
        tunnels.add_modification(**shop.acting, description="secret change", tests=[])
        self.objects["mark"] = marks.add_mark(
            user=shop.head, name="secret mark", file=Upload("m.png", picture())
        )
        labels = labels_csv({"Item": "Objet"}, name="secret tongue")
        self.objects["language"], _ = languages.upload_labels(user=shop.head, file=Upload("fr.csv", labels))
        self.objects["campaign"] = shop.campaign("secret boom")
        self.objects["rotor"] = shop.rotor("secret rotor")
        self.objects["order"] = orders.create(
            user=shop.head, customer=shop.customer, reference="SECRET-ORDER"
        )
        self.objects["nonconformitie"] = failures.open_by_hand(
            user=shop.head, title="secret leak", description="So."
        )
        self.issued = shop.issue(shop.perform(run_csv(slope=0.046137), "secret-run.csv"))
        self.checked = shop.check(shop.perform(run_csv(speeds=(*rig.SPEEDS, 20)), "secret-run.csv"))
        of_order = {"user": shop.head, "pk": self.objects["order"].pk}
        listed = order_items.NewItems(TableInput(pasted="SECRET-SERIAL-2"), like=shop.anemometer)
        order_items.add(**of_order, items=listed)
        self.ids = {
            "item": self.objects["order"].items.last().pk,
            "upload": order_uploads.upload(**of_order, files=[Upload("secret-run.csv", b"")]).pk,
            "key": shop.look(self.issued).certificate.key,
            "failure": self.objects["nonconformitie"].failures.get().pk,
            "version": 2,
            "place": 1,
            "input": 1,
            "token": agents.create_token(user=shop.technician, pk=shop.tunnel.pk)[0].pk,
            "kind": "drift",
            "series": (run := ControlRecord.objects.first()).series_id,
            "run": run.pk,
            "check": "extended_range",
            "certificate": shop.instrument.certificates.get().pk,
        }
        # Anyone may open this link, and so it must show nothing of the other customer.
        delivered = orders.create(
            user=shop.head, customer=shop.add(CUSTOMERS, name="Yew", address="Here"), reference="1"
        )
        shop.issue(shop.perform_in(delivered, "Y-1"))
        self.delivery, link = deliveries.deliver_by_link(user=shop.head, pk=delivered.pk)
        self.ids |= {"delivery": self.delivery.pk, "delivery_key": link.split("/")[-2]}

    def url(self, name, parameters):
        ids = self.ids | {"pk": 7}
        if "pk" in parameters:
            kind = re.search(r"(\w+)s/7/", reverse(name, kwargs={each: ids[each] for each in parameters}))[1]
            calibration = self.issued if name.endswith(OF_THE_ISSUED) else self.checked
            ids["pk"] = (
                calibration
                if kind == "calibration"
                else (self.objects.get(kind) or getattr(self.shop, kind)).pk
            )
            if re.search("deliver|order-zip", name):
                ids["pk"] = self.delivery.order_id
            if "input" in parameters:
                ids["input"] = self.objects[kind].inputs.get().pk
        return reverse(name, kwargs={each: ids[each] for each in parameters})


def text_of(response):
    is_workbook = response.content.startswith(b"PK")
    return zip_text(response.content) if is_workbook else response.content.decode(errors="replace")


def test_a_workspace_is_its_own_peoples_alone(world):
    scene, wrong, shown = Scene(world), [], ""
    Workshop(world, "rival").perform()
    for role in sorted(ANYONE):
        api, browser = world.api(role), world.browser(role)
        signed_in = copy.deepcopy(browser.cookies)
        for name, parameters, method, row in requests(of_laboratory=True):
            with transaction.atomic():
                client, browser.cookies = (
                    api if name.startswith("api:") else browser,
                    copy.deepcopy(signed_in),
                )
                body = {"check": "extended_range", "reason": "So."} if row == "POST lab-deviation" else {}
                connection.queries_log.clear()
                with CaptureQueriesContext(connection) as queries:
                    response = getattr(client, method.lower())(scene.url(name, parameters), body)
                transaction.set_rollback(True)
            if response.status_code == 405:
                continue
            allowed = (
                EXCEPTIONS.get(f"{method} {name}") or EXCEPTIONS.get(name) or (OWN if parameters else MEMBERS)
            )
            if got_through(response) != (role in allowed):
                wrong.append(f"{role}: {method} {name}: status {response.status_code}")
            if role in OWN and "verify" not in name:
                shown += text_of(response)
            else:
                hidden = set(SECRETS) - (ON_EVERY_CERTIFICATE if name == "delivery-zip" else set())
                wrong += [
                    f"{role}: {method} {name} shows {each}" for each in hidden if each in text_of(response)
                ]
            written = written_tables(queries) - {"django_session", "rounds_draft"}
            if (
                written
                and response.status_code < 400
                and ((method == "GET" and name != "delivery-zip") or "records_auditevent" not in written)
            ):
                wrong.append(f"{role}: {method} {name} wrote to {written} unrecorded")
    assert wrong == []
    assert [secret for secret in SECRETS if secret not in shown] == []


@pytest.mark.parametrize("field", ["anemometer", "customer", "converter", "settings"])
def test_a_calibration_cannot_take_from_another_laboratory(shop, field):
    rival = Workshop(shop.world, "rival")
    theirs = (
        rival.add(INSTRUMENTS, name="F/V", identity="1", is_converter=True)
        if field == "converter"
        else getattr(rival, field)
    )
    response = shop.world.api("lab").patch(f"/api/v1/calibrations/{shop.perform()}/", {field: theirs.pk})
    assert (response.status_code, list(response.json())) == (400, [field])


def test_lists_cannot_take_from_another_laboratory(shop):
    rival, api = Workshop(shop.world, "rival"), shop.world.api("lab")
    for path, body in (
        (f"anemometers/{shop.anemometer.pk}/", {"customer": rival.customer.pk}),
        (f"instruments/{shop.instrument.pk}/", {"tunnels": [rival.tunnel.pk]}),
        ("", {"signatories": [rival.head.pk]}),
    ):
        refused = api.patch(f"/api/v1/laboratory/{path}", body, format="json").json()
        assert refused == {name: ["Choose one of your own."] for name in body}


def test_no_page_needs_more_queries_for_more_records(world):
    scene, browser = Scene(world), world.browser("lab")

    def counts():
        found = {}
        for name, parameters, method, _ in requests(of_laboratory=True):
            if method == "GET" and not name.endswith(("-svg", "-pdf")):
                connection.queries_log.clear()
                with CaptureQueriesContext(connection) as queries:
                    browser.get(scene.url(name, parameters))
                found[name] = len(queries)
        return found

    shop = scene.shop
    shop.perform()
    shop.study("drift", instrument=shop.instrument)
    shop.report()
    few = counts()
    for number in range(3):
        shop.customer = shop.add(CUSTOMERS, name=f"Customer {number}")
        shop.certify(shop.add(INSTRUMENTS, name="Gauge", identity=str(number), tunnels=[shop.tunnel]), -9, 9)
        shop.add_settings()
        shop.campaign()
        shop.rotor()
        agents.create_token(**shop.acting)
        shop.study("drift", instrument=shop.instrument)
        tunnels.add_modification(**shop.acting, description="More.")
        shop.report()
        shop.check(shop.perform(anemometer=shop.add_anemometer(f"N-{number}")))
        shop.issue()
    assert {page: (few[page], count) for page, count in counts().items() if count > few[page]} == {}
