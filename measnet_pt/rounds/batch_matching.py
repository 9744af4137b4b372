"""Which of a laboratory's calibrations an uploaded item is. What is in doubt is left for the person to say."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError

from calibration.certificate_checks import same_serial_number
from calibration.formats.certificates.several import named_in, stem_of
from calibration.formats.files.source import tidy
from calibration.input_findings import Finding
from measnet_pt.rounds.batch_files import BatchItem
from measnet_pt.rounds.models import Anemometer, Participation, Stage
from measnet_pt.rounds.queries.submissions import SeenSlot

LEAVE_OUT = "none"


@dataclass(frozen=True)
class BatchChoices:
    """What the person has said about a batch."""

    participant: int | None = None
    stage: str | None = None
    matches: dict[int, str] | None = None
    """By an item's place in the batch: the `key_of` a slot, the id of an anemometer, or `LEAVE_OUT`."""


@dataclass(frozen=True)
class Match:
    anemometer: Anemometer | None = None
    slot: SeenSlot | None = None
    basis: str = ""
    """How the anemometer is known."""
    question: str = ""
    """What the person has to settle, if there is no slot."""
    findings: tuple[Finding, ...] = ()


def key_of(slot: SeenSlot) -> str:
    """Return what stands for a slot in a form."""
    return f"{slot.participation.pk}-{slot.anemometer.pk}-{slot.stage}"


def matches_by_name(
    items: Sequence[BatchItem], wanted: Mapping[str, int | None], anemometers: Sequence[Anemometer]
) -> dict[int, str]:
    """Return `BatchChoices.matches` for anemometers' ids that are given by the items' names."""
    if unknown := sorted(set(wanted) - set(map(str, items))):
        raise ValidationError({"matches": f"Nothing in this batch has the name {unknown[0]!a}."})
    if not set(wanted.values()) <= {None, *(each.pk for each in anemometers)}:
        raise ValidationError({"matches": "Choose among this round's anemometers."})
    return {place: str(wanted[str(e)] or LEAVE_OUT) for place, e in enumerate(items) if str(e) in wanted}


def match(item: BatchItem, slots: Sequence[SeenSlot], choices: BatchChoices, wanted: str | None) -> Match:
    """Match an item as the person wants, or else by what is known of it."""
    if not wanted:
        return _recognised(item, slots, choices)
    if slot := next((each for each in slots if key_of(each) == wanted), None):
        return Match(slot.anemometer, slot, "your choice")
    if of_anemometer := [each for each in slots if str(each.anemometer.pk) == wanted]:
        slot, question = _settled(item, of_anemometer, choices)
        return Match(of_anemometer[0].anemometer, slot, "your choice", question)
    return Match(question="The plan no longer expects the calibration that you chose. Choose another.")


def _recognised(item: BatchItem, slots: Sequence[SeenSlot], choices: BatchChoices) -> Match:
    """Match an item by the serial number in it, and else by the name of its sheet, file or folder."""
    anemometers = list(dict.fromkeys(slot.anemometer for slot in slots))
    stated = item.certificate.serial_number if item.certificate else None
    by_content = _with_serial_number(stated, anemometers) if stated else []
    by_name, source = _named(item, anemometers)
    found = by_content if len(by_content) == 1 else [e for e in by_name if not by_content or e in by_content]
    if len(found) != 1:
        if found or by_content:
            return Match(question=f"It could be {' or '.join(map(str, found or by_content))}. Say which.")
        cause = f"No anemometer of this round has the serial number “{stated}”." if stated else ""
        return Match(question=f"{cause or 'No serial number was found in it.'} Say which anemometer it is.")
    basis = (
        source
        if len(by_content) != 1
        else "label"
        if is_label_of(stated or "", found[0])
        else "serial number"
    )
    findings: tuple[Finding, ...] = ()
    if len(by_name) == 1 and by_name != found:
        message = f"The {source} suggests {by_name[0]}, but the serial number is that of {found[0]}."
        findings = (Finding("other_name", message),)
    slot, question = _settled(item, [slot for slot in slots if slot.anemometer == found[0]], choices)
    return Match(found[0], slot, f"the {basis}", question, findings)


