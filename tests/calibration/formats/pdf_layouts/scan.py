"""A certificate that went through an office scanner: one slightly crooked image, and no text."""

import io

import numpy as np
import pypdfium2
from PIL import Image

from .plain import add_certificate
from .writers import CREATED, new_fpdf


def make():
    original = new_fpdf()
    add_certificate(original, "Saltmarrow Test House", 15, (0.04622, 0.23), "6612094", "STH-25-310")
    page = pypdfium2.PdfDocument(bytes(original.output()))[0].render(scale=200 / 72).to_pil().convert("L")
    grey = np.asarray(page.rotate(0.6, Image.Resampling.BICUBIC, fillcolor=255))
    image = Image.fromarray(grey + np.random.default_rng(15).normal(0, 22, grey.shape) > 160)
    pdf = io.BytesIO()
    image.save(pdf, "PDF", resolution=200, creationDate=CREATED.timetuple(), modDate=CREATED.timetuple())
    return pdf.getvalue(), {"refused": "It is a scan: the page is an image and has no text layer."}
