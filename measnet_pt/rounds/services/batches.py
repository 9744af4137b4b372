"""Services for results that are submitted together. Each is stored under the rules for a single one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.db import models, transaction

from calibration.certificate import Certificate
from calibration.errors import Fault, InputError
from calibration.formats.files.source import tidy
from calibration.input_findings import Finding
from measnet_pt.accounts.models import User
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from measnet_pt.rounds import notices, preconditions
from measnet_pt.rounds.access import Access, access_to, lock
from measnet_pt.rounds.batch_files import Batch, BatchItem, read_batch
from measnet_pt.rounds.batch_matching import LEAVE_OUT, BatchChoices, Match, is_label_of, key_of, match
from measnet_pt.rounds.entries import Entry, check_typed, parse_entry, uncertainties_at_nominal_speeds
from measnet_pt.rounds.models import Submission
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.queries.submissions import SeenSlot
from measnet_pt.rounds.services import submission_links, submissions
from measnet_pt.rounds.services.submissions import SlotChoice, SubmissionPreview

ROUNDING = 0.003
"""In m/s. A slope of 0.046 with five decimals and an offset with three can be off by 0.0023 at 16 m/s."""


class RowStatus(models.TextChoices):
    READY = "ready", "Ready"
    SUBMITTED = "submitted", "Submitted"
    UNCHANGED = "unchanged", "Submitted before"
    ATTACHMENT = "attachment", "Kept as the PDF certificate"
    COPY = "copy", "Same as another file"
    LEFT_OUT = "left_out", "Left out"
    UNSETTLED = "unsettled", "Not matched"
    REFUSED = "refused", "Cannot be submitted"


@dataclass(frozen=True)
class BatchRow:
    """What will become, or has become, of one item."""

    place: int
    item: BatchItem
    match: Match
    status: RowStatus
    preview: SubmissionPreview | None = None
    faults: tuple[Fault, ...] = ()
    submission: Submission | None = None

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.preview.findings if self.preview else self.item.findings

    @property
    def warnings(self) -> list[Finding]:
        return self.preview.warnings if self.preview and self.status == RowStatus.READY else []

    @property
    def uncertainty(self) -> tuple[float, float] | None:
        """U at 10 m/s (k = 2), in m/s and in percent, where the item is matched and has one."""
        U = uncertainties_at_nominal_speeds(self.preview.certificate)[10] if self.preview else None
        return None if U is None else (U, 100 * U / 10)

    @property
    def replaces(self) -> bool:
        return self.status == RowStatus.READY and self.preview is not None and self.preview.revision > 1

    @property
    def late(self) -> bool:
        return (
            self.status == RowStatus.READY and bool(self.preview and self.preview.late) and not self.discarded
        )

    @property
    def discarded(self) -> bool:
        """Whether its anemometer is in no score, so that nobody has to decide on a late result."""
        return self.match.slot is not None and self.match.slot.is_discarded


def own_slots(seen: RoundView) -> list[SeenSlot]:
    """Return the calibrations of the user's institution. Refuse a user who cannot submit now."""
    seen.access.require("submit")
    preconditions.refuse_if(seen.against_submitting)
    return [slot for slot in seen.slots if seen.access.owns(slot.participation)]


def read(
    *, user: User, round_id: int, files: Sequence[Upload], coverage_factor: float | None = None
) -> Batch:
    """Read the files. This can take a while, so it is done before the round is locked.

    `coverage_factor` applies to the uncertainties for which a file states none.
    """
    seen = RoundView(access_to(user, round_id))
    own_slots(seen)
    if coverage_factor is not None:
        check_typed({"coverage_factor": coverage_factor})
    return read_batch(files, seen.anemometers, coverage_factor)


def preview(*, user: User, round_id: int, batch: Batch, choices: BatchChoices) -> list[BatchRow]:
    """Return what `submit` would do with each item. Nothing is written."""
    return _rows(access_to(user, round_id), batch, choices)


