"""The demo laboratory's flow tests, channel studies, six months of control runs, and its facility report."""

import datetime
import random

from calibration.studies.catalogue import KINDS
from calibration.studies.control_runs import example_runs
from calibration.studies.templates import example_csv
from measnet_pt.demo import tunnel
from measnet_pt.demo.workshop import Workshop
from measnet_pt.demo.world import TYPES
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import control_runs, facility_reports, registers, studies, tunnels
from measnet_pt.records import clock
from measnet_pt.records.files import Upload

DAYS = 183
_ON_THE_DAY = (
    "blockage",
    "uniformity",
    "stability",
    "gradient",
    "influence",
    "turbulence",
    "calibration-factor",
)
_OF_THE_TRANSDUCER = ("channel", "error-budget")


def qualify(shop: Workshop) -> None:
    """Up to the facility report, which the certificates then refer to."""
    pk, transducer = shop.tunnel.pk, shop.workspace.entries(INSTRUMENTS, "transducer").get()
    with shop.ago(DAYS + 7):
        description = "The screens in the settling chamber were replaced."
        tunnels.add_modification(user=shop.head, pk=pk, description=description)
    with shop.ago(DAYS + 2):
        for name in (*_ON_THE_DAY, *_OF_THE_TRANSDUCER):
            studies.add_study(
                user=shop.technician,
                kind=KINDS[name],
                file=Upload(f"synthetic-{name}.csv", example_csv(KINDS[name]).encode()),
                options=KINDS[name].example.options,
                **{"instrument": transducer} if name in _OF_THE_TRANSDUCER else {"tunnel": shop.tunnel},
            )
        control_runs.start_series(
            user=shop.head, pk=pk, anemometer=shop.anemometer("SYN-QC-1", TYPES[5], None)
        )
    with shop.ago(70):
        _import_runs(shop, range(DAYS, 69, -1))
        for name in studies.FROM_CONTROL_RUNS:
            studies.add_study(user=shop.head, kind=KINDS[name], tunnel=shop.tunnel)
        facility_reports.issue_report(
            user=shop.head,
            pk=pk,
            description="A synthetic closed-return tunnel with an open test section of 1 m by 1 m and three screens.",
            sketch=Upload("sketch.png", tunnel.sketch()),
            positions="The rotor stands 500 mm behind the nozzle, on the axis. The Pitot tube stands in the nozzle.",
            procedure="Zero, run-in, 13 steps of 30 s after 30 s of settling, and zero again, all sampled at 1 Hz.",
            deviations="The flow tests from 16 to 20 m/s are kept in the laboratory's own quality records.",
        )
    _import_runs(shop, range(69, -1, -1))


def find_the_barometer_high(shop: Workshop) -> None:
    """Open a nonconformity, whose certificates wait for the signatory."""
    registers.add_instrument_certificate(
        user=shop.technician,
        pk=shop.workspace.entries(INSTRUMENTS, "barometer").get().pk,
        number=f"PSO-{clock.today().year}-3008",
        issued_by="Pine Standards Office",
        calibrated_on=clock.today(),
        due_on=clock.today() + datetime.timedelta(days=365),
        out_of_tolerance={
            "description": "The barometer read 2.4 hPa high before its adjustment. Its tolerance is 1 hPa.",
            "error": {"quantity": "pressure", "offset": 2.4},
        },
    )


def _import_runs(shop: Workshop, ages: range) -> None:
    """The last few lie a little high, so that the chart has something to warn of."""
    days = [(shop.now - datetime.timedelta(days=age)).date() for age in ages]
    lines = ["Synthetic control runs", "date,slope,offset [m/s],operator"]
    for age, (day, slope, offset, operator) in zip(
        ages, example_runs(random.Random(ages.start), days), strict=True
    ):
        lines.append(f"{day},{slope * (1.003 if age < 5 else 1):.7f},{offset:.5f},{operator}")
    table = Upload("synthetic-control-runs.csv", "\n".join([*lines, ""]).encode())
    control_runs.import_runs(user=shop.technician, pk=shop.tunnel.pk, file=table)
