"""An Italian test report without uncertainties, on a page with /Rotate, drawn by matplotlib."""

import io
from datetime import date

from matplotlib.figure import Figure
from pypdf import PdfWriter, Transformation
from pypdf.generic import RectangleObject

from .planting import Calibration
from .writers import from_figure

COLUMNS = {"setpoint": 0, "dynamic_pressure": 2, "speed": 2, "output": 2, "fitted": 2, "residual_percent": 2}
HEADINGS = [
    ("Velocità", "nominale", "m/s"),
    ("Pressione", "dinamica", "Pa"),
    ("Velocità di", "riferimento", "m/s"),
    ("Frequenza", "misurata", "Hz"),
    ("Velocità", "calcolata", "m/s"),
    ("Scarto", "relativo", "%"),
]


def make():
    run = Calibration(
        9,
        (0.1013, 0.42),
        COLUMNS,
        "B19/4408",
        "RT 56-2025",
        date(2025, 11, 5),
        None,
        steps=(4, 5, 6, 7, 8, 10, 12, 14, 15, 16),
        line_decimals=(4, 3),
        comma=True,
    )
    figure = Figure(figsize=(11.69, 8.27))
    figure.text(0.5, 0.92, "Galleria del Vento di Colle Ventoso (fittizia, synthetic)", size=12, ha="center")
    figure.text(0.5, 0.86, f"Rapporto di taratura n. {run.number}", size=18, ha="center")
    facts = [
        "Oggetto     : anemometro a coppe           Data di ricevimento : 30/10/2025",
        f"Matricola   : {run.serial_number:29}Data di taratura    : 05/11/2025",
        "Committente : Esempio Eolica S.r.l.        Data di emissione   : 06/11/2025",
    ]
    table = ["".join(f"{cell:>13}" for cell in row) for row in [*zip(*HEADINGS, strict=True), *run.rows()]]
    rule = "-" * 80
    results = [
        f"Pendenza     : {run.slope} m/s/Hz",
        f"Intercetta   : {run.offset} m/s",
        f"Correlazione : {run.correlation}",
    ]
    for number, text in enumerate([*facts, "", rule, *table[:3], rule, *table[3:], rule, "", *results]):
        figure.text(0.17, 0.79 - 0.028 * number, text, family="monospace", size=11)
    figure.text(0.5, 0.05, "Pagina 1 di 1", ha="center")
    shows = (
        "Italian; /Rotate 90; a typewriter table, each row one string; ten points; set-point, dynamic pressure, "
        "fitted speed and deviation in %; no uncertainty, tube or ambient conditions"
    )
    return turned(from_figure(figure, font_type=42)), run.truth("matplotlib", shows, "columns")


def turned(pdf):
    """Store a landscape page as a printer driver does: upright, with /Rotate to show it the right way up."""
    writer, result = PdfWriter(clone_from=io.BytesIO(pdf)), io.BytesIO()
    page = writer.pages[0]
    width, height = page.mediabox.width, page.mediabox.height
    page.add_transformation(Transformation().rotate(90).translate(height, 0))
    page.mediabox = RectangleObject((0, 0, height, width))
    page.rotate(90).compress_content_streams()
    writer.write(result)
    return result.getvalue()
