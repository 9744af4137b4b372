"""Synthetic calibration certificates as PDF files, each in the layout of another invented laboratory.

`python -m tests.calibration.formats.pdf_layouts [name ...]` rewrites tests/data/pdf-certificates. It needs
reportlab, fpdf2, LibreOffice Writer and Calc, chromium-headless-shell, and the fonts DejaVu and WenQuanYi
Micro Hei. The tests need none of them, because the files are committed.

Each layout is a module whose `make()` returns the PDF and its entry in truth.json.
"""
