"""One synthetic round, written out in the shapes, words and encodings that people use."""

import csv
import io
from dataclasses import dataclass, replace
from statistics import fmean, median, stdev

from tests.support import saved, workbook

FIGURES = ("slope", "offset", "U7", "U10", "U13")
HEADINGS = {
    "English": ["Participant", "Anemometer", "Slope", "Offset", "Uncertainty {}", "Reference"],
    "symbols": ["lab", "sensor", "slope", "offset", "U{}", "member"],
    "German": ["Teilnehmer", "Gerät", "Steigung", "Achsenabschnitt", "Unsicherheit {} m/s", "Referenzlabor"],
    "Spanish": ["Laboratorio", "Anemómetro", "Pendiente", "Ordenada", "Incertidumbre {}", "Referencia"],
    "Danish": ["Deltager", "Anemometer", "Hældning", "Forskydning", "U ved {} m/s", "Status"],
    "French": ["Laboratoire", "Capteur", "Pente", "Ordonnée", "Incertitude {}", "Statut"],
    "Greek": ["Εργαστήριο", "Ανεμόμετρο", "Κλίση", "Σταθερά", "Αβεβαιότητα {}", "Μέλος"],
    "mixed": ["lab", "anemometer", "slope", "offset", "Niepewność {}", "Członek"],
}
FLAGS = [
    *[("yes", "no"), ("ja", "nein"), ("1", "0"), ("✓", "x"), ("✔", "✗"), ("x", ""), ("X", "-"), ("☒", "☐")],
    *[("member", "applicant"), ("Mitglied", "Bewerber"), ("○", "×"), ("tak", "nie")],
]
SUMMARIES = ["Mean", "Moyenne", "Średnia", "Μέσος όρος", "平均", "Ø"]
NAMES = [
    [f"L{number:02}" for number in range(1, 8)],
    [f"Lab {number}" for number in range(1, 8)],
    ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo"],
    ["ΑΒΓ", "DEF", "GHI", "JKL", "MNO", "PQR", "STU"],
]
SHAPES = ["long", "first row only", "two-row header", "wide", "wide in one row", "wide by quantity"]
SHAPES += ["sheets", "blocks", "transposed", "transposed blocks"]


@dataclass(frozen=True)
class Planted:
    participant: str
    anemometer: str
    slope: float
    offset: float
    U7: float
    U10: float
    U13: float
    contributes: bool


def planted_round(chance):
    names = chance.choice(NAMES)[: chance.randint(5, 7)]
    applicants = chance.sample(names, chance.randint(1, 2))
    slopes = chance.choice([{"A1": 0.046, "A2": 0.62}, {"T1": 0.046, "T2": 0.0458, "T3": 0.0461}])
    rows = []
    for name in names:
        percent = chance.choice([0.6, 0.8, 1.0, 1.2])
        for anemometer, slope in slopes.items():
            line = round(slope * chance.gauss(1, 0.005), 6), round(chance.gauss(0.24, 0.02), 4)
            uncertainties = (round(speed * percent / 100, 4) for speed in (7, 10, 13))
            rows.append(Planted(name, anemometer, *line, *uncertainties, name not in applicants))
    if chance.random() < 0.3:  # A laboratory missed an anemometer.
        del rows[chance.randrange(len(slopes) + 1, len(rows))]
    return rows


