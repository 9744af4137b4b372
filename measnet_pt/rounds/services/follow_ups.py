"""Services for the follow-up calibration of a corrective action."""

from dataclasses import asdict, dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q

from calibration.certificate import OFFSET_BOUNDS, SLOPE_BOUNDS, UNCERTAINTY_BOUNDS
from calibration.certificate_checks import same_serial_number
from calibration.formats.stored.documents import to_document
from calibration.proficiency import Result
from calibration.proficiency.follow_up import FixedPoint, points_on_line, score_follow_up
from measnet_pt.accounts.models import User
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.rounds.entries import Entry, ParsedEntry, parse_entry
from measnet_pt.rounds.models import ActionStep, Anemometer, Case, Round, StepKind
from measnet_pt.rounds.queries.cases import CaseView, case_view
from measnet_pt.rounds.services.cases import lock_case, reason_for_the_laboratory
from measnet_pt.rounds.services.corrective_actions import record_step
from measnet_pt.web.validators import Between

_DESCRIPTION = ("label", "model", "serial_number", "output_unit", "nominal_slope", "tube_diameter_mm")


@dataclass(frozen=True, kw_only=True)
class BlindAnemometer:
    """One whose values the laboratory has not seen, with its line as the expert group knows it."""

    type: str = ""
    serial_number: str = ""
    output_unit: str = "Hz"
    slope: float | None = None
    offset: float | None = None
    U: float | None = None


@transaction.atomic
def ask_for_follow_up(
    *,
    user: User,
    case_id: int,
    reason: str,
    anemometer: Anemometer | None = None,
    blind: BlindAnemometer | None = None,
) -> ActionStep:
    """Ask the laboratory for a follow-up calibration.

    It is blind on another anemometer, or else on one of the round's against its published reference values.
    """
    view = lock_case(user, case_id)
    view.require(view.is_outside_expert, view.may_reevaluate)
    if blind and not anemometer:
        points = _blind_points(view.case, blind)
        anemometer = Anemometer(
            label="Blind", model=blind.type, serial_number=blind.serial_number, output_unit=blind.output_unit
        )
    elif anemometer and not blind:
        points = _frozen_points(view, anemometer)
    else:
        raise ValidationError(
            {"anemometer": "Choose one of the round's anemometers, or describe another; not both."}
        )
    return record_step(
        view,
        StepKind.FOLLOW_UP,
        text=reason_for_the_laboratory(view, reason, "Say what the laboratory is to do."),
        follow_up={
            "blind": blind is not None,
            "anemometer": {name: getattr(anemometer, name) for name in _DESCRIPTION},
        },
        reference=[asdict(point) for point in points],
    )


def _frozen_points(view: CaseView, anemometer: Anemometer) -> list[FixedPoint]:
    points = [
        FixedPoint(point.nominal_speed, point.output, point.reference_speed, point.u_pt)
        for point in view.report.evaluation.evaluation.points
        if point.anemometer == anemometer.label and anemometer.round_id == view.case.round_id
        if point.output is not None and point.reference_speed is not None and point.u_pt is not None
    ]
    if len(points) < 3:
        raise ValidationError(
            {"anemometer": "This anemometer has no reference values in the round's report."}
        )
    return points


def _blind_points(case: Case, blind: BlindAnemometer) -> list[FixedPoint]:
    errors: dict[str, Any] = {
        name: "A blind follow-up needs this." for name, value in asdict(blind).items() if value in (None, "")
    }
    for name, bounds in (("slope", SLOPE_BOUNDS), ("offset", OFFSET_BOUNDS), ("U", UNCERTAINTY_BOUNDS)):
        try:
            if name not in errors:
                Between(*bounds)(getattr(blind, name))
        except ValidationError as error:
            errors[name] = error.messages
    if any(same_serial_number(blind.serial_number, seen) for seen in _serial_numbers_seen(case)):
        errors["serial_number"] = (
            "The laboratory may have seen this anemometer's values, so the test would not be blind."
        )
    if errors or blind.slope is None or blind.offset is None or blind.U is None:
        raise ValidationError(errors)
    return points_on_line(blind.slope, blind.offset, blind.U)


