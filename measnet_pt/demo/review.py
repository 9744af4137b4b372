"""The demo's past: earlier rounds, the experts' decisions, and what followed two failures."""

import datetime
import random
from collections.abc import Sequence

from measnet_pt.demo.network import Network
from measnet_pt.demo.world import LABORATORIES, TYPES
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.rounds.models import Remedy, Round
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.services import corrective_actions, decisions, imports, reports, rounds

FIR = LABORATORIES[5]


def import_history(network: Network, moments: Sequence[datetime.datetime]) -> None:
    """Everyone passed, but Fir's bias was already growing."""
    for age, moment in zip((0.2, 0.35), moments, strict=True):
        chance = random.Random(age)
        lines = ["participant,anemometer,slope,offset,U7,U10,U13,reference"]
        for laboratory in LABORATORIES:
            bias = laboratory.bias_percent * (
                age if abs(laboratory.bias_percent) > 0.5 else chance.uniform(0.3, 1)
            )
            U = ",".join(f"{laboratory.U_percent * speed / 100:.3f}" for speed in (7, 10, 13))
            contributes = laboratory.recognised and laboratory.tunnel != "Tunnel 2"
            for number, kind in enumerate(TYPES, 1):
                slope = kind.slope * (1 + (bias + chance.gauss(0, 0.05)) / 100)
                lines.append(
                    f'"{network.tunnels[laboratory]}",A{number},{slope:.5g},{kind.offset},{U},{contributes}'
                )
        with clock.set_to(moment):
            table = Upload("synthetic-round.csv", "\n".join(lines).encode())
            past = imports.PastRound(
                title=f"Round-robin {moment.year} (synthetic)", ended_on=clock.today(), file=table
            )
            round = imports.import_round(user=network.expert, past=past)
            rounds.nominate(
                user=network.expert,
                round_id=round.pk,
                coordinator=network.coordinator,
                reason="For the record.",
            )
            decide_and_publish(network, round)


def decide_and_publish(network: Network, round: Round, comments: str = "") -> None:
    new_decisions = [
        decisions.NewDecision(each.case.pk, each.computed_verdict)
        for each in ReviewState(round).cases_under_review
    ]
    decisions.decide(user=network.expert, round_id=round.pk, new_decisions=new_decisions)
    reports.publish_round(user=network.coordinator, round_id=round.pk, comments=comments)


def answer_failures(network: Network, round: Round) -> None:
    """Fir has answered, and waits for the experts. The other has not yet."""
    with clock.set_to(clock.now() - datetime.timedelta(days=20)):
        corrective_actions.respond(
            user=network.staff[FIR],
            case_id=round.cases.get(institution=network.staff[FIR].institution).pk,
            cause="Dust on the tunnel's screens had slowly changed its calibration factor.",
            remedy=Remedy.TUNNEL,
            measures="We cleaned the screens and measured the calibration factor again. We now check it every month.",
            evidence="The quality control anemometer is back within 0.1 % of its baseline.",
            file=Upload("synthetic-control-runs.csv", b"run,deviation_percent\n1,0.04\n2,-0.06\n3,0.08\n"),
        )
