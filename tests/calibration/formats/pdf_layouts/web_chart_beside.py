"""A web application's certificate, with a chart left of the table, printed by Chromium."""

from datetime import date

from .planting import Calibration
from .writers import from_chromium, html_rows

COLUMNS = {"setpoint": 1, "speed": 3, "output": 2, "residual_percent": 2, "U_speed": 3, "U_speed_percent": 2}
HEADINGS = ["Target<br>m/s", "v<sub>ref</sub><br>m/s", "Signal<br>Hz", "Deviation<br>%", "m/s", "%"]
STYLE = """
@page { size: A4; margin: 16mm }
body { font: 9pt "DejaVu Sans"; color: #223 }
h1, h2 { font-weight: normal; color: #166 }
.row { display: flex; gap: 6mm; position: relative; align-items: start }
.card { flex: 1; border-left: 2px solid #166; padding: 1mm 2mm; margin: 2mm 0 }
small { display: block; color: #667; letter-spacing: 0.08em; text-transform: uppercase }
table { border-collapse: collapse; flex: 1 }
td { text-align: right; padding: 1.2mm 1.6mm; border-bottom: 1px solid #ccd }
.mark { position: absolute; top: 42%; width: 100%; text-align: center; font-size: 38pt; color: #0002 }
"""


def make():
    run = Calibration(13, (0.04593, 0.243), COLUMNS, "03251876", "TW-250519-06", date(2025, 5, 19), 33.7)
    item = cards(
        [
            ("Certificate ID", run.number),
            ("Sensor", "Cup anemometer X1"),
            ("Serial number", run.serial_number),
        ],
        [
            ("Received", "13 May 2025"),
            ("Date of calibration", "19 May 2025"),
            ("Date of issue", "20 May 2025"),
        ],
        [
            ("Tube diameter", "33.7 mm"),
            ("Tunnel", "Closed return, 1.0 m²"),
            ("Reference Pitot S/N", "P-88213"),
        ],
        [
            (label, f"{run.low(name)}–{run.high(name)} {unit}")
            for name, label, unit in [
                ("temperature", "Air temperature", "°C"),
                ("pressure", "Air pressure", "hPa"),
                ("humidity", "Relative humidity", "%"),
            ]
        ],
    )
    line = [
        ("&nbsp;", "Slope m<br>[(m/s)/Hz]", "Offset c<br>[m/s]", "Correlation r"),
        ("Value", run.slope, run.offset, run.correlation),
        ("Standard uncertainty", run.u_slope, run.u_offset, "–"),
    ]
    html = f"""<!doctype html><meta charset="utf-8"><title>Certificate</title><style>{STYLE}</style>
<p>Tallowick Wind Metrology · an invented laboratory · synthetic data</p><h1>Calibration certificate</h1>{item}
<h2>Measurements</h2><div class="row">{chart(run)}<table>
<tr><td colspan="4"></td><td colspan="2" style="text-align: center">U(v<sub>ref</sub>), k = 2</td></tr>
{html_rows([HEADINGS, *run.rows()])}</table><div class="mark">PREVIEW 2025-05-20</div></div>
<h2>Linear regression</h2><div class="row"><table>{html_rows(line)}</table></div>"""
    shows = (
        "chart with numeric axes left of the table; horizontal watermark with a date; values under their labels; "
        "one uncertainty in m/s and in %; slope and offset as columns of a small table; ranges with a dash"
    )
    return from_chromium(html), run.truth("Chromium", shows, "range")


def cards(*rows):
    card = '<div class="card"><small>{}</small>{}</div>'
    return "".join(
        '<div class="row">' + "".join(card.format(*pair) for pair in row) + "</div>" for row in rows
    )


def chart(run):
    parts = ['<path d="M35 20V340H235" fill="none" stroke="#223"/>']
    parts += [f'<text x="30" y="{344 - 17 * v}" text-anchor="end">{v:.1f}</text>' for v in range(0, 20, 2)]
    parts += [f'<text x="{35 + f / 2}" y="355" text-anchor="middle">{f}</text>' for f in range(0, 500, 100)]
    parts += [
        f'<circle cx="{35 + f / 2:.1f}" cy="{340 - 17 * v:.1f}" r="3" fill="#166"/>'
        for f, v in zip(run.values["output"], run.values["speed"], strict=True)
    ]
    parts += ['<text x="5" y="12">Speed, m/s</text><text x="105" y="372">Signal, Hz</text>']
    return f'<svg width="250" height="380" font-size="11">{"".join(parts)}</svg>'
