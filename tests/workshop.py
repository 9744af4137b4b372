"""A laboratory's workspace in the small network, ready for its first run."""

import io
import itertools

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from calibration.classification.conditions import Conditions
from calibration.studies.catalogue import KINDS
from calibration.studies.templates import example_csv
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import (
    analysis_task,
    calibrations,
    certificates,
    control_runs,
    facility_reports,
    field,
    registers,
    rotors,
    studies,
    tunnels,
)
from measnet_pt.records.files import Upload
from tests import boom, rig
from tests.support import DATA
from tests.world import day

TUNNEL = "report = 'Facility report 7'"
_seeds = itertools.count()


def picture(kind="PNG", size=(40, 30), **options):
    out = io.BytesIO()
    Image.new("RGB", size, "teal").save(out, kind, **options)
    return out.getvalue()


def run_csv(above="", slope=rig.SLOPE, speeds=rig.SPEEDS, rows=None):
    """Each is another file, with the same planted line."""
    rows = rows or rig.samples(speeds, rate=1, line=(slope, rig.OFFSET), seed=next(_seeds))
    return rig.as_csv(rows, above).encode()


def labels_csv(labels, code="fr", name="Français", version=1):
    head = {"measnet-pt labels, version": version, "Language code": code, "Language name": name}
    rows = [*head.items(), ("English", "Translation"), *labels.items()]
    return "".join(f"{english};{translation}\n" for english, translation in rows).encode()


def posted(content, name="run.csv"):
    return SimpleUploadedFile(name, content)


class Workshop:
    """`name` manages the institution and approves. Its `technician` performs and checks."""

    def __init__(self, world, name="lab", customer="Willow Farms", serial_number="S-1"):
        self.world, self.head, self.tunnel = world, world.people[name], world.tunnels[name]
        self.technician = world.add_person(f"{name}-technician", self.head.institution)
        self.settings = self.add_settings(valid_from=day(-900))
        self.customer = self.add(CUSTOMERS, name=customer, address="2 Willow Road")
        self.anemometer = self.add_anemometer(serial_number)
        self.instrument = self.add(
            INSTRUMENTS, name="Transducer", identity="D250, no. 5", tunnels=[self.tunnel]
        )
        self.certify(self.instrument, -800, 100, file=Upload("standard.pdf", b"%PDF-1.7"))
        self.acting = {"user": self.head, "pk": self.tunnel.pk}
        control_runs.start_series(**self.acting, anemometer=self.anemometer)
        self.control([0] * 5, [0.01 * n for n in range(5)])

    def control(self, days, percents):
        """Import control runs: on these days from today, and so far above the planted line."""
        rows = (
            f"{day(n)},{rig.SLOPE * (1 + p / 100)},{rig.OFFSET * (1 + p / 100)}\n"
            for n, p in zip(days, percents, strict=True)
        )
        return control_runs.import_runs(
            **self.acting, file=Upload("runs.csv", f"date,slope,offset [m/s]\n{''.join(rows)}".encode())
        )

    def study(self, name, content=None, options=None, **values):
        kind = KINDS[name]
        file = Upload(f"{name}.csv", (content or example_csv(kind)).encode())
        options = KINDS[name].example.options if options is None else options
        return studies.add_study(
            user=self.head, kind=kind, file=file, options=options, **{"tunnel": self.tunnel} | values
        )

    def report(self, **more):
        texts = {
            "description": "Closed return.",
            "positions": "On the axis.",
            "procedure": "As usual.",
            "deviations": "Some.",
        }
        return facility_reports.issue_report(
            **self.acting, **texts | {"sketch": Upload("s.png", picture())} | more
        )

    def campaign(self, title="Boom", content=None, options=None, **chosen):
        """A field calibration, worked off."""
        files = [Upload("boom.csv", content or boom.as_csv(boom.records(days=3)).encode())]
        draft = field.add_files(user=self.head, title=title, logs=files)
        started = field.start(user=self.head, pk=draft.pk, campaign=boom.campaign(**options or {}), **chosen)
        analysis_task.run_analysis(started.pk)
        started.refresh_from_db()
        return started

    def rotor(self, title="Rotor"):
        """A classification over a narrow range, worked off."""
        options = rotors.Options(class_name="S", seeds=1, ranges=Conditions(speed=(4, 5)))
        files = [Upload("cosine.toml", (DATA / "cosine.toml").read_bytes())]
        started = rotors.add(user=self.head, title=title, uploads=files, options=options)
        analysis_task.run_analysis(started.pk)
        return started

    def add(self, register, **values):
        return registers.save_entry(user=self.head, register=register, **values)

    def add_anemometer(self, serial_number):
        return self.add(
            ANEMOMETERS,
            serial_number=serial_number,
            manufacturer="Synthetic",
            model="Cup 46",
            customer=self.customer,
        )

    def add_settings(self, tunnel=TUNNEL, **options):
        facility = rig.facility(tunnel)
        return tunnels.add_settings(
            user=self.head, pk=self.tunnel.pk, facility=facility, reason="New.", **options
        )

    def certify(self, instrument, since, until, number="C-1", **more):
        return registers.add_instrument_certificate(
            user=self.head,
            pk=instrument.pk,
            number=number,
            calibrated_on=day(since),
            due_on=day(until),
            **more,
        )

    def perform(self, content=None, name="run.csv", **values):
        usual = {"anemometer": self.anemometer, "tube_diameter_mm": 33.7, "photo": Upload("p.png", picture())}
        file = Upload(name, content or run_csv())
        return calibrations.upload(user=self.technician, file=file, **usual | values)[0].pk

    def perform_in(self, order, serial_number, **values):
        """Perform a calibration of a new anemometer, as an item of the order."""
        return self.perform(anemometer=self.add_anemometer(serial_number), order_id=order.pk, **values)

    def check(self, pk=None):
        return certificates.check(user=self.technician, pk=pk or self.perform()).pk

    def issue(self, pk=None):
        return certificates.approve(user=self.head, pk=self.check(pk), accept_findings=True).pk

    def look(self, pk):
        return CalibrationWorkflow(Workspace(self.head), pk)

    def findings(self, pk, but="control_run"):
        """The workshop has control runs for today alone."""
        return {finding.code: finding.message for finding in self.look(pk).warnings if finding.code != but}
