"""From the files that a laboratory uploads together to the calibrations in them. Nothing here writes."""

import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError

from calibration.certificate import Certificate
from calibration.errors import Fault, InputError
from calibration.formats.certificates import several
from calibration.formats.certificates.points.roles import ColumnUse
from calibration.formats.certificates.reader import CertificateReading
from calibration.formats.files.source import MAX_UNPACKED_BYTES, is_pdf, tidy
from calibration.input_findings import Finding
from measnet_pt.records.files import Upload
from measnet_pt.rounds.models import Anemometer

MAX_FILES = 100
MAX_ITEMS = 200
MAX_NESTING = 3
"""Of zip files within zip files."""
MAX_SECONDS = 45
"""After this time no further file is begun. One PDF has its own limit."""

_OUT_OF_TIME = Fault(f"The other files took more than {MAX_SECONDS} seconds to read. Upload this one again.")


@dataclass(frozen=True)
class BatchItem:
    """One calibration as it was read, or a file that could not be read. A draft keeps it as JSON."""

    file: str
    """With its folders, if it came in a zip file."""
    sha256: str = ""
    is_pdf: bool = False
    sheet: str | None = None
    row: int | None = None
    certificate: Certificate | None = None
    findings: tuple[Finding, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    page: int | None = None
    faults: tuple[Fault, ...] = ()
    laboratory: str | None = None
    stage: str | None = None
    round_title: str | None = None
    """This, `laboratory` and `stage` are as the round's template states them."""

    def __str__(self) -> str:
        return f"{self.file}, {self.part}" if self.part else self.file

    @property
    def part(self) -> str:
        """Where in its file it stands, if the file holds several calibrations."""
        places = (f"sheet “{self.sheet}”" if self.sheet else "", f"row {self.row}" if self.row else "")
        return ", ".join(filter(None, places))

    @property
    def folders(self) -> list[str]:
        """The names of the folders in which it lies. A zip file counts as one."""
        return [re.sub(r"(?i)\.zip$", "", each) for each in self.file.split("/")[:-1]]

    @property
    def reading(self) -> CertificateReading | None:
        if self.certificate is None:
            return None
        return CertificateReading(self.certificate, self.findings, self.columns, self.page)


@dataclass(frozen=True)
class Batch:
    items: list[BatchItem]
    contents: dict[str, bytes]
    """The files that can be submitted or attached, by checksum."""

    def upload_of(self, item: BatchItem) -> Upload:
        return Upload(item.file.rpartition("/")[2], self.contents[item.sha256])


def read_batch(
    uploads: Sequence[Upload], anemometers: Sequence[Anemometer], coverage_factor: float | None = None
) -> Batch:
    """Read each file once, those in zip files too. A file that cannot be read becomes an item with faults."""
    if len(uploads) > MAX_FILES:
        raise ValidationError({"files": f"Give at most {MAX_FILES} files at a time."})
    files = list(_Unpacker(uploads).files())
    expected = [each.serial_number for each in anemometers], [each.label for each in anemometers]
    parts: dict[Upload, list[several.Part]] = {}
    end = time.monotonic() + MAX_SECONDS
    # Tables come first, so that slow PDFs cannot use up their time.
    for file in sorted((e for e in files if isinstance(e, Upload)), key=lambda each: is_pdf(each.content)):
        if file not in parts:
            in_time = time.monotonic() < end
            parts[file] = (
                several.read_parts(file.content, file.name, *expected, coverage_factor)
                if in_time
                else [several.Part(faults=(_OUT_OF_TIME,))]
            )
    items: list[BatchItem] = []
    for each in files:
        items += [_item(each, part) for part in parts[each]] if isinstance(each, Upload) else [each]
    if len(items) > MAX_ITEMS:
        raise ValidationError({"files": f"These files hold more than the limit of {MAX_ITEMS} calibrations."})
    useful = {item.sha256 for item in items if item.certificate or item.is_pdf}
    return Batch(items, {sha256: file.content for file in parts if (sha256 := file.sha256) in useful})


class _Unpacker:
    """Opens the zip files of one upload. They share the limits on files and bytes."""

    def __init__(self, uploads: Sequence[Upload]) -> None:
        self._uploads = uploads
        self._files_left, self._bytes_left = MAX_FILES - len(uploads), MAX_UNPACKED_BYTES

    def files(self) -> Iterator[Upload | BatchItem]:
        """Yield each file, or an item with the fault that kept it from being unpacked."""
        several_zips = sum(each.name.lower().endswith(".zip") for each in self._uploads) > 1
        for upload in self._uploads:
            yield from self._files_in(upload, f"{upload.name}/" if several_zips else "", depth=1)

    def _files_in(self, upload: Upload, folder: str, depth: int) -> Iterator[Upload | BatchItem]:
        try:
            archive = several.archive_in(upload.content)
            names = several.names_in(archive) if archive else []
            if archive and depth > MAX_NESTING:
                raise InputError("This zip file lies too deep within others. Unpack it and give its files.")
            if len(names) - 1 > self._files_left:
                raise InputError(f"With this zip file, there are more than the limit of {MAX_FILES} files.")
        except InputError as error:
            yield BatchItem(upload.name, faults=error.faults)
            return
        if archive is None:
            yield upload
            return
        self._files_left -= len(names) - 1
        for name in names:
            path = tidy(folder + name)[-200:]
            try:
                if self._bytes_left <= 0:
                    raise InputError(f"The zip files unpack to more than {MAX_UNPACKED_BYTES // 2**20} MB.")
                content = several.unpack(archive, name)
            except InputError as error:
                yield BatchItem(path, faults=error.faults)
            else:
                self._bytes_left -= len(content)
                yield from self._files_in(Upload(path, content), f"{path}/", depth + 1)


def _item(file: Upload, part: several.Part) -> BatchItem:
    reading = part.reading
    return BatchItem(
        file=file.name,
        sha256=file.sha256,
        is_pdf=is_pdf(file.content),
        sheet=part.sheet,
        row=part.row,
        certificate=reading.certificate if reading else None,
        findings=reading.findings if reading else (),
        columns=reading.columns if reading else (),
        page=reading.page if reading else None,
        faults=part.faults,
        laboratory=part.laboratory,
        stage=part.stage,
        round_title=part.round_title,
    )
