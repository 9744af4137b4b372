"""Models for a round's plan (Annex A, section 2): anemometers, manuals and amendments."""

from django.db import models

from calibration.certificate import OFFSET_BOUNDS, OUTPUT_BOUNDS, SLOPE_BOUNDS
from calibration.certificate_checks import ExpectedAnemometer
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import Evidence, StoredFile
from measnet_pt.rounds.models.rounds import Round
from measnet_pt.web.validators import Between

OUTPUT_UNITS = ("Hz", "V", "mA", "m/s", "rpm", "rev/s")
OUTPUT_CHOICES = [(unit, unit) for unit in OUTPUT_UNITS]


def _output(speed: int) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(
        f"output for {speed} m/s", null=True, blank=True, validators=[Between(*OUTPUT_BOUNDS)]
    )


class Anemometer(PrivateRecord):
    round = models.ForeignKey(Round, models.CASCADE, related_name="anemometers")
    label = models.CharField(max_length=200, help_text="Its short name in tables and plots, such as A1.")
    manufacturer = models.CharField(max_length=100)
    model = models.CharField("type", max_length=100)
    serial_number = models.CharField(max_length=100)
    mounting = models.TextField(
        "mounting and main dimensions",
        max_length=5000,
        help_text="Say whether a common boom travels with it.",
    )
    tube_diameter_mm = models.FloatField(
        "mounting tube diameter, mm", null=True, validators=[Between(1, 500)]
    )
    wiring = models.TextField("wiring and operating principle", max_length=5000)
    output_unit = models.CharField(
        max_length=5,
        choices=OUTPUT_CHOICES,
        default="Hz",
    )
    nominal_slope = models.FloatField(
        "nominal slope, m/s per unit of output",
        null=True,
        validators=[Between(*SLOPE_BOUNDS)],
        help_text="From the type's data sheet, not from a calibration: every participant sees it.",
    )
    nominal_offset = models.FloatField(
        "nominal offset, m/s", null=True, blank=True, validators=[Between(*OFFSET_BOUNDS)]
    )
    output_7 = _output(7)
    output_10 = _output(10)
    output_13 = _output(13)

    # For the papers that travel with it. They are no part of the plan.
    customs_value = models.FloatField(null=True, blank=True, validators=[Between(0.01, 1e9)])
    customs_currency = models.CharField("currency", max_length=3, blank=True)
    country_of_origin = models.CharField(max_length=60, blank=True)
    commodity_code = models.CharField(max_length=20, blank=True)
    net_mass_kg = models.FloatField("net mass, kg", null=True, blank=True, validators=[Between(0.001, 500)])

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint("round", "label", name="label_once_per_round")]

    def __str__(self) -> str:
        return self.label

    @property
    def fixed_outputs(self) -> tuple[float, float, float] | None:
        if self.output_7 is None or self.output_10 is None or self.output_13 is None:
            return None
        return self.output_7, self.output_10, self.output_13

    def expected(self) -> ExpectedAnemometer:
        return ExpectedAnemometer(
            serial_number=self.serial_number,
            nominal_slope=self.nominal_slope,
            nominal_offset=self.nominal_offset,
            output_unit=self.output_unit,
            tube_diameter_mm=self.tube_diameter_mm,
        )


class Manual(PrivateRecord):
    anemometer = models.ForeignKey(Anemometer, models.CASCADE, related_name="manuals")
    name = models.CharField(max_length=200)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.name


class Amendment(Evidence):
    """A change to the plan of an open round."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="amendments")
    number = models.PositiveIntegerField()
    reason = models.TextField()
    changes = models.JSONField(help_text="A list of {item, before, after}.")
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint("round", "number", name="amendment_number_once")]

    def __str__(self) -> str:
        return f"Amendment {self.number}"