@transaction.atomic
def submit(
    *,
    user: User,
    round_id: int,
    batch: Batch,
    choices: BatchChoices,
    accept_findings: bool = False,
    reason: str = "",
) -> list[BatchRow]:
    """Submit every item that can be submitted. One that is refused gets its faults, and holds up no other."""
    access = lock(user, round_id, "submit")
    rows = [
        _submitted(access, row, accept_findings, reason) if row.status == RowStatus.READY else row
        for row in _rows(access, batch, choices)
    ]
    stored = {key_of(row.match.slot): row.submission for row in rows if row.match.slot and row.submission}
    rows = [
        _with_its_result(access, batch, row, stored.get(key_of(row.match.slot)))
        if row.match.slot and row.status in (RowStatus.ATTACHMENT, RowStatus.COPY)
        else row
        for row in rows
    ]
    new = [row.submission for row in rows if row.submission and row.status == RowStatus.SUBMITTED]
    discarded = {row.match.anemometer for row in rows if row.discarded}
    for participation in dict.fromkeys(
        e.participation for e in new if e.late and e.anemometer not in discarded
    ):
        notices.late(access.round, participation)
    if new and access.by_link:
        submission_links.spend(access, new)
    return rows


def _faults_of(error: ValidationError | InputError | Conflict) -> tuple[Fault, ...]:
    if isinstance(error, InputError):
        return error.faults
    return tuple(map(Fault, error.messages if isinstance(error, ValidationError) else [str(error)]))


def _target(slot: SeenSlot) -> SlotChoice:
    return SlotChoice(slot.anemometer, slot.participation, slot.stage)


def _submitted(access: Access, row: BatchRow, accept_findings: bool, reason: str) -> BatchRow:
    assert row.match.slot
    assert row.preview
    try:
        with transaction.atomic():
            submission = submissions.submit_previewed(
                access, _target(row.match.slot), row.preview, accept_findings, reason if row.replaces else ""
            )
    except (ValidationError, InputError, Conflict) as error:
        return replace(row, status=RowStatus.REFUSED, faults=_faults_of(error))
    return replace(row, status=RowStatus.SUBMITTED, submission=submission)


def _with_its_result(access: Access, batch: Batch, row: BatchRow, submission: Submission | None) -> BatchRow:
    if submission is None:
        fault = Fault("The result that this file belongs to was not submitted.")
        return replace(row, status=RowStatus.REFUSED, faults=(fault,))
    if row.status == RowStatus.ATTACHMENT:
        submissions.attach(access, submission, batch.upload_of(row.item))
    return replace(row, submission=submission)


def _rows(access: Access, batch: Batch, choices: BatchChoices) -> list[BatchRow]:
    slots = own_slots(RoundView(access))
    if choices.participant not in {None, *(slot.participation.pk for slot in slots)}:
        raise ValidationError({"participant": "You can submit for your own institution only."})
    rows = [_row(access, batch, place, slots, choices) for place in range(len(batch.items))]
    by_slot: dict[str, list[BatchRow]] = defaultdict(list)
    for row in rows:
        if row.match.slot:
            by_slot[key_of(row.match.slot)].append(row)
    for rivals in by_slot.values():
        for row in _one_for_the_slot(rivals):
            rows[row.place] = row
    return [_with_repeated_line(row, rows) for row in rows]


