"""A Greek certificate with a column of notes beside its table, set by Typst."""

from datetime import date

from .planting import Calibration
from .writers import from_typst, typst_cells

COLUMNS = {"index": 0, "speed": 3, "output": 2, "u_speed": 3, "U_speed": 3}
STEPS = (4, 5.5, 7, 8.5, 10, 11.5, 13, 14.5, 16, 15, 13.5, 12, 10.5, 9, 7.5, 6, 4.5)


def make():
    run = Calibration(
        7,
        (0.05034, 0.29),
        COLUMNS,
        "K5-30962",
        "EAM-25-274",
        date(2025, 10, 21),
        27.0,
        steps=STEPS,
        air=(25.0, 1004.0, 42.0),
        comma=True,
    )
    source = f"""
#set text(size: 10pt, lang: "el")
#set page(margin: 2cm, footer: [Έντυπο 7.8-02, έκδοση 3 #h(1fr) Σελίδα 1 από 1])
#block(fill: luma(230), inset: 10pt, width: 100%)[
  Εργαστήριο Ανεμομετρίας «Γαλάζιο Μελτέμι» #h(1fr) Συνθετικό δείγμα (synthetic) \\
  #text(17pt)[ΠΙΣΤΟΠΟΙΗΤΙΚΟ ΔΙΑΚΡΙΒΩΣΗΣ]
]
#table(columns: (auto, 1fr, auto, auto), stroke: none,
  [Αριθμός πιστοποιητικού:], [{run.number}], [Ημερομηνία παραλαβής:], [15/10/2025],
  [Όργανο:], [Κυπελλοφόρο ανεμόμετρο], [Ημερομηνία διακρίβωσης:], [21/10/2025],
  [Σειριακός αριθμός:], [{run.serial_number}], [Ημερομηνία έκδοσης:], [24/10/2025],
)
#line(length: 100%)
#grid(columns: (1fr, 10.5cm), gutter: 0.6cm, [
  *Συνθήκες*

  Η διακρίβωση έγινε σε αεροσήραγγα διατομής 0,8 × 0,8 m, σε 17 ταχύτητες από 4 έως 16 m/s.
  Κάθε σημείο είναι ο μέσος όρος 30 s με δειγματοληψία 10 Hz.

  Θερμοκρασία: {run.mean("temperature")} °C \\
  Ατμοσφαιρική πίεση: {run.mean("pressure")} mbar \\
  Σχετική υγρασία: {run.mean("humidity")} % \\
  Διάμετρος σωλήνα στήριξης: 27 mm

  *Πρότυπο αναφοράς*

  Σωλήνας Pitot με σειριακό αριθμό 55108 και μανόμετρο με σειριακό αριθμό 2091736.

  *Γραμμική παλινδρόμηση*

  Κλίση: {run.slope} (m/s)/Hz \\
  Σταθερός όρος: {run.offset} m/s \\
  Συντελεστής συσχέτισης: {run.correlation}

  Οι αβεβαιότητες αφορούν την ταχύτητα αναφοράς.
], table(columns: (auto, 1fr, 1fr, 1fr, 1fr), align: right, stroke: none, inset: 4.5pt,
  table.hline(),
  [], [Ταχύτητα], [Συχνότητα], table.cell(colspan: 2, align: center)[Αβεβαιότητα],
  [Α/Α], [αναφοράς], [εξόδου], [τυπική], [διευρυμένη],
  [], [V#sub[ref]], [f], [u#sub[c] (k=1)], [U (k=2)],
  [], "[m/s]", "[Hz]", "[m/s]", "[m/s]",
  table.hline(),
  {typst_cells(run.rows())}
  table.hline(),
))
#v(1.5cm)
#h(1fr) Ο τεχνικός υπεύθυνος
"""
    shows = (
        "Greek; prose with figures left of the table; standard and expanded uncertainty; decimal commas; mbar"
    )
    return from_typst(source), run.truth("Typst", shows)
