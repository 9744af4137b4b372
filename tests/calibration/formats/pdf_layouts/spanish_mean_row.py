"""A Spanish certificate of three pages, whose table ends with the means, written by fpdf2."""

from datetime import date

from .planting import Calibration
from .writers import new_fpdf

COLUMNS = {"index": 0, "speed": 2, "U_speed": 2, "output": 2, "residual": 3, "density": 3}
HEADINGS = ["Punto", "Velocidad de\nreferencia\nV (m/s)", "Incertidumbre\nexpandida\n(m/s)"]
HEADINGS += ["Salida del\nanemómetro\nF (Hz)", "Residuo\n(m/s)", "Densidad\n(kg/m³)"]


def make():
    run = Calibration(
        4,
        (0.04812, 0.27),
        COLUMNS,
        "0825-6631",
        "LAC/2025/1192",
        date(2025, 5, 7),
        35.0,
        air=(23.0, 938.0, 36.0),
        comma=True,
    )
    pdf = new_fpdf()
    start_page(pdf, run, "CERTIFICADO DE CALIBRACIÓN")
    facts = [
        ("Objeto", "Anemómetro de cazoletas"),
        ("Marca y modelo", "Ejemplo Sensores, AC-300"),
        ("Número de serie", run.serial_number),
        ("Solicitante", "Parques Eólicos de Ejemplo, S.L."),
        ("Fecha de recepción", "28 de abril de 2025"),
        ("Fecha de calibración", "7 de mayo de 2025"),
        ("Fecha de emisión", "12 de mayo de 2025"),
    ]
    table(
        pdf,
        "Identificación",
        facts,
        borders_layout="NONE",
        first_row_as_headings=False,
        line_height=12,
        text_align="LEFT",
    )
    start_page(pdf, run, "Método y condiciones")
    pdf.multi_cell(0, 5, "El anemómetro se montó en el túnel n.º 2 sobre un tubo de 35 mm de diámetro.")
    standards = [
        ("Instrumento", "Número de serie", "Certificado"),
        ("Tubo de Pitot", "TP-1147", "EJ-24-0310"),
        ("Transductor de presión", "96031277", "EJ-24-0988"),
        ("Barómetro", "B2240019", "EJ-25-0041"),
    ]
    table(pdf, "Patrones empleados", standards)
    labels = {
        "temperature": "Temperatura (°C)",
        "pressure": "Presión (hPa)",
        "humidity": "Humedad relativa (%)",
    }
    air = [(label, run.low(name), run.high(name), run.mean(name)) for name, label in labels.items()]
    table(pdf, "Condiciones ambientales", [("", "Mínima", "Máxima", "Media"), *air])
    start_page(pdf, run, "Resultados")
    line = [
        ("Parámetro", "Valor", "Incertidumbre típica", "Unidad"),
        ("Pendiente, A", run.slope, run.u_slope, "(m/s)/Hz"),
        ("Ordenada en el origen, B", run.offset, run.u_offset, "m/s"),
    ]
    table(pdf, "Ajuste lineal V = A · F + B", line)
    table(pdf, "Puntos medidos", [HEADINGS, *run.rows(), run.mean_row("Promedio")])
    pdf.ln(5)
    note = (
        "La incertidumbre expandida de la velocidad de referencia corresponde a un factor de cobertura k = 2."
    )
    pdf.multi_cell(0, 5, note)
    shows = (
        "Spanish; decimal commas; mean row; slope and offset in a table with their uncertainties; "
        "k = 2 in prose; minimum, maximum and mean of the air; tube in prose; "
        "the standards' serial and certificate numbers"
    )
    return bytes(pdf.output()), run.truth("fpdf2", shows)


def start_page(pdf, run, title):
    pdf.set_margins(22, 18)
    pdf.add_page()
    pdf.set_font("Times", size=10)
    pdf.cell(100, 5, "Laboratorio de Anemometría Cierzo Alto (ficticio, synthetic)")
    pdf.multi_cell(0, 5, f"Certificado n.º {run.number}\nPágina {pdf.page} de 3", align="R")
    pdf.line(22, 30, 188, 30)
    pdf.set_xy(22, 38)
    pdf.set_font("Times", "B", 17)
    pdf.cell(0, 14, title, align="C", new_x="LMARGIN", new_y="NEXT")
    pdf.set_font("Times", size=10)


def table(pdf, title, rows, **options):
    pdf.ln(5)
    pdf.cell(0, 8, f"**{title}**", markdown=True, new_x="LMARGIN", new_y="NEXT")
    with pdf.table(rows, **{"text_align": "CENTER", "line_height": 6, **options}):
        pass
