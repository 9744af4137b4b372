"""A certificate in German and English, with the uncertainties of speed and output, set by Typst."""

from datetime import date

from .planting import Calibration
from .writers import from_typst, typst_cells

COLUMNS = {"index": 0, "output": 3, "U_output": 3, "speed": 3, "U_speed": 3, "residual": 3}


def make():
    run = Calibration(
        6,
        (0.04601, 0.237),
        COLUMNS,
        "07259914",
        "NK-2025-04417",
        date(2025, 7, 2),
        34.0,
        air=(23.5, 1016.0, 48.0),
        line_decimals=(5, 3),
        comma=True,
    )
    source = f"""
#set text(size: 10pt, lang: "de")
#set page(
  header: [*Nebelkoog Strömungsmesstechnik GmbH* #h(1fr) erfundenes Labor / _synthetic_],
  footer: context [{run.number} #h(1fr) Seite / _Page_ #counter(page).display("1 / 1", both: true)],
  foreground: rotate(-40deg, text(64pt, fill: rgb(200, 0, 0, 40))[ZWEITSCHRIFT]),
)
#let both(german, english) = [#german \\ #text(8pt, emph(english))]
#v(2cm)
#align(center, text(22pt)[Kalibrierschein \\ #text(15pt)[_Calibration certificate_]])
#v(1cm)
#table(columns: (1fr, 1fr), stroke: (x: none, y: 0.3pt), inset: 7pt,
  both[Kalibrierschein-Nr.][Certificate no.], [{run.number}],
  both[Prüfling][Item], both[Schalensternanemometer][Cup anemometer],
  both[Seriennummer][Serial number], [{run.serial_number}],
  both[Auftragsnummer][Order no.], [25-90312],
  both[Eingangsdatum][Date of receipt], [26.06.2025],
  both[Kalibrierdatum][Date of calibration], [02.07.2025],
  both[Ausstellungsdatum][Date of issue], [04.07.2025],
  both[Durchmesser des Montagerohrs][Mounting tube diameter], [34 mm],
  both[Bezugsnormal][Reference standard], [Prandtl-Sonde, Seriennummer 000318],
  both[Lufttemperatur][Air temperature], [{run.low("temperature")} °C bis {run.high("temperature")} °C],
  both[Luftdruck][Air pressure], [{run.low("pressure")} hPa bis {run.high("pressure")} hPa],
  both[Relative Feuchte][Relative humidity], [{run.low("humidity")} % bis {run.high("humidity")} %],
)
#pagebreak()
== Messwerte / Measured values
#table(columns: (0.5fr, 1fr, 1fr, 1fr, 1fr, 1fr), align: center + horizon, stroke: 0.4pt, inset: 6pt,
  table.cell(rowspan: 3, both[Nr.][No.]),
  table.cell(colspan: 2, both[Prüfling][Device under test]),
  table.cell(colspan: 2, both[Bezugsgeschwindigkeit][Reference speed]),
  both[Abweichung][Deviation],
  $f$, $U(f)$, $v_"ref"$, $U(v_"ref")$, $Delta v$,
  [in Hz], [in Hz], [in m s#super[−1]], [in m s#super[−1]], [in m s#super[−1]],
  {typst_cells(run.rows())}
)
== Ausgleichsgerade / Line of best fit
#align(center, box(stroke: 0.6pt, inset: 8pt, "v [m/s] = {run.slope} · f [Hz] + {run.offset}"))
#both[Korrelationskoeffizient][Correlation coefficient] #h(1cm) {run.correlation}

Alle Unsicherheiten $U$ gelten für den Erweiterungsfaktor $k = 2$. \\
_Each uncertainty $U$ holds for the coverage factor $k = 2$._
"""
    shows = (
        "German and English; merged headings; symbols in mathematical italics with subscripts; m s−1; "
        "uncertainties of speed and output; diagonal watermark in front; decimal commas; equation; ranges"
    )
    return from_typst(source), run.truth("Typst", shows, "range")
