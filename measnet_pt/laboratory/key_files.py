"""Reading a signing key from PKCS#12 or PEM, and judging whether it can sign certificates."""

import re
from dataclasses import dataclass

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.exceptions import ValidationError

from calibration.formats.files.source import tidy

LARGEST_KEY_FILE = 100_000  # bytes
_CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)
_RSA_BITS = range(2048, 8193)
_UNREADABLE = (
    ValueError,
    TypeError,
    KeyError,  # A name of an unknown type.
    UnsupportedAlgorithm,
    x509.InvalidVersion,
    x509.DuplicateExtension,
    x509.UnsupportedGeneralNameType,
)


@dataclass(frozen=True, repr=False)
class Credentials:
    """A private key with its certificate, and the certificates of those who vouch for that."""

    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
    certificate: x509.Certificate
    chain: tuple[x509.Certificate, ...] = ()

    @property
    def subject(self) -> str:
        return _in_words(self.certificate.subject)

    @property
    def issuer(self) -> str:
        return _in_words(self.certificate.issuer)


def read_credentials(content: bytes, passphrase: str = "", certificates: bytes = b"") -> Credentials:
    """Read a key file. `certificates` is a second file, in PEM or DER, for a key that comes without its own.

    A `ValidationError` names the field at fault: `file`, `passphrase` or `certificates`.
    """
    for field, each in (("file", content), ("certificates", certificates)):
        if len(each) > LARGEST_KEY_FILE:
            raise ValidationError(
                {field: f"The file is larger than {LARGEST_KEY_FILE // 1000} kB, so it is no key."}
            )
    read = _read_pem if b"-----BEGIN " in content else _read_pkcs12
    key, found = read(content, passphrase.encode(errors="replace") or None)
    if certificates:
        found += _read_certificates(certificates, "certificates")
    if not (
        (isinstance(key, rsa.RSAPrivateKey) and key.key_size in _RSA_BITS)
        or (isinstance(key, ec.EllipticCurvePrivateKey) and isinstance(key.curve, _CURVES))
    ):
        message = "The key must be RSA of 2048 to 8192 bits, or ECDSA on the curve P-256, P-384 or P-521."
        raise ValidationError({"file": message})
    try:
        own = _certificate_of(key, found)
        credentials = Credentials(key, own, tuple(dict.fromkeys(each for each in found if each != own)))
        if not (credentials.subject and credentials.issuer):
            raise ValidationError({"file": "The key's certificate does not name its holder and its issuer."})
    except _UNREADABLE:
        raise ValidationError({"file": "The key's certificate is damaged."}) from None
    return credentials


def _read_pkcs12(content: bytes, passphrase: bytes | None) -> tuple[PrivateKeyTypes, list[x509.Certificate]]:
    try:
        key, own, others = pkcs12.load_key_and_certificates(content, passphrase)
    except _UNREADABLE:
        if re.match(
            rb"\x30(\x80|\x81.|\x82..|\x83...)\x02\x01\x03", content, re.DOTALL
        ):  # As PKCS#12 begins.
            raise _not_opened() from None
        raise ValidationError(
            {"file": "This is neither a PKCS#12 file (.p12, .pfx) nor a key in PEM."}
        ) from None
    if key is None:
        raise _no_key()
    return key, [own, *others] if own else others


def _read_pem(content: bytes, passphrase: bytes | None) -> tuple[PrivateKeyTypes, list[x509.Certificate]]:
    if b"PRIVATE KEY-----" not in content:
        raise _no_key()
    is_encrypted = b"BEGIN ENCRYPTED" in content or b"4,ENCRYPTED" in content
    try:
        key = serialization.load_pem_private_key(content, passphrase if is_encrypted else None)
    except _UNREADABLE:
        if is_encrypted:
            raise _not_opened() from None
        raise ValidationError(
            {"file": "The private key is damaged, or is not in PKCS#8, PKCS#1 or SEC 1."}
        ) from None
    return key, _read_certificates(content, "file") if b"BEGIN CERTIFICATE-" in content else []


def _read_certificates(content: bytes, field: str) -> list[x509.Certificate]:
    try:
        if b"-----BEGIN " in content:
            return x509.load_pem_x509_certificates(content)
        return [x509.load_der_x509_certificate(content)]
    except _UNREADABLE:
        raise ValidationError({field: "No X.509 certificate can be read from this file."}) from None


def _certificate_of(key: PrivateKeyTypes, found: list[x509.Certificate]) -> x509.Certificate:
    """Return the key's own certificate: of several, the one that lasts longest."""
    matching = [each for each in found if each.public_key() == key.public_key()]
    if not matching:
        cause = "None of the certificates is this key's." if found else "The key comes without a certificate."
        raise ValidationError({"certificates": f"{cause} Add the one that was issued for it."})
    own = max(matching, key=lambda each: each.not_valid_after_utc)
    for extension in own.extensions:
        usage = extension.value
        if isinstance(usage, x509.KeyUsage) and not (usage.digital_signature or usage.content_commitment):
            raise ValidationError(
                {"file": "The key's certificate does not allow signatures (see its key usage)."}
            )
    return own


def _in_words(name: x509.Name) -> str:
    usual = (x509.NameOID.COMMON_NAME, x509.NameOID.ORGANIZATION_NAME)
    parts = [str(each.value) for oid in usual for each in name.get_attributes_for_oid(oid)]
    return tidy(", ".join(dict.fromkeys(parts)) or name.rfc4514_string())[:200]


def _not_opened() -> ValidationError:
    return ValidationError({"passphrase": "The passphrase does not open the file, or the file is damaged."})


def _no_key() -> ValidationError:
    return ValidationError(
        {"file": "The file holds no private key. Export the certificate together with its key."}
    )
