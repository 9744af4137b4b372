"""A certificate kept as a worksheet, with the regression beside the table, exported from LibreOffice Calc."""

from datetime import date

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side

from .planting import Calibration
from .writers import from_calc

COLUMNS = {
    "index": 0,
    "dynamic_pressure": 2,
    "temperature": 1,
    "pressure": 1,
    "humidity": 1,
    "speed": 3,
    "output": 2,
}
COLUMNS |= {"U_speed_percent": 2, "U_output_percent": 2}
HEADINGS = [
    "Run",
    "Δp\nPa",
    "T\n°C",
    "B\nhPa",
    "RH\n%",
    "Tunnel\nspeed\nm/s",
    "Pulse\nrate\n1/s",
    "Speed\n%",
    "Pulse\nrate\n%",
]


def make():
    run = Calibration(
        12,
        (0.04988, 0.19),
        COLUMNS,
        "R30-4417",
        "KB/25/0342",
        date(2025, 6, 12),
        25.4,
        steps=(4, 6, 8, 10, 12, 14, 16, 15, 13, 11, 9, 7, 5, 10),
        air=(17.0, 1009.0, 62.0),
    )
    workbook = Workbook()
    sheet = workbook.active
    put(sheet, "A1:L1", "Kestrel Bay Instrument Services: Anemometer Calibration Certificate", size=14)
    facts = [
        ("Certificate No", run.number, "Date in", "05-Jun-2025"),
        ("Instrument", "Cup anemometer R30", "Date calibrated", "12-Jun-2025"),
        ("Instrument serial", run.serial_number, "Date of issue", "13-Jun-2025"),
        ("Stem tube dia. (mm)", "25.4", "Manometer serial", "MM-090277"),
    ]
    for row, texts in enumerate(facts, 3):
        for (first, last), text in zip(["AC", "DF", "GI", "JL"], texts, strict=True):
            put(sheet, f"{first}{row}:{last}{row}", text)
    for cells, text in [("A8:E8", "Tunnel conditions"), ("F8:G8", "Readings"), ("H8:I8", "Uncertainty *")]:
        put(sheet, cells, text, boxed=True)
    for row, texts in enumerate([HEADINGS, *run.rows(), run.mean_row("Avg")], 9):
        for letter, text, decimals in zip("ABCDEFGHI", texts, COLUMNS.values(), strict=True):
            cell = put(sheet, f"{letter}{row}", float(text) if text[0].isdigit() else text, boxed=True)
            cell.number_format = f"{0:.{decimals}f}"
    results = [
        ("Gradient (m/s/Hz)", run.slope),
        ("Intercept (m/s)", run.offset),
        ("Std error (m/s)", run.standard_error),
        ("Correlation", run.correlation),
        ("Points", str(len(run.steps))),
    ]
    put(sheet, "K10:L10", "Least squares fit", boxed=True)
    for row, (label, value) in enumerate(results, 11):
        put(sheet, f"K{row}", label, boxed=True)
        put(sheet, f"L{row}", value, boxed=True)
    put(
        sheet, "A26:L26", "* Per cent of the reading, at a level of confidence of about 95 % (k = 2).", size=8
    )
    for letter, width in zip("ABCDEFGHIJKL", [6, 9, 7, 9, 7, 9, 9, 8, 8, 2, 17, 11], strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.row_dimensions[9].height = 42
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = (
        "Invented laboratory, synthetic data",
        "Page &P of &N",
    )
    sheet.page_setup.paperSize, sheet.sheet_properties.pageSetUpPr.fitToPage = 9, True
    shows = (
        "regression results in cells beside the table's rows; mean row after a real last point at 10 m/s; "
        "output in 1/s; percent uncertainties of speed and output, k = 2 in a footnote; air as columns with their means"
    )
    return from_calc(workbook), run.truth("LibreOffice Calc", shows)


def put(sheet, cells, value, size=9, boxed=False):
    cell = sheet[cells.split(":")[0]]
    cell.value, cell.font = value, Font(name="DejaVu Sans", size=size)
    if boxed:
        cell.border = Border(*[Side(style="thin")] * 4)
        cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
    if ":" in cells:
        sheet.merge_cells(cells)
    return cell
