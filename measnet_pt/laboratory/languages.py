"""The languages that a laboratory can print beside English: those that we ship, and its own."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError

from calibration.input_findings import Finding
from calibration.reports.tunnel.languages.labels import (
    ENGLISH,
    SHIPPED,
    Language,
    findings_on_labels,
    language_of,
)
from measnet_pt.laboratory import certificate_texts
from measnet_pt.laboratory.models import Customer, OwnLanguage
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import CUSTOMERS


@dataclass(frozen=True)
class ListedLanguage:
    """A language as the laboratory's list shows it."""

    code: str
    name: str
    shipped: bool
    own: OwnLanguage | None
    findings: list[Finding]
    why_not_remove: str


def languages_of(workspace: Workspace) -> dict[str, Language]:
    """Return each language by its code, with the laboratory's own labels in place of ours."""
    own = {each.code: language_of(each.code, each.name, each.labels) for each in workspace.own_languages}
    return {code: language_of(code) for code in SHIPPED} | own


def language_for(workspace: Workspace, customer: Customer | None = None) -> Language | None:
    """Return the second language for a customer, or else the laboratory's default. None is English alone."""
    code = (customer.language if customer else "") or workspace.laboratory.second_language
    return None if code in ("", ENGLISH) else languages_of(workspace)[code]


def known_code(workspace: Workspace, code: str, field: str) -> str:
    """Return the code as it is stored, or refuse it as a fault of `field`."""
    known = [ENGLISH, *languages_of(workspace)]
    if code.lower() not in known:
        raise ValidationError(
            {field: f"There are no labels for this language. Choose from {', '.join(known)}."}
        )
    return code.lower()


def listed(workspace: Workspace) -> list[ListedLanguage]:
    """Return the languages with what each lacks."""
    own = {each.code: each for each in workspace.own_languages}
    texts, used = certificate_texts.to_translate(workspace.laboratory), _codes_in_use(workspace)
    return [
        ListedLanguage(
            code,
            each.name,
            code in SHIPPED,
            own.get(code),
            list(findings_on_labels(each, texts)),
            _why_kept(code, used),
        )
        for code, each in languages_of(workspace).items()
    ]


def why_not_remove(workspace: Workspace, language: OwnLanguage) -> str:
    """Say why the laboratory's labels of a language have to stay, or return an empty text."""
    return _why_kept(language.code, _codes_in_use(workspace))


def _codes_in_use(workspace: Workspace) -> set[str]:
    chosen = workspace.entries(CUSTOMERS).order_by().values_list("language", flat=True).distinct()
    return {workspace.laboratory.second_language, *chosen}


def _why_kept(code: str, used: set[str]) -> str:
    if code in SHIPPED or code not in used:
        return ""
    return "It is your default, or a customer's language. Choose another there first."
