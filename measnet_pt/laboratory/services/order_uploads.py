"""One upload of an order's runs and photos. A few files are done at once, and more by a task."""

import datetime
import io
import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import transaction
from django.db.models import F
from django.http import Http404

from calibration.display import counted
from calibration.errors import InputError
from calibration.formats.files.archives import Archive
from calibration.formats.files.source import MAX_UNPACKED_BYTES, check_size, tidy
from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.laboratory import file_names, order_progress, order_values
from measnet_pt.laboratory.models import Calibration, Order, OrderFile, OrderItem, OrderUpload, State
from measnet_pt.laboratory.order_progress import IN_PROGRESS
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import calibrations, order_items, order_joining, orders
from measnet_pt.laboratory.services.base import lock, record_event, require_own, require_past
from measnet_pt.laboratory.services.order_items import MOST_ITEMS
from measnet_pt.records import clock, tasks
from measnet_pt.records import files as stored_files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict

AT_ONCE = 20
"""More files than these are left to a task."""
_MOST_FILES = 3 * MOST_ITEMS
_ATTEMPTS = 3
_TURN_SECONDS = 10
_PHOTO_ENDINGS = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp", ".gif", ".heic")
_SYSTEM_FILES = (".ds_store", "thumbs.db", "desktop.ini")
Kind, Outcome = OrderFile.Kind, OrderFile.Outcome

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Arrival:
    file: Upload
    kind: str
    refusal: str = ""
    item: OrderItem | None = None


def as_upload(uploaded: Any) -> Upload:
    """Return a request's file. A zip may be larger than any other file."""
    upload = Upload.unchecked(uploaded)
    return (
        replace(upload, content=upload.content + uploaded.read(MAX_UNPACKED_BYTES))
        if _is_zip(upload)
        else upload
    )


def _is_zip(file: Upload) -> bool:
    return file.name.lower().endswith(".zip")  # By its bytes, a workbook is one too.


def upload(
    *,
    user: User,
    pk: int,
    files: Sequence[Upload] = (),
    photo: Upload | None = None,
    tunnel: WindTunnel | None = None,
    date: datetime.date | None = None,
) -> OrderUpload:
    """Take runs and photos for an order's items, loose or in zips. A bad file keeps no other out.

    `photo` is for each item that has none of its own.
    """
    workspace = Workspace(user)
    order = workspace.order(pk)
    arrivals = _with_items(order, [each for file in files for each in _unpacked(file)])
    arrivals += [_sorted_in(photo, Kind.ORDER_PHOTO)] if photo else []
    if not 0 < len(arrivals) <= _MOST_FILES:
        raise ValidationError({"files": f"Choose from 1 to {_MOST_FILES} runs and photos."})
    require_own(workspace, {"tunnel": tunnel})
    if any(each.kind == Kind.RUN and not each.refusal for each in arrivals):
        tunnel = tunnel or order.tunnel or calibrations.only_tunnel(workspace)
    if date:
        require_past(date, workspace=workspace)
    return _receive(user, order, arrivals, tunnel, date)


def change_item(
    *, user: User, pk: int, item: int, photo: Upload | None = None, **values: Any
) -> OrderUpload | None:
    """Correct an item as `order_items.change` does, and give it a photo of any name. Return that photo's upload."""
    order = Workspace(user).order(pk)
    found = order_progress.item_of(order, item)
    orders.picture_of(photo)  # What is no picture is refused before anything is stored.
    order_items.change(user=user, pk=pk, item=item, **values)
    return _receive(user, order, [_Arrival(photo, Kind.PHOTO, item=found)]) if photo else None


