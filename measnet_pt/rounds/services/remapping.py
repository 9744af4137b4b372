"""Services for an import whose names were given to the wrong wind tunnels.

Who is behind a code is sealed, and is never edited. So the same results are imported again under the right tunnels,
and the first import is cancelled.
"""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from guardian.shortcuts import assign_perm

from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.records import audit
from measnet_pt.refusals import require, require_reason
from measnet_pt.rounds import notices
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import Anemometer, Change, Method, Participation, Round, Submission
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services.cancellations import record_cancellation, release_title
from measnet_pt.rounds.services.evaluations import evaluate_and_close
from measnet_pt.rounds.services.imports import add_imported_participant, check_links
from measnet_pt.rounds.services.submissions import new_submission

_CARRIED_OVER = (
    "title", "coordinator", "nominated_by", "deputy", "deputy_nominated_by", "coordinator_address", "results_due",
    "u_pt_factor", "e_rule", "procedures", "statistics", "returned", "compulsory", "imported_from", "imported_name",
)  # fmt: skip


@transaction.atomic
def map_again(*, user: User, round_id: int, tunnels: Mapping[int, WindTunnel | None], reason: str) -> Round:
    """Give names of an unpublished import to other tunnels, and return the round that takes its place.

    `tunnels` is by the id of a participation. Those that it leaves out keep their tunnel. The figures, the contributors
    and the conventions are the same as before, and so is the reference. The experts decide anew, since other
    institutions are now concerned.
    """
    old = lock(user, round_id, "map_again").round
    before = RoundState(old)
    links = _checked_links(user, before, tunnels)
    reason = require_reason(reason, "Say what was wrong.")

    new = Round(**{name: getattr(old, name) for name in _CARRIED_OVER})
    release_title(old, "replaced")
    new.save()
    for person in new.coordinators:
        assign_perm("coordinate", person, new)
    names = _names_in_the_table(before)
    participations = {
        each.pk: add_imported_participant(new, names[each.pk], links[each.pk], contributes=each.contributes)
        for each in before.participations
    }
    anemometers = {
        each.pk: Anemometer.objects.create(round=new, label=each.label, output_unit="")
        for each in before.anemometers
    }
    imported = [
        each for slot in before.slots.values() for each in slot.revisions if each.method == Method.IMPORT
    ]
    Submission.objects.bulk_create(
        _copy(each, participations[each.participation_id], anemometers[each.anemometer_id])
        for each in imported
    )
    discarded = old.evaluations.get(number=1).evaluation.discarded_anemometers
    stored = evaluate_and_close(user, RoundState(new), discarded)
    summary = f"Imported the same results again, and evaluated them. Checksum {stored.sha256[:16]}."
    audit.record(user, new.scope, "round.imported", summary, for_everyone=True)
    moved = [
        f"{names[each.pk]} is {links[each.pk] or 'not in the network'}"
        for each in before.participations
        if links[each.pk] != each.tunnel
    ]
    audit.record(
        user, new.scope, "import.mapped_again", f"Mapped the tunnels again: {'; '.join(moved)}. {reason}"
    )
    _propose_again(user, before, new, participations, anemometers)
    record_cancellation(user, old, f"Its tunnels were mapped again. {reason}", successor=new)
    notices.mapped_again(new)
    return new


def _names_in_the_table(round_state: RoundState) -> dict[int, str]:
    """By participation. An import of the first release did not keep a name that it gave to a tunnel."""
    return {
        each.pk: each.imported_as or (f"Participant {number}" if each.tunnel else each.name)
        for number, each in enumerate(round_state.participations, 1)
    }


def _checked_links(
    user: User, round_state: RoundState, tunnels: Mapping[int, WindTunnel | None]
) -> dict[int, WindTunnel | None]:
    """Return the tunnel of every participation, after refusing a mapping that cannot be."""
    participations = round_state.participations
    now = {each.pk: each.tunnel for each in participations}
    if set(tunnels) - set(now):
        raise ValidationError({"tunnels": "Name only participants of this round."})
    concerned = [each for pk, tunnel in tunnels.items() if tunnel != now[pk] for each in (tunnel, now[pk])]
    if not concerned:
        raise ValidationError("Every name has the same wind tunnel as before.")
    require(
        not any(each and user.has_stake_in(each.institution_id) for each in concerned),
        "Nobody changes which results are their own institution's. An expert from another institution can.",
    )
    links, names = now | dict(tunnels), _names_in_the_table(round_state)
    check_links(
        {names[pk]: tunnel for pk, tunnel in links.items()},
        {names[each.pk]: each.contributes for each in participations},
    )
    return links


def _copy(
    original: Submission, participation: Participation, anemometer: Anemometer, reason: str = ""
) -> Submission:
    kept = ("revision", "method", "typed", "original_id", "original_name")
    assert original.submitted_by  # Only a result that came by link has none, and an import has no links.
    copy = new_submission(
        original.submitted_by,
        participation,
        anemometer,
        original.certificate,
        reason=reason,
        **{name: getattr(original, name) for name in kept},
    )
    copy.findings = original.findings
    return copy


def _changes_in_force(round_state: RoundState) -> list[Change]:
    """Return the corrections and exclusions that apply now or wait for a decision."""
    found: dict[tuple[int | None, int, bool, bool | None], Change] = {}
    for change in ReviewState(round_state.round).changes:
        key = (change.participation_id, change.anemometer_id, change.submission_id is None, change.approved)
        if change.reinstates and change.approved:
            found.pop(key, None)
        elif not change.reinstates and change.approved is not False:
            found[key] = change
    return list(found.values())


def _propose_again(
    user: User,
    before: RoundState,
    new: Round,
    participations: Mapping[int, Participation],
    anemometers: Mapping[int, Anemometer],
) -> None:
    """Carry the changes over as proposals, so that mapping again cannot be used to drop one."""
    guard = NameGuard(new)
    for change in _changes_in_force(before):
        participation = participations[change.participation_id] if change.participation_id else None
        anemometer, reason, correction = anemometers[change.anemometer_id], change.reason, None
        if participation and (
            guard.mentions(reason, str(participation))
            or NameGuard(before.round).mentions(reason, str(participation))
        ):
            reason = "Carried over from the first import, where the reason named another laboratory."
        if change.submission and participation:
            correction = _copy(change.submission, participation, anemometer, reason)
            correction.save()
        proposal = Change.objects.create(
            round=new,
            anemometer=anemometer,
            participation=participation,
            submission=correction,
            reason=reason,
            blind=False,
            made_by=change.made_by,
        )
        readers = participation.readers if participation else []
        audit.record(user, new.scope, "change.proposed", f"Carried over: {proposal}.", readers=readers)
