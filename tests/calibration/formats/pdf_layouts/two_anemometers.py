"""The certificates of two anemometers of one type in one file. Their points nearly share a line."""

from .plain import add_certificate
from .writers import new_fpdf


def make():
    pdf = new_fpdf()
    add_certificate(pdf, "Windlecombe Calibration", 16, (0.04598, 0.24), "09253301", "WC-2025-0711")
    add_certificate(pdf, "Windlecombe Calibration", 17, (0.04606, 0.23), "09253302", "WC-2025-0712")
    why = "It holds the certificates of two anemometers, serial numbers 09253301 and 09253302."
    return bytes(pdf.output()), {"refused": why}
