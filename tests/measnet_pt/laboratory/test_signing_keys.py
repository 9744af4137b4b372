import base64
import datetime
import io
import socket

import pypdf
import pytest
from asn1crypto import x509
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from django.core.exceptions import PermissionDenied, ValidationError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext
from pytest import approx  # noqa: PT013

from calibration.formats import read_certificate
from measnet_pt.laboratory.key_encryption import decrypt
from measnet_pt.laboratory.key_files import read_credentials
from measnet_pt.laboratory.models import IssuedCertificate, SigningKey
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import calibrations, certificates, signing_keys
from measnet_pt.records import clock, files
from measnet_pt.records.models import StoredFile
from measnet_pt.refusals import Conflict
from tests import rig
from tests.keys import PASSPHRASE, Key
from tests.measnet_pt.outcomes import leaves
from tests.support import pdf_text
from tests.workshop import posted, run_csv

API = "/api/v1/laboratory/signing-key/"


def signature_of(content, key):
    (signature,) = PdfFileReader(io.BytesIO(content)).embedded_signatures
    trusted = ValidationContext([x509.Certificate.load(key.authority.public_bytes(Encoding.DER))])
    return signature, validate_pdf_signature(signature, trusted)


@pytest.mark.parametrize("is_rsa", [True, False])
def test_both_documents_are_signed_offline_and_stay_readable(shop, monkeypatch, is_rsa):
    key = Key(
        key=rsa.generate_private_key(65537, 2048) if is_rsa else ec.generate_private_key(ec.SECP384R1())
    )
    signing_keys.set_key(user=shop.head, **key.values())
    pk = shop.check(shop.perform(run_csv(speeds=(*rig.SPEEDS, 18, 20))))
    for failed in shop.look(pk).record.failed:
        certificates.record_deviation(user=shop.head, pk=pk, check=failed.code, reason="Agreed.")
        shop.check(pk)
    with monkeypatch.context() as offline:
        offline.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("It looked up a host."))
        issued = certificates.approve(user=shop.head, pk=pk, accept_findings=True).issued
    for content in map(files.read, (issued.extended_pdf_id, issued.pdf_id)):
        signature, status = signature_of(content, key)
        assert (status.bottom_line, status.trusted, status.coverage.name) == (True, True, "ENTIRE_FILE")
        # ISO 19005-3, 6.1.9 and 6.3.2: objects begin a line, and an annotation is printed and not hidden.
        assert content.count(b"%%EOF") == content.count(b"%%EOF\n") == 2
        assert signature.sig_field["/F"] & 0b100100111 == 0b100
        assert signature.sig_object["/SubFilter"] == "/ETSI.CAdES.detached"
        assert pypdf.PdfReader(io.BytesIO(content)).xmp_metadata.pdfaid_part == "3"
    assert pypdf.PdfReader(io.BytesIO(content)).attachments["certificate.json"] == [
        files.read(issued.json_id)
    ]
    assert read_certificate(content, "c.pdf").certificate.fit().slope == approx(rig.SLOPE, rel=1e-3)
    assert not signature_of(content.replace(b"%PDF-1.7", b"%PDF-1.6"), key)[1].intact
    assert key.fingerprint in Workspace(shop.head).events.get(action="calibration.issued").summary


def test_a_key_is_set_replaced_and_removed_by_a_manager_on_record(shop):
    first, second = Key("First"), Key("Second")
    with pytest.raises(PermissionDenied):
        signing_keys.set_key(user=shop.technician, **first.values())
    for key, action in ((first, "added"), (second, "replaced")):
        with leaves(f"signing_key.{action}", locks="Laboratory"):
            signing_keys.set_key(user=shop.head, **key.values())
    assert SigningKey.objects.get().fingerprint == second.fingerprint
    with pytest.raises(PermissionDenied):
        signing_keys.remove_key(user=shop.technician)
    with leaves("signing_key.removed", locks="Laboratory"):
        signing_keys.remove_key(user=shop.head)
    assert b"/ByteRange" not in files.read(shop.look(shop.issue()).certificate.pdf_id)


def test_only_this_site_can_open_the_key_and_only_for_its_laboratory(shop, settings):
    key, api, stored_files = Key(), shop.world.api("lab"), StoredFile.objects.count()
    answer = api.post(API, {"file": posted(key.p12(), "seal.p12"), "passphrase": PASSPHRASE})
    assert (answer.status_code, answer.json()) == (201, api.get(API).json())
    assert set(answer.json()["key"]) == {"subject", "issuer", "fingerprint", "valid_from", "valid_until"}
    row = SigningKey.objects.get()
    assert (row.subject, row.issuer, StoredFile.objects.count()) == (
        "Lab Seal",
        "Synthetic Authority",
        stored_files,
    )
    assert key.private_pem().splitlines()[1] not in base64.b64decode(row.encrypted)
    assert decrypt(row.encrypted, row.pk).key.private_numbers() == key.key.private_numbers()
    assert [decrypt(row.encrypted, row.pk + 1), decrypt(row.encrypted[4:], row.pk), decrypt("", row.pk)] == [
        None
    ] * 3
    settings.SECRET_KEY = "another site's"
    assert decrypt(row.encrypted, row.pk) is None


