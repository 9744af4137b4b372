"""Sending finished runs to the site. It knows a run by its bytes, so sending one again is safe."""

import json
import os
import re
import ssl
import time
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

import httpx
import truststore

from calibration.errors import Fault, InputError
from calibration.formats.stored.settings_files import settings_from
from instruments.folders import RunFolder, write_whole
from instruments.journal import Event, read_start
from instruments.rig import Anemometer

FORMAT_VERSION = 1
LONGEST_WAIT = 3600  # s, whatever Retry-After asks for
_BUSY = {429: "It has had too many requests.", 503: "It is busy or down.", 507: "Its disk is full."}
_OF_THE_SETUP = (
    *("tube_diameter_mm", "misalignment_deg", "nominal_slope", "output_resolution"),
    *("service_tube_diameter_mm", "frontal_area_m2", "drag_coefficient"),
)


class SiteUnavailable(Exception):
    """The site did not take a run this time. Trying again later may do."""


class SiteUnreachable(SiteUnavailable):
    """The site does not answer at all, so there is no use in trying another run now."""


class SiteBusy(SiteUnreachable):
    """The site says that it takes nothing just now. `retry_after` is the seconds that it asks for, or 0."""

    def __init__(self, message: str, retry_after: int = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class NoSuchRoute(SiteUnavailable):
    """The address is not known there: the site is older than this agent, or something else has answered."""


class UploadRefused(Exception):
    """A run cannot be sent until somebody has mended something."""


class Tokens:
    """Each operator's own token for the site, in a file beside the rig file."""

    def __init__(self, rig_path: Path, site: str) -> None:
        self._path, self._site = rig_path.with_suffix(".tokens.json"), site.rstrip("/")
        try:
            stored: Any = (
                json.loads(self._path.read_bytes())
                if self._path.exists()
                else {"format_version": 1, "sites": {}}
            )
            if stored["format_version"] != FORMAT_VERSION:
                raise InputError(
                    Fault("This file comes from a newer version of measnet-pt.", str(self._path))
                )
            self._sites: dict[str, dict[str, str]] = {
                name: dict(each) for name, each in stored["sites"].items()
            }
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                Fault("This file cannot be read. Delete it, and connect again.", str(self._path))
            ) from None
        # By site, so that a changed address in the rig file is never sent another site's token.
        self._own = self._sites.setdefault(self._site, {})

    def add(self, operator: str, token: str) -> None:
        self._own[operator] = token
        write_whole(
            self._path, json.dumps({"format_version": FORMAT_VERSION, "sites": self._sites}).encode(), 0o600
        )

    def operator(self, name: str) -> str:
        """Empty while nobody is connected."""
        if name in self._own or not (name or self._own):
            return name
        if not name and len(self._own) == 1:
            return next(iter(self._own))
        known = f"These are connected: {', '.join(self._own)}. " if self._own else ""
        unknown = f"“{name}” is not connected. " if name else ""
        raise InputError(
            f"{unknown}Say with --operator who runs it. {known}“measnet-daq connect” adds a person."
        )

    def has(self, name: str) -> bool:
        return name in self._own

    def token_for(self, name: str) -> str:
        try:
            return self._own[self.operator(name)]
        except InputError as error:
            raise UploadRefused(str(error)) from None
        except KeyError:
            raise UploadRefused("Nobody is connected to the site yet. Run “measnet-daq connect”.") from None


def _cause(error: Exception) -> str:
    """Return another library's message, to stand within a sentence."""
    return str(error).rstrip(". ") or type(error).__name__


