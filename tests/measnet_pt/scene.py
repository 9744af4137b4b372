"""Every route of the site, and a round with something behind each."""

import re
import uuid

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import URLResolver, get_resolver, reverse

from measnet_pt.accounts.models import EmailChange
from measnet_pt.accounts.queries import key_digest
from measnet_pt.accounts.services import invitations, successions, tokens
from measnet_pt.records import drafts
from measnet_pt.records.files import Upload
from measnet_pt.rounds import documents
from measnet_pt.rounds.batch_files import read_batch
from measnet_pt.rounds.batch_matching import BatchChoices
from measnet_pt.rounds.link_holders import holder_of
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import (
    appeals,
    batch_drafts,
    corrective_actions,
    follow_ups,
    plans,
    submissions,
)
from tests.support import DATA, points_csv
from tests.world import PDF, TYPED, day, days_later, upload

# Only `lab` and `provider` wrote these. Whoever may not see their figures must never get them, on any route.
LAB_SECRETS = ("0.046137", "secret-table", "secret-certificate", "secret reason", "SECRET-SERIAL", "0.046218")
CASE_SECRETS = ("secret cause", "secret grounds", "secret ruling", "secret-raw")
UNSEEN = "0.0777123"  # The line of the anemometer for a blind follow-up.
PROVIDER_SECRETS = ("0.046029", "secret finding")
NETWORK = "institution,address\nNew Institute,There"
ANEMOMETERS = "manufacturer,type,serial,mounting,tube,wiring,slope\nSynthetic,Cup,N-1,Boom,33.7,Pin 1,0.046"


def routes(patterns=None, namespace="", parameters=()):
    """(name, parameters, view) of all that the site serves."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        names = (*parameters, *pattern.pattern.regex.groupindex)
        if isinstance(pattern, URLResolver):
            yield from routes(
                pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else namespace, names
            )
        else:
            yield f"{namespace}{pattern.name}", names, pattern.callback


def requests(*, of_laboratory=False):
    """(route, parameters, method, row of the table). A page's row holds for GET and POST alike."""
    for name, parameters, view in routes():
        if bool(re.match(r"(api:)?(lab$|lab-|delivery|verify$|verify-)", name)) != of_laboratory:
            continue
        if name.startswith("api:"):
            for method in ("GET", "POST", "PUT", "PATCH", "DELETE"):
                if hasattr(view.cls, method.lower()):
                    yield name, parameters, method, f"{method} {name.removeprefix('api:')}"
        else:
            yield from ((name, parameters, method, name) for method in ("GET", "POST"))


def got_through(response):
    if response.status_code == 302:
        return not response.url.startswith(f"{reverse('account_login')}?next=")
    if response.status_code == 409:  # Any other conflict is about the round's contents, not about who asks.
        return b"cannot be done while the round is" not in response.content
    assert response.status_code in (200, 201, 204, 400, 401, 403, 404)
    return response.status_code <= 400


def written_tables(queries):
    return {
        m[1]
        for query in queries
        if (m := re.match(r'(?:INSERT.*? INTO|UPDATE|DELETE FROM) "(\w+)"', query["sql"]))
    }


