"""A laboratory without accounts takes part by a one-time link."""

import re

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import Http404

from measnet_pt.accounts.models import User
from measnet_pt.records.models import AuditEvent, Mail
from measnet_pt.refusals import Conflict
from measnet_pt.rounds import circulation_notices, notices
from measnet_pt.rounds.link_holders import holder_of
from measnet_pt.rounds.models import BatchFile, Submission, SubmissionLink
from measnet_pt.rounds.pages.next_steps import next_steps
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import (
    cancellations,
    circulation,
    plans,
    replacements,
    rounds,
    submission_links,
    submissions,
)
from tests.measnet_pt.rounds.shortcuts import certificate, confirm_batch, seen_by, upload_batch
from tests.support import pdf_text
from tests.world import day, days_later

CONTACT = "contact@lab.example.org"


def buttons(world, name):
    return [step.button for step in next_steps(seen_by(world, name))]


def mails_to_the_contact():
    return list(Mail.objects.filter(to=CONTACT).order_by("pk"))


def test_a_laboratory_without_accounts_gets_through_a_round(draft):
    User.objects.filter(pk=draft.people["lab"].pk).update(is_active=False)
    coordinator, expert, contact = map(draft.browser, ("coordinator", "expert", "anonymous"))
    assert "Ask for a link" in buttons(draft, "coordinator")
    named = {"institution": draft.tunnels["lab"].institution_id, "email": CONTACT}
    coordinator.post(draft.url("links/add/"), named)
    assert (mails_to_the_contact(), buttons(draft, "expert")) == ([], ["Confirm the address"])
    link = SubmissionLink.objects.get()
    shown = expert.post(
        draft.url(f"links/{link.pk}/confirm/"), {"reason": "I called them."}, follow=True
    ).text
    key = draft.link_key("lab")
    shown += coordinator.get(draft.api_url("links/")).text + coordinator.get(draft.url("audit/")).text
    assert key not in shown + str(list(SubmissionLink.objects.values()))
    assert [each.to for each in Mail.objects.filter(body__contains=key)] == [CONTACT]
    assert coordinator.get(f"/links/{key}/").status_code == 403

    assert "Synthetic Secretariat" in pdf_text(contact.get(f"/links/{key}/plan.pdf").content)
    assert "Accept the plan" in contact.get(f"/links/{key}/").text
    draft.round.refresh_from_db()
    waiting = contact.post(f"/links/{key}/", {"plan_version": draft.round.plan_version}, follow=True)
    assert "when the round opens" in waiting.text
    assert "Takes part by a one-time link" in coordinator.get(draft.url("plan/")).text
    rounds.open_round(**draft.accept("provider", "rival").by_coordinator)
    assert contact.get(f"/links/{key}/").status_code == 404

    address = f"/links/{draft.link_key('lab')}/"
    start = contact.get(address).text
    assert "S-2" in start
    assert [word for word in ("Rival", "Provider", "/rounds/") if word in start] == []
    table = upload_batch(contact, address, {"secret.csv": certificate("S-1", 0.046137)})
    assert "0.046137" in contact.get(f"{table.request['PATH_INFO']}0/").text
    assert "used up" in confirm_batch(contact, table).text
    assert (contact.get(address).status_code, BatchFile.objects.count()) == (404, 0)
    first = Submission.objects.get()
    (mailed,) = [each.body for each in mails_to_the_contact() if first.receipt in each.body]
    assert "/links/" not in mailed
    receipt = coordinator.get(draft.url(f"submissions/{first.pk}/")).text
    assert f"{CONTACT}, by one-time link" in receipt
    assert "0.046137" not in receipt
    event = AuditEvent.objects.get(action="result.submitted")
    assert (event.actor, event.actor_name) == (None, f"{CONTACT}, by one-time link, Lab Institute")

    with days_later(31):
        notices.remind_of_deadlines()
        assert "overdue" in mails_to_the_contact()[-1].subject
        address = f"/links/{draft.link_key('lab')}/"
        assert "0.046137" not in contact.get(address).text
        confirm_batch(contact, upload_batch(contact, address, {"b.csv": certificate("S-2", 0.0461)}))
    assert "/links/" not in mails_to_the_contact()[-1].body
    submissions.decide_late(
        **draft.by_coordinator, pk=Submission.objects.last().pk, accept=True, reason="Fine."
    )
    assert "accepted" in mails_to_the_contact()[-1].body

    draft.submit_all(but=["lab"]).judge().close()
    assert "Takes part by link" in expert.get(draft.url("review/")).text
    assert draft.publish().score("lab").verdict == "pass"
    to_an_account = Mail.objects.filter(to="rival@example.org").latest("pk").body
    assert re.search(r"Fingerprint: \S+", to_an_account)[0] in mails_to_the_contact()[-1].body
    code = draft.participations["lab"].code
    assert not [
        e for e in mails_to_the_contact() if any(s in e.body for s in ("0.0461", "secret.csv", f" {code}"))
    ]


