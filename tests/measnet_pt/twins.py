"""Two sites that differ only in what one laboratory must not know, and all that a visitor can fetch from each.

Time and chance are the same in both, except in what the other laboratories do. So answers are compared as they
are, ids and receipts included.
"""

import copy
import datetime
import functools
import html
import io
import random
import re
import secrets
import sys
import traceback
import zipfile
from contextlib import ExitStack, contextmanager
from unittest import mock

from django.core.cache import cache
from django.db import transaction

from measnet_pt.accounts.models import Institution, WindTunnel
from measnet_pt.backups.tables import set_last_id
from measnet_pt.records import fingerprints
from measnet_pt.records.models import AuditEvent, Mail, Seal
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import absences, appeals, changes, corrective_actions, reports, submissions
from tests.measnet_pt.scene import requests
from tests.world import World, days_later

OF_A_ROUND = ("/rounds/", "/cases/", "/api/v1/rounds/")
NOW = datetime.datetime.now(datetime.UTC).replace(hour=12, minute=0, second=0, microsecond=0)
BY_THE_CLOCK = ("Expires", "Content-Length")  # A workbook's length varies with the time that it notes.


@contextmanager
def chance(seed):
    """Ids, salts, keys and tokens follow from `seed`.

    Each package has a stream of its own, for some draw only now and then: Numba does when it has to compile.
    """
    streams = functools.cache(lambda package: random.Random(f"{seed} {package}"))

    def draw(count):
        callers = (frame.f_globals["__name__"] for frame, _ in traceback.walk_stack(sys._getframe(1)))
        packages = (name.partition(".")[0] for name in callers)
        return streams(next(each for each in packages if each not in sys.stdlib_module_names)).randbytes(
            count
        )

    with ExitStack() as stack:
        for source in ("os.urandom", "random._urandom", "knox.crypto.generate_bytes"):
            stack.enter_context(mock.patch(source, draw))
        yield


@contextmanager
def a_site():
    """An empty site at a fixed time, which is undone afterwards."""
    with (
        transaction.atomic(),
        chance("both sites"),
        mock.patch("django.utils.timezone.now", return_value=NOW),
    ):
        for model in (Institution, WindTunnel, Round):  # PostgreSQL does not roll a counter back.
            set_last_id(model, 10)
        cache.clear()
        yield
        transaction.set_rollback(True)


@contextmanager
def unseen(*seed):
    """For what the other laboratories do: at another time in each site, and with other ids."""
    with chance(repr(seed)), days_later(random.Random(repr(seed)).random() / 100):
        yield


# What a laboratory does in the round goes with its results, and so with its code.
RESULTS = {
    "P210": {"slope": 0.04601},
    "P350": {"slope": 0.0475, "U10": 0.07},  # It fails, answers, and appeals.
    "P470": {"slope": 0.04598, "U13": 0.11},  # It revises its results, and corrects one after the close.
    "P680": {"slope": 0.04603},  # It skips A2, and is excused.
    "P920": {"slope": 0.0448},  # It is late and fails, and the coordinator has one result excluded.
}
OWN_CODE = "P555"


