"""A sonic anemometer's certificate in Dutch and English, exported from LibreOffice Writer."""

from datetime import date

from .planting import RISING, Calibration
from .writers import from_writer, html_rows

COLUMNS = {"output": 3, "speed": 3, "U_speed": 3, "indication_error": 3, "U_deviation": 3}
HEADINGS = [
    "Aanwijzing<br>Indication<br>v<sub>i</sub><br>[m/s]",
    "Referentie<br>Reference<br>v<sub>r</sub><br>[m/s]",
    "Onzekerheid<br>Uncertainty<br>U(v<sub>r</sub>)<br>[m/s]",
    "Afwijking<br>Deviation<br>v<sub>i</sub> − v<sub>r</sub><br>[m/s]",
    "Onzekerheid<br>Uncertainty<br>U(v<sub>i</sub> − v<sub>r</sub>)<br>[m/s]",
]


def make():
    run = Calibration(
        10,
        (1.0118, -0.046),
        COLUMNS,
        "US2D-771204",
        "3925118.01",
        date(2025, 8, 14),
        48.3,
        steps=RISING,
        air=(20.0, 1013.0, 58.0),
        line_decimals=(4, 3),
        unit="m/s",
        comma=True,
    )
    facts = [
        ("Aanvrager / Applicant", "Voorbeeld Windmeting B.V."),
        (
            "Instrument",
            f"2D ultrasone anemometer / sonic anemometer<br>Serienummer / Serial number: {run.serial_number}",
        ),
        (
            "Methode / Method",
            "Compared in the wind tunnel with a laser Doppler anemometer (serial number 10-4476). "
            "The instrument stood on a tube of 48,3 mm diameter, with its north mark at 0° to the flow.",
        ),
        (
            "Omgeving / Environment",
            f"Temperatuur / Temperature: ({run.mean('temperature')} ± 1,0) °C<br>"
            f"Luchtdruk / Air pressure: ({run.mean('pressure')} ± 0,5) hPa<br>"
            f"Vochtigheid / Humidity: ({run.mean('humidity')} ± 3,0) %rh",
        ),
        ("Kalibratiedatum / Date of calibration", "14 August 2025"),
        ("Datum van afgifte / Date of issue", "19 August 2025"),
    ]
    html = f"""<html><head><meta charset="utf-8"><style>@page {{ size: 21cm 29.7cm; margin: 2.2cm }}
p, td {{ font-family: "DejaVu Sans"; font-size: 9pt }}</style></head><body lang="nl-NL">
<div title="header"><p align="right">Meetinstituut Polderlicht (fictief, synthetic)<br>
Certificaatnummer / Certificate number {run.number}</p></div>
<p style="font-size: 18pt">Kalibratiecertificaat / Calibration certificate</p>
<table width="100%" cellpadding="8"><col width="90*"><col width="166*">{html_rows(facts, 'td valign="top"')}</table>
<p style="font-size: 13pt">Resultaten / Results</p>
<table width="100%" border="1" cellspacing="0" cellpadding="4">
{html_rows([HEADINGS], 'td align="center" bgcolor="#dde8f0"')}{html_rows(run.rows(), 'td align="center"')}</table>
<p><br>Regressie / Regression: v<sub>r</sub> = a · v<sub>i</sub> + b</p>
<p>Helling / Slope a: {run.slope}<br>Nulpunt / Offset b: {run.offset} m/s</p>
<p>Each uncertainty in the table is the standard uncertainty times a coverage factor k = 2.</p>
</body></html>"""
    shows = (
        "Dutch and English; sonic, indication before reference; deviation is indication minus reference; "
        "uncertainties of reference and deviation; negative offset; decimal commas; air with ±; tube in prose"
    )
    return from_writer(html), run.truth("LibreOffice Writer", shows)