@dataclass(frozen=True)
class Site:
    address: str

    def _ask(self, method: str, route: str, token: str, wait: float = 120, **body: Any) -> Event:
        try:
            response = httpx.request(
                method,
                f"{self.address.rstrip('/')}/api/v1/agent/{route}",
                headers={"Authorization": f"Token {token}"},
                timeout=httpx.Timeout(wait, connect=min(wait, 10)),
                trust_env=self.address.startswith("https:"),  # No proxy serves this computer's own addresses.
                verify=_trusted_authorities() if self.address.lower().startswith("https:") else True,
                **body,
            )
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            if _is_untrusted(error):
                raise SiteUnreachable(
                    f"This computer does not trust the site's certificate: {_cause(error)}. Check the address and the "
                    "computer's date, or have the certificate's authority added to the computer's store."
                ) from None
            raise SiteUnreachable(f"The site does not answer: {_cause(error)}.") from None
        try:
            answer = response.json()
        except ValueError:
            answer = None
        status = response.status_code
        if status in _BUSY:
            raise _busy(response, answer)
        if status == 413:
            raise UploadRefused("The run is too large for the site, or for a proxy in front of it.")
        if status == 401:
            raise UploadRefused(
                "The site does not take this token. It may be revoked or expired: connect with a new one."
            )
        if isinstance(answer, dict) and response.is_success and "tunnel" in answer:
            return answer
        if isinstance(answer, dict) and status in (400, 403, 409):
            raise UploadRefused(f"The site refuses it. {_in_words(answer)}")
        raise (NoSuchRoute if status == 404 else SiteUnavailable)(
            f"The answer, with status {status}, is not the site's own. Is it down, or the address wrong?"
        )

    def token_owner(self, token: str) -> Event:
        """Return the `operator` and the `tunnel` that a token belongs to."""
        if not (token.isascii() and token.replace("_", "").replace("-", "").isalnum()):
            raise UploadRefused("This is no token. Copy it whole from the site.")
        return self._ask("GET", "", token)

    def open_orders(self, token: str) -> Event:
        return self._ask("GET", "orders/", token, wait=30)

    def tell_state(self, token: str, news: Event) -> None:
        """Say how a run stands. Nothing of the answer is returned, so that nothing in it can act on the run."""
        self._ask("POST", "state/", token, wait=5, json=news)

    def send(self, folder: RunFolder, tokens: Tokens, operator: str = "") -> Event:
        """Send a run to the site. `operator` serves for a run whose own operator is not connected."""
        start = read_start(folder.journal)
        has_photo = "item" in start and folder.photo.exists()
        photo = {"photo": (folder.photo.name, folder.photo.read_bytes(), "image/jpeg")} if has_photo else {}
        receipt = self._ask(
            "POST",
            "control-runs/" if start["control"] else "calibrations/",
            tokens.token_for(
                start["operator"] if tokens.has(start["operator"]) else operator or start["operator"]
            ),
            files={"file": (f"{folder.path.name}.csv", folder.run.read_bytes(), "text/csv"), **photo},
            data={} if start["control"] else _details(start),
        )
        write_whole(
            folder.receipt, json.dumps({"format_version": FORMAT_VERSION, **receipt}, indent=1).encode()
        )
        return receipt


def _trusted_authorities() -> ssl.SSLContext:
    """Return the system's store, where a company puts its own authority, unless the environment names others."""
    file, folder = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    if not (file or folder):
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return ssl.create_default_context(cafile=file) if file else ssl.create_default_context(capath=folder)
    except OSError as error:
        raise UploadRefused(f"SSL_CERT_FILE names {file}, which cannot be used: {error.strerror}.") from None


def _is_untrusted(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error is not None


def _busy(response: httpx.Response, answer: object) -> SiteBusy:
    """Return the site's own words, or the status's meaning where a proxy has answered for it."""
    status, seconds = response.status_code, _seconds_until(response.headers.get("Retry-After", ""))
    said = _in_words(answer) if isinstance(answer, dict) and "detail" in answer else _BUSY[status]
    when = f" It asks for a pause of {seconds} s." if seconds else ""
    return SiteBusy(f"The site cannot take it now (status {status}). {said}{when}", seconds)


def _seconds_until(retry_after: str) -> int:
    """Read a Retry-After header, which is a number of seconds or a date."""
    if re.fullmatch(r"[0-9]{1,20}", retry_after):
        return min(int(retry_after), LONGEST_WAIT)
    try:
        seconds = parsedate_to_datetime(retry_after).timestamp() - time.time()
    except (ValueError, OverflowError, OSError):
        return 0
    return min(max(0, round(seconds)), LONGEST_WAIT)


def _details(start: Event) -> dict[str, str]:
    anemometer = settings_from(Anemometer, start["anemometer"])
    setup = anemometer.setup
    details = {
        "order": start["order"],
        "manufacturer": anemometer.manufacturer,
        "model": anemometer.model,
        "converter": anemometer.converter,
        "output_unit": setup.converter.output_unit if setup.converter else anemometer.unit,
        **{name: getattr(setup, name) for name in _OF_THE_SETUP},
        **start.get("item", {}),
    }
    return {name: str(value) for name, value in details.items() if value not in (None, "")}


def _in_words(answer: Event) -> str:
    said = [answer["detail"]] if "detail" in answer else answer.values()
    text = " ".join(" ".join(map(str, each)) if isinstance(each, list) else str(each) for each in said)
    return "".join(c if c.isprintable() else " " for c in text)[:1000]
