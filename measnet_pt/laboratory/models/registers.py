"""What a laboratory keeps lists of. A calibration copies what it takes from them."""

from django.db import models

from calibration import tunnel
from measnet_pt.accounts.models import Institution, WindTunnel
from measnet_pt.laboratory.models.base import changers, figure
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import StoredFile


class SignalUnit(models.TextChoices):
    HZ = "Hz", "Frequency or pulses, Hz"
    V = "V", "Voltage, V"
    MA = "mA", "Current, mA"
    M_S = "m/s", "Speed, m/s"


class RegisterEntry(PrivateRecord):
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")

    class Meta:
        abstract = True


class Customer(RegisterEntry):
    name = models.CharField(max_length=200)
    address = models.TextField(max_length=500, blank=True)
    email = models.EmailField(
        "e-mail", blank=True, help_text="For their certificates, and any notice about them."
    )
    language = models.CharField(
        "language of certificates",
        max_length=12,
        blank=True,
        help_text="The code of a language to print beside English, or en for English alone. "
        "If empty, the laboratory's default holds.",
    )

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint("institution", "name", name="customer_once")]

    def __str__(self) -> str:
        return self.name


class Anemometer(RegisterEntry):
    serial_number = models.CharField(max_length=100)
    manufacturer = models.CharField(max_length=100)
    model = models.CharField("type", max_length=100)
    kind = models.CharField(max_length=100, default="Cup anemometer")
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="+")
    output_unit = models.CharField("output", max_length=3, choices=SignalUnit, default=SignalUnit.HZ)
    nominal_slope = figure(tunnel.Setup, "nominal_slope", "nominal slope", "In m/s per unit of output.")
    output_resolution = figure(
        tunnel.Setup,
        "output_resolution",
        "resolution of the output",
        "Of your acquisition, in the unit that it reads.",
    )
    service_tube_diameter_mm = figure(
        tunnel.Setup, "service_tube_diameter_mm", "mounting tube in service, mm"
    )
    frontal_area_m2 = figure(tunnel.Setup, "frontal_area_m2", "frontal area, m²", "With the mounting.")
    drag_coefficient = figure(
        tunnel.Setup, "drag_coefficient", "drag coefficient", "For Maskell's correction."
    )
    changed_by = changers()

    class Meta:
        ordering = ["serial_number", "sequence"]
        indexes = [models.Index(fields=["institution", "serial_number", "sequence", "id"])]
        constraints = [
            models.UniqueConstraint("institution", "manufacturer", "serial_number", name="anemometer_once")
        ]

    def __str__(self) -> str:
        return f"{self.serial_number} ({self.model})"


class Instrument(RegisterEntry):
    name = models.CharField(max_length=100, help_text="Such as “Pressure transducer 1”.")
    identity = models.CharField("make, type and serial number", max_length=200)
    is_converter = models.BooleanField(
        "external converter",
        default=False,
        help_text="It is then chosen for a calibration, not for a tunnel.",
    )
    tunnels = models.ManyToManyField(WindTunnel, blank=True, related_name="+", verbose_name="used in")
    in_service_from = models.DateField(null=True, blank=True)
    in_service_until = models.DateField(null=True, blank=True)
    changed_by = changers()

    class Meta:
        ordering = ["name", "sequence"]
        constraints = [models.UniqueConstraint("institution", "name", "identity", name="instrument_once")]

    def __str__(self) -> str:
        return f"{self.name} ({self.identity})"


class InstrumentCertificate(PrivateRecord):
    """It is never edited. A wrong entry is withdrawn."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="certificates")
    number = models.CharField("certificate number", max_length=100)
    issued_by = models.CharField(max_length=100, blank=True)
    calibrated_on = models.DateField()
    due_on = models.DateField(help_text="The last day on which it may be used.")
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    file_name = models.CharField(max_length=200, blank=True)
    conversion = models.JSONField(null=True, help_text="A converter's line and its uncertainty.")
    withdrawn = models.BooleanField(default=False)

    class Meta:
        ordering = ["-calibrated_on", "-sequence"]

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.number, self.issued_by]))
