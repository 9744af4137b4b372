"""Signing a PDF by PAdES, level B-B: without a time stamp or revocation data, and so without the network."""

import asyncio
import datetime
import io

from asn1crypto import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.signers import Signer, cms_embedder, constants
from pyhanko.sign.signers.pdf_byterange import SignatureObject
from pyhanko_certvalidator.registry import SimpleCertificateStore

from measnet_pt.laboratory.key_files import Credentials

_DIGEST = "sha256"
_ROOM = 3000  # The bytes that a signature needs beside its certificates and its issuer's name, with some to spare.


class _LoadedKey(Signer):
    """Signs with a key that is loaded already. pyHanko's own signer loads and validates it for every signature."""

    def __init__(self, credentials: Credentials) -> None:
        certificates = [
            x509.Certificate.load(each.public_bytes(serialization.Encoding.DER))
            for each in (credentials.certificate, *credentials.chain)
        ]
        registry = SimpleCertificateStore()  # type: ignore[no-untyped-call]
        registry.register_multiple(certificates)
        super().__init__(signing_cert=certificates[0], cert_registry=registry)
        self._key = credentials.key
        self.room = (
            _ROOM + 2 * len(certificates[0].issuer.dump()) + sum(len(each.dump()) for each in certificates)
        )

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        if isinstance(self._key, rsa.RSAPrivateKey):
            return self._key.sign(data, padding.PKCS1v15(), hashes.SHA256())
        return self._key.sign(data, ec.ECDSA(hashes.SHA256()))


def sign_pdf(pdf: bytes, credentials: Credentials, moment: datetime.datetime) -> bytes:
    """Return the PDF with an invisible signature appended, which states `moment` as its time. PDF/A stays PDF/A."""
    # PDF/A wants each object at the start of a line (ISO 19005-3, 6.1.9), and Typst ends its file without a line end.
    signer, writer = _LoadedKey(credentials), IncrementalPdfFileWriter(io.BytesIO(pdf + b"\n"))
    writer.register_extension(constants.ESIC_EXTENSION_1)
    placeholder = SignatureObject(
        timestamp=moment.astimezone(datetime.UTC),
        subfilter=SigSeedSubFilter.PADES,
        bytes_reserved=2 * signer.room,  # It is written in hexadecimal.
    )
    # pyHanko's PdfSigner would take the time from the computer's clock, and not from the records'.
    steps = cms_embedder.PdfCMSEmbedder().write_cms("Laboratory", writer)
    next(steps)
    steps.send(cms_embedder.SigObjSetup(sig_placeholder=placeholder))
    digest, output = steps.send(cms_embedder.SigIOSetup(md_algorithm=_DIGEST))
    steps.send(asyncio.run(signer.async_sign(digest.document_digest, _DIGEST, use_pades=True)))
    return bytes(output.getvalue())
