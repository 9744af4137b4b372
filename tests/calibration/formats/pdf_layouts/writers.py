"""The programs that write the PDF files, and the pieces that several layouts give them."""

import io
import re
import subprocess
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import matplotlib
import typst
from fpdf import FPDF

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
CREATED = datetime(2026, 1, 1, tzinfo=UTC)


def new_fpdf():
    document = FPDF()
    document.set_creation_date(CREATED)
    return document


def from_typst(source):
    return typst.compile(f"#set document(date: none)\n{source}".encode())


def from_figure(figure, font_type):
    pdf = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": font_type}):
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": CREATED})
    return pdf.getvalue()


def from_chromium(html):
    options = ["--no-sandbox", "--no-pdf-header-footer", "--disable-pdf-tagging", "--print-to-pdf=in.pdf"]
    return converted(["chromium-headless-shell", *options, "{folder}/in.html"], "in.html", html.encode())


def from_writer(html):
    options = ["--infilter=HTML (StarWriter)", "--convert-to", "pdf:writer_pdf_Export"]
    return from_libreoffice(options, "in.html", html.encode())


def from_calc(workbook):
    content = io.BytesIO()
    workbook.save(content)
    return from_libreoffice(["--convert-to", "pdf:calc_pdf_Export"], "in.xlsx", content.getvalue())


def from_libreoffice(options, name, content):
    command = ["soffice", "-env:UserInstallation={folder}/profile", "--headless", *options, name]
    return converted(command, name, content)


def converted(command, name, content):
    """Run a converter in an empty folder, and return its PDF with a fixed time and identifier."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / name).write_bytes(content)
        arguments = [part.format(folder=folder.as_uri()) for part in command]
        subprocess.run(arguments, cwd=folder, check=True, capture_output=True, timeout=180)
        pdf = (folder / "in.pdf").read_bytes()
    pdf = re.sub(rb"\(D:\d{14}", f"(D:{CREATED:%Y%m%d%H%M%S}".encode(), pdf)
    body, keyword, trailer = pdf.rpartition(b"trailer")
    return body + keyword + re.sub(rb"[0-9A-F]{32}", b"0" * 32, trailer)


def html_rows(rows, cell="td"):
    """Return rows of an HTML table. `cell` is the tag of each cell, with its attributes."""
    tag = cell.split()[0]
    return "\n".join("<tr>" + "".join(f"<{cell}>{text}</{tag}>" for text in row) + "</tr>" for row in rows)


def typst_cells(rows):
    return "\n".join(" ".join(f'"{text}",' for text in row) for row in rows)
