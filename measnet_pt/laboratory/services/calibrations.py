"""From a run's file to a calibration, and changes to it before it is issued."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.errors import InputError
from calibration.input_findings import Finding
from calibration.tunnel.checked_content import checked_content
from calibration.tunnel.record import CalibrationRecord
from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.laboratory import authorship, calibration_results, order_values
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow
from measnet_pt.laboratory.models import Anemometer, Calibration, Order, State
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS
from measnet_pt.laboratory.services import order_joining, registers
from measnet_pt.laboratory.services.base import (
    faults_of_field,
    field_labels,
    lock,
    record_event,
    require_own,
    require_past,
    set_record,
)
from measnet_pt.laboratory.services.orders import picture_of
from measnet_pt.laboratory.services.run_files import anemometer_named_in, read_with_settings_of_its_day
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require_reason, set_checked

DETAILS = (
    *("customer", "order", "converter", "tube_diameter_mm", "misalignment_deg", "run_in_minutes"),
    *("mounting", "orientation", "configuration", "remarks"),
)
EDITABLE = ("anemometer", "date", "settings", *DETAILS)


@dataclass(frozen=True)
class UploadOutcome:
    """What became of one file in a batch."""

    file: Upload
    calibration: Calibration | None = None
    new: bool = False
    error: InputError | ValidationError | None = None

    @property
    def messages(self) -> list[str]:
        if isinstance(self.error, InputError):
            return [str(replace(fault, file=None)) for fault in self.error.faults]
        return self.error.messages if self.error else []


def upload_batch(*, runs: Sequence[Upload], **values: Any) -> list[UploadOutcome]:
    """Upload several runs, and return the outcome of each. A bad file keeps no other out."""
    outcomes = []
    for run in runs:
        try:
            outcomes.append(UploadOutcome(run, *upload(file=run, **values)))
        except (InputError, ValidationError) as error:
            outcomes.append(UploadOutcome(run, error=error))
    return outcomes


def upload(
    *,
    user: User,
    file: Upload,
    tunnel: WindTunnel | None = None,
    anemometer: Anemometer | None = None,
    as_pattern: bool = False,
    date: datetime.date | None = None,
    photo: Upload | None = None,
    exclude: Sequence[str] = (),
    reason: str = "",
    order_id: int | None = None,
    items_only: bool = False,
    may_join: bool = True,
    **details: Any,
) -> tuple[Calibration, bool]:
    """Make a calibration from a run's file. Return it, and whether it is new.

    A file that was sent before returns its calibration, unless that was discarded, superseded or withdrawn.
    It is refused if that calibration cannot be part of the order `order_id`.
    With `as_pattern`, the file names its anemometer. One that is not listed is added as a copy of `anemometer`,
    and belongs to the customer of its calibration.

    It joins the order `order_id`, or else the one order that waits for its anemometer, and takes from it what is
    not stated here. With `items_only`, the file must name one of that order's items. Without `may_join`, it
    joins no order but `order_id`.
    """
    workspace = Workspace(user)
    order = order_joining.order_named(workspace, order_id)
    tunnel = tunnel or (order and order.tunnel) or only_tunnel(workspace)
    require_own(workspace, {"tunnel": tunnel, "anemometer": anemometer})
    if known := _uploaded_before(workspace, file):
        if order and known.in_progress and known.item is None:
            if items_only and not order.items.filter(anemometer=known.anemometer).exists():
                message = (
                    f"It was uploaded before, for {known.anemometer}, which is not an item of this order."
                )
                raise ValidationError({"file": message})
            known = change(user=user, pk=known.pk, order_id=order.pk)
        return _within(order, known), False

    # All that takes time comes before the lock, so that it keeps nobody waiting.
    reading, settings, date = read_with_settings_of_its_day(workspace, tunnel, file, date)
    calibration = Calibration(
        institution=workspace.institution,
        tunnel=tunnel,
        original_name=file.name,
        mapping={"columns": reading.column_map.columns, "units": reading.column_map.units},
        settings=settings,
        exclusions=dict.fromkeys(exclude, _reason_to_exclude(reason) if exclude else ""),
        performed_by=user,
    )
    if order and (as_pattern or anemometer is None):
        names = order_joining.ItemNames(order)
        if item := (names.require if items_only else names.find)(reading.serial_number, file.name):
            anemometer, as_pattern = item.anemometer, False
    if as_pattern or anemometer is None:
        anemometer = anemometer_named_in(workspace, reading, file.name, pattern=anemometer)
    calibration.anemometer = anemometer
    if order is None and may_join:
        order = order_joining.order_waiting_for(workspace, anemometer, details)
    customer = details.get("customer") or (order or anemometer).customer
    _set_values(workspace, calibration, {**details, "date": date, "customer": customer})
    picture = picture_of(photo)
    stated = [name for name, value in {**details, "photo": photo}.items() if value not in (None, "")]
    order_joining.follow(calibration, order, stated)
    taken = {*order_values.SET_UP, "photo"}.difference(stated)
    if order and order.tunnel == tunnel:
        taken.add("tunnel")
    if holder := order_values.photo_to_take(calibration):
        calibration.photo_id, calibration.photo_original_id = holder.photo_id, holder.photo_original_id
    try:
        evaluated = calibration_results.evaluate(
            workspace, calibration, reading, has_photo=bool(picture or calibration.photo_id)
        )
    except InputError as error:
        raise error.in_file(file.name) from None

    with transaction.atomic():
        workspace = lock(user)
        if known := _uploaded_before(workspace, file):
            return _within(order if order_id else None, known), False
        if is_new := anemometer.pk is None:
            copied = {name: getattr(anemometer, name) for name in ANEMOMETERS.fields} | {"customer": customer}
            calibration.anemometer = registers.save_entry(user=user, register=ANEMOMETERS, **copied)
        calibration.original = files.store(file)
        order_joining.save_item(calibration, new_to_the_list=is_new)
        _save_result(calibration, *evaluated, photo, picture)
        calibration.authors.add(user.pk, *authorship.of_order(calibration, taken))
        record_event(
            workspace, "calibration.performed", f"{calibration}: uploaded {file.name} for {anemometer}."
        )
        return calibration, True


def only_tunnel(workspace: Workspace) -> WindTunnel:
    """Return the laboratory's wind tunnel, or refuse if it has several."""
    tunnels = list(workspace.tunnels.filter(institution=workspace.institution))
    if len(tunnels) != 1:
        raise ValidationError({"tunnel": "Say in which of your wind tunnels it was run."})
    return tunnels[0]


