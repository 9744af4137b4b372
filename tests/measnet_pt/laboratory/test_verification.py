from django.db import connection
from django.test.utils import CaptureQueriesContext

from measnet_pt.laboratory.services import certificates, signing_keys
from measnet_pt.records import files
from measnet_pt.web import rates
from tests.keys import Key
from tests.measnet_pt.scene import written_tables
from tests.workshop import Workshop, posted


def test_a_file_is_told_from_its_revisions_its_alterations_and_other_certificates(shop, tmp_path):
    signing_keys.set_key(user=shop.head, **Key().values())
    pk = shop.issue()
    revised = shop.issue(certificates.revise(user=shop.technician, pk=pk, reason="A slip.").pk)
    rival = Workshop(shop.world, "rival")
    theirs = rival.look(rival.issue()).certificate  # It has the same number, and no signature.
    certificates.withdraw(user=rival.head, pk=theirs.calibration_id, reason="Secret reason.")
    first, second = shop.look(pk).certificate, shop.look(revised).certificate
    old, new, other = (files.read(each.pdf_id) for each in (first, second, theirs))
    visitor, here, stored = shop.world.browser("anonymous"), f"{second.key}/", sorted(tmp_path.rglob("*"))
    cases = [
        (here, new, "issued", "valid", "is the file that was issued"),
        ("", new, "issued", "valid", "Valid."),
        ("", old, "issued", "superseded", "Superseded."),
        ("", other, "issued", "withdrawn", "Withdrawn."),
        (here, old, "other_revision", "superseded", "This file is revision 1"),
        (f"{first.key}/", new, "other_revision", "valid", "that of revision 1"),
        (here, other, "other_certificate", "withdrawn", "of another laboratory"),
        (here, new + b"1 0 obj\n%%EOF\n", "appended", None, "added afterwards"),
        ("", other + b"\n%%EOF\n", "appended", None, "added afterwards"),
        (here, new.replace(b"%PDF-1.7", b"%PDF-1.6"), "unknown", None, "altered"),
        (here, new[: new.index(b"%%EOF") + 5], "unknown", None, "altered"),  # Without its signature.
        ("", b"%PDF-1.4" + b"%%EOF" * 1000, "unknown", None, "issued elsewhere"),
    ]
    with CaptureQueriesContext(connection) as queries:
        for place, (address, content, outcome, status, words) in enumerate(cases):
            answer = visitor.post(f"/api/v1/verify/{address}", {"file": posted(content)}).json()
            assert (answer["outcome"], answer["certificate"] and answer["certificate"]["status"]) == (
                outcome,
                status,
            )
            page = visitor.post(f"/verify/{address}", {"file": posted(content)}).text
            assert words in page
            assert ('role="status" class="notice success"' in page) == (place < 2)
            assert status or "Valid." not in page
            assert [
                each for each in ("Willow", "Secret reason", "A slip", first.key, second.key) if each in page
            ] == []
    assert (written_tables(queries), sorted(tmp_path.rglob("*"))) == (set(), stored)


def test_what_is_no_certificate_is_refused_with_its_cause(world):
    visitor = world.browser("anonymous")
    for address in ("/verify/", "/api/v1/verify/"):
        for content, cause in (
            (b"{}", "not a PDF"),
            (b"", "empty"),
            (b"%PDF-" + bytes(20 * 2**20), "limit of 20 MB"),
        ):
            answer = visitor.post(address, {"file": posted(content)})
            assert (answer.status_code, cause in answer.text) == (400, True)
        assert visitor.post(f"{address}unknown/", {"file": posted(b"%PDF-")}).status_code == 404


def test_files_to_verify_are_limited_for_each_address_and_minute(world, monkeypatch):
    monkeypatch.setattr(rates, "time", lambda: 50)
    monkeypatch.setattr(rates, "FILES_TO_VERIFY", 2)
    visitor = world.browser("anonymous")

    def send(address="/verify/", **more):
        return visitor.post(address, {"file": posted(b"%PDF-")}, **more).status_code

    assert [send(), send("/api/v1/verify/"), send(), send("/api/v1/verify/any/")] == [200, 200, 429, 429]
    assert (visitor.get("/verify/").status_code, send(REMOTE_ADDR="127.0.0.2")) == (200, 200)
    monkeypatch.setattr(rates, "time", lambda: 60)
    assert send() == 200
