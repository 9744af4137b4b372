"""A French certificate whose results stand sideways on an upright page, written by reportlab."""

from datetime import date

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph, Table

from .planting import RISING, Calibration

COLUMNS = {
    "setpoint": 1,
    "temperature": 1,
    "pressure": 1,
    "humidity": 1,
    "speed": 3,
    "u_speed": 3,
    "output": 2,
    "fitted": 3,
    "fit_error": 3,
}
HEADINGS = [
    "Consigne<br/>(m/s)",
    "Température<br/>(°C)",
    "Pression<br/>(hPa)",
    "Humidité<br/>(%HR)",
    "Vitesse V<sub>réf</sub><br/>(m.s<super>-1</super>)",
    "Incertitude<super>(1)</super><br/>(m.s<super>-1</super>)",
    "Fréquence F<br/>(Hz)",
    "Vitesse calculée V<sub>c</sub><br/>(m.s<super>-1</super>)",
    "Écart V<sub>c</sub> - V<sub>réf</sub><br/>(m.s<super>-1</super>)",
]


def make():
    run = Calibration(
        3,
        (0.09872, 0.31),
        COLUMNS,
        "CV-220914",
        "A25-0617-E",
        date(2025, 2, 18),
        34.0,
        steps=RISING,
        air=(19.5, 992.0, 51.0),
        line_decimals=(5, 3),
        comma=True,
    )
    page = Canvas(None, invariant=True)
    cover(page, run)
    page.translate(595, 0)
    page.rotate(90)
    page.setFont("Helvetica-Bold", 12)
    page.drawString(50, 535, "Résultats de l'étalonnage")
    heading = ParagraphStyle("heading", alignment=1, fontSize=8.5, leading=13)
    groups = ["", "Conditions dans la veine", "", "", "Référence", "", "Anémomètre étalonné", "", ""]
    style = [
        ("GRID", (0, 0), (-1, -1), 0.5, "black"),
        ("ALIGN", (0, 0), (-1, -1), "CENTER"),
        ("BACKGROUND", (0, 0), (-1, 1), "lavender"),
        *[("SPAN", (first, 0), (last, 0)) for first, last in [(1, 3), (4, 5), (6, 8)]],
    ]
    rows = [groups, [Paragraph(text, heading) for text in HEADINGS], *run.rows()]
    table = Table(rows, [75] * 7 + [105] * 2, style=style)
    table.drawOn(page, 50, 515 - table.wrapOn(page, 740, 400)[1])
    page.setFont("Helvetica", 11)
    page.drawString(
        50, 195, f"Droite de régression :  V = {run.offset} + {run.slope} × F   (V en m/s, F en Hz)"
    )
    page.drawString(50, 177, f"Coefficient de corrélation : {run.correlation}")
    page.setFont("Helvetica", 8)
    page.drawString(50, 90, "(1) Incertitude-type composée (k = 1) sur la vitesse de référence.")
    page.drawString(50, 50, f"Certificat n° {run.number} - page 2/2")
    shows = (
        "French; second page's text turned by 90° with no /Rotate; merged headings; m.s-1; decimal commas; "
        "set-point and fitted speed; k = 1 in a footnote; offset first; ambient conditions only as columns"
    )
    return page.getpdfdata(), run.truth("reportlab", shows, "columns")


def cover(page, run):
    page.setFont("Helvetica", 13)
    page.drawCentredString(297, 780, "Laboratoire d'Aéraulique du Val-Brumeux")
    page.setFont("Helvetica-Bold", 20)
    page.drawCentredString(297, 700, "CERTIFICAT D'ÉTALONNAGE")
    page.drawCentredString(297, 672, f"N° {run.number}")
    page.rect(60, 345, 475, 280)
    facts = [
        ("Délivré à", "Exemple Éolien SAS"),
        ("Désignation", "Anémomètre à coupelles"),
        ("N° de série", run.serial_number),
        ("Diamètre du tube support", "34 mm"),
        ("Date de réception", "10/02/2025"),
        ("Date d'étalonnage", "18/02/2025"),
        ("Date d'émission", "21/02/2025"),
        ("Étalon de référence", "Anémomètre laser Doppler, n° de série LD-5502"),
    ]
    page.setFont("Helvetica", 11)
    for line, (label, value) in enumerate(facts):
        page.drawString(80, 590 - 31 * line, f"{label} :")
        page.drawString(250, 590 - 31 * line, value)
    page.drawString(60, 300, "Ce certificat comprend 2 pages. Document fictif (synthetic).")
    page.drawString(350, 220, "Le responsable du laboratoire")
    page.showPage()