def test_the_coordinator_cannot_get_a_link_alone_or_unnoticed(running):
    request = {**running.by_coordinator, "institution": running.tunnels["lab"].institution}
    with pytest.raises(ValidationError, match="account outside"):
        submission_links.request_link(**request, email="Coordinator@example.org")
    with pytest.raises(ValidationError, match="Choose a participant"):
        submission_links.request_link(
            **request | {"institution": running.tunnels["outsider"].institution}, email=CONTACT
        )
    link = submission_links.request_link(**request, email="private@example.org")
    assert "private@example.org" in Mail.objects.filter(to="lab@example.org").latest("pk").body
    with pytest.raises(Conflict):
        submission_links.send_again(**running.by_coordinator, pk=link.pk)
    running.add_person("colleague", running.people["coordinator"].institution)
    for name in ("coordinator", "colleague"):
        running.appoint(name)
        with pytest.raises(PermissionDenied):
            submission_links.confirm_link(**running.by(name), pk=link.pk, reason="Trust me.")
    with pytest.raises(Http404):
        submission_links.revoke_link(**running.by("rival"), pk=link.pk, reason="Not ours.")
    submission_links.revoke_link(**running.by("lab"), pk=link.pk, reason="Not our address.")
    with pytest.raises(Conflict, match="revoked"):
        submission_links.confirm_link(**running.by("expert"), pk=link.pk, reason="Fine.")
    assert not Mail.objects.filter(to="private@example.org").exists()


def test_a_link_only_submits_and_only_while_it_stands(running):
    running.submit("lab", slope=0.046137)
    link, api = running.link("lab"), running.api("anonymous")

    def address():
        return f"/api/v1/links/{running.link_key('lab')}/"

    holder, round_id = holder_of(running.link_key("lab"))
    assert [each.content for each in view_of(holder, round_id).submissions] == [None]
    with pytest.raises(PermissionDenied):
        circulation.receive(user=holder, round_id=round_id, arrivals=[])
    task = api.get(address()).json()
    assert [(each["serial_number"], each["outstanding"]) for each in task["calibrations"]] == [
        ("S-1", False),
        ("S-2", True),
    ]
    with days_later(60 + 15):
        assert api.get(address()).status_code == 404

    guess = SimpleUploadedFile(
        "a.csv", b"Serial number,S-2\nk,2\nSlope,0.046137\nOffset,0.24\nU7,0.1\nU10,0.1\nU13,0.1\n"
    )
    used = address()
    (result,) = api.post(f"{used}batch/", {"files": [guess]}, format="multipart").json()["results"]
    assert (result["outcome"], result["findings"]) == ("submitted", [])
    assert api.get(used).status_code == 404
    assert "results came by link" in Mail.objects.filter(to="lab@example.org").latest("pk").subject

    overseer = running.api("coordinator")
    assert overseer.post(running.api_url(f"links/{link.pk}/send/")).json()["status"] == "sent"
    assert api.get(address()).status_code == 200
    revoked = overseer.post(running.api_url(f"links/{link.pk}/revoke/"), {"reason": "It went astray."})
    assert (revoked.json()["status"], api.get(address()).status_code) == ("revoked", 404)

    running.link("rival")
    key = running.link_key("rival")
    plans.remove_participant(**running.by_coordinator, pk=running.participations["rival"].pk, reason="Gone.")
    assert api.get(f"/api/v1/links/{key}/").status_code == 404


