"""Results and inputs as JSON objects, for output and for storage.

The keys are the names of the dataclasses' fields, so those names are part of the format: a field may be
added with a default, but not renamed. Anything more needs a new `FORMAT_VERSION` and a reader for the old.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any, TypeVar

from calibration.certificate import Certificate
from calibration.display import percent_of
from calibration.errors import InputError
from calibration.input_findings import Finding
from calibration.proficiency import Conventions, Evaluation, Result, evaluate

FORMAT_VERSION = 1

Document = dict[str, Any]


@dataclass(frozen=True)
class RoundInputs:
    """All that it takes to compute an evaluation again."""

    results: tuple[Result, ...]
    conventions: Conventions
    discard: tuple[str, ...] = ()

    def evaluate(self) -> Evaluation:
        return evaluate(self.results, self.conventions, discard=self.discard)


Stored = TypeVar("Stored")


def to_document(value: Any) -> Document:
    """Of a dataclass."""
    text = json.dumps(asdict(value), default=str, allow_nan=False)
    # Adding zero turns -0.0 into 0.0, as PostgreSQL would after the checksum was taken.
    document: Document = json.loads(text, parse_float=lambda digits: float(digits) + 0.0)
    return {"format_version": FORMAT_VERSION, **document}


def from_document(kind: type[Stored], document: Document) -> Stored:
    """Return the dataclass that `to_document` stored, or refuse an unknown version."""
    if document.get("format_version") != FORMAT_VERSION:
        raise InputError(f"Format version {document.get('format_version')} is not known to this measnet-pt.")
    dataclass_type: type = kind
    value: Stored = adapter(dataclass_type).validate_python(document)
    return value


@cache
def adapter(kind: type) -> Any:
    """Return pydantic's validator for a dataclass."""
    from pydantic import TypeAdapter  # Slow to import, and the command line only writes.

    return TypeAdapter(kind)


def fit_document(certificate: Certificate, findings: Sequence[Finding]) -> Document:
    """The regression of a certificate's table. A deviation is reference speed minus fitted speed."""
    fit = certificate.fit()
    points: dict[bool, list[Document]] = {True: [], False: []}
    for point in certificate.points:
        points[point.in_range].append(
            {
                "speed": point.speed,
                "output": point.output,
                "deviation": point.speed - fit.at(point.output),
                "U": point.uncertainty(fit.slope),
                "U_percent": percent_of(point.uncertainty(fit.slope), point.speed),
            }
        )
    return {
        **asdict(fit),
        "stated_slope": certificate.slope,
        "stated_offset": certificate.offset,
        "output_unit": certificate.output_unit,
        "serial_number": certificate.serial_number,
        "points": points[True],
        "points_outside_range": points[False],
        "findings": [asdict(finding) for finding in findings],
    }
