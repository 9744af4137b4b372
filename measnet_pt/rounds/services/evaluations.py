"""Services for a round's evaluation by Annex B."""

import secrets
from collections.abc import Collection, Sequence

from calibration import __version__
from calibration.formats.stored.documents import to_document
from measnet_pt.accounts.models import Institution, Successions, User
from measnet_pt.records import chain, clock
from measnet_pt.records.files import checksum
from measnet_pt.rounds.evaluation_inputs import counted_results, inputs_of
from measnet_pt.rounds.models import Case, Participation, State, StoredEvaluation
from measnet_pt.rounds.round_state import RoundState


def evaluate_and_close(user: User, round_state: RoundState, discard: Collection[str]) -> StoredEvaluation:
    """Draw the codes, store the first evaluation, open a case for everyone, and close the round."""
    round = round_state.round
    _draw_codes(round_state.participations)
    stored = store_evaluation(user, round_state, discard)
    cases = [
        Case(round=round, participation=each, institution=each.institution)
        for each in round_state.participations
    ]
    if round.compulsory:
        present = [each.institution_id for each in round_state.participations if each.institution_id]
        successions = Successions()  # One whose predecessor took part has not stayed away.
        present += [later for each in present for later in successions.successors_of(each)]
        members = Institution.objects.filter(tunnels__recognised=True, succeeded_at=None)
        absent = members.exclude(pk__in=present).distinct()
        cases += [Case(round=round, institution=each) for each in absent]
    Case.objects.bulk_create(cases)
    round.state, round.closed_at = State.CLOSED, clock.now()
    round.save()
    return stored


def store_evaluation(user: User, round_state: RoundState, discard: Collection[str]) -> StoredEvaluation:
    """Evaluate what counts now, as the round's next evaluation."""
    round = round_state.round
    counted = counted_results(round_state.slots.values())
    inputs = inputs_of(round_state, counted, discard)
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