def _row(access: Access, batch: Batch, place: int, slots: list[SeenSlot], choices: BatchChoices) -> BatchRow:
    item, wanted = batch.items[place], (choices.matches or {}).get(place)
    if wanted == LEAVE_OUT:
        return BatchRow(place, item, Match(), RowStatus.LEFT_OUT)
    found = match(item, slots, choices, wanted)
    if (reading := item.reading) is None:
        return BatchRow(place, item, found, RowStatus.REFUSED, faults=item.faults)
    if found.slot is None:
        return BatchRow(place, item, found, RowStatus.UNSETTLED, faults=(Fault(found.question),))

    anemometer, certificate = found.slot.anemometer, reading.certificate
    if is_label_of(certificate.serial_number or "", anemometer):
        certificate = replace(certificate, serial_number=None)
    notes = (
        [Finding("part_of_file", f"This was read from {item.part} of the file.", "note")] if item.part else []
    )
    if item.round_title and item.round_title != tidy(access.round.title):
        message = (
            f"This template was made for the round “{item.round_title}”. Check that it is the right file."
        )
        notes.append(Finding("other_round", message))
    reading = replace(reading, certificate=certificate, findings=(*found.findings, *reading.findings, *notes))
    try:
        parsed = parse_entry(Entry(batch.upload_of(item)), access.round, anemometer, reading)
        shown, latest = submissions.preview_parsed(access, _target(found.slot), parsed)
    except (ValidationError, InputError, Conflict) as error:
        return BatchRow(place, item, found, RowStatus.REFUSED, faults=_faults_of(error))
    # A workbook changes whenever another sheet is filled in. That is no revision of this sheet's result.
    # But a link must not confirm a guess at the figures, so its holder has to show the very file.
    same_source = latest and (latest.original_id == item.sha256 or (item.part and not access.by_link))
    if latest and same_source and latest.certificate == shown.certificate:
        return BatchRow(place, item, found, RowStatus.UNCHANGED, shown, submission=latest)
    if access.by_link and any(each.link_address != access.user.email for each in found.slot.revisions):
        fault = Fault("This result came from an account, or from another address. A link cannot replace it.")
        return BatchRow(place, item, found, RowStatus.REFUSED, faults=(fault,))
    return BatchRow(place, item, found, RowStatus.READY, shown)


def _one_for_the_slot(rows: Sequence[BatchRow]) -> list[BatchRow]:
    """Settle between the items that are matched to one calibration, and return those that change.

    A PDF beside a table is that table's certificate, unless it gives another line.
    """
    read = sorted((row for row in rows if row.preview), key=lambda row: (not row.submission, row.item.is_pdf))
    if not read:
        return []
    main = read[0]

    def agrees(row: BatchRow) -> bool:
        ours, theirs = main.item.certificate, row.item.certificate
        assert ours
        assert theirs
        return _same_line(ours, theirs) if row.item.is_pdf != main.item.is_pdf else ours == theirs

    # A PDF that could not be submitted by itself may still state a line.
    read += [row for row in rows if not row.preview and row.item.is_pdf and row.item.certificate]
    if not all(map(agrees, read[1:])):
        names = "; ".join(str(row.item) for row in read[:4])
        advice = "Leave one out, or match it to another."
        fault = Fault(f"These differ, but are matched to the same calibration: {names}. {advice}")
        return [
            replace(row, status=RowStatus.UNSETTLED, faults=(fault,)) for row in read if not row.submission
        ]
    changed = []
    for row in rows:
        if row is not main and row.item.is_pdf and not main.item.is_pdf:
            changed.append(replace(row, status=RowStatus.ATTACHMENT, faults=()))
        elif row is not main and row.preview:
            changed.append(replace(row, status=RowStatus.COPY))
    return changed


def _same_line(one: Certificate, other: Certificate) -> bool:
    """Return whether two lines differ from 4 to 16 m/s by no more than a certificate's rounding."""
    (slope, offset), (other_slope, other_offset) = one.line(), other.line()
    return all(
        abs(other_slope * (speed - offset) + slope * (other_offset - speed)) <= ROUNDING * abs(slope)
        for speed in (4, 16)
    )


def _with_repeated_line(row: BatchRow, rows: Sequence[BatchRow]) -> BatchRow:
    """Warn of a line that an earlier item has too, as it would be if they were submitted one by one."""
    shown = row.preview
    if row.status != RowStatus.READY or not shown or any(e.code == "repeated_line" for e in shown.findings):
        return row
    for other in rows[: row.place]:
        slot = other.match.slot if other.status == RowStatus.READY else None
        if slot and other.preview and other.preview.certificate.line() == shown.certificate.line():
            finding = submissions.repeated_line(slot.stage, slot.anemometer)
            return replace(row, preview=replace(shown, findings=(finding, *shown.findings)))
    return row