def test_a_link_confirms_no_guess_and_replaces_only_what_came_from_its_address(running):
    running.submit("lab", 0)
    link = running.link("lab")

    def send(rows, **values):
        submission_links.send_again(**running.by_coordinator, pk=link.pk)
        table = SimpleUploadedFile("all.csv", f"Serial number,Slope,Offset,U7,U10,U13\n{rows}".encode())
        address = f"/api/v1{re.search(r'/links/.+/', Mail.objects.latest('pk').body)[0]}batch/"
        values |= {"files": [table], "accept_findings": True}
        return running.api("anonymous").post(address, values, format="multipart").json()["results"]

    def rows(first, second):
        return f"S-1,{first},0.24,0.07,0.08,0.1\nS-2,{second},0.24,0.07,0.08,0.1\n"

    refused, stored = send(rows(0.047, 0.0462), reason="Ours.")
    assert "A link cannot replace it" in refused["faults"][0]["cause"]
    assert (refused["submission"], stored["outcome"]) == (None, "submitted")
    right, wrong = (
        [{**each, "slope": None} for each in send(rows(*guess))]
        for guess in ((0.046, 0.0462), (0.0461, 0.0463))
    )
    assert right == wrong
    assert send(rows(0.047, 0.0463), reason="Mistyped.")[1]["outcome"] == "submitted"
    assert [each.certificate.slope for each in Submission.objects.all()] == [0.046, 0.0462, 0.0463]

    submission_links.revoke_link(**running.by_coordinator, pk=link.pk, reason="A new contact.")
    other = {"institution": link.institution, "email": "other@example.org"}
    link = submission_links.request_link(**running.by_coordinator, **other)
    submission_links.confirm_link(**running.by("expert"), pk=link.pk, reason="Taken on trust.")
    assert [each["outcome"] for each in send(rows(0.047, 0.0464), reason="Mine.")] == ["refused"] * 2


def test_a_cancelled_round_ends_its_links_and_says_so(running):
    running.link("lab")
    address = f"/links/{running.link_key('lab')}/"
    cancellations.cancel_round(**running.by("expert"), reason="The case is lost.")
    assert running.browser("anonymous").get(address).status_code == 404
    assert "cancelled" in mails_to_the_contact()[-1].subject


def test_a_contact_hears_of_the_plan_and_the_circulation(draft):
    draft.link("lab")
    plans.change_plan(**draft.accept().by_coordinator, purpose="To compare.")
    draft.open()
    circulation_notices.chase()
    draft.send("provider", "lab")
    plans.change_plan(**draft.by_coordinator, report_due=day(100), reason="Holidays.")
    subjects = {each.subject.removeprefix("Round: ") for each in mails_to_the_contact()}
    assert subjects >= {
        "the plan waits for your acceptance",
        "you are next",
        "anemometers are on their way",
        "the plan is amended",
    }
    assert [each.subject for each in mails_to_the_contact() if "/rounds/" in each.body] == []
    address = f"/links/{draft.link_key('lab')}/"
    assert f"{address}plan.pdf" in draft.browser("anonymous").get(address).text


def test_a_link_outlasts_the_deadline_of_a_replacement(running):
    new = {"label": "A9", "serial_number": "S-9", "reason": "A cup is bent."}
    replacements.replace_anemometer(**running.by_coordinator, pk=running.anemometers[1].pk, **new)
    running.link("lab")
    assert running.round.results_due > running.participations["lab"].deadline
    assert (SubmissionLink.objects.get().valid_until - running.round.results_due).days == 14


def test_the_coordinator_is_told_of_a_link_that_expired_with_results_missing(running):
    link = running.link("lab")
    assert "Send a new link" not in buttons(running, "coordinator")
    with days_later(45):
        assert "Send a new link" in buttons(running, "coordinator")
        running.api("coordinator").post(running.api_url(f"links/{link.pk}/send/"))
        assert "Send a new link" not in buttons(running, "coordinator")