def _with_serial_number(stated: str, anemometers: Sequence[Anemometer]) -> list[Anemometer]:
    """Of serial numbers that are alike, the exact one wins, unless a spreadsheet may have dropped its zeros."""
    alike = [each for each in anemometers if same_serial_number(stated, each.serial_number)]
    may_lack_zeros = stated.isdigit() and not stated.startswith("0")
    exact = [each for each in alike if each.serial_number == stated and not may_lack_zeros]
    return exact or alike or [each for each in anemometers if is_label_of(stated, each)]


def is_label_of(stated: str, anemometer: Anemometer) -> bool:
    """Return whether a table names the anemometer by its label in the plan, in place of a serial number."""
    return stated.casefold() == anemometer.label.casefold()


def _named(item: BatchItem, anemometers: Sequence[Anemometer]) -> tuple[list[Anemometer], str]:
    names = [("sheet's name", item.sheet or "")]
    if not item.part:  # The name of a file that holds several calibrations says nothing about one of them.
        names += [("file's name", stem_of(item.file)), *(("folder's name", e) for e in item.folders[::-1])]
    for source, name in names if item.row is None else ():
        for attribute in ("serial_number", "label"):
            if found := named_in(name, [getattr(each, attribute) for each in anemometers]):
                return [each for each in anemometers if getattr(each, attribute) in found], source
    return [], ""


def _settled(
    item: BatchItem, slots: Sequence[SeenSlot], choices: BatchChoices
) -> tuple[SeenSlot | None, str]:
    """Return the one of an anemometer's slots that is meant, or else the question that is open."""
    chosen = [
        slot
        for slot in slots
        if choices.participant in (None, slot.participation.pk) and choices.stage in (None, slot.stage)
    ]
    if not chosen:
        return None, "The plan expects no such calibration from this wind tunnel."
    tunnels, stages = _tunnels_stated(item, slots), _stages_stated(item)
    meant = [
        slot
        for slot in chosen
        if (not tunnels or slot.participation in tunnels) and (not stages or slot.stage in stages)
    ]
    if not meant:
        said = ", ".join(filter(None, (item.laboratory, item.stage, "/".join(item.folders))))
        return None, f"Its sheet or folder says “{said}”, which does not fit. Say which calibration it is."
    meant = [slot for slot in meant if slot.may_submit] or meant
    if len({slot.participation for slot in meant}) > 1:
        return None, "Say which of your wind tunnels made this calibration."
    if slot := meant[0] if len(meant) == 1 else _evident_stage(item, meant):
        return slot, ""
    return None, "Say which stage this is: your first or your last calibration."


def _tunnels_stated(item: BatchItem, slots: Sequence[SeenSlot]) -> set[Participation]:
    """Return the participations that the template names, or else those after whose tunnel a folder is named."""
    own, folders = {slot.participation for slot in slots}, set(map(_plain, item.folders))
    by_sheet = {each for each in own if item.laboratory == tidy(str(each))}
    return by_sheet or {each for each in own if each.tunnel and _plain(each.tunnel.name) in folders}


def _stages_stated(item: BatchItem) -> set[Stage]:
    said = set(map(_plain, [item.stage] if item.stage else item.folders))
    return {stage for stage in Stage if said & {stage.value, _plain(stage.label)}}


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def _evident_stage(item: BatchItem, slots: Sequence[SeenSlot]) -> SeenSlot | None:
    """Return the stage of a file that was submitted before, or the first while that is the one that is due.

    Any other file could be a correction of the first calibration as well as the last one.
    """
    if not any(slot.revisions for slot in slots):
        return next((slot for slot in slots if slot.stage == Stage.FIRST and not slot.overdue), None)
    same = [
        slot
        for slot in slots
        if slot.latest and (stored := slot.latest.content)
        if (stored.original_id, stored.certificate.line())
        == (item.sha256, item.certificate and item.certificate.line())
    ]
    return same[0] if len(same) == 1 else None