def _receive(
    user: User,
    order: Order,
    arrivals: list[_Arrival],
    tunnel: WindTunnel | None = None,
    date: datetime.date | None = None,
) -> OrderUpload:
    for_all = any(each.kind == Kind.ORDER_PHOTO for each in arrivals)
    arrivals.sort(key=lambda each: Kind.values.index(each.kind))  # So that a run finds its photo there.
    work = len(arrivals) + (Calibration.objects.filter(item__order=order).count() if for_all else 0)
    with transaction.atomic():
        workspace = lock(user)
        made = OrderUpload.objects.create(
            order=workspace.order(order.pk), made_by=user, tunnel=tunnel, date=date
        )
        OrderFile.objects.bulk_create(
            OrderFile(
                upload=made,
                name=each.file.name,
                kind=each.kind,
                item=each.item,
                content=None if each.refusal else stored_files.store(each.file),
                outcome=Outcome.REFUSED if each.refusal else Outcome.WAITING,
                messages=[each.refusal] if each.refusal else [],
            )
            for each in arrivals
        )
        record_event(workspace, "order.uploaded", f"{order}: uploaded {counted(len(arrivals), 'file')}.")
        if work > AT_ONCE:
            _enqueue(made.pk)
    if work <= AT_ONCE:
        work_off(made.pk)
    return made


def _sorted_in(file: Upload, kind: str = "") -> _Arrival:
    is_photo = file.name.lower().endswith(_PHOTO_ENDINGS) or file.content.startswith(
        (b"\xff\xd8\xff", b"\x89PNG")
    )
    kind = kind or (Kind.PHOTO if is_photo else Kind.RUN)
    try:
        check_size(file.content)
    except InputError as error:
        return _Arrival(file, kind, str(error))
    return _Arrival(file, kind, "A zip within a zip is not opened. Upload it by itself." * _is_zip(file))


def _unpacked(file: Upload) -> Iterator[_Arrival]:
    if not _is_zip(file):
        yield _sorted_in(file)
        return
    try:
        archive = Archive(file.content, "zip")
    except Exception as error:  # zipfile raises whatever the damage happens to provoke.
        yield _Arrival(file, Kind.RUN, str(error) if isinstance(error, InputError) else "The zip is damaged.")
        return
    if len(set(archive.names)) < len(archive.names):
        yield _Arrival(file, Kind.RUN, "The zip holds two files of the same name in one folder.")
        return
    members = {path: Upload.unchecked(File(io.BytesIO(), path)) for path in archive.names}
    wanted = [
        p for p, each in members.items() if each.name.lower() not in _SYSTEM_FILES and each.name[:2] != "._"
    ]
    if not wanted:
        yield _Arrival(file, Kind.RUN, "The zip holds no files.")
    for path in wanted:
        try:
            found = _sorted_in(replace(members[path], content=archive.read(path)))
            if found.kind == Kind.PHOTO:  # Its folder may name its item.
                found = replace(found, file=replace(found.file, name=tidy(path.replace("\\", "/"))[-200:]))
            yield found
        except Exception:
            yield _Arrival(members[path], Kind.RUN, f"It is damaged in {file.name}, or has a password.")


def _with_items(order: Order, arrivals: list[_Arrival]) -> list[_Arrival]:
    """Find each photo's item. Of several photos for one item, none is preferred."""
    names, found = order_joining.ItemNames(order), []
    photos: dict[OrderItem | None, dict[str, str]] = defaultdict(dict)
    for each in arrivals:
        if each.kind != Kind.PHOTO or each.refusal:
            found.append(each)
            continue
        try:
            item = names.require_for_photo(each.file.name)
            photos[item][each.file.sha256] = each.file.name
            found.append(replace(each, item=item))
        except ValidationError as error:
            found.append(replace(each, refusal=error.messages[0]))
    several = "Several photos are for this item. Upload the one that its certificate should show."
    return [replace(each, refusal=several) if len(photos[each.item]) > 1 else each for each in found]


def work_off(pk: int) -> None:
    """Give each waiting file of an upload its outcome. After an interruption, this goes on where it was.

    After a while it queues the rest, so that it keeps neither a request nor other tasks waiting.
    """
    until = time.monotonic() + _TURN_SECONDS
    waiting = OrderFile.objects.filter(upload=pk, outcome=Outcome.WAITING)
    for file in waiting.select_related("upload__made_by", "upload__tunnel"):
        if time.monotonic() > until:
            _enqueue(pk)
            return
        row = waiting.filter(pk=file.pk)
        if row.update(attempts=F("attempts") + 1):
            row.update(**_outcome_of(file))


