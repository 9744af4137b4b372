"""Every label that a certificate can print, and the languages in which we ship them."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from calibration import display
from calibration.formats.files.source import tidy
from calibration.input_findings import Finding

ENGLISH = "en"
SHIPPED = {"de": "Deutsch", "es": "Español"}
"""The name of each language by its code, in the order of labels.toml. They are machine translations."""
PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Language:
    """A language to print beside English. `labels` holds each translation by its English text."""

    code: str
    name: str
    labels: Mapping[str, str]


@cache
def _sections() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((files("calibration.reports.tunnel.languages") / "labels.toml").read_text("utf-8"))


@cache
def english_labels() -> Mapping[str, str]:
    """Return each English label, with the part of the certificate in which it stands."""
    return {label: part for part, labels in _sections().items() for label in labels}


@cache
def shipped_labels(code: str) -> Mapping[str, str]:
    """Return our translations into a language. There are none for a language that we do not ship."""
    if code not in SHIPPED:
        return {}
    place = list(SHIPPED).index(code)
    return {label: texts[place] for labels in _sections().values() for label, texts in labels.items()}


def language_of(code: str, name: str = "", own: Mapping[str, str] | None = None) -> Language:
    """Return a language with our labels, if we ship it, and a laboratory's `own` in their place."""
    return Language(code, name or SHIPPED[code], {**shipped_labels(code), **(own or {})})


def findings_on_labels(language: Language, own_texts: Iterable[str] = ()) -> Iterator[Finding]:
    """Yield a finding if some of our labels, or of the laboratory's own texts, stay in English."""
    wanted = dict.fromkeys((*map(tidy, own_texts), *english_labels()))
    if missing := [text for text in wanted if text not in language.labels]:
        count = display.counted(len(missing), "text")
        message = f"{language.name} has no translation for {count}, which will be in English alone: {some_of(missing)}."
        yield Finding("missing_labels", message, "note")


def some_of(texts: Sequence[str]) -> str:
    """Quote the beginnings of the first few texts, for a message."""
    quoted = ", ".join(f"“{text[:40]}{'…' * (len(text) > 40)}”" for text in texts[:3])
    return quoted + (f" and {len(texts) - 3} more" if texts[3:] else "")