def _serial_numbers_seen(case: Case) -> list[str]:
    """Return the serial numbers whose values the laboratory may have seen.

    They are those of its own rounds and follow-ups, and all that one of its people can read as coordinator or expert.
    """
    rounds, results = Round.objects.all(), ActionStep.objects.filter(kind=StepKind.RESULT)
    if not User.objects.filter(institution=case.institution, is_expert=True).exists():
        coordinated = Q(coordinator__institution=case.institution) | Q(deputy__institution=case.institution)
        rounds = rounds.filter(coordinated | Q(participations__institution=case.institution))
        results = results.filter(
            Q(case__institution=case.institution) | Q(case__round__in=Round.objects.filter(coordinated))
        )
    # Asked of another of its tunnels, whose result would give the line away.
    asked = ActionStep.objects.filter(kind=StepKind.FOLLOW_UP, case__institution=case.institution).exclude(
        case=case
    )
    in_rounds = Anemometer.objects.filter(round__in=rounds).values_list("serial_number", flat=True)
    return [*in_rounds, *(step.follow_up["anemometer"]["serial_number"] for step in (*results, *asked))]


def follow_up_anemometer(view: CaseView) -> Anemometer:
    """Return the anemometer to calibrate. Refuse a user who may not submit the follow-up now."""
    view.require(view.own, view.may_follow_up)
    return Anemometer(**view.steps[-1].follow_up["anemometer"])


def preview_follow_up(*, user: User, case_id: int, entry: Entry) -> ParsedEntry:
    """Parse a follow-up calibration without scoring it: a laboratory must not be able to try its figures out."""
    view = case_view(user, case_id)
    return parse_entry(entry, view.case.round, follow_up_anemometer(view))


def submit_follow_up(
    *, user: User, case_id: int, entry: Entry, raw_data: Upload | None = None, accept_findings: bool = False
) -> ActionStep:
    """Store a follow-up calibration and score it at once. It cannot be revised."""
    preview_follow_up(user=user, case_id=case_id, entry=entry)  # A PDF's words are taken out before the lock.
    return _score_follow_up(user, case_id, entry, raw_data, accept_findings)


@transaction.atomic
def _score_follow_up(
    user: User, case_id: int, entry: Entry, raw_data: Upload | None, accept_findings: bool
) -> ActionStep:
    view = lock_case(user, case_id)
    anemometer, asked = follow_up_anemometer(view), view.steps[-1]
    parsed = parse_entry(entry, view.case.round, anemometer)
    parsed.require_accepted(accept_findings)
    if raw_data is None and not asked.follow_up["blind"]:
        raise ValidationError(
            {"raw_data": "You know this anemometer's reference values, so attach the raw data."}
        )
    score, capped = score_follow_up(
        Result.from_certificate(parsed.certificate, participant="follow-up", anemometer=anemometer.label),
        [FixedPoint(**point) for point in asked.reference],
        view.case.round.e_rule,
        _earlier_uncertainties(view, None if asked.follow_up["blind"] else anemometer.label),
    )
    outcome = {
        "certificate": to_document(parsed.certificate),
        "findings": [asdict(finding) for finding in parsed.findings],
        "score": asdict(score),
        "uncertainty_capped": capped,
    }
    original = parsed.pdf or entry.original
    return record_step(
        view,
        StepKind.RESULT,
        raw_data,
        follow_up=asked.follow_up | outcome,
        original=files.store(original) if original else None,
        original_name=original.name if original else "",
    )


def _earlier_uncertainties(view: CaseView, label: str | None) -> dict[int, float]:
    """Return the U that the laboratory stated in the round at each speed: for this anemometer, or the largest."""
    stated = [each for each in (view.score["results"] if view.score else ()) if each["U"]]
    largest: dict[int, float] = {}
    for each in [each for each in stated if each["anemometer"] == label] or stated:
        largest[each["nominal_speed"]] = max(each["U"], largest.get(each["nominal_speed"], 0))
    return largest
