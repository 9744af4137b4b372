"""A campaign from its files to its result, and that result as JSON."""

from collections.abc import Iterable
from dataclasses import replace

from calibration.errors import InputError
from calibration.field.campaign import Campaign
from calibration.field.evaluation import calibrate_boom
from calibration.field.result import FieldCalibration
from calibration.formats.files import source
from calibration.formats.files.json_and_toml import parse_json
from calibration.formats.loggers.records import Progress, read_records
from calibration.formats.loggers.tables import read_periods
from calibration.formats.stored.documents import Document, from_document, to_document

NamedFile = tuple[str, bytes]


def run_campaign(
    files: Iterable[NamedFile],
    campaign: Campaign,
    periods: NamedFile | None,
    progress: Progress = lambda share: None,
) -> FieldCalibration:
    """Each file is let go before the next is taken."""
    names: list[str] = []

    def noted(file: NamedFile) -> NamedFile:
        names.append(file[0])
        return file

    left_out, about_them = read_periods(periods[1], periods[0], campaign.dates) if periods else ([], [])
    records, findings = read_records(map(noted, files), campaign, progress)
    result = calibrate_boom(records, campaign, left_out)
    return replace(result, files=tuple(names), findings=(*findings, *about_them, *result.findings))


def field_document(result: FieldCalibration) -> Document:
    """For the command line and the API: without what only the plots need."""
    document = to_document(replace(result, drawing=None))
    del document["drawing"]
    return document


def read_result(data: bytes, name: str) -> FieldCalibration:
    """Read the JSON of an earlier field calibration."""
    try:
        source.check_size(data)
        return from_document(FieldCalibration, parse_json(source.decode(data)[0]))
    except InputError as error:
        raise error.in_file(name) from None
    except (ValueError, AttributeError):
        raise InputError("This is not what “measnet-cal field --json” wrote.").in_file(name) from None
