"""The way to the site: whom the agent trusts, and what it makes of a site that is busy."""

import datetime
import ipaddress
import json
import shutil
import ssl
import threading
import time
from contextlib import contextmanager
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from instruments.cli.outcome import send_waiting
from instruments.configuration import load
from instruments.errors import Halt
from instruments.folders import write_whole
from instruments.upload import Site, SiteBusy, SiteUnreachable, Tokens, UploadRefused
from tests.support import DATA

TAKEN = (200, {}, {"tunnel": "T", "operator": "o", "message": "Taken.", "url": ""})


@contextmanager
def site(answers, tls=None):
    """Gives these answers in turn: a status, headers, and JSON or a proxy's text."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, headers, body = answers.pop(0)
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def self_signed(path):
    """Writes a certificate for 127.0.0.1, and returns the context of a server that shows it."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string(f"CN={path.stem}"), datetime.timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(
            x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False
        )
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    path.write_bytes(certificate.public_bytes(pem))
    path.with_suffix(".key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, path.with_suffix(".key"))
    return context


def test_the_systems_store_is_trusted_unless_the_environment_names_authorities(tmp_path, monkeypatch):
    own, other = tmp_path / "own.pem", tmp_path / "other.pem"
    self_signed(other)
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(ssl, "get_default_verify_paths", lambda: ssl.DefaultVerifyPaths(*[None] * 6))

    def works(*, store, named=""):
        monkeypatch.setattr("truststore._openssl._CA_FILE_CANDIDATES", [str(store)])
        monkeypatch.setenv("SSL_CERT_FILE", str(named))
        return Site(address).token_owner("t")["tunnel"] == "T"

    with site([TAKEN] * 2, self_signed(own)) as address:
        assert works(store=own)
        assert works(store=other, named=own)
        for setting in ({"store": other}, {"store": own, "named": other}):
            with pytest.raises(SiteUnreachable, match="does not trust the site's certificate"):
                works(**setting)
        with pytest.raises(UploadRefused, match=r"SSL_CERT_FILE names .*gone\.pem"):
            works(store=own, named=tmp_path / "gone.pem")


def test_a_busy_sites_words_are_passed_on_and_its_runs_wait_for_as_long_as_it_asks(
    tmp_path, monkeypatch, capsys
):
    stored, pauses = DATA / "format-1" / "daq", []
    for name in ("00001", "00002"):
        shutil.copytree(stored, tmp_path / "runs" / name, ignore=shutil.ignore_patterns("receipt.json"))
    shutil.copy(stored / "facility.toml", tmp_path)
    answers = [
        (507, {}, {"detail": "The server's disk is full or failing."}),
        (429, {"Retry-After": "41"}, {"detail": "Too many.\x1b[2J"}),
        (503, {"Retry-After": "soon"}, "<h1>A proxy's page</h1>"),
        *[TAKEN] * 2,
    ]
    monkeypatch.setattr("instruments.cli.outcome.time.sleep", pauses.append)
    with site(answers) as address:
        lines = (stored / "rig.toml").read_text(encoding="utf-8").splitlines()
        kept = [line for line in lines if not line.startswith("site")]
        (tmp_path / "rig.toml").write_text("\n".join([f'site = "{address}"', *kept]), encoding="utf-8")
        Tokens(tmp_path / "rig.toml", address).add("o", "t")
        configuration = load(tmp_path / "rig.toml")
        waiting = send_waiting(configuration, operator="o")["waiting"]
        assert [text.endswith("disk is full or failing.") for text in waiting.values()] == [True, True]
        assert list(send_waiting(configuration, wait=True, operator="o")["uploaded"]) == ["00001", "00002"]
    told = capsys.readouterr().err
    assert "(status 429). Too many. [2J It asks for a pause of 41 s." in told
    assert ("(status 503). It is busy or down.\n" in told, pauses) == (True, [41, 4])


def test_retry_after_may_be_a_date_and_is_an_hour_at_most():
    headers = {formatdate(time.time() + 900, usegmt=True): 900, formatdate(0, usegmt=True): 0, "9" * 20: 3600}
    with site([(503, {"Retry-After": each}, "") for each in headers]) as address:
        for seconds in headers.values():
            with pytest.raises(SiteBusy) as busy:
                Site(address).token_owner("t")
            assert busy.value.retry_after == pytest.approx(seconds, rel=0.1)


def test_a_file_that_another_program_holds_open_is_waited_for_a_while(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [2]

    def as_on_windows(part, path):
        refusals[0] -= 1
        if refusals[0] >= 0:
            raise PermissionError(13, "Access is denied")
        return replace(part, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    write_whole(tmp_path / "run.csv", b"first")
    refusals[0] = 99
    with pytest.raises(Halt, match="Access is denied"):
        write_whole(tmp_path / "run.csv", b"second")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"first"]
