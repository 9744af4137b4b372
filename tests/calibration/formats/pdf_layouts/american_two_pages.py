"""A report on Letter paper whose table runs over a page under a watermark, laid out by reportlab."""

import io
from datetime import date

from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle, getSampleStyleSheet
from reportlab.platypus import Paragraph, SimpleDocTemplate, Table

from .planting import RISING, Calibration

COLUMNS = {"output": 3, "speed": 3, "residual": 3, "U_speed_percent": 2}
HEADINGS = [
    "Anemometer<br/>Output<br/>f [Hz]",
    "Reference<br/>Speed<br/>V<sub>ref</sub> [m/s]",
    "Speed<br/>Residual<br/>[m/s]",
    "Ref. Speed<br/>Uncertainty<br/>[%]",
]


def make():
    run = Calibration(
        2,
        (0.7612, 0.36),
        COLUMNS,
        "179500284113",
        "PGA-25-08841",
        date(2025, 4, 9),
        12.7,
        steps=RISING + RISING[::-1],
        air=(24.0, 1001.0, 33.0),
        line_decimals=(4, 3),
    )
    styles, heading = getSampleStyleSheet(), ParagraphStyle("heading", alignment=1, fontSize=9)
    facts = [
        ["Report No.:", run.number, "Date Received:", "April 2, 2025"],
        ["Customer:", "Example Wind Resource LLC", "Calibration Date:", "April 9, 2025"],
        ["Model:", "C40 three-cup, AC sine", "Date Issued:", "April 10, 2025"],
        ["Serial No.:", run.serial_number, "Mounting Tube Diameter:", "12.7 mm"],
    ]
    standards = [
        ["Pitot-static tube", "S/N 18-2207", "Cal. due 09/30/2026"],
        ["Pressure transducer, 0-500 Pa", "S/N 6604512", "Cal. due 01/15/2026"],
        ["Temperature and humidity probe", "S/N T3310058", "Cal. due 11/04/2025"],
    ]
    conditions = [
        ["Mean ambient pressure", f"{float(run.mean('pressure')) * 100:,.0f} Pa"],
        ["Mean ambient temperature", f"{run.mean('temperature')} °C"],
        ["Mean relative humidity", f"{run.mean('humidity')} % RH"],
    ]
    line = [
        [f"Slope = {run.slope} m/s per Hz", f"r = {run.correlation}"],
        [f"Offset = {run.offset} m/s", f"Std. error of estimate = {run.standard_error} m/s"],
    ]
    grid = [("GRID", (0, 0), (-1, -1), 0.4, "grey"), ("ALIGN", (0, 0), (-1, -1), "CENTER")]
    story = [Paragraph("Anemometer Calibration Report", styles["Title"]), Table(facts, hAlign="LEFT")]
    for title, rows in [("Reference Standards", standards), ("Test Conditions", conditions)]:
        story += [Paragraph(title, styles["Heading3"]), Table(rows, hAlign="LEFT")]
    note = (
        "Uncertainties are percent of reading, expanded with a coverage factor of 2 (about 95% confidence)."
    )
    story += [
        Paragraph("Test Data", styles["Heading3"]),
        Table([[Paragraph(text, heading) for text in HEADINGS], *run.rows()], 100, style=grid, repeatRows=1),
        Paragraph("Transfer Function", styles["Heading3"]),
        Table(line, hAlign="LEFT"),
        Paragraph(note, styles["BodyText"]),
    ]
    pdf = io.BytesIO()
    SimpleDocTemplate(pdf, pagesize=LETTER, invariant=True).build(story, frame, frame)
    shows = (
        "26 points over two pages, header repeated, footer between; diagonal watermark; output before speed; "
        "percent uncertainty, k = 2 in prose; pressure in Pa with a thousands comma"
    )
    return pdf.getvalue(), run.truth("reportlab", shows)


def frame(page, document):
    page.saveState()
    page.setFont("Helvetica-Bold", 11)
    page.drawString(78, 745, "Prairie Gale Anemometry, Inc.")
    page.setFont("Helvetica", 8)
    page.drawRightString(534, 745, "A synthetic report from an invented laboratory")
    page.drawString(78, 55, "Form 510-2   Rev. 4.1   01/06/2024")
    page.drawRightString(534, 55, f"Page {document.page} of 2")
    page.translate(306, 370)
    page.rotate(50)
    page.setFont("Helvetica-Bold", 72)
    page.setFillGray(0.87)
    page.drawCentredString(0, 0, "CUSTOMER COPY")
    page.restoreState()
