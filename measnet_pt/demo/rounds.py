"""The demo's rounds on the site: one published, one closed and one open."""

import datetime
import random
from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager
from typing import Any

from measnet_pt.demo import review
from measnet_pt.demo.network import Network
from measnet_pt.demo.world import LABORATORIES, TYPES, Laboratory, calibration_table
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.models import Condition, Stage
from measnet_pt.rounds.services import circulation, integrity, plans, rounds, submissions

HISTORY = datetime.timedelta(days=640)
DAYS_PER_LABORATORY = 14
EXAMPLE_SERIAL_NUMBER = "Example Serial Number"  # As on IEA Wind Task 43's specimen certificate.
ALDER, BIRCH, CEDAR, DOGWOOD, ELM = LABORATORIES[:5]


def play_rounds(network: Network) -> None:
    now = clock.now()
    review.import_history(network, [now - datetime.timedelta(days=days) for days in (1160, 800)])
    others = [each for each in LABORATORIES if each != BIRCH]

    full = _Story(network, "Full round-robin", now - HISTORY, [BIRCH, *others], anemometers=7)
    full.circulate(withheld={(LABORATORIES[12], 2)})
    full.judge(range(7))
    full.close()
    with full.on(full.days + 25):
        review.decide_and_publish(
            network,
            full.round,
            "Two participants did not meet the criteria. All seven anemometers stayed sound.",
        )
    review.answer_failures(network, full.round)

    interim = _Story(
        network, "Interim round", now - datetime.timedelta(days=150), [BIRCH, *others[:6]], anemometers=3
    )
    interim.circulate(drifted=2)
    interim.judge(range(2))
    with interim.on(interim.days):
        reason = "The bearing runs rough, and the drift is beyond the limit."
        integrity.decide_integrity(
            **interim.by(network.staff[BIRCH]), pk=interim.items[2].pk, keep=False, reason=reason
        )
    interim.close()

    # Left for the visitor: Alder's result for A1, step 1 for A1, Elm's late result, the close and the review.
    route = [BIRCH, CEDAR, ELM, DOGWOOD, ALDER]
    current = _Story(
        network, "Current round", now - datetime.timedelta(days=95), route, anemometers=3, spare_days=365
    )
    current.circulate(withheld={(ALDER, 0), (ELM, 1)})
    current.judge([1, 2])
    with current.on(current.days + 1):
        current.submit(ELM, 1)


