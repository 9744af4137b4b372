"""Encrypting a signing key for the database.

AES-256-GCM, under a key that HKDF derives from the site's secret key for each institution. That secret is a file in
the site's home, and in no database or backup. The text is the Base64 of a nonce and the encrypted PEM.
"""

import base64
import secrets

from cryptography import x509
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings

from measnet_pt.laboratory.key_files import Credentials

_NONCE = 12  # bytes


def _cipher(institution: int) -> AESGCM:
    purpose = f"measnet-pt signing key, version 1, institution {institution}"
    return AESGCM(HKDF(hashes.SHA256(), 32, None, purpose.encode()).derive(settings.SECRET_KEY.encode()))


def encrypt(credentials: Credentials, institution: int) -> str:
    """Return the credentials as a text that only this site can open, and only for this institution."""
    pem = serialization.Encoding.PEM
    plain = credentials.key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    plain += b"".join(each.public_bytes(pem) for each in (credentials.certificate, *credentials.chain))
    nonce = secrets.token_bytes(_NONCE)
    return base64.b64encode(nonce + _cipher(institution).encrypt(nonce, plain, None)).decode()


def decrypt(text: str, institution: int) -> Credentials | None:
    """Return the credentials, or None if the site's secret key is another or the text is damaged."""
    try:
        stored = base64.b64decode(text)
        plain = _cipher(institution).decrypt(stored[:_NONCE], stored[_NONCE:], None)
    except (InvalidTag, ValueError):
        return None
    # Validating an RSA key is slow. It was done at the upload, and GCM has shown that this is the same key.
    key = serialization.load_pem_private_key(plain, None, unsafe_skip_rsa_key_validation=True)
    assert isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey)
    certificate, *chain = x509.load_pem_x509_certificates(plain)
    return Credentials(key, certificate, tuple(chain))
