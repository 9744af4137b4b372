"""The zip in which a customer gets their certificates, with its workbook of results."""

import datetime
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from calibration import display
from calibration.formats.files.zip_stream import zip_pieces
from calibration.reports.kit.long_lists import Content, ListSheet, workbook_pieces
from calibration.tunnel.record import CalibrationRecord
from measnet_pt.laboratory.models import Calibration, IssuedCertificate, Order
from measnet_pt.records import files

WORKBOOK = "results.xlsx"
_ENDINGS = {"pdf_id": ".pdf", "json_id": ".json", "extended_pdf_id": "_extended-range.pdf"}
_LONGEST_PART = 60
"""In bytes. Windows unpacks no path of more than 260 characters, and Linux no name of more than 255 bytes."""
_RECORDS_AT_ONCE = 20
_IDENTITY = ("Serial number", "Certificate", "Revision")
_RESULTS = (
    *_IDENTITY,
    *("Manufacturer", "Type", "Date of calibration", "Slope [(m/s)/unit]", "Offset [m/s]", "Unit of output"),
    *(
        "U (k = 2) [m/s]",
        "U is at [m/s]",
        "Largest U, 4 to 16 m/s [m/s]",
        "Deviations on the certificate",
        "File",
    ),
)
_POINTS = (*_IDENTITY, "Reference speed [m/s]", "Output", "Unit of output", "U (k = 2) [m/s]")


def _safe(text: str) -> str:
    """Return the text's letters and digits, of any script, with a hyphen for whatever stands between them."""
    kept = "".join(
        c if unicodedata.category(c)[0] in "LMN" else " " for c in unicodedata.normalize("NFKC", text)
    )
    return "-".join(kept.split()).encode()[:_LONGEST_PART].decode(errors="ignore").rstrip("-")


def zip_name(order: Order) -> str:
    return f"certificates-{_safe(order.reference)}".rstrip("-") + ".zip"


def file_stems(certificates: Iterable[Any]) -> Iterator[str]:
    """Yield a name for each certificate's files. They differ even where case does not count.

    Each has an underscore and no full stop, so none is a device of Windows, such as CON.
    """
    taken = set()
    for each in certificates:
        wanted = f"{_safe(each.serial_number) or 'anemometer'}_{_safe(each.number)}"
        wanted += f"_rev{each.revision}" if each.revision > 1 else ""
        stem, count = wanted, 1
        while (folded := stem.upper().casefold()) in taken:
            stem = f"{wanted}_{(count := count + 1)}"
        taken.add(folded)
        yield stem


def certificates_zip(certificates: Sequence[IssuedCertificate], today: datetime.date) -> Iterator[bytes]:
    """Return the pieces of the zip. The certificates come from `certificates_where`.

    Every file is checked first, for a download that has begun can no longer be refused.
    """
    stems = list(file_stems(certificates))
    stored = {
        stem + ending: checksum
        for each, stem in zip(certificates, stems, strict=True)
        for field, ending in _ENDINGS.items()
        if (checksum := getattr(each, field))
    }
    for checksum in stored.values():
        files.read(checksum)

    def contents() -> Iterator[tuple[str, Iterable[bytes]]]:
        results = (_result(*row) for row in zip(certificates, _records(certificates), stems, strict=True))
        points = (
            row for pair in zip(certificates, _records(certificates), strict=True) for row in _points(*pair)
        )
        yield (
            WORKBOOK,
            workbook_pieces(ListSheet("Results", _RESULTS, results), ListSheet("Points", _POINTS, points)),
        )
        for name, checksum in stored.items():
            yield name, [files.read(checksum)]

    return zip_pieces(contents(), today)


def _records(certificates: Sequence[IssuedCertificate]) -> Iterator[CalibrationRecord]:
    for start in range(0, len(certificates), _RECORDS_AT_ONCE):
        keys = [each.calibration_id for each in certificates[start : start + _RECORDS_AT_ONCE]]
        found = Calibration.objects.only("document").in_bulk(keys)
        yield from (found[key].record for key in keys)


def _as_stated(uncertainty: float) -> float:
    return float(display.uncertainty(uncertainty))


def _result(certificate: IssuedCertificate, record: CalibrationRecord, stem: str) -> list[Content]:
    """Return a certificate's row. The line and U have the digits that its first page prints."""
    item, result = record.particulars, record.result
    nearest = result.points[result.nearest(10)]
    return [
        *(
            item.serial_number,
            certificate.number,
            certificate.revision,
            item.manufacturer,
            item.model,
            item.date,
        ),
        *(float(display.significant(result.fit.slope, 6)), round(result.fit.offset, 5), result.output_unit),
        *(_as_stated(nearest.U), round(nearest.speed, 1)),
        _as_stated(max(each.U for each in result.points_in_range)),
        "; ".join(check.title for check in record.failed),
        f"{stem}.pdf",
    ]


def _points(certificate: IssuedCertificate, record: CalibrationRecord) -> Iterator[list[Content]]:
    identity = record.particulars.serial_number, certificate.number, certificate.revision
    for each in record.result.points_in_range:
        output = float(display.significant(each.output, 6))
        yield [*identity, round(each.speed, 3), output, record.result.output_unit, _as_stated(each.U)]