def _uploaded_before(workspace: Workspace, file: Upload) -> Calibration | None:
    ended = (State.DISCARDED, State.SUPERSEDED, State.WITHDRAWN)
    return workspace.calibrations().filter(original=file.sha256).exclude(state__in=ended).first()


def _within(order: Order | None, known: Calibration) -> Calibration:
    """Return the calibration of a file that was sent before. Refuse if it is not in the order that is asked for."""
    if order is None or (known.item and known.item.order_id == order.pk):
        return known
    where = f"for {known.item.order}" if known.item else "outside any order"
    advice = " To move it, change that calibration's order." * (known.in_progress and not known.replaces_id)
    message = f"This file was uploaded before, {where}. It is calibration {known.pk}, which is {known.state}."
    raise ValidationError({"order_id": message + advice})


def _reason_to_exclude(reason: str) -> str:
    return require_reason(reason, "Say why. The certificate prints it.")


def _set_values(workspace: Workspace, calibration: Calibration, values: Mapping[str, Any]) -> list[str]:
    require_own(workspace, {name: value for name, value in values.items() if name != "settings"})
    # An anemometer that a batch adds has no id yet.
    changed = set_checked(calibration, values, EDITABLE if calibration.pk else ("date", *DETAILS))
    if calibration.settings.tunnel_id != calibration.tunnel_id:
        raise ValidationError({"settings": "Choose a version of this tunnel's settings."})
    if calibration.converter and not calibration.converter.is_converter:
        raise ValidationError({"converter": "This instrument is no converter."})
    require_past(calibration.date, workspace=workspace)
    return changed


def _save_result(
    calibration: Calibration,
    evaluated: CalibrationRecord,
    findings: Iterable[Finding],
    photo: Upload | None,
    picture: Upload | None,
) -> None:
    if photo and picture:
        calibration.photo_original, calibration.photo = files.store(photo), files.store(picture)
    set_record(calibration, evaluated)
    calibration.findings = list(map(asdict, findings))
    calibration.slope, calibration.offset = evaluated.result.fit.slope, evaluated.result.fit.offset
    calibration.output_unit = evaluated.result.output_unit
    calibration.save()


