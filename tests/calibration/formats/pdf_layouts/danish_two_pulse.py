"""One dense page in Danish, for a rotor with two pulses a turn, drawn on a reportlab canvas."""

from datetime import date

from reportlab.graphics.charts.lineplots import LinePlot
from reportlab.graphics.shapes import Drawing
from reportlab.graphics.widgets.markers import makeMarker
from reportlab.pdfgen.canvas import Canvas

from .planting import Calibration

COLUMNS = {
    "index": 0,
    "dynamic_pressure": 2,
    "temperature": 1,
    "density": 3,
    "speed": 3,
    "output": 4,
    "residual": 3,
    "U_speed": 3,
}
HEADINGS = [
    ("Række-", "følge", ""),
    ("Hastigheds-", "tryk, q", "[Pa]"),
    ("Temperatur", "i tunnel", "[°C]"),
    ("Luftens", "densitet", "[kg/m³]"),
    ("Vind-", "hastighed, v", "[m/s]"),
    ("Frekvens,", "f", "[Hz]"),
    ("Afvigelse,", "d", "[m/s]"),
    ("Usikkerhed", "U (k=2)", "[m/s]"),
]


def make():
    run = Calibration(1, (0.6197, 0.21), COLUMNS, "41877", "25.07.3164", date(2025, 3, 11), 25.0)
    page = Canvas(None, invariant=True)
    page.setFont("Times-Bold", 17)
    page.drawString(55, 795, "Klitmose Vindlaboratorium ApS")
    page.setFont("Times-Roman", 8)
    page.drawRightString(540, 795, "Syntetisk eksempel (synthetic)")
    page.line(55, 787, 540, 787)
    page.setFont("Times-Bold", 13)
    page.drawCentredString(297, 764, "KALIBRERINGSCERTIFIKAT FOR KOPANEMOMETER")
    facts = [
        (f"Certifikatnummer: {run.number}", "Udstedt: 14. marts 2025"),
        ("Type: Kopanemometer KV-2, 2 pulser pr. omdrejning", f"Serienummer: {run.serial_number}"),
        ("Rekvirent: Eksempel Vindmåling A/S", "Monteringsrør, diameter: 25 mm"),
        ("Modtaget: 6. marts 2025", "Kalibreret: 11. marts 2025"),
        ("Procedure: IEC 61400-50-1:2022", "Midlingstid: 30 s"),
        (f"Barometertryk: {run.mean('pressure')} hPa", f"Relativ fugtighed: {run.mean('humidity')} %"),
        (f"Korrelationskoefficient: {run.correlation}", f"Standardafvigelse: {run.standard_error} m/s"),
    ]
    page.setFont("Times-Roman", 10)
    for line, (left, right) in enumerate(facts):
        page.drawString(55, 738 - 15 * line, left)
        page.drawString(330, 738 - 15 * line, right)
    page.setFont("Times-Bold", 11)
    page.drawString(55, 622, f"Kalibreringsligning:  v [m/s] = {run.slope} · f [Hz] + {run.offset}")
    page.setFont("Times-Roman", 9)
    for column, cells in enumerate(zip(*run.rows(), strict=True)):
        for line, text in enumerate(HEADINGS[column]):
            page.drawCentredString(80 + 61 * column, 594 - 11 * line, text)
        for line, text in enumerate(cells):
            page.drawRightString(92 + 61 * column, 554 - 13 * line, text)
    for height in (606, 566, 391):
        page.line(55, height, 540, height)
    plot(page, 80, run.values["output"], run.values["speed"], "v [m/s] mod f [Hz]")
    plot(page, 335, run.values["speed"], run.values["residual"], "d [m/s] mod v [m/s]")
    page.setFont("Times-Bold", 10)
    page.drawString(55, 180, "Anvendt udstyr")
    equipment = [
        ("Serienummer", "Beskrivelse", "Senest kalibreret"),
        ("PR-0931", "Pitotrør, 8 mm", "02.10.2024"),
        ("7720415", "Differenstrykmåler, 0-250 Pa", "17.01.2025"),
        ("X4650038", "Barometer", "20.11.2024"),
    ]
    page.setFont("Times-Roman", 9)
    for line, row in enumerate(equipment):
        for left, text in zip((55, 170, 360), row, strict=True):
            page.drawString(left, 164 - 13 * line, text)
    page.drawCentredString(297, 45, "Side 1 af 1")
    shows = (
        "Danish; two-pulse rotor; equation; three-line headings; plots below; temperature only as a column"
    )
    truth = run.truth("reportlab", shows)
    return page.getpdfdata(), truth | {"temperature_c": run.ambient("temperature", "columns")}


def plot(page, left, x, y, title):
    chart = LinePlot()
    chart.x, chart.y, chart.width, chart.height = 0, 0, 195, 125
    chart.data, chart.joinedLines = [list(zip(x, y, strict=True))], False
    chart.lines[0].symbol = makeMarker("FilledCircle", size=3)
    chart.xValueAxis.labels.fontSize = chart.yValueAxis.labels.fontSize = 8
    Drawing(195, 125, chart).drawOn(page, left, 225)
    page.drawCentredString(left + 97, 360, title)
