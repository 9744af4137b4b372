"""The demo laboratory's people, tunnel and lists, and the steps by which it calibrates."""

import datetime
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from calibration.tunnel.capability import Capability
from measnet_pt.demo import tunnel
from measnet_pt.demo.network import Network
from measnet_pt.demo.rounds import ALDER
from measnet_pt.demo.signing_key import synthetic_key
from measnet_pt.demo.world import AnemometerType
from measnet_pt.laboratory.models import Anemometer
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import (
    calibrations,
    certificates,
    details,
    marks,
    registers,
    signing_keys,
    tunnels,
)
from measnet_pt.records import clock
from measnet_pt.records.files import Upload

_INSTRUMENTS = (  # with the days since the last calibration
    ("Pitot tube", "Invented Instruments P8, no. 114", 100),
    ("Pressure transducer", "Invented Instruments D250, no. 5531", 345),
    ("Barometer, thermometer and hygrometer", "Synthetic Sensors Air 3, no. 871", 160),
    ("Counter", "Synthetic Sensors C10, no. 42", 220),
)


class Workshop:
    def __init__(self, network: Network) -> None:
        self.head, self.technician = network.staff[ALDER], network.technician
        self.tunnel, self.now = network.tunnels[ALDER], clock.now()
        self.workspace = Workspace(self.head)
        self.photo = Upload("drawing.png", tunnel.drawing())

    def ago(self, days: int) -> AbstractContextManager[None]:
        return clock.set_to(self.now - datetime.timedelta(days=days))

    def equip(self) -> None:
        head: dict[str, Any] = {"user": self.head}
        with self.ago(400):
            logo = Upload("logo.png", tunnel.logo())
            details.change_laboratory(**head, accreditation="SYN-0001", number_prefix="AWL-YYYY-", logo=logo)
            signing_keys.set_key(**head, file=synthetic_key(self.workspace.institution.name))
            details.change_laboratory(
                **head,
                functions={self.head.pk: "Authorised signatory"},
                traceability="Their certificates lead to the national standards of the Pine Standards Office.",
                standing_texts="This certificate is synthetic. It shows what measnet-pt prints.",
            )
            marks.add_mark(**head, name="Synthetic mark", file=Upload("mark.png", tunnel.mark()))
            tunnels.add_settings(**head, pk=self.tunnel.pk, facility=tunnel.facility(0.004))
        with self.ago(120):
            reason = "The calibration factor was measured again, with less scatter."
            scope = (Capability(lowest=2, highest=20, U=0.04, U_percent=0.5, combination="larger"),)
            facility = replace(tunnel.facility(0.003), capability=scope)
            tunnels.add_settings(**head, pk=self.tunnel.pk, facility=facility, reason=reason)
        for place, (name, identity, age) in enumerate(_INSTRUMENTS, 1):
            added = registers.save_entry(
                **head, register=INSTRUMENTS, name=name, identity=identity, tunnels=[self.tunnel]
            )
            for days in (age + 360, age):
                day = (self.now - datetime.timedelta(days=days)).date()
                registers.add_instrument_certificate(
                    **head,
                    pk=added.pk,
                    number=f"PSO-{day.year}-{place}{days}",
                    issued_by="Pine Standards Office",
                    calibrated_on=day,
                    due_on=day + datetime.timedelta(days=365),
                )

    def anemometer(self, serial_number: str, kind: AnemometerType, customer: Any) -> Anemometer:
        added: Anemometer = registers.save_entry(
            user=self.technician,
            register=ANEMOMETERS,
            serial_number=serial_number,
            manufacturer=kind.manufacturer,
            model=kind.model,
            customer=customer,
            nominal_slope=float(f"{kind.slope:.2g}"),
            output_resolution=0.001,
            service_tube_diameter_mm=kind.tube_diameter_mm,
            frontal_area_m2=0.025,
        )
        return added

    def customer(self, name: str, language: str = "") -> Any:
        address = f"2 {name.split()[0]} Road\nExampleton"
        return registers.save_entry(
            user=self.head, register=CUSTOMERS, name=f"{name} (synthetic)", address=address, language=language
        )

    def perform(
        self, anemometer: Anemometer, kind: AnemometerType, drift_percent: float = 0, **run: Any
    ) -> int:
        gain = 1 + (ALDER.bias_percent + drift_percent) / 100
        name = f"{anemometer.serial_number} {clock.today()}.csv"
        table = tunnel.run_table(anemometer.serial_number, gain * kind.slope, gain * kind.offset, name, **run)
        return calibrations.upload(
            user=self.technician,
            file=Upload(name, table.encode()),
            tube_diameter_mm=kind.tube_diameter_mm,
            misalignment_deg=0.2,
            photo=self.photo,
        )[0].pk

    def issue(self, pk: int) -> int:
        certificates.check(user=self.technician, pk=pk)
        return certificates.approve(user=self.head, pk=pk, accept_findings=True).pk
