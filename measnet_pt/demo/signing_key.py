"""A signing key that vouches for itself, made anew for each demo."""

import datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from measnet_pt.records import clock
from measnet_pt.records.files import Upload


def synthetic_key(laboratory: str) -> Upload:
    """Return a PEM file with a new key and its certificate, valid for five years from now."""
    key, pem = ec.generate_private_key(ec.SECP256R1()), serialization.Encoding.PEM
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, laboratory)])
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=clock.now(),
        not_valid_after=clock.now() + datetime.timedelta(days=5 * 365),
    ).sign(key, hashes.SHA256())
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return Upload("key.pem", private + certificate.public_bytes(pem))
