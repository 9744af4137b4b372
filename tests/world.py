"""A small network with one round, taken to any state through the real services."""

import datetime
import re

from django.test import Client
from rest_framework.test import APIClient

from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.accounts.services import institutions, invitations, people, tokens, tunnels
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Mail
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.services import (
    changes,
    circulation,
    decisions,
    integrity,
    plans,
    reports,
    rounds,
    submission_links,
    submissions,
)

PDF = b"%PDF-1.7 synthetic certificate"
ANEMOMETER = {
    "manufacturer": "Synthetic Sensors",
    "model": "Cup 46",
    "mounting": "On the common boom.",
    "tube_diameter_mm": 33.7,
    "wiring": "Pulses on pin 1.",
    "nominal_slope": 0.046,
}
PLAN = {
    "provider_name": "Synthetic Secretariat",
    "provider_address": "1 Example Road",
    "personnel": "None.",
    "purpose": "To test.",
    "disclosure": "Nothing.",
    "compulsory": False,
}
TYPED = {"slope": 0.046, "offset": 0.24, "U7": 0.07, "U10": 0.08, "U13": 0.1}


def day(days_from_today):
    return clock.today() + datetime.timedelta(days=days_from_today)


def days_later(days):
    return clock.set_to(clock.now() + datetime.timedelta(days=days))


