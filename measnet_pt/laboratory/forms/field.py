"""A campaign's files, and what is to be done with their columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from calibration.errors import InputError
from calibration.field.campaign import Campaign, Sensor, Standard
from measnet_pt.laboratory.models import Analysis, Calibration, State
from measnet_pt.laboratory.services.field import CERTIFICATE_ROLE
from measnet_pt.records.forms import UploadField, UploadsField
from measnet_pt.web.forms import Form, NumberField

MAX_LISTED = 150
_OF_A_SENSOR = ("serial_number", "position", "logger_slope", "logger_offset")
_PLAIN = (
    *("direction", "temperature", "bearing", "width", "vane_offset", "signal", "dates"),
    *("screen", "band", "acceptance", "drop_outliers"),
)


class FilesForm(Form):
    title = forms.CharField(max_length=200, label="Name", help_text="Such as “Batch 3, after the overhaul”.")
    logs = UploadsField(
        label="Logger files",
        help_text="Campbell TOA5, NRG or Windographer text, CSV or Excel. Up to 20 MB each.",
    )
    periods = UploadField(
        required=False, label="Periods to leave out", help_text="A table of start, stop, sensor and reason."
    )


def _number(label: str, largest: float, help_text: str = "", initial: float | None = None) -> NumberField:
    return NumberField(
        label=label, largest=largest, help_text=help_text, initial=initial, required=initial is not None
    )


class CampaignForm(Form):
    """Beside its declared fields, it has a row of them for each column that may be an anemometer's."""

    sections = {
        "The reference": (
            "reference",
            "certificate",
            "certificate_file",
            "keep_file",
            "slope",
            "offset",
            "U_percent",
            "signal",
        ),
        "The wind": (
            "direction",
            "sector_from",
            "sector_to",
            "bearing",
            "speed_from",
            "speed_to",
            "temperature",
        ),
        "Acceptance and screening": ("band", "acceptance", "drop_outliers", "screen", "before"),
        "Seldom needed": ("width", "vane_offset", "dates", "code"),
    }
    folded = ("Seldom needed",)

    reference = forms.ChoiceField(label="Its column")
    certificate = forms.ModelChoiceField(
        Calibration.objects.filter(state=State.ISSUED)
        .select_related("anemometer", "certificate")
        .defer("document"),
        required=False,
        label="Its certificate",
        empty_label="None of ours",
    )
    certificate_file = UploadField(
        required=False, label="Or its certificate's file", help_text="A PDF, a table or JSON."
    )
    keep_file = forms.BooleanField(required=False, help_text="Unless you choose another file.")
    slope = _number(
        "Or its slope", 100, "In m/s per Hz. Leave it empty if the logger has applied the right line."
    )
    offset = _number("And its offset, m/s", 50)
    U_percent = _number("Its U (k = 2), %", 50, "If there is no certificate to take it from.")
    signal = forms.ChoiceField(
        label="Columns without a unit hold",
        required=False,
        choices=[("", "Not stated"), ("speed", "Speeds in m/s"), ("raw", "The raw output")],
    )
    direction = forms.ChoiceField(label="Direction")
    sector_from = _number("Sector from, °", 360)
    sector_to = _number("Sector to, °", 360, "Clockwise.")
    bearing = _number(
        "Or the boom's bearing, °", 360, "The sector then lies across it, on the side with more wind."
    )
    speed_from = _number("Speeds from, m/s", 100, "4 unless you give another.")
    speed_to = _number(
        "Speeds to, m/s", 100, "16 unless you give another. The result holds only in this range."
    )
    temperature = forms.ChoiceField(label="Temperature", required=False, help_text="To tell ice by.")
    band = _number("Band, ± m/s", 1, initial=Campaign.band)
    acceptance = _number("Share that must lie in it, %", 100, initial=Campaign.acceptance)
    drop_outliers = forms.BooleanField(required=False, label="Fit without the records outside the band")
    screen = forms.BooleanField(
        required=False, initial=True, label="Screen for faults of the clock, vane and anemometers"
    )
    before = forms.ModelChoiceField(
        Analysis.objects.filter(kind=Analysis.Kind.FIELD, stage=Analysis.Stage.DONE).only("title", "made_at"),
        required=False,
        label="Compare with",
        help_text="The run before an overhaul.",
    )
    width = _number("Width of a sector across the boom, °", 180, "30 unless you give another.")
    vane_offset = _number("Add to the direction, °", 360)
    dates = forms.ChoiceField(
        label="Dates have",
        required=False,
        choices=[
            ("", "What the data show"),
            *((f"{x}-first", f"The {x} first") for x in ("day", "month", "year")),
        ],
    )
    code = _number("A further code for no value", 1e9)

    def __init__(self, *args: Any, analysis: Analysis, **options: Any) -> None:
        super().__init__(*args, **options)
        self._earlier_file = analysis.inputs.filter(role=CERTIFICATE_ROLE).first()
        if self._earlier_file:
            self.fields["keep_file"].label = f"Use {self._earlier_file.name} again"
        else:
            del self.fields["keep_file"]
        self._columns = _offered(analysis.columns, "speed")[:MAX_LISTED]
        for name, kind in (
            ("reference", "speed"),
            ("direction", "direction"),
            ("temperature", "temperature"),
        ):
            headings = dict.fromkeys(
                each["heading"] for each in (*_offered(analysis.columns, kind), *analysis.columns)
            )
            chooser: Any = self.fields[name]
            chooser.choices = [("", "Choose" if chooser.required else "None"), *((h, h) for h in headings)]
        self.fields["certificate"].label_from_instance = lambda each: f"{each.issued}: {each.anemometer}"  # type: ignore[attr-defined]
        self.fields["before"].label_from_instance = lambda each: f"{each}, {each.made_at:%Y-%m-%d %H:%M}"  # type: ignore[attr-defined]
        self._rows = {each["heading"]: f"c{place}" for place, each in enumerate(self._columns)}
        for each in self._columns:
            row = {
                "test": forms.BooleanField(required=False, label="Calibrate"),
                "serial_number": forms.CharField(
                    required=False, max_length=100, label="Serial number", initial=each["serial_number"]
                ),
                "position": _number("Position", 1000),
                "logger_slope": _number("Logger's slope", 100),
                "logger_offset": _number("Logger's offset", 5),
            }
            for name, field in row.items():
                field.widget.attrs["aria-label"] = f"{field.label}: {each['heading']}"
                self.fields[f"{self._rows[each['heading']]}_{name}"] = field
        if analysis.options:
            self.initial = self._as_before(analysis) | dict(self.initial)

    def _as_before(self, analysis: Analysis) -> dict[str, Any]:
        options = analysis.options
        standard, sector = options["standard"], options["sector"] or (None, None)
        initial = {name: options[name] for name in _PLAIN if options[name] != getattr(Campaign, name, None)}
        initial |= {
            "reference": options["reference"]["column"],
            "sector_from": sector[0],
            "sector_to": sector[1],
        }
        initial |= {
            "U_percent": standard["U_percent"],
            "before": analysis.before_id,
            "code": next(iter(options["missing"]), None),
        }
        initial["speed_from"], initial["speed_to"] = options.get("speed_range", Campaign.speed_range)
        if self._earlier_file:
            initial["keep_file"] = True
        elif standard["certificate"]:
            issued = self.fields["certificate"].queryset.filter(institution=analysis.institution_id)  # type: ignore[attr-defined]
            initial["certificate"] = next(
                (each.pk for each in issued if str(each.issued) == standard["certificate"]), None
            )
        else:
            initial |= {"slope": standard["slope"], "offset": standard["offset"]}
        for sensor in (options["reference"], *options["test"]):
            row = self._rows.get(sensor["column"])
            initial |= {f"{row}_{name}": sensor[name] for name in _OF_A_SENSOR} | {
                f"{row}_test": sensor in options["test"]
            }
        return initial

    @property
    def file_is_lost(self) -> bool:
        """Whether a file came with a form that is shown again. A browser cannot refill a file field."""
        return "certificate_file" in self.files

    def grouped(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        return (group for group in super().grouped() if group[0])

    def rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (heading, [self[f"{row}_{n}"] for n in ("test", *_OF_A_SENSOR)])
            for heading, row in self._rows.items()
        ]

    def campaign(self) -> Campaign:
        values = self.cleaned_data
        tests = [
            name for name, row in self._rows.items() if values[f"{row}_test"] and name != values["reference"]
        ]
        if not tests:
            raise ValidationError("Tick the anemometers to calibrate.")
        sector = (values["sector_from"], values["sector_to"])
        if sector.count(None) == 1:
            raise ValidationError({"sector_to": "Give both ends of the sector."})
        reference, *others = map(self._sensor, (values["reference"], *tests))
        lowest, highest = (
            usual if values[name] is None else values[name]
            for name, usual in zip(("speed_from", "speed_to"), Campaign.speed_range, strict=True)
        )
        with _beside():
            return Campaign(
                reference=reference,
                test=tuple(others),
                sector=None if None in sector else sector,
                speed_range=(lowest, highest),
                missing=() if values["code"] is None else (values["code"],),
                standard=Standard(**{name: values[name] for name in ("slope", "offset", "U_percent")}),
                **{name: values[name] for name in _PLAIN if values[name] not in (None, "")},
            )

    def _sensor(self, heading: str) -> Sensor:
        if (row := self._rows.get(heading)) is None:
            return Sensor(column=heading)
        with _beside(f"{row}_"):
            return Sensor(
                column=heading, **{name: self.cleaned_data[f"{row}_{name}"] for name in _OF_A_SENSOR}
            )


@contextmanager
def _beside(prefix: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        fields = {"sector": "sector_from", "speed_range": "speed_to"}
        names = (prefix + fields.get(f.column or "", f.column or "") for f in error.faults)
        raise ValidationError(
            dict(zip(names, (fault.cause for fault in error.faults), strict=True))
        ) from None


def _offered(columns: list[dict[str, Any]], kind: str) -> list[dict[str, Any]]:
    """The means in a fitting unit first, then those without one. Should that leave too few, all."""
    means = [each for each in columns if each["is_mean"]]
    fitting = [each for wanted in (kind, "") for each in means if each["kind"] == wanted]
    return fitting if len(fitting) > (kind == "speed") else columns
