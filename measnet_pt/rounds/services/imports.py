"""Services for the import of a past round."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.certificate import Certificate
from calibration.errors import InputError
from calibration.formats import read_round
from calibration.formats.tables.picking import Picked
from calibration.input_findings import Finding
from calibration.proficiency import Evaluation, Result, evaluate
from measnet_pt.accounts import queries as network
from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.records import audit, clock, files
from measnet_pt.records.files import Upload
from measnet_pt.rounds import plan
from measnet_pt.rounds.access import require_may_start_round
from measnet_pt.rounds.models import Anemometer, Method, Participation, Round, Submission
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services.evaluations import evaluate_and_close
from measnet_pt.rounds.services.rounds import start_round
from measnet_pt.rounds.services.submissions import new_submission


@dataclass(frozen=True, kw_only=True)
class PastRound:
    title: str
    ended_on: datetime.date
    file: Upload
    u_pt_factor: int = 1
    e_rule: str = "max"
    discard: Sequence[str] = ()
    columns: Picked | None = None


@dataclass(frozen=True)
class ImportPreview:
    results: tuple[Result, ...]
    evaluation: Evaluation
    findings: tuple[Finding, ...]
    suggested: dict[str, WindTunnel | None]
    """For each name in the table, the tunnel of that name, if there is just one."""


def preview_import(*, user: User, past: PastRound) -> ImportPreview:
    """Return what `import_round` would store. Nothing is written."""
    require_may_start_round(user)
    if Round.objects.filter(title=past.title).exists():
        raise ValidationError({"title": "There is a round with this title already."})
    if past.ended_on > clock.latest_today():
        raise ValidationError({"ended_on": "Only a past round can be imported."})
    reading = read_round(past.file.content, past.file.name, columns=past.columns)
    names, labels = ({getattr(r, field) for r in reading.results} for field in ("participant", "anemometer"))
    if len(names) > plan.MAX_PARTICIPANTS or len(labels) > plan.MAX_ANEMOMETERS:
        raise InputError(
            f"A round has at most {plan.MAX_PARTICIPANTS} participants and {plan.MAX_ANEMOMETERS} anemometers."
        )
    conventions = Round(u_pt_factor=past.u_pt_factor, e_rule=past.e_rule).conventions()
    try:
        evaluation = evaluate(reading.results, conventions, discard=past.discard)
    except InputError as error:
        raise ValidationError({"discard": str(error)}) from None

    known: dict[str, list[WindTunnel]] = {}
    for tunnel in network.tunnels():
        for name in (tunnel, tunnel.institution):
            known.setdefault(str(name).casefold(), []).append(tunnel)
    matches = {
        score.participant: known.get(score.participant.casefold(), []) for score in evaluation.participants
    }
    suggested = {name: found[0] if len(found) == 1 else None for name, found in matches.items()}
    return ImportPreview(reading.results, evaluation, reading.findings, suggested)


def import_round(
    *, user: User, past: PastRound, tunnels: Mapping[str, WindTunnel | None] | None = None
) -> Round:
    """Store a past round from its table, closed and evaluated.

    `tunnels` says whose each name in the table is. They see the round once it is published.
    """
    preview = preview_import(user=user, past=past)
    tunnels = preview.suggested if tunnels is None else tunnels
    contributes = {score.participant: score.contributes for score in preview.evaluation.participants}
    check_links(tunnels, contributes)
    with transaction.atomic():
        round = start_round(user=user, title=past.title)
        round.results_due, round.u_pt_factor, round.e_rule = past.ended_on, past.u_pt_factor, past.e_rule
        round.procedures = round.statistics = round.returned = ""  # Its own plan is not known.
        round.compulsory = False  # Nor is who was a member then.
        participations = {
            name: add_imported_participant(round, name, tunnels.get(name), contributes=contributor)
            for name, contributor in contributes.items()
        }
        labels = dict.fromkeys(result.anemometer for result in preview.results)
        anemometers = {
            label: Anemometer.objects.create(round=round, label=label, output_unit="") for label in labels
        }
        Submission.objects.bulk_create(
            new_submission(
                user,
                participations[result.participant],
                anemometers[result.anemometer],
                Certificate(
                    slope=result.slope, offset=result.offset, U7=result.U7, U10=result.U10, U13=result.U13
                ),
                revision=1,
                method=Method.IMPORT,
            )
            for result in preview.results
        )
        round.imported_from, round.imported_name = files.store(past.file), past.file.name
        stored = evaluate_and_close(user, RoundState(round), past.discard)
        summary = (
            f"Imported the round's results from a table, and evaluated them. Checksum {stored.sha256[:16]}."
        )
        audit.record(user, round.scope, "round.imported", summary, for_everyone=True)
    return round


def add_imported_participant(
    round: Round, name: str, tunnel: WindTunnel | None, *, contributes: bool
) -> Participation:
    """Store one name of the table, with the tunnel that it is said to be."""
    return Participation.objects.create(
        round=round,
        tunnel=tunnel,
        institution=tunnel.institution if tunnel else None,
        name=str(tunnel or name),
        imported_as=name,
        contributes=contributes,
    )


def check_links(links: Mapping[str, WindTunnel | None], contributes: Mapping[str, bool]) -> None:
    """Refuse one tunnel for two names of the table, and two contributors for one institution."""
    faults = [f"The table has no participant “{name}”." for name in links if name not in contributes]
    by_tunnel: dict[int, str] = {}
    by_institution: dict[int, str] = {}
    for name, tunnel in links.items():
        if tunnel is None or name not in contributes:
            continue
        if (other := by_tunnel.setdefault(tunnel.pk, name)) != name:
            faults.append(f"{other} and {name} cannot both be {tunnel}.")
        elif contributes[name] and (other := by_institution.setdefault(tunnel.institution_id, name)) != name:
            faults.append(
                f"{other} and {name} both contribute for {tunnel.institution}. Annex A allows one tunnel per "
                "institution: set “reference” to no for the other."
            )
    if faults:
        raise ValidationError(faults)
