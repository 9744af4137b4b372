"""A landscape sheet for a voltage output, with two plots beside the table, drawn by matplotlib."""

from datetime import date

from matplotlib.figure import Figure

from .planting import Calibration
from .writers import from_figure

COLUMNS = {"speed": 3, "output": 4, "fitted": 3, "residual": 3, "U_speed": 3}
HEADINGS = [
    "$v_{ref}$\n[m/s]",
    "Output $U_{a}$\n[V]",
    "$v_{fit}$\n[m/s]",
    "Residual\n[m/s]",
    "$U_{95}$ (k=2)\n[m/s]",
]


def make():
    run = Calibration(
        8,
        (6.254, -2.47),
        COLUMNS,
        "VA-00562",
        "HFL-C-2025-077",
        date(2025, 1, 28),
        26.9,
        steps=(4, 6, 8, 10, 12, 14, 16, 13, 11, 9, 7, 5),
        air=(18.0, 1021.0, 39.0),
        line_decimals=(4, 4),
        unit="V",
    )
    figure = Figure(figsize=(11.69, 8.27))
    figure.text(0.05, 0.93, "Certificate of Calibration", size=20)
    figure.text(0.95, 0.93, "Heronmoor Flow Laboratory (synthetic)", size=12, ha="right")
    facts = [
        f"Certificate: {run.number}\nInstrument: cup anemometer, 0.4–10 V output\nS/N: {run.serial_number}",
        "Received: 2025-01-20\nCalibrated: 2025-01-28\nIssued: 2025-02-03",
        f"Air temperature: {run.mean('temperature')} °C\n"
        f"Air pressure: {float(run.mean('pressure')) / 10:.2f} kPa\nRelative humidity: {run.mean('humidity')} %",
        "Mounting tube: Ø 26.9 mm\nReference Pitot S/N: 30418\nVoltmeter S/N: DV4471902",
    ]
    for left, text in zip((0.05, 0.36, 0.55, 0.77), facts, strict=True):
        figure.text(left, 0.89, text, va="top", linespacing=1.6)
    area = figure.add_axes((0.05, 0.22, 0.46, 0.55))
    area.set_axis_off()
    rows = [[cell.replace("-", "−") for cell in row] for row in run.rows()]
    table = area.table(rows, colLabels=HEADINGS, bbox=(0, 0, 1, 1), colColours=["0.9"] * 5)
    for column in range(5):
        table[0, column].set_height(2 * table[1, column].get_height())
    line = figure.add_axes((0.58, 0.45, 0.37, 0.32), xlabel="Output [V]", ylabel="Reference speed [m/s]")
    line.plot(run.values["output"], run.values["fitted"], "-", run.values["output"], run.values["speed"], "o")
    residuals = figure.add_axes(
        (0.58, 0.22, 0.37, 0.15), xlabel="Reference speed [m/s]", ylabel="Residual [m/s]"
    )
    residuals.plot(run.values["speed"], run.values["residual"], "s")
    figure.text(0.05, 0.15, f"v [m/s] = {run.slope} · Ua [V] − {run.offset.lstrip('-')}", size=14)
    figure.text(0.05, 0.11, f"r = {run.correlation}; standard error of estimate {run.standard_error} m/s")
    figure.text(0.05, 0.05, "The expanded uncertainty is that of the reference speed. Sheet 1 of 1.", size=8)
    shows = (
        "landscape; voltage output whose symbol is U; equation with a negative offset; true minus signs; "
        "plots with numeric axes beside the table; Type 3 fonts; kPa"
    )
    return from_figure(figure, font_type=3), run.truth("matplotlib", shows)
