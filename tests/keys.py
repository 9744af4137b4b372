"""Signing keys for tests, each with a certificate from a synthetic authority."""

import datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives import serialization as forms
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from measnet_pt.records.files import Upload

PASSPHRASE = " Schlüssel 7 "
_USES = ("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement")
_USES += ("key_cert_sign", "crl_sign", "encipher_only", "decipher_only")


def _certificate(name, key, authority, days, use):
    now, (subject, issuer) = (
        datetime.datetime.now(datetime.UTC),
        (x509.Name.from_rfc4514_string(f"CN={each}") for each in (name, "Synthetic Authority")),
    )
    start, end = (now + datetime.timedelta(days=each) for each in days)
    builder = x509.CertificateBuilder(
        issuer, subject, key.public_key(), x509.random_serial_number(), start, end
    )
    builder = builder.add_extension(x509.KeyUsage(**{each: each == use for each in _USES}), True)
    return builder.add_extension(x509.BasicConstraints(key is authority, None), True).sign(
        authority, hashes.SHA256()
    )


class Key:
    def __init__(self, name="Lab Seal", key=None, days=(-1, 365), use="content_commitment"):
        authority = ec.generate_private_key(ec.SECP256R1())
        self.key = key or ec.generate_private_key(ec.SECP256R1())
        self.authority = _certificate("Synthetic Authority", authority, authority, (-9, 999), "key_cert_sign")
        self.certificate = _certificate(name, self.key, authority, days, use)
        self.fingerprint = self.certificate.fingerprint(hashes.SHA256()).hex()

    def p12(self, passphrase=PASSPHRASE):
        encryption = forms.PrivateFormat.PKCS12.encryption_builder().kdf_rounds(10).build(passphrase.encode())
        return pkcs12.serialize_key_and_certificates(
            b"", self.key, self.certificate, [self.authority], encryption
        )

    def private_pem(self, passphrase=""):
        encryption = (
            forms.BestAvailableEncryption(passphrase.encode()) if passphrase else forms.NoEncryption()
        )
        return self.key.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.PKCS8, encryption)

    def certificates_pem(self):
        return b"".join(each.public_bytes(forms.Encoding.PEM) for each in (self.authority, self.certificate))

    def values(self):
        """For `set_key`."""
        return {"file": Upload("seal.p12", self.p12()), "passphrase": PASSPHRASE}