class Writer:
    """Draws one way to write a round. `picks` is what a person who knows the language would pick."""

    def __init__(self, chance, rows):
        self.chance, self.shape = chance, chance.choice(SHAPES)
        participant, anemometer, slope, offset, self.uncertainty, flag = HEADINGS[chance.choice([*HEADINGS])]
        self.yes, self.no = chance.choice(FLAGS)
        self.form = chance.choice(["", " [m/s]", " [%]", " (k=1)", " (k=1) [%]"])
        self.speed_unit = chance.choice([1, 1, 3.6])
        self.headings = {
            "participant": participant,
            "anemometer": anemometer,
            "slope": slope + chance.choice(["", " a", " m", " [(m/s)/Hz]", " k [m/s/Hz]"]),
            "offset": offset
            + chance.choice(["", " b", " c"])
            + (" [km/h]" if self.speed_unit != 1 else chance.choice(["", " [m/s]"])),
            **{f"U{speed}": self.uncertainty.format(speed) + self.form for speed in (7, 10, 13)},
            "reference": flag,
        }
        self.picks = self.headings | {"reference": f"{flag} = {self.yes}"}
        self.outer, self.inner = chance.sample(["anemometer", "participant"], 2)
        self.figures = list(FIGURES)
        if self.shape != "two-row header":
            chance.shuffle(self.figures)
        self.rows = [*rows, *(self._summaries(rows) if chance.random() < 0.35 else ())]

    def _summaries(self, rows):
        statistics = {self.chance.choice(SUMMARIES): fmean}
        if self.chance.random() < 0.5:
            statistics |= {"Médiane": median, "Écart-type": stdev, "Plus petit": min}
        for label, statistic in statistics.items():
            for anemometer in dict.fromkeys(row.anemometer for row in rows):
                own = [row for row in rows if row.anemometer == anemometer]
                figures = {name: round(statistic([getattr(row, name) for row in own]), 7) for name in FIGURES}
                yield replace(own[0], participant=label, contributes=None, **figures)

    def cell(self, row, name):
        if row is None:
            return ""
        if name == "reference":
            return {True: self.yes, False: self.no, None: ""}[row.contributes]
        value = getattr(row, name)
        if name == "offset":
            return round(value * self.speed_unit, 9)
        if name.startswith("U"):
            value *= (100 / int(name[1:]) if "%" in self.form else 1) / (2 if "k=1" in self.form else 1)
            return round(value, 9)
        return value

    def table(self, rows, names):
        return [
            [self.headings[name] for name in names],
            *([self.cell(row, name) for name in names] for row in rows),
        ]

    def groups(self, by):
        labels = dict.fromkeys(getattr(row, by) for row in self.rows)
        return {label: [row for row in self.rows if getattr(row, by) == label] for label in labels}

    def sheets(self):
        """Return the rows of each sheet."""
        shape, chance = self.shape, self.chance
        everything = ["participant", "anemometer", *self.figures, "reference"]
        if shape == "long":
            chance.shuffle(everything)
        if shape.startswith("wide"):
            return {"Round": self._wide()}
        if shape in ("sheets", "blocks", "transposed blocks"):
            keeps_column = chance.random() < 0.3
            names = [name for name in everything if name != self.outer or keeps_column]
            if not keeps_column:
                del self.picks[self.outer]
            tables = {label: self.table(rows, names) for label, rows in self.groups(self.outer).items()}
            if shape == "sheets":
                return tables
            if shape == "transposed blocks":
                tables = {label: list(zip(*table, strict=True)) for label, table in tables.items()}
            gap = chance.choice([[], [[]]])
            return {"Round": [row for label, table in tables.items() for row in ([label], *table, *gap)]}
        table = self.table(self.rows, everything)
        if shape == "transposed":
            table = list(zip(*table, strict=True))
        elif shape == "first row only":
            for row, above in reversed(list(zip(table[2:], table[1:], strict=False))):
                if row[0] == above[0]:
                    row[0] = row[-1] = ""
        elif shape == "two-row header":
            name = self.uncertainty.format("").removesuffix(" m/s").strip()
            speeds = [f"{speed} m/s" for speed in (7, 10, 13)]
            self.picks |= {f"U{speed}": f"{name} {speed} m/s{self.form}" for speed in (7, 10, 13)}
            spanning = [name + self.form, "", ""]
            if chance.random() < 0.5:
                table[:1] = [[*table[0][:4], *spanning, table[0][-1]], ["", "", "", "", *speeds]]
            else:
                table[:1] = [["", "", "", "", *spanning], [*table[0][:4], *speeds, table[0][-1]]]
        return {"Round": table}

    def _wide(self):
        del self.picks[self.outer]
        labels = list(self.groups(self.outer))
        own = self.figures if self.inner == "participant" else [*self.figures, "reference"]
        pairs = [(label, name) for label in labels for name in own]
        if self.shape == "wide by quantity":
            pairs = [(label, name) for name in own for label in labels]
        shared = ["reference"] if self.inner == "participant" else []
        body = []
        for name, rows in self.groups(self.inner).items():
            by_label = {getattr(row, self.outer): row for row in rows}
            cells = [self.cell(by_label.get(label), figure) for label, figure in pairs]
            body.append([name, *cells, *(self.cell(rows[0], each) for each in shared)])
        first, last = self.headings[self.inner], [self.headings[name] for name in shared]
        if self.shape == "wide in one row":
            return [[first, *(f"{label} {self.headings[name]}" for label, name in pairs), *last], *body]
        if self.shape == "wide by quantity":
            top = [self.headings[name] if label == labels[0] else "" for label, name in pairs]
            return [[first, *top, *last], ["", *(label for label, _ in pairs)], *body]
        top = [label if name == own[0] else "" for label, name in pairs]
        return [["", *top], [first, *(self.headings[name] for _, name in pairs), *last], *body]

    def file(self):
        sheets, chance = self.sheets(), self.chance
        title = chance.choice([[], [["Round robin 2026"], []]])
        sheets = {name: [*title, *rows] for name, rows in sheets.items()}
        if len(sheets) > 1 or chance.random() < 0.15:
            filled = {
                name: [[None if c == "" else c for c in row] for row in rows] for name, rows in sheets.items()
            }
            return saved(workbook(**filled))
        separator = chance.choice(",;\t")
        text = as_text(sheets["Round"], separator, "." if separator == "," else chance.choice(".,"))
        for encoding in (chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), "utf-8"):
            if text.encode(encoding, "replace").decode(encoding) == text:
                return text.encode(encoding)
        raise AssertionError(text)


def as_text(rows, separator=",", decimal_mark="."):
    out = io.StringIO()
    cells = ([str(c).replace(".", decimal_mark) if isinstance(c, float) else c for c in row] for row in rows)
    csv.writer(out, delimiter=separator).writerows(cells)
    return out.getvalue()
