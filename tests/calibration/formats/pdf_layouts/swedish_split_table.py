"""A Swedish certificate whose table runs over a page without its header, exported from LibreOffice Writer."""

from datetime import date

from .planting import RISING, Calibration
from .writers import from_writer, html_rows

COLUMNS = {"speed": 3, "output": 2, "residual": 3, "u_speed": 3}
HEADINGS = ["Referenshastighet<br>m/s", "Utsignal<br>Hz", "Avvikelse<br>m/s", "Mätosäkerhet<br>m/s"]


def make():
    run = Calibration(
        11,
        (0.04655, 0.22),
        COLUMNS,
        "5503-118",
        "FV25-1203-K02",
        date(2025, 12, 3),
        30.0,
        steps=RISING + RISING[-2::-1],
        air=(21.0, 997.0, 29.0),
        comma=True,
    )
    labels = {
        "temperature": "Lufttemperatur, °C",
        "pressure": "Lufttryck, hPa",
        "humidity": "Relativ fuktighet, %",
    }
    air = [(label, run.low(name), run.mean(name), run.high(name)) for name, label in labels.items()]
    html = f"""<html><head><meta charset="utf-8"><style>@page {{ size: 21cm 29.7cm; margin: 2.2cm }}
p, td {{ font-family: "DejaVu Serif"; font-size: 10pt }}</style></head><body lang="sv-SE">
<div title="header"><p>Fjällbris Vindtunnel AB · Bevis nr {run.number} · Utfärdat 2025-12-09</p></div>
<p style="font-size: 20pt">Kalibreringsbevis</p>
<p>Föremål: skålkorsanemometer SK-3<br>Serienummer: {run.serial_number}<br>Uppdragsgivare: Exempel Vindkraft AB<br>
Ankomstdatum: 2025-11-27<br>Kalibreringsdatum: 2025-12-03<br>Monteringsrörets diameter: 30 mm</p>
<p style="font-size: 13pt">Mätförhållanden</p>
<table width="75%" cellpadding="2">{html_rows([("&nbsp;", "Min", "Medel", "Max"), *air])}</table>
<p><br>Som normal användes ett pitotrör (serienummer 7741). Mätosäkerheten i tabellen gäller referenshastigheten
och anges som standardosäkerhet, det vill säga med täckningsfaktorn k = 1.</p>
<p style="font-size: 13pt">Resultat</p>
<table width="100%" border="1" rules="rows" frame="hsides" cellspacing="0" cellpadding="4">
{html_rows([HEADINGS, *run.rows()], 'td width="25%" align="right"')}</table>
<p><br>Lutning: {run.slope} (m/s)/Hz<br>Skärning: {run.offset} m/s<br>Korrelation: {run.correlation}</p>
<div title="footer"><p align="center" style="font-size: 8pt">Påhittat laboratorium (synthetic) · Blankett 14,
utgåva 2,1 · Sida <sdfield type="PAGE" subtype="RANDOM" format="ARABIC">1</sdfield> (2)</p></div>
</body></html>"""
    shows = (
        "Swedish; 25 points over two pages, header not repeated, page footer between; "
        "k = 1 only in prose, broken over two lines; minimum, mean and maximum of the air; decimal commas"
    )
    return from_writer(html), run.truth("LibreOffice Writer", shows)
