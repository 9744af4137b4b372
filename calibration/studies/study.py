"""Running a study, and its result as JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibration.errors import InputError
from calibration.formats.stored.documents import Document, from_document, to_document
from calibration.formats.tables.picking import Picked
from calibration.input_findings import Finding
from calibration.procedure_requirements import Check, Verdict, verdict_of
from calibration.studies.catalogue import KINDS
from calibration.studies.definition import Kind
from calibration.studies.description import Description


@dataclass(frozen=True)
class Study:
    """A computed study: its kind, its options, its result, and what was noticed on the way."""

    kind: Kind[Any]
    options: dict[str, Any]
    result: Any
    findings: tuple[Finding, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        """Return the result's checks against its limits."""
        checks: tuple[Check, ...] = self.result.checks
        return checks

    @property
    def verdict(self) -> Verdict:
        """Return the outcome of all the checks together."""
        return verdict_of(self.checks)

    @property
    def missing(self) -> list[str]:
        """Return a sentence for each thing that the table lacks for a check."""
        return list(dict.fromkeys(check.remark for check in self.checks if check.status == "not_checked"))

    @property
    def stated_options(self) -> list[tuple[str, str]]:
        """Return the label of each option that has a value, with that value in words."""
        stated = ((option.label, self.options.get(option.name)) for option in self.kind.options)
        return [
            (label, "Yes" if v is True else v if isinstance(v, str) else f"{v:.10g}")
            for label, v in stated
            if v
        ]

    @property
    def description(self) -> Description:
        """Return the result in words and rounded figures."""
        return self.kind.describe(self.result)

    def plot(self) -> bytes:
        """Return the result's plot as SVG."""
        return self.kind.plot(self.result)

    def stored(self) -> Document:
        """Return the study as a record stores it. The names of the result's fields are part of this format."""
        return to_document(self.result) | {
            "kind": self.kind.name,
            "options": self.options,
            "findings": [vars(finding) for finding in self.findings],
        }

    def document(self) -> Document:
        """Return the study as the command line and the API give it."""
        stored = self.stored()
        return {**stored.pop("line", {}), "verdict": self.verdict, "missing": self.missing, **stored}


def run_study(
    kind: Kind[Any],
    content: bytes | str,
    options: Mapping[str, Any],
    name: str,
    before: Study | None = None,
    picked: Picked | None = None,
) -> Study:
    """Read a table and compute a study from it.

    `name` is the file's name in messages. `before` is an earlier study to compare with, and `picked` says
    which heading is which column.
    """
    values = kind.checked_options(options)
    try:
        table = kind.read_table(content, picked)
        with np.errstate(all="ignore"):
            result = kind.compute(table, **values, **({"before": before.result} if before else {}))
        study = Study(kind, values, result, (*getattr(result, "warnings", ()), *table.findings))
        study.stored()
    except InputError as error:
        raise error.in_file(name) from None
    except (ArithmeticError, ValueError):  # Storing refuses NaN, so that none is ever shown.
        raise InputError("These figures give no finite result. Check the columns and units.").in_file(
            name
        ) from None
    return study


def stored_study(document: Document) -> Study:
    """Return the study that `Study.stored` wrote, without computing it again."""
    kind = KINDS[document["kind"]]
    result = from_document(kind.result_type, document)
    return Study(kind, document["options"], result, tuple(Finding(**each) for each in document["findings"]))
