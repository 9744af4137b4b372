"""Running a study, and its result as JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_type_hints

import numpy as np

from calibration.errors import InputError
from calibration.formats.stored.documents import Document, from_document, to_document
from calibration.formats.tables.picking import Picked
from calibration.input_findings import Finding
from calibration.procedure_requirements import Check, Verdict, verdict_of
from calibration.studies import computing
from calibration.studies.catalogue import KINDS
from calibration.studies.kinds import Kind


@dataclass(frozen=True)
class Study:
    kind: Kind
    options: dict[str, Any]
    result: Any
    findings: tuple[Finding, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        checks: tuple[Check, ...] = self.result.checks
        return checks

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    @property
    def missing(self) -> list[str]:
        return list(dict.fromkeys(check.remark for check in self.checks if check.status == "not_checked"))

    @property
    def stated_options(self) -> list[tuple[str, str]]:
        """Each label with its value in words."""
        stated = ((option.label, self.options.get(option.name)) for option in self.kind.options)
        return [
            (label, "Yes" if v is True else v if isinstance(v, str) else f"{v:.10g}")
            for label, v in stated
            if v
        ]

    def stored(self) -> Document:
        """The names of the result's fields are part of this format."""
        return to_document(self.result) | {
            "kind": self.kind.name,
            "options": self.options,
            "findings": [vars(finding) for finding in self.findings],
        }

    def document(self) -> Document:
        """For the command line and the API."""
        stored = self.stored()
        return {**stored.pop("line", {}), "verdict": self.verdict, "missing": self.missing, **stored}


def _computation(kind: Kind) -> Any:
    return getattr(computing, kind.name.replace("-", "_"))


def run_study(
    kind: Kind,
    content: bytes | str,
    options: Mapping[str, Any],
    name: str,
    before: Study | None = None,
    picked: Picked | None = None,
) -> Study:
    values = kind.checked(options)
    try:
        data = kind.read_table(content, picked)
        with np.errstate(all="ignore"):
            result = _computation(kind)(data, **values, **({"before": before.result} if before else {}))
        study = Study(kind, values, result, (*getattr(result, "warnings", ()), *data.findings))
        study.stored()
    except InputError as error:
        raise error.in_file(name) from None
    except (ArithmeticError, ValueError):  # Storing refuses NaN, so that none is ever shown.
        raise InputError("These figures give no finite result. Check the columns and units.").in_file(
            name
        ) from None
    return study


def stored_study(document: Document) -> Study:
    kind = KINDS[document["kind"]]
    result = from_document(get_type_hints(_computation(kind))["return"], document)
    return Study(kind, document["options"], result, tuple(Finding(**each) for each in document["findings"]))
