"""A plain certificate of one page, for the files that must be refused whatever their layout."""

from datetime import date

from .planting import Calibration

COLUMNS = {"speed": 3, "output": 2, "residual": 3, "U_speed": 3}
HEADINGS = ["Reference speed [m/s]", "Frequency [Hz]", "Residual [m/s]", "U (k=2) [m/s]"]


def add_certificate(pdf, laboratory, seed, line, serial_number, number):
    run = Calibration(seed, line, COLUMNS, serial_number, number, date(2025, 3, 25), 34.0)
    pdf.set_margins(22, 22)
    pdf.add_page()
    pdf.set_font("Helvetica", "B", 16)
    pdf.multi_cell(0, 10, f"{laboratory} (synthetic)\nCalibration certificate", new_x="LMARGIN", align="L")
    pdf.set_font("Helvetica", size=10)
    facts = [
        f"Certificate number: {number}",
        "Item: cup anemometer",
        f"Serial number: {serial_number}",
        "Date of calibration: 2025-03-25",
        "Tube diameter: 34 mm",
        f"Air: {run.mean('temperature')} °C, {run.mean('pressure')} hPa, {run.mean('humidity')} % RH",
    ]
    pdf.multi_cell(0, 7, "\n".join(facts), new_x="LMARGIN")
    pdf.ln(6)
    with pdf.table([HEADINGS, *run.rows()], text_align="CENTER"):
        pass
    pdf.ln(6)
    pdf.multi_cell(0, 7, f"Slope: {run.slope} (m/s)/Hz\nOffset: {run.offset} m/s\n\nPage 1 of 1")