def _outcome_of(file: OrderFile) -> dict[str, Any]:
    user, gone = (
        file.upload.made_by,
        "The order is removed, or whoever uploaded this has left the laboratory.",
    )
    try:
        if file.attempts >= _ATTEMPTS:
            raise Conflict("The site stopped each time that it worked on this file.")
        if not user.is_active:
            raise Conflict(gone)
        content = Upload(file.name, stored_files.read(str(file.content_id)))
        return _take_run(file, content) if file.kind == Kind.RUN else _take_photo(file, content)
    except (InputError, ValidationError) as error:
        messages = calibrations.UploadOutcome(content, error=error).messages
    except Conflict as error:
        messages = [str(error)]
    except (Http404, PermissionDenied):
        messages = [gone]
    except Exception:
        logger.exception("The file %s of an order's upload failed.", file.pk)
        messages = ["It met an error of the site's own. The server's log has it."]
    return {"outcome": Outcome.REFUSED, "messages": messages}


def _take_run(file: OrderFile, run: Upload) -> dict[str, Any]:
    sent = file.upload
    Workspace(sent.made_by).order(sent.order_id)
    calibration, new = calibrations.upload(
        user=sent.made_by,
        file=run,
        tunnel=sent.tunnel,
        date=sent.date,
        order_id=sent.order_id,
        items_only=True,
    )
    item, messages = (
        calibration.item,
        [each["message"] for each in calibration.findings if each["code"] == "serial_number"],
    )
    assert item
    if new and item.calibrations.filter(state__in=(*IN_PROGRESS, State.ISSUED)).count() > 1:
        messages.append("This item has another calibration too.")
    outcome = Outcome.CALCULATED if new else Outcome.KNOWN
    return {"outcome": outcome, "calibration": calibration, "item": item, "messages": messages}


def _take_photo(file: OrderFile, photo: Upload) -> dict[str, Any]:
    user, picture = file.upload.made_by, orders.picture_of(photo)
    assert picture
    with transaction.atomic():
        workspace = lock(user)
        order = workspace.order(file.upload.order_id)
        item = order.items.filter(pk=file.item_id or 0).first()
        if file.kind == Kind.PHOTO and item is None:
            raise Conflict("Its item has been removed.")
        known = (item or order).photo_original_id == photo.sha256
        if not known:
            orders.set_photo(item or order, user, photo, picture)
            record_event(
                workspace, "order.photo", f"{order}: added {file.name} for {item or 'all its items'}."
            )
    messages = []
    if item and file_names.doubtful_rest(file.name.rpartition("/")[2], item.anemometer.serial_number):
        messages.append("Its name could be that of another anemometer. Make sure that it shows this one.")
    for each in workspace.calibrations(order=order, anemometer=item and item.anemometer_id):
        if item and each.state == State.ISSUED and each.photo_original_id != photo.sha256:
            messages.append("Its certificate is issued, and stays as it is.")
        takes_it = (
            each.photo_original_id != photo.sha256 if item else order_values.photo_to_take(each) == order
        )
        if each.in_progress and takes_it:
            try:
                calibrations.change(user=user, pk=each.pk, photo=photo if item else None)
                messages += [f"{each.anemometer} has to be checked again."] * (each.state == State.CHECKED)
            except (Conflict, InputError, ValidationError):
                messages.append(f"The calibration of {each.anemometer} could not take it. Update that one.")
    return {"outcome": Outcome.KNOWN if known else Outcome.ATTACHED, "messages": messages}


def requeue_stranded() -> None:
    """Queue again each upload that a killed process left. A recent one may still be in its request's hands."""
    left = OrderFile.objects.filter(outcome=Outcome.WAITING).values("upload")
    waiting = OrderUpload.objects.filter(pk__in=left, made_at__lt=clock.now() - datetime.timedelta(minutes=2))
    for pk in tasks.stranded(waiting, tasks.TaskName.ORDER_UPLOAD):
        _enqueue(pk)


def _enqueue(pk: int) -> None:
    tasks.enqueue(tasks.TaskName.ORDER_UPLOAD, pk, priority=-10)  # Mail goes first.
