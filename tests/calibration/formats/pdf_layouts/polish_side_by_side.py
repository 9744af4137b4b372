"""A Polish certificate with the rising and falling series side by side, written by fpdf2."""

from datetime import date

from .planting import Calibration
from .writers import FONTS, new_fpdf

COLUMNS = {"speed": 3, "output": 2, "U_speed": 3}
STEPS = (4, 6, 8, 10, 12, 14, 16, 16, 14, 12, 10, 8, 6, 4)


def make():
    run = Calibration(
        5,
        (0.04577, 0.25),
        COLUMNS,
        "11247730",
        "318/W/2025",
        date(2025, 9, 3),
        33.7,
        steps=STEPS,
        air=(20.5, 986.0, 55.0),
        comma=True,
    )
    pdf = new_fpdf()
    pdf.add_font("Sans", fname=FONTS / "DejaVuSans.ttf")
    pdf.set_margins(20, 18)
    pdf.add_page()
    write(pdf, "Laboratorium Wzorcujące „Wietrzna Dolina” (fikcyjne, synthetic)", 10, "C")
    write(pdf, "ŚWIADECTWO WZORCOWANIA", 18, "C")
    write(pdf, f"Data wydania: 8 września 2025 r.      Nr świadectwa: {run.number}      Strona 1/1", 9, "C")
    air = [
        f"{label}: ({run.low(name)} ÷ {run.high(name)}) {unit}"
        for name, label, unit in [
            ("temperature", "Temperatura otoczenia", "°C"),
            ("pressure", "Ciśnienie atmosferyczne", "hPa"),
            ("humidity", "Wilgotność względna", "%"),
        ]
    ]
    facts = [
        ("PRZEDMIOT WZORCOWANIA", f"Anemometr czaszowy, typ AW-4, nr fabryczny {run.serial_number}"),
        ("ZGŁASZAJĄCY", "Przykładowa Energia Sp. z o.o."),
        ("METODA WZORCOWANIA", "W tunelu aerodynamicznym; średnica rury montażowej 33,7 mm"),
        ("WARUNKI ŚRODOWISKOWE", "\n".join(air)),
        ("DATA WZORCOWANIA", "3 września 2025 r."),
        ("SPÓJNOŚĆ POMIAROWA", "Rurka Prandtla nr fabryczny 0457, mikromanometr nr fabryczny 882190"),
        (
            "NIEPEWNOŚĆ POMIARU",
            "Podano niepewność rozszerzoną U prędkości odniesienia, dla współczynnika k = 2.",
        ),
    ]
    for label, value in facts:
        pdf.cell(52, 5.5, label)
        write(pdf, value, 9)
    write(pdf, "WYNIKI WZORCOWANIA", 11)
    top, rows = pdf.y, run.rows()
    with pdf.table(text_align="CENTER", line_height=6, first_row_as_headings=False) as table:
        pdf.set_font_size(8)
        groups = table.row()
        groups.cell("Lp.", rowspan=2)
        groups.cell("Prędkość rosnąca", colspan=3)
        groups.cell("Prędkość malejąca", colspan=3)
        table.row(["Prędkość odniesienia\nm/s", "Częstotliwość\nHz", "Niepewność U\nm/s"] * 2)
        for index, (rising, falling) in enumerate(zip(rows[:7], rows[7:], strict=True), 1):
            table.row([f"{index}.", *rising, *falling])
    pdf.ln(6)
    write(pdf, f"Współczynnik kierunkowy a = {run.slope} (m/s)/Hz\nWyraz wolny b = {run.offset} m/s", 10)
    with pdf.local_context(fill_opacity=0.16, font_size_pt=50):
        pdf.text(40, top + 50, "KOPIA NR 2")
    shows = (
        "Polish; rising and falling side by side under merged headings; horizontal watermark with a digit; "
        "decimal commas; ranges written with ÷; serial numbers in prose"
    )
    return bytes(pdf.output()), run.truth("fpdf2", shows, "range")


def write(pdf, text, size, align="L"):
    pdf.set_font("Sans", size=size)
    pdf.multi_cell(0, size * 0.6, text, align=align, new_x="LMARGIN", new_y="NEXT")
    pdf.ln(3)
