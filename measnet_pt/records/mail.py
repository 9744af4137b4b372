"""Mail, through the task queue. A mail says that something happened and where to read it, never a figure."""

import datetime
import logging
from collections.abc import Iterable

from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone

from calibration.formats.files.source import tidy
from measnet_pt.records.models import Mail
from measnet_pt.records.tasks import TaskName, enqueue, stranded

LONGEST_WAIT = datetime.timedelta(hours=2)

logger = logging.getLogger(__name__)


def has_server() -> bool:
    """Tell whether mail leaves the site. Without a server it only goes into a folder."""
    return not settings.EMAIL_BACKEND.endswith(
        ("filebased.EmailBackend", "console.EmailBackend", "dummy.EmailBackend")
    )


def send(addresses: Iterable[str], subject: str, text: str, path: str | None, *, occasion: str = "") -> None:
    """One mail each, so that nobody learns who else got it. Call it in the transaction of its cause."""
    if occasion and Mail.objects.filter(occasion=occasion).exists():
        return
    body = f"{text}\n\n{settings.SITE_URL}{path}\n" if path is not None else f"{text}\n"
    for address in sorted(set(addresses) - {""}):
        mail = Mail.objects.create(to=address, subject=tidy(subject)[:300], body=body, occasion=occasion)
        enqueue(TaskName.MAIL, mail.pk)


def deliver(mail_id: int) -> None:
    mail = Mail.objects.get(pk=mail_id)
    if mail.sent_at:
        return
    mail.attempts += 1
    try:
        send_mail(mail.subject, mail.body, None, [mail.to])
    except OSError as error:  # Which every SMTP error is, too.
        logger.warning("Mail %s was not sent, and will be tried again: %s", mail.pk, error)
        mail.last_error = str(error)
        mail.due_at = timezone.now() + min(
            datetime.timedelta(minutes=2 ** min(mail.attempts - 1, 10)), LONGEST_WAIT
        )
        enqueue(TaskName.MAIL, mail.pk, run_after=mail.due_at)
    else:
        mail.sent_at, mail.body = timezone.now(), ""
    mail.save()


def requeue_stranded() -> None:
    """Those whose task was lost, as when the worker was killed while it ran."""
    for pk in stranded(Mail.objects.filter(sent_at=None), TaskName.MAIL):
        enqueue(TaskName.MAIL, pk)
