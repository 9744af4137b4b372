"""What the tests of nonconformities share."""

import html
import re
from functools import cache

import pytest
from django_tasks_db.models import DBTaskResult

from calibration.reports.kit import pdf
from calibration.reports.tunnel import certificate
from measnet_pt import worker
from measnet_pt.laboratory.models import (
    Nonconformity,
)
from measnet_pt.laboratory.nonconformity_state import NonconformityState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import (
    failures,
    nonconformities,
)
from measnet_pt.records.tasks import TaskName
from tests.support import pdf_text
from tests.world import day

LIST = "/api/v1/laboratory/nonconformities/"


@cache
def _blank_pdf():
    return pdf.typeset([], kind="Synthetic", title="Blank", footer="", date=day(0))


@pytest.fixture(autouse=True)
def no_typesetting(monkeypatch):
    """The certificates' own PDFs are not the subject here, and take most of an approval's time."""
    monkeypatch.setattr(certificate, "cached_plot", lambda *given, **named: b"")
    monkeypatch.setattr(certificate, "certificate_pdf", lambda *given, **named: _blank_pdf())


def state_of(shop, found=None):
    return NonconformityState(Workspace(shop.head), (found or Nonconformity.objects.get()).pk)


def issue_on(shop, *days, **values):
    return [shop.issue(shop.perform(date=day(n), **values)) for n in days]


def listed(shop, found=None):
    return [each.calibration for each in state_of(shop, found).certificates]


def spans(shop):
    return [(each.span.since, each.span.until) for each in state_of(shop).failures]


def by_hand(shop, **values):
    return failures.open_by_hand(user=shop.head, **{"title": "A leak", "description": "Found."} | values)


def decide(shop, found, disposition, *chosen, **values):
    values = {"selection": "chosen" if chosen else "undecided", "reason": "So."} | values
    return nonconformities.decide(
        user=shop.head, pk=found.pk, disposition=disposition, calibrations=chosen, **values
    )


def found_high(shop, percent, **values):
    values = {
        "date": day(0),
        "description": "High.",
        "error": {"quantity": "dp", "percent": percent},
    } | values
    return failures.record_out_of_tolerance(user=shop.technician, pk=shop.instrument.pk, **values)


def page_of(found):
    return f"/laboratory/nonconformities/{found.pk}/"


def confirm(browser, address, asked):
    """Send the form of a page that asks for a confirmation."""
    form = asked.text[asked.text.rindex("<form") :]
    fields = {}
    for name, value in re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', form):
        fields.setdefault(name, []).append(html.unescape(value))
    return browser.post(address, fields, follow=True)


def record_text(shop, found):
    return " ".join(pdf_text(shop.world.api("lab").get(f"{LIST}{found.pk}/record.pdf").content).split())


def work_off_reports():
    queued = DBTaskResult.objects.filter(task_path=TaskName.REPORT_ISSUED)
    for task in queued:
        worker.TASKS[task.task_path](*task.args_kwargs["args"])
    queued.delete()


def with_baseline(shop):
    shop.control(range(-200, -100), [0.05, -0.05] * 50)