class World:
    """Each person is named as their institution. `provider`, `lab` and `rival` take part."""

    def __init__(self, laboratories=("provider", "lab", "rival")):
        self.administrator = User.objects.create_superuser("administrator", password="a long password")
        self.people, self.tunnels = {"administrator": self.administrator}, {}
        self.laboratories = list(laboratories)
        for name in ("expert", "coordinator", "outsider", *laboratories):
            self.add_institution(name)
        self.people["expert"] = self.appoint("expert")

    def add_institution(self, name, **tunnel):
        institution = institutions.add_institution(
            user=self.administrator, name=f"{name.title()} Institute", address="Here"
        )
        self.add_person(name, institution, manages_institution=True)
        self.tunnels[name] = self.add_tunnel(name, "Tunnel 1", **tunnel)

    def add_person(self, name, institution, **options):
        invitation, key = invitations.invite(
            user=self.administrator, institution=institution, email=f"{name}@example.org", **options
        )
        if invitation.awaits:
            asked = next(
                each for each in User.objects.filter(is_active=True) if invitation.awaits_consent_of(each)
            )
            invitations.consent_to_invitation(user=asked, pk=invitation.pk)
        self.people[name] = invitations.accept_invitation(
            key=key, name=name.title(), password="a long password"
        )
        return self.people[name]

    def add_tunnel(self, owner, name, **values):
        tunnel = WindTunnel(institution=self.people[owner].institution)
        return tunnels.save_tunnel(
            user=self.administrator, tunnel=tunnel, name=name, **{"recognised": True} | values
        )

    def appoint(self, name):
        self.people[name] = people.change_person(
            user=self.administrator, person=self.people[name], is_expert=True
        )
        return self.people[name]

    def by(self, name):
        return {"user": self.people[name], "round_id": self.round.pk}

    @property
    def by_coordinator(self):
        return self.by(self.coordinator)

    def plan(self, title="Round", coordinator="coordinator", anemometers=2, **plan):
        self.coordinator = coordinator
        self.round = rounds.start_round(
            user=self.people["expert"], title=title, coordinator=self.people[coordinator]
        )
        tunnels = [self.tunnels[name] for name in self.laboratories]
        added = plans.add_participants(**self.by_coordinator, tunnels=tunnels, deadline=day(30))
        self.participations = dict(zip(self.laboratories, added, strict=True))
        self.anemometers = [
            plans.save_anemometer(**self.by_coordinator, label=f"A{n}", serial_number=f"S-{n}", **ANEMOMETER)
            for n in range(1, anemometers + 1)
        ]
        dates = {"starts_on": day(-1), "results_due": day(60), "report_due": day(90)}
        provider = {"providing_laboratory": added[0]}
        self.round = plans.change_plan(**self.by_coordinator, **PLAN | dates | provider | plan)
        return self

    def accept(self, *names, **choice):
        self.round.refresh_from_db()
        for name in names or self.laboratories:
            plans.accept_plan(**self.by(name), plan_version=self.round.plan_version, **choice)
        return self

    def open(self):
        self.accept()
        self.round = rounds.open_round(**self.by_coordinator)
        return self

    def submit(self, name, index=0, stage="first", entry=None, reason="Corrected.", **typed):
        target = submissions.SlotChoice(self.anemometers[index], self.participations[name], stage)
        entry = entry or Entry(typed=TYPED | typed)
        return submissions.submit(
            **self.by(name), target=target, entry=entry, accept_findings=True, reason=reason
        )[0]

    def link(self, name):
        """A one-time link for a laboratory, confirmed and sent."""
        contact = {"institution": self.tunnels[name].institution, "email": f"contact@{name}.example.org"}
        link = submission_links.request_link(**self.by_coordinator, **contact)
        submission_links.confirm_link(**self.by("expert"), pk=link.pk, reason="I called them.")
        return link

    def link_key(self, name):
        """The latest that was mailed to the laboratory's contact."""
        mails = Mail.objects.filter(to=f"contact@{name}.example.org", body__contains="/links/")
        return re.search(r"/links/([\w-]+)/", mails.latest("pk").body)[1]

    def submit_all(self, but=()):
        for index in range(len(self.anemometers)):
            for name in self.laboratories:
                if name not in but:
                    self.submit(name, index)
            self.submit(self.laboratories[0], index, "last")
        return self

    def judge(self, discard=(), reason="Looked at it."):
        for index, anemometer in enumerate(self.anemometers):
            provider = self.by(self.laboratories[0])
            integrity.decide_integrity(**provider, pk=anemometer.pk, keep=index not in discard, reason=reason)
        return self

    def send(self, sender, recipient, index=0):
        anemometers, recipient = [self.anemometers[index]], self.participations[recipient]
        return circulation.send(**self.by(sender), anemometers=anemometers, recipient=recipient)[0]

    def receive(self, name, shipment, condition="good", remarks=""):
        return circulation.receive(
            **self.by(name), arrivals=[circulation.Arrival(shipment.pk, condition, remarks)]
        )[0]

    def close(self):
        self.round = rounds.close_round(**self.by_coordinator, reason="Nothing more will come.")
        for participation in self.participations.values():
            participation.refresh_from_db()
        return self

    def case(self, name):
        return self.round.cases.get(institution=self.people[name].institution)

    def rule(self, name, outcome, reason="", excused=(), by="expert"):
        ruling = decisions.NewDecision(self.case(name).pk, outcome, reason, excused)
        return decisions.decide(**self.by(by), new_decisions=[ruling])[0]

    def decide_all(self, by="expert"):
        """Those still undecided: as computed, and with every excuse."""
        new_decisions = [
            decisions.NewDecision(
                each.case.pk,
                {"": "excused", "incomplete": "fail"}.get(each.computed_verdict, each.computed_verdict),
                "So.",
                each.missed,
            )
            for each in ReviewState(self.round).cases_under_review
            if each.decision is None
        ]
        decisions.decide(**self.by(by), new_decisions=new_decisions)
        return self

    def publish(self, by="expert", **comments):
        self.round = reports.publish_round(**self.decide_all(by).by_coordinator, **comments)
        return self

    def correct(self, name, index=0, by=None, **typed):
        target = submissions.SlotChoice(self.anemometers[index], self.participations[name])
        options = {"action": "propose", "accept_findings": True, "reason": "Mistyped."}
        return submissions.submit(
            **self.by(by or name), target=target, entry=Entry(typed=TYPED | typed), **options
        )[0].change

    def approve(self, change, by="expert", approve=True):
        return changes.decide_change(**self.by(by), pk=change.pk, approve=approve, reason="Seen.")

    def add_expert(self, name):
        institution = institutions.add_institution(
            user=self.administrator, name=f"{name.title()} Institute", address="Here"
        )
        self.add_person(name, institution)
        return self.appoint(name)

    def on_case(self, name, by=None):
        return {"user": self.people[by or name], "case_id": self.case(name).pk}

    def score(self, name):
        return self.round.evaluations.last().evaluation.score_of(self.participations[name].code)

    def browser(self, name):
        client = Client()
        if name != "anonymous":
            client.force_login(self.people[name])
        return client

    def api(self, name):
        client = APIClient()
        if name != "anonymous":
            client.credentials(HTTP_AUTHORIZATION=f"Token {tokens.create_token(user=self.people[name])[1]}")
        return client

    def url(self, rest=""):
        return f"/rounds/{self.round.pk}/{rest}"

    def api_url(self, rest=""):
        return f"/api/v1{self.url(rest)}"


def upload(text, name="certificate.csv"):
    return Entry(file=Upload(name, text.encode()))