class Scene:
    """The round in one state, with something behind every route."""

    def __init__(self, world, state):
        world.plan(public_summary="numbers")
        self.anemometers = world.anemometers
        lab, first = world.people["lab"], world.anemometers[0]
        manual = plans.add_manual(**world.by_coordinator, pk=first.pk, file=Upload("manual.txt", b"Wiring"))
        key = invitations.invite(user=lab, institution=lab.institution, email="new@example.org")[1]
        invitation = invitations.invite(
            user=world.administrator, institution=lab.institution, email="waits@example.org"
        )[0]
        successions.propose_succession(
            user=world.administrator,
            institution=lab.institution,
            successor=world.people["outsider"].institution,
            reason="Sold.",
        )
        EmailChange.objects.create(
            person=lab,
            email="moved@example.org",
            key_sha256=key_digest("email-key"),
            expires_at=invitation.expires_at,
        )
        TOTP.activate(lab, "SYNTHETIC2345678")
        RecoveryCodes.activate(lab)
        self.ids = {
            "round_id": world.round.pk,
            "key": key,
            "email_key": "email-key",
            "fingerprint": "0" * 64,
            "uidb36": "1",
            "token_key": tokens.create_token(user=lab)[0].token_key,
            "participant": world.participations["lab"].pk,
            "anemometer": first.pk,
            "stage": "first",
            "revision": 1,
            "manual": manual.pk,
            "institution": lab.institution_id,
            "tunnel": world.tunnels["lab"].pk,
            "person": lab.pk,
            "invitation": invitation.pk,
            **dict.fromkeys(["submission", "shipment", "attachment_id", "change", "case_id", "step"], 0),
            "code": "P000",
        }
        self.ids |= {"link_id": world.link("lab").pk, "place": 0}
        world.accept()
        if state != "draft":
            self._run(world.open())
        self.ids["link_key"] = world.link_key("lab")
        batches = {
            name: batch_drafts.keep(
                user=user,
                round_id=world.round.pk,
                batch=read_batch([Upload("S-1.csv", points_csv().encode())], world.anemometers),
                choices=BatchChoices(),
            )
            for name, user in (("", lab), ("link-", holder_of(self.ids["link_key"])[0]))
        }
        if state in ("closed", "published"):
            submissions.decide_late(
                **world.by_coordinator, pk=self.ids["submission"], accept=True, reason="Fine."
            )
            self.ids["code"] = world.close().participations["lab"].code
            if state == "published":
                self._publish(world)
            self.ids["change"] = world.correct(
                "lab", 1, "lab" if state == "closed" else "coordinator", slope=0.046218
            ).pk

        slot = [self.ids[name] for name in ("round_id", "participant", "anemometer", "stage")]
        table = Upload("past.csv", (DATA / "small.csv").read_bytes())
        past = {"title": "Past", "ended_on": str(day(-9)), "u_pt_factor": "1", "e_rule": "max"}
        self.drafts = {
            **{f"{by}{page}": batches[by] for by in batches for page in ("confirm-batch", "batch-item")},
            "confirm": drafts.keep(user=lab, subject=reverse("enter", args=slot), values=TYPED, file=None),
            "confirm-correction": drafts.keep(
                user=lab, subject=reverse("correct", args=slot), values=TYPED, file=None
            ),
            "confirm-follow-up": drafts.keep(
                user=lab,
                subject=reverse("enter-follow-up", args=[self.ids["case_id"]]),
                values=TYPED,
                file=None,
            ),
            "confirm-network-import": drafts.keep(
                user=world.administrator,
                subject=reverse("import-network"),
                values={"pasted": NETWORK},
                file=None,
            ),
            "confirm-anemometers": drafts.keep(
                user=world.people["coordinator"],
                subject=reverse("import-anemometers", args=[world.round.pk]),
                values={"pasted": ANEMOMETERS},
                file=None,
            ),
            "confirm-import": drafts.keep(
                user=world.people["coordinator"], subject=reverse("import"), values=past, file=table
            ),
        }

    def _run(self, world):
        world.submit_all()
        world.submit("provider", stage="last", slope=0.046029)
        world.judge(reason="secret finding")
        self.ids["shipment"] = world.send("provider", "lab").pk
        table = f"Serial number,SECRET-SERIAL\nSlope,0.046137\nOffset,0.24\n{points_csv(0.046137)}"
        with days_later(31):
            late = world.submit("lab", entry=upload(table, "secret-table.csv"), reason="secret reason")
        pdf = submissions.attach_certificate(
            **world.by("lab"), pk=late.pk, file=Upload("secret-certificate.pdf", PDF)
        )
        self.ids |= {"submission": late.pk, "attachment_id": pdf.pk}

    def _publish(self, world):
        world.add_expert("judge")
        world.rule("lab", "fail", "secret ruling", by="judge")
        world.publish(by="judge")
        lab, judge = world.on_case("lab"), world.on_case("lab", by="judge")
        corrective_actions.respond(
            **lab, cause="secret cause", remedy="tunnel", measures="Cleaned.", evidence="See."
        )
        follow_ups.ask_for_follow_up(**judge, reason="Again.", anemometer=world.anemometers[0])
        step = follow_ups.submit_follow_up(
            **lab, entry=upload(points_csv()), raw_data=Upload("secret-raw.csv", b"1")
        )
        blind = follow_ups.BlindAnemometer(
            type="Cup", serial_number="B-1", slope=float(UNSEEN), offset=0.2, U=0.02
        )
        follow_ups.ask_for_follow_up(**judge, reason="Blind.", blind=blind)
        appeals.appeal(**lab, grounds="secret grounds")
        self.ids |= {"case_id": lab["case_id"], "step": step.pk}
        for name in ("report.pdf", "report.xlsx", "summary.pdf"):  # The first download would store them.
            documents.report_file(view_of(world.people["expert"], world.round.pk), name)

    def url(self, name, parameters):
        def value(parameter):
            if parameter == "draft_id":
                return self.drafts[name].pk
            if (
                parameter == "key" and "uidb36" in parameters
            ):  # A random one may look like a token, and cost a query.
                return "expired"
            if parameter != "pk":
                return self.ids[parameter]
            path = reverse(name, kwargs={p: uuid.uuid4() if p == "draft_id" else 7 for p in parameters})
            kinds = "submission|shipment|circulation|manual|anemometer|integrity|participant|institution|tunnel|people"
            path = path.replace("/consignments/", "/shipments/")  # One is known by any of its shipments.
            kind = re.findall(rf"({kinds}|invitation|change|step)s?/7/", path)[0]
            return self.ids[
                {"circulation": "shipment", "integrity": "anemometer", "people": "person"}.get(kind, kind)
            ]

        return reverse(name, kwargs={parameter: value(parameter) for parameter in parameters})

    def body(self, row):
        """Enough for the request to reach the check on its object."""
        result = {"anemometer": self.ids["anemometer"], "participant": self.ids["participant"], **TYPED}
        return {
            "POST tunnels": {"institution": self.ids["institution"], "name": "New"},
            "POST invitations": {"institution": self.ids["institution"], "email": "other@example.org"},
            "POST join": {"key": self.ids["key"], "name": "New", "password": "a long password"},
            "POST confirm-email": {"key": self.ids["email_key"]},
            "POST withdraw-succession": {"reason": "It is not sold."},
            "POST receive": {"condition": "good"},
            "POST damage-reports": {"anemometer": self.anemometers[1].pk, "remarks": "It fell."},
            "POST cancel-consignment": {"reason": "Not yet."},
            "POST correct-arrival": {"condition": "good", "reason": "A slip."},
            "POST decide-late": {"accept": True, "reason": "Fine."},
            "POST decide-integrity": {"keep": True, "reason": "Fine."},
            "POST attachments": {"file": SimpleUploadedFile("c.pdf", PDF + b" 2")},
            "POST submissions": result | {"accept_findings": True, "reason": "Again."},
            "POST preview": result,
            "POST confirm-link": {"reason": "I called them."},
            "POST revoke-link": {"reason": "Not needed."},
            "POST corrections": result | {"accept_findings": True, "reason": "Again."},
            "POST preview-correction": result,
            "POST exclusions": {
                "reason": "Bent.",
                **{name: result[name] for name in ("anemometer", "participant")},
            },
            "POST skips": {"anemometer": self.ids["anemometer"], "reason": "It does not fit."},
            "POST withdraw": {"reason": "The fan is broken."},
            "POST cancel-round": {"reason": "The case is lost."},
            "POST replace-anemometer": {"label": "A9", "serial_number": "S-9", "reason": "It is bent."},
            "POST withdraw-report": {"reason": "A comment says too much."},
            "POST decide-change": {"approve": True, "reason": "Fine."},
            "POST decide-appeal": {"uphold": True, "reason": "Fine."},
            "POST reevaluate": {"effective": False, "reason": "Not yet."},
            "POST submit-follow-up": TYPED,
            "GET youden-plot": {"first": self.anemometers[0].pk, "second": self.anemometers[1].pk},
            "PATCH round": {"purpose": "Another.", "reason": "Why not."},
            "PATCH institution": {"address": "There"},
            "PATCH tunnel": {"instrumentation": "Laser"},
            "PATCH participant": {"deadline": day(31), "reason": "Why not."},
            "PATCH anemometer": {"wiring": "Pin 2.", "reason": "Why not."},
            "PATCH person": {"name": "Renamed"},
        }.get(row, {})