def change(
    *, user: User, pk: int, photo: Upload | None = None, version: int | None = None, **values: Any
) -> Calibration:
    """Change a calibration in progress, and calculate it again.

    Without values, this updates it from its order and the other records that it takes from. `order_id` puts it
    into an order, or with None into none.
    """
    workflow = _workflow_to_change(user, pk, version)
    calibration = workflow.calibration
    before = calibration.item.order_id if calibration.item else None
    order = order_joining.order_named(workflow.workspace, values.pop("order_id", before))
    changed = _set_values(workflow.workspace, calibration, values)
    if photo:
        changed.append("photo")
    taken = order_joining.follow(calibration, order, changed)
    supplied: list[str] = []
    if photo and calibration.item and photo.sha256 == calibration.item.photo_original_id:
        calibration.own_values.remove("photo")
        supplied.append("photo")
    elif holder := order_values.photo_to_take(calibration):
        photo, taken = Upload("photo", files.read(str(holder.photo_original_id))), [*taken, "photo"]
    summary = (
        f"changed {field_labels(workflow.calibration, changed)}."
        if changed
        else "updated it from the records."
    )
    if (order and order.pk) != before:
        summary += f" It is now part of {order or 'no order'}."
    if taken:
        summary += f" From its order it took {field_labels(calibration, taken)}."
    return _recompute(workflow, summary, photo, authorship.of_order(calibration, taken + supplied))


def exclude_step(*, user: User, pk: int, step: str, reason: str) -> Calibration:
    """Leave a step out, for a reason that the certificate prints, and calculate again."""
    workflow = _workflow_to_change(user, pk)
    workflow.calibration.exclusions[step] = reason = _reason_to_exclude(reason)
    with faults_of_field("step"):
        return _recompute(workflow, f"excluded step {step}: {reason}")


def include_step(*, user: User, pk: int, step: str) -> Calibration:
    """Let an excluded step count again, and calculate again."""
    workflow = _workflow_to_change(user, pk)
    if workflow.calibration.exclusions.pop(step, None) is None:
        raise Conflict("This step is not excluded.")
    with faults_of_field("step"):
        return _recompute(workflow, f"included step {step} again.")


def _workflow_to_change(user: User, pk: int, version: int | None = None) -> CalibrationWorkflow:
    workflow = CalibrationWorkflow(Workspace(user), pk)
    workflow.require_in_progress()
    workflow.require_version(version)
    workflow.calibration.exclusions = dict(workflow.calibration.exclusions)
    return workflow


def _recompute(
    workflow: CalibrationWorkflow, summary: str, photo: Upload | None = None, suppliers: Iterable[int] = ()
) -> Calibration:
    """Calculate the calibration again and save it.

    A check holds while its `checked_content` and the photo stay. A deviation holds only for the very failure that
    it answered. `suppliers` are the ids of those who gave its order the values that it has just taken.
    """
    calibration, before, picture = workflow.calibration, workflow.record, picture_of(photo)
    reading = calibration_results.read_original(calibration, files.read(calibration.original_id))
    has_photo = bool(picture or calibration.photo_id)
    after, findings = calibration_results.evaluate(
        workflow.workspace, calibration, reading, has_photo=has_photo
    )
    after = workflow.with_present_checks(after).with_deviations_of(before)
    with transaction.atomic():
        workspace = lock(workflow.user)
        CalibrationWorkflow(workspace, calibration.pk).require_version(calibration.version)
        calibration.version += 1
        if checked_content(after) != checked_content(before) or picture:
            calibration.state, calibration.checked_by, calibration.checked_at = State.PERFORMED, None, None
        suppliers = {*suppliers, *authorship.of_lists(calibration, before, after)}
        order_joining.save_item(calibration)
        _save_result(calibration, after, findings, photo, picture)
        if _measured_facts(after) != _measured_facts(before) or picture:
            calibration.authors.add(workflow.user.pk, *suppliers)
        record_event(workspace, "calibration.changed", f"{calibration}: {summary}")
    return calibration


def _measured_facts(record: CalibrationRecord) -> tuple[object, ...]:
    """Return what was measured, and how. Whoever changes it becomes an author, and cannot approve."""
    names = ("manufacturer", "model", "serial_number", "date", "mounting", "orientation", "configuration")
    return record.result, record.setup, *(getattr(record.particulars, name) for name in names)