def test_a_key_that_cannot_sign_stops_approval_and_is_announced(shop, settings):
    signing_keys.set_key(user=shop.head, **Key(days=(-1, 61)).values())
    pk, browser = shop.check(), shop.world.browser("lab")

    def status_in(days):
        with clock.set_to(clock.now() + datetime.timedelta(days=days)):
            return Workspace(shop.head).signing.status, "signing key expire" in browser.get("/").text

    assert list(map(status_in, (0, 2, 62))) == [("valid", False), ("expiring", True), ("expired", True)]
    with (
        clock.set_to(clock.now() + datetime.timedelta(days=62)),
        pytest.raises(Conflict, match="key expired on"),
    ):
        certificates.approve(user=shop.head, pk=pk, accept_findings=True)
    settings.SECRET_KEY = "that of a new home"
    assert [each.code for each in shop.look(pk).approval_obstacles] == ["signing_key"]
    with pytest.raises(Conflict, match="no longer be decrypted"):
        certificates.approve(user=shop.head, pk=pk, accept_findings=True)
    assert not IssuedCertificate.objects.exists()
    signing_keys.set_key(user=shop.head, **Key().values())
    assert shop.look(pk).obstacles == []


def test_a_key_in_pem_may_be_encrypted_and_come_apart_from_its_certificates():
    key = Key()
    for given in (
        (key.p12(), PASSPHRASE),
        (b"Bag Attributes\n" + key.certificates_pem() + key.private_pem(), "not needed"),
        (key.private_pem("x").replace(b"\n", b"\r\n"), "x", key.certificates_pem()),
        (key.p12(), PASSPHRASE, key.authority.public_bytes(Encoding.DER)),
    ):
        read = read_credentials(*given)
        assert (read.certificate, read.chain) == (key.certificate, (key.authority,))


def test_a_file_that_cannot_sign_is_refused_with_its_cause():
    key, weak = Key(), Key(key=rsa.generate_private_key(65537, 1024))
    other_kind = Key(key=ed25519.Ed25519PrivateKey.generate())
    for given, field, cause in (
        ((key.p12(), PASSPHRASE.strip()), "passphrase", "does not open"),
        ((key.p12(),), "passphrase", "does not open"),
        ((key.private_pem("x"),), "passphrase", "does not open"),
        ((b"%PDF-1.7",), "file", "neither"),
        ((key.certificate.public_bytes(Encoding.DER),), "file", "neither"),
        ((bytes(100_001),), "file", "larger"),
        ((key.certificates_pem(),), "file", "no private key"),
        ((key.private_pem()[:90],), "file", "damaged"),
        ((key.private_pem(),), "certificates", "without a certificate"),
        ((key.private_pem(), "", b"text"), "certificates", "No X.509"),
        ((key.private_pem(), "", weak.certificates_pem()), "certificates", "None of"),
        ((weak.p12(), PASSPHRASE), "file", "2048"),
        ((other_kind.p12(), PASSPHRASE), "file", "ECDSA"),
        ((Key(use="key_agreement").p12(), PASSPHRASE), "file", "does not allow signatures"),
    ):
        with pytest.raises(ValidationError, match=cause) as refused:
            read_credentials(*given)
        assert list(refused.value.message_dict) == [field]


def test_a_refused_key_leaves_the_old_one_and_its_passphrase_is_not_shown(shop):
    browser, kept = shop.world.browser("lab"), Key()

    def send(key):
        return browser.post("/laboratory/signing-key/", {"file": posted(key.p12()), "passphrase": PASSPHRASE})

    assert send(kept).status_code == 302
    for days, cause in (((-9, -1), "expired on"), ((1, 9), "not valid before")):
        page = send(Key(days=days))
        assert (page.status_code, cause in page.text, PASSPHRASE.strip() in page.text) == (400, True, False)
    assert SigningKey.objects.get().fingerprint == kept.fingerprint


def test_east_asian_names_are_approved_and_a_character_without_a_font_is_named_before(shop):
    names = "金风科技 風力發電 つくば 한국풍력"
    shop.add(CUSTOMERS, pk=shop.customer.pk, name=names, address="Road\n9 ถนน")
    shop.anemometer.refresh_from_db()
    pk, browser = shop.check(), shop.world.browser("lab")
    message = "No font has the character “ถ” (U+0E16) in the customer's address: “9 ถนน”."
    (obstacle,) = shop.look(pk).obstacles
    assert obstacle.startswith(message)
    draft = browser.get(f"/api/v1/calibrations/{pk}/draft.pdf")
    assert (draft.status_code, draft.json()["detail"]) == (400, obstacle)
    shop.add(CUSTOMERS, pk=shop.customer.pk, address="Road")
    calibrations.change(user=shop.technician, pk=pk)
    if shop.look(pk).may_check:
        shop.check(pk)
    issued = certificates.approve(user=shop.head, pk=pk, accept_findings=True).issued
    assert names in pdf_text(files.read(issued.pdf_id))
