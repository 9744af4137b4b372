"""Closing and evaluating."""

import secrets
from collections.abc import Collection, Sequence

from django.db import transaction

from calibration import __version__
from calibration.formats.stored.documents import RoundInputs, to_document
from calibration.proficiency import Result
from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import audit, chain, clock
from measnet_pt.records.files import checksum
from measnet_pt.refusals import Conflict, require_reason
from measnet_pt.rounds import notices
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.ledger import Ledger
from measnet_pt.rounds.models import Case, Participation, Round, State, StoredEvaluation


@transaction.atomic
def close_round(*, user: User, round_id: int, reason: str = "") -> Round:
    """End submissions, evaluate, and unseal the results for coordinator and experts."""
    round = lock(user, round_id, "close").round
    ledger = Ledger(round)
    if obstacles := list(ledger.obstacles()):
        raise Conflict(" ".join(["The round cannot close yet.", *obstacles]))
    if any(slot.deadline and slot.deadline >= clock.today() for slot in ledger.outstanding):
        if ledger.coordinator_competes:
            raise Conflict(
                "You compete in this round, so you cannot close it while results are missing and not yet due."
            )
        require_reason(reason, "Results that are not yet due are missing. Say why you close without them.")
    stored = evaluate_and_close(user, ledger, {anemometer.label for anemometer in ledger.discarded})
    summary = f"Closed the round and evaluated it. Checksum {stored.sha256[:16]}."
    audit.record(user, round.scope, "round.closed", summary, for_everyone=True)
    notices.closed(round)
    if reason.strip():
        # It may say who is missing, which the coded results show too: so not for participants.
        audit.record(user, round.scope, "round.closed_because", f"Reason for closing: {reason.strip()}")
    return round


def evaluate_and_close(user: User, ledger: Ledger, discard: Collection[str]) -> StoredEvaluation:
    round = ledger.round
    _draw_codes(ledger.participations)
    stored = store_evaluation(user, ledger, discard)
    cases = [
        Case(round=round, participation=each, institution=each.institution) for each in ledger.participations
    ]
    if round.compulsory:
        present = [each.institution_id for each in ledger.participations if each.institution_id]
        absent = Institution.objects.filter(tunnels__recognised=True).exclude(pk__in=present).distinct()
        cases += [Case(round=round, institution=each) for each in absent]
    Case.objects.bulk_create(cases)
    round.state, round.closed_at = State.CLOSED, clock.now()
    round.save()
    return stored


def store_evaluation(user: User, ledger: Ledger, discard: Collection[str]) -> StoredEvaluation:
    """Evaluate what counts now, as the round's next evaluation."""
    round = ledger.round
    counted = [(slot, slot.counted) for slot in ledger.slots.values() if slot.counted]
    results = [
        Result.from_certificate(
            submission.certificate,
            participant=slot.participation.code,
            anemometer=slot.anemometer.label,
            contributes=slot.participation.contributes,
        )
        for slot, submission in counted
    ]
    calibrated = {result.anemometer for result in results}
    outputs = {
        a.label: a.fixed_outputs for a in ledger.anemometers if a.fixed_outputs and a.label in calibrated
    }
    inputs = RoundInputs(
        # By code: the order of circulation would say who is who.
        results=tuple(sorted(results, key=lambda result: (result.participant, result.anemometer))),
        conventions=round.conventions(outputs),
        discard=tuple(sorted(calibrated.intersection(discard))),
    )
    documents = {"inputs": to_document(inputs), "result": to_document(inputs.evaluate())}
    stored: StoredEvaluation = StoredEvaluation.objects.create(
        round=round,
        number=round.evaluations.count() + 1,
        software_version=__version__,
        sha256=checksum(documents),
        made_by=user,
        **documents,
    )
    stored.submissions.set([submission for _, submission in counted])
    chain.seal([stored], ["submissions"])
    return stored


def _draw_codes(participations: Sequence[Participation]) -> None:
    numbers = secrets.SystemRandom().sample(range(100, 1000), len(participations))
    for participation, number in zip(participations, numbers, strict=True):
        participation.code = f"P{number}"
    Participation.objects.bulk_update(participations, ["code"])
    chain.seal(participations, ["round", "tunnel", "institution", "name", "code", "contributes"])
