"""The workbooks of a round that are no part of its report. openpyxl is slow to import, so that waits for one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.utils.text import slugify

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import RoundView

if TYPE_CHECKING:
    from calibration.reports.rounds.named_workbook import NamedSubmission


def round_template(seen: RoundView) -> tuple[bytes, str]:
    """Return the empty workbook for all of a laboratory's results, and a file name.

    A user who takes no part gets one with a sheet for each anemometer, to pass on.
    """
    from calibration.reports.rounds import submission_template as template

    own = [slot for slot in seen.slots if seen.access.owns(slot.participation)]
    expected = [
        (str(slot.participation), slot.anemometer, slot.stage.label if stages[1:] else "")
        for slot in own
        for stages in [seen.round.stages_of(slot.participation)]
        if not slot.waiver
    ] or [("", each, "") for each in seen.anemometers if not seen.replacement_of(each)]
    if not expected:
        raise Conflict("The plan has no anemometers yet.")
    sheets = [
        template.TemplateSheet(laboratory, each.label, each.serial_number, each.output_unit or "Hz", stage)
        for laboratory, each, stage in expected
    ]
    return template.round_template(seen.round.title, sheets), f"{slugify(seen.round.title)}-results.xlsx"


def named_workbook(seen: RoundView) -> tuple[bytes, str]:
    """Return the round as it stands, with every laboratory's name, and a file name. It is never stored."""
    from calibration.reports.rounds.named_workbook import Identity, named_workbook

    seen.access.require("see_key")
    stored, review = seen.stored_evaluation, ReviewView(seen)
    decisions = {each.case.participation_id: each.decision for each in review.cases_under_review}
    identities = [
        Identity(
            code=each.code,
            institution=str(each.institution or each.name),
            tunnel=each.tunnel.name if each.tunnel else "",
            decision=str(decisions.get(each.pk) or ""),
            absences=[
                (e.anemometer, e.cause.label, e.reason) for e in seen.missed_by_code.get(each.code, ())
            ],
        )
        for each in seen.participations
    ]
    content = named_workbook(
        f"{seen.round.title}, evaluation {stored.number}",
        stored.evaluation,
        identities,
        list(_submissions(seen)),
    )
    return content, f"{slugify(seen.round.title)}-confidential-names.xlsx"


def _submissions(seen: RoundView) -> Iterator["NamedSubmission"]:
    from calibration.reports.rounds.named_workbook import NamedSubmission

    for slot in seen.slots:
        for each in slot.revisions:
            content = each.unsealed()
            yield NamedSubmission(
                code=slot.participation.code,
                anemometer=slot.anemometer.label,
                stage=slot.stage.label,
                revision=each.revision,
                status=each.status_in_words,
                late=each.late,
                submitted_on=each.submitted_at.date(),
                submitted_by=each.submitted_by,
                file=content.original_name,
                receipt=each.receipt,
                reason=content.reason,
                certificate=content.certificate,
                uncertainties=each.uncertainties,
                findings=[finding["message"] for finding in content.findings],
            )