class _Story:
    """One round, from its plan to the last calibration. `route` starts with the providing laboratory."""

    def __init__(
        self,
        network: Network,
        title: str,
        start: datetime.datetime,
        route: Sequence[Laboratory],
        anemometers: int,
        spare_days: int = 0,
    ) -> None:
        self.network, self.start, self.route = network, start, route
        self.chance = random.Random(title)
        self.days = (len(route) + 1) * DAYS_PER_LABORATORY
        with self.on(0):
            self.round = rounds.start_round(
                user=network.expert, title=f"{title} (synthetic)", coordinator=network.coordinator
            )
            self._plan(anemometers, spare_days)
            self._open()

    def on(self, day: int) -> AbstractContextManager[None]:
        return clock.set_to(self.start + datetime.timedelta(days=day))

    def date(self, day: int) -> datetime.date:
        with self.on(day):
            return clock.today()

    def by(self, user: object) -> dict[str, Any]:
        return {"user": user, "round_id": self.round.pk}

    def _plan(self, anemometers: int, spare_days: int) -> None:
        coordinator = self.by(self.network.coordinator)
        self.participations = {
            laboratory: plans.add_participants(
                **coordinator,
                tunnels=[self.network.tunnels[laboratory]],
                calibrate_from=self.date(turn * DAYS_PER_LABORATORY),
                deadline=None
                if spare_days and laboratory == self.route[-1]
                else self.date((turn + 1) * DAYS_PER_LABORATORY),
            )[0]
            for turn, laboratory in enumerate(self.route)
        }
        self.items = [
            plans.save_anemometer(
                **coordinator,
                label=f"A{number}",
                manufacturer=kind.manufacturer,
                model=kind.model,
                serial_number=EXAMPLE_SERIAL_NUMBER
                if spare_days and number == 1
                else f"SYN-{self.round.pk}0{number}",
                mounting="Upright, on the common boom that travels in the case. Rotor plane 500 mm above the floor.",
                tube_diameter_mm=kind.tube_diameter_mm,
                wiring="Optical pulse output. Supply 12 V on pins 3 (+) and 2 (−), signal on pin 1.",
                nominal_slope=float(f"{kind.slope:.2g}"),
                nominal_offset=round(kind.offset, 1),
            )
            for number, kind in enumerate(TYPES[:anemometers], 1)
        ]
        manual = Upload("wiring.txt", b"Synthetic wiring note.\nPin 1: signal. Pin 2: ground. Pin 3: 12 V.\n")
        plans.add_manual(**coordinator, pk=self.items[0].pk, file=manual)
        self.round = plans.change_plan(
            **coordinator,
            provider_name=str(self.network.coordinator.institution),
            provider_address=self.round.coordinator_address,
            personnel="None.",
            compulsory=len(self.route) == len(LABORATORIES),
            public_summary="numbers",
            purpose="A synthetic round that shows how the site works. Every laboratory and figure in it is made up.",
            starts_on=self.date(0),
            results_due=self.date(self.days + spare_days),
            report_due=self.date(self.days + spare_days + 30),
            providing_laboratory=self.participations[self.route[0]],
            disclosure="The number of participants and how many passed. No names and no figures.",
        )

    def _open(self) -> None:
        first_of_institution = {each.institution: each for each in reversed(self.route)}
        for laboratory in reversed(first_of_institution.values()):
            plans.accept_plan(
                **self.by(self.network.staff[laboratory]),
                plan_version=self.round.plan_version,
                contributor=self.participations[laboratory] if laboratory.recognised else None,
            )
        rounds.open_round(**self.by(self.network.coordinator))

    def submit(
        self, laboratory: Laboratory, index: int, stage: str = Stage.FIRST, drift_percent: float = 0
    ) -> None:
        item = self.items[index]
        table = calibration_table(laboratory, TYPES[index], item.serial_number, self.chance, drift_percent)
        submissions.submit(
            **self.by(self.network.staff[laboratory]),
            target=submissions.SlotChoice(item, self.participations[laboratory], stage),
            entry=Entry(file=Upload(f"synthetic-{item.label}.csv", table.encode())),
            accept_findings=True,
        )

    def circulate(
        self, withheld: Collection[tuple[Laboratory, int]] = (), drifted: int | None = None
    ) -> None:
        staff = self.network.staff
        for turn, (laboratory, following) in enumerate(
            zip(self.route, [*self.route[1:], self.route[0]], strict=True)
        ):
            day = turn * DAYS_PER_LABORATORY
            with self.on(day + 8):
                for index in range(len(self.items)):
                    if (laboratory, index) not in withheld:
                        self.submit(laboratory, index)
                shipments = circulation.send(
                    **self.by(staff[laboratory]),
                    anemometers=self.items,
                    recipient=self.participations[following],
                )
            with self.on(day + 12):
                arrivals = [circulation.Arrival(shipment.pk, Condition.GOOD) for shipment in shipments]
                circulation.receive(**self.by(staff[following]), arrivals=arrivals)
        with self.on(self.days - 3):
            for index in range(len(self.items)):
                self.submit(self.route[0], index, Stage.LAST, drift_percent=0.7 if index == drifted else 0)

    def judge(self, indices: Collection[int]) -> None:
        with self.on(self.days):
            for index in indices:
                integrity.decide_integrity(
                    **self.by(self.network.staff[self.route[0]]),
                    pk=self.items[index].pk,
                    keep=True,
                    reason="No sign of damage, and the drift is within the limit.",
                )

    def close(self) -> None:
        with self.on(self.days + 2):
            rounds.close_round(**self.by(self.network.coordinator))
