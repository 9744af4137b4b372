"""The fingerprint of the chain in the mail that announces a report."""

import re

import pytest
from django.db import connection, transaction

from measnet_pt.records import clock, fingerprints
from measnet_pt.records.inspection import inspect
from measnet_pt.records.models import AuditEvent, Mail, Seal
from measnet_pt.rounds.services import reports


def mailed(subject):
    found = Mail.objects.filter(subject__contains=subject)
    return {
        each.to.partition("@")[0]: re.search("Fingerprint: ([0-9a-f]{64})\n", each.body)[1] for each in found
    }


@pytest.mark.tampers
def test_each_participant_holds_a_fingerprint_that_a_shortened_chain_has_lost(running):
    running.submit_all().judge().close().publish()
    first = inspect().fingerprint
    assert mailed("is published") == dict.fromkeys(["provider", "lab", "rival"], first)
    reports.amend_report(**running.by_coordinator, reason="Clearer.", comments="Well done.")
    second = mailed("replaces")["lab"]
    assert second == inspect(first).fingerprint != first

    api, browser = running.api("lab"), running.browser("lab")
    salt = AuditEvent.objects.filter(scope=fingerprints.SCOPE).first().summary[-64:]
    for address in ("/api/v1/events/", running.api_url("events/")):
        assert (
            salt not in running.api("coordinator").get(address).text + running.api("expert").get(address).text
        )

    def says(text):
        return browser.post("/network/audit/fingerprint/", {"fingerprint": text}).text

    assert "still contains" in says(f" {second[:40].upper()} {second[40:]}")
    assert "has 64 characters" in says(second[:63])
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM records_seal WHERE number > %s", [Seal.objects.get(sha256=first).number])
    assert "does not contain" in says(second)
    assert [api.get(f"/api/v1/fingerprints/{each}/").data for each in (first, second)] == [
        {"in_chain": True},
        {"in_chain": False},
    ]


def test_the_same_chain_at_the_same_time_with_the_same_ids_gives_another_fingerprint(db, monkeypatch):
    """So it cannot be computed from a guess at what others have done."""
    monkeypatch.setattr("measnet_pt.records.ids.secrets.choice", lambda ids: ids[0])

    def taken():
        with transaction.atomic():
            fingerprint = fingerprints.take_fingerprint(None)
            transaction.set_rollback(True)
        return fingerprint

    with clock.set_to(clock.now()):
        assert taken() != taken()
        monkeypatch.setattr(fingerprints.secrets, "token_hex", lambda size: "no salt")
        assert taken() == taken()