class Twin(World):
    """`lab` takes part beside five others, who get the `RESULTS` in the order of `names`.

    With `lab`, three fail and three pass, so that a tally has a tie.
    """

    def __init__(self, names):
        super().__init__(["provider", "lab", *sorted(set(names) - {"provider"})])
        self.names = names
        self.behind = dict(zip(RESULTS, names, strict=True))
        self.codes = {name: code for code, name in self.behind.items()} | {"lab": OWN_CODE}

    def each_other(self, step):
        """In the order of names, as a coordinator goes through a list."""
        for name in sorted(self.names):
            with unseen(step, name, self.names):
                yield name, self.codes[name]

    def submit(self, name, index=0, stage="first", **typed):
        if name == "lab":
            return super().submit(name, index, stage, **typed)
        code = self.codes[name]
        with unseen(name, index, stage, typed, self.names):
            if code == "P470" and stage == "first":
                super().submit(name, index, stage, slope=0.0459)
            if code == "P920" and index == 0:
                with days_later(31):
                    late = super().submit(name, index, stage, **RESULTS[code])
                submissions.decide_late(**self.by_coordinator, pk=late.pk, accept=True, reason="Fine.")
            elif (code, index) != ("P680", 1):  # A last calibration equals the first: no drift.
                super().submit(name, index, stage, **RESULTS[code])
            else:
                absences.skip(**self.by(name), anemometer=self.anemometers[1], reason="No boom.")
        return None

    def close(self):
        drawn = [
            int(self.codes[each.institution.name.split()[0].lower()][1:])
            for each in RoundState(self.round).participations
        ]
        with mock.patch.object(secrets.SystemRandom, "sample", return_value=drawn):
            super().close()
        for name, code in self.each_other("review"):
            if code == "P470":
                self.approve(self.correct(name, slope=0.04599))
            elif code == "P920":
                excluded = {"anemometer": self.anemometers[1], "participation": self.participations[name]}
                self.approve(changes.propose_exclusion(**self.by_coordinator, **excluded, reason="Bent."))
            else:
                changes.confirm_data(**self.by(name))
        return self

    def publish(self, by="expert"):
        super().publish(by, comments="P350 and P920 failed.")
        for name, code in self.each_other("answers"):
            if code == "P350":
                corrective_actions.respond(
                    **self.on_case(name), cause="Dust.", remedy="tunnel", measures="Cleaned.", evidence="See."
                )
                appeals.appeal(**self.on_case(name), grounds="Unfair.")
            elif code in ("P210", "P680"):
                self.approve(self.correct(name, by="coordinator", **RESULTS[code], U7=0.075))
        reports.amend_report(**self.by_coordinator, reason="Two corrections.")
        return self


def _content(response):
    """A workbook's zip file notes the time of day, so it is opened."""
    if not response.content.startswith(b"PK"):
        return response.content
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        return [
            (name, re.sub(rb"<dcterms:.*</dcterms:\w+>", b"", archive.read(name)))
            for name in archive.namelist()
        ]


def _with_fingerprints_numbered(text):
    """A fingerprint of the whole chain has to differ between the sites, or it would prove nothing.

    One whose link seals a secret salt tells nothing, and gets its number here. Any other stays, and is compared.
    """
    salts = AuditEvent.objects.filter(scope=fingerprints.SCOPE, summary__regex="[0-9a-f]{64}").values("pk")
    for number, link in enumerate(Seal.objects.filter(model="records.auditevent", key__in=salts)):
        text = text.replace(link.sha256, f"salted fingerprint {number}")
    return text


def all_that_is_seen(world, scene, role, *, methods=("GET",), **which):
    """Return every answer that `role` gets, by request: of each route, of each link into a round, and by mail."""
    with chance(role):
        api, browser = world.api(role), world.browser(role)
    signed_in, seen = copy.deepcopy(browser.cookies), {}
    address = getattr(world.people.get(role), "email", None)
    waiting = [
        (method, scene.url(name, parameters), row)
        for name, parameters, method, row in requests(**which)
        if method in methods and name != "api:schema"  # It is slow, and made without the database.
    ]
    while waiting:
        method, url, row = waiting.pop(0)
        if (method, url) in seen:
            continue
        client, browser.cookies = api if url.startswith("/api/") else browser, copy.deepcopy(signed_in)
        body = scene.body(row) if hasattr(scene, "body") else {}
        with transaction.atomic(), chance(f"{method} {url}"):
            response = getattr(client, method.lower())(url, body)
            transaction.set_rollback(True)
        headers = {name: value for name, value in response.items() if name not in BY_THE_CLOCK}
        seen[method, url] = response.status_code, headers, _content(response)
        if method == "GET" and response.get("Content-Type", "").startswith("text/html"):
            links = map(html.unescape, re.findall(r'(?:href|src)="([^"#]+)', response.text))
            waiting += [("GET", link, None) for link in links if link.startswith(OF_A_ROUND)]
    mails = Mail.objects.filter(to=address or "").order_by("pk")
    seen["mail", role] = [(each.subject, _with_fingerprints_numbered(each.body)) for each in mails]
    return seen
