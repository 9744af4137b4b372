"""Why a user who has the role for a step still cannot take it now.

Each function returns the reason in words, or None. A service refuses with that reason, and a query uses the same
function to leave the step out, so that no page offers what would be refused.
"""

from calibration.errors import InputError
from calibration.reports.kit.pdf import require_printable
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.refusals import Conflict
from measnet_pt.rounds import plan
from measnet_pt.rounds.access import Access
from measnet_pt.rounds.evaluation_inputs import inputs_if_approved
from measnet_pt.rounds.models import Anemometer, Change, Outcome, Participation, State
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.slots import IntegrityCheck, Slot, Waiver


def refuse_if(hindrance: str | None) -> None:
    if hindrance:
        raise Conflict(hindrance)


def against_printing(round_state: RoundState) -> str | None:
    """A round opens only with a plan that its report can print."""
    texts = [
        plan.shown(round_state.round, name) for name in plan.ROUND_FIELDS if name != "providing_laboratory"
    ]
    texts += [
        f"{each} {each.manufacturer} {each.model} {each.serial_number}" for each in round_state.anemometers
    ]
    try:
        require_printable(texts)
    except InputError as error:
        return str(error)
    return None


def closes_early(round_state: RoundState) -> bool:
    """Return whether results are missing that are not yet due."""
    return any(slot.deadline and slot.deadline >= clock.today() for slot in round_state.outstanding)


def against_closing(user: User, round_state: RoundState) -> str | None:
    if round_state.competes(user) and closes_early(round_state):
        return (
            "You compete in this round, so you cannot close it while results are missing and not yet due. "
            "An expert whose institution does not take part can."
        )
    return None


def against_submitting(round_state: RoundState, participation: Participation) -> str | None:
    if participation.pk in round_state.withdrawals:
        return f"{participation} has withdrawn from this round. To submit, take the withdrawal back first."
    return None if round_state.has_accepted(participation) else "Accept the plan before you submit."


def against_skipping(round_state: RoundState, slot: Slot) -> str | None:
    if slot.participation.pk == round_state.round.providing_laboratory_id:
        # The report would show a drift that is not known beside a code without that result.
        return (
            "The providing laboratory cannot skip an anemometer, because step 1 needs both its calibrations. "
            f"Discard {slot.anemometer} in step 1 instead, or withdraw from the round."
        )
    if slot.revisions:
        return f"There is a result for {slot.anemometer} already. A skip cannot take a result back."
    reasons: dict[Waiver | None, str] = {
        Waiver.WITHDRAWN: f"{slot.participation} has withdrawn from this round.",
        Waiver.DISCARDED: f"{slot.anemometer} is discarded, so no result is asked for.",
        Waiver.PASSED: f"{slot.participation} is not asked to calibrate {slot.anemometer}.",
        Waiver.SKIPPED: f"{slot.anemometer} is skipped already.",
    }
    return reasons.get(round_state.waiver_of(slot))


def against_step_1(round_state: RoundState, anemometer: Anemometer) -> str | None:
    if anemometer in round_state.replaced:
        return f"{anemometer} was replaced, so it stays discarded."
    return None


def against_keeping(access: Access, evidence: IntegrityCheck) -> str | None:
    if access.provides and not (evidence.first and evidence.last):
        return f"To keep {evidence.anemometer}, submit its first and its last calibration first."
    return None


def against_replacing(access: Access, round_state: RoundState, anemometer: Anemometer) -> str | None:
    if anemometer in round_state.replaced:
        return f"{anemometer} is replaced already."
    if round_state.competes(access.user) and anemometer not in round_state.discarded:
        return (
            f"You compete in this round, so you cannot take {anemometer} out of it. The providing laboratory "
            "discards it in step 1 first, or an expert whose institution does not take part replaces it."
        )
    return None


def against_removing_participant(
    access: Access, round_state: RoundState, participation: Participation
) -> str | None:
    if access.round.state == State.DRAFT:
        return None
    if participation.contributes and round_state.competes(access.user):
        return "You compete in this round, so you cannot take a contributor out of its reference."
    in_records = {each.participation.pk for each in round_state.slots.values() if each.revisions}
    in_records |= {pk for each in round_state.shipments for pk in (each.sender_id, each.recipient_id)}
    if participation.pk in in_records:
        return f"{participation} has results or shipments in this round, so it stays."
    if participation.skips.exists() or participation.withdrawals.exists():
        return (
            f"{participation} has skipped an anemometer or withdrawn, so it stays for the experts to judge."
        )
    return None


def against_removing_anemometer(round_state: RoundState, anemometer: Anemometer) -> str | None:
    recorded = (anemometer.submissions, anemometer.shipments, anemometer.decisions, anemometer.skips)
    if anemometer.damage_reports.exists():
        return f"{anemometer} has a report of damage. The providing laboratory can discard it in step 1."
    if anemometer.pk in round_state.replacements or any(each.exists() for each in recorded):
        return f"{anemometer} has results or shipments. The providing laboratory can discard it in step 1."
    return None


def against_deciding_change(
    user: User, round_state: RoundState, review_state: ReviewState, change: Change
) -> str | None:
    """An expert's yes or no must not settle the verdict of their own institution."""
    own = [
        each.score
        for each in review_state.cases_under_review
        if each.score and each.computed_verdict and user.has_stake_in(each.case.institution_id)
    ]
    if not own:
        return None
    try:
        after = inputs_if_approved(round_state, change, review_state.stored.evaluation).evaluate()
    except InputError:  # Such a change cannot be approved by anyone.
        return None
    verdicts = {score.participant: score.verdict for score in after.participants if score.results}
    if any(verdicts.get(score.participant) != score.verdict for score in own):
        return "This change would alter your own institution's verdict. Another expert has to decide."
    return None


def against_cancelling(access: Access) -> str | None:
    """Nobody cancels a round to be rid of an outcome that they have seen."""
    if not access.unsealed:
        return None
    if not access.round.imported:
        return "This round has been closed and its results have been seen, so it cannot be cancelled."
    for each in ReviewState(access.round).cases_under_review:
        outcome = each.decision.outcome if each.decision else each.computed_verdict
        if access.user.has_stake_in(each.case.institution_id) and outcome != Outcome.PASS:
            return "Your own institution has not passed this round, so another expert has to cancel it."
    return None
