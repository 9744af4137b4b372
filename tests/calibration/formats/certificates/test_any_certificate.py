"""One planted calibration, written in every way that we can think of, is read as it is or refused."""

import random
from dataclasses import dataclass

import numpy as np
import pytest

from calibration.errors import InputError
from calibration.formats import read_certificate
from tests.calibration.formats.support import ods
from tests.support import saved, workbook

# Slope, offset and the output's unit and decimals: an optical rotor, a two-pulse rotor, a reed contact, a sonic,
# a voltage and a current.
KINDS = [
    (0.046, 0.24, "Hz", 2),
    (0.62, 0.2, "Hz", 3),
    (0.765, 0.35, "Hz", 3),
    (1.008, 0.04, "m/s", 3),
    (6.25, -2.4, "V", 4),
    (3.125, -12.3, "mA", 3),
]
# Speed, output, uncertainty, deviation, fitted speed, set point, running number, mean, slope and offset.
LANGUAGES = {
    "cp1252": [
        "Reference speed;Output;Uncertainty;Deviation;Wind speed;Set point;No.;Mean;Slope;Offset",
        "Kanal;Anzeige;Messunsicherheit;Abweichung;Berechnet;Soll;Nr.;Mittel;Steigung;Achsenabschnitt",
        "Vitesse étalon;Fréquence;Incertitude;Écart;Vitesse calculée;Consigne;N°;Moyenne;Pente;Ordonnée",
        "Velocidade padrão;Saída;Incerteza;Desvio;Ajustada;Nominal;Ponto;Média;Declive;Ordenada",
        "Vertailunopeus;Lähtö;Epävarmuus;Poikkeama;Sovitettu;Asetus;Nro;Keskiarvo;Kulmakerroin;Vakiotermi",
    ],
    "cp1250": [
        "Prędkość wzorcowa;Wskazanie;Niepewność;Odchyłka;Obliczona;Zadana;Lp.;Średnia;Nachylenie;Stała"
    ],
    "cp1251": ["Скорость эталона;Сигнал;Неопределённость;Отклонение;Расчёт;Задано;№;Среднее;Наклон;Смещение"],
    "cp1253": ["Ταχύτητα αναφοράς;Έξοδος;Αβεβαιότητα;Απόκλιση;Υπολογισμένη;Στόχος;Α/Α;Μέσος;Κλίση;Σταθερά"],
    "gbk": ["标准风速;输出信号;不确定度;偏差;计算风速;设定值;序号;平均值;斜率;截距"],
}
NAMES = ("speed", "output", "U", "deviation", "fitted", "set", "index", "mean", "slope", "offset")
SPEED_UNITS = {"m/s": 1, "km/h": 3.6, "mph": 1 / 0.44704, "kn": 3600 / 1852}


@dataclass
class Written:
    content: bytes | str
    speeds: list
    outputs: list
    U: list | None
    line: tuple
    is_stated: bool


def written(seed):
    chance = random.Random(seed)
    slope, offset, output_unit, decimals = chance.choice(KINDS)
    encoding = chance.choice(list(LANGUAGES))
    word = dict(zip(NAMES, chance.choice(LANGUAGES[encoding]).split(";"), strict=True))
    nominal = chance.choice(
        [[4, 6, 8, 10, 12, 14, 16, 15, 13, 11, 9, 7, 5], [*range(4, 17), *range(16, 3, -1)]]
    )
    speeds = np.array([each + chance.gauss(0, 0.06) for each in nominal])
    outputs = (speeds - offset + [chance.gauss(0, 0.015) for _ in speeds]) / slope
    line = tuple(np.polyfit(outputs, speeds, 1))
    fitted = np.polyval(line, outputs)
    U = chance.choice([0.03 + 0.004 * speeds, np.hypot(0.04, 0.005 * speeds), np.full(len(speeds), 0.07)])

    has_headings = chance.random() > 0.15
    unit = chance.choice(["m/s"] * 5 + list(SPEED_UNITS)) if has_headings else "m/s"
    scale = SPEED_UNITS[unit]
    columns = [("speed", unit, "", speeds * scale, 3), ("output", output_unit, "", outputs, decimals)]
    forms = [(unit, "k=2", U * scale, 3), (unit, "k=1", U * scale / 2, 4), ("%", "k=2", 100 * U / speeds, 3)]
    uncertainties = (
        chance.sample(forms, chance.choice([0, 1, 1, 2])) if has_headings else forms[: chance.randrange(2)]
    )
    columns += [("U", *form) for form in uncertainties]
    sign = 1 if output_unit == "m/s" else chance.choice([1, -1])
    extras = [
        ("deviation", unit, "", sign * (speeds - fitted) * scale, 3),
        ("fitted", unit, "", fitted * scale, 3),
        ("set", "m/s", "", np.array(nominal), 1),
    ]
    columns += chance.sample(extras, chance.randrange(4))
    chance.shuffle(columns)

    place = chance.choice(["{} [{}]", "{} ({})", "{} / {}", "{} in {}", "row"])
    letters = dict(zip(NAMES, chance.sample("abcdghkmnxy", len(NAMES)), strict=True))
    symbol = chance.choice(["", "", " {}", ", {}", " ({})"])
    mark = chance.choice(".,")

    def figure(value, digits):
        return f"{value:.{digits}f}".replace(".", mark)

    def head(name, unit, k=""):
        text = word[name] + symbol.format(letters[name]) + (f" ({k})" if k else "")
        return [text, unit] if place == "row" else [place.format(text, unit)]

    shape = chance.choice(["plain"] * 4 + ["across", "side by side"])
    table = [
        [*(head(name, unit, k) if has_headings else []), *(figure(value, digits) for value in values)]
        for name, unit, k, values, digits in columns
    ]
    height, count = len(table[0]) - len(speeds), len(speeds)
    if shape == "side by side":
        half = height + (count + 1) // 2
        table = [each[:half] for each in table] + [
            [*each[:height], *each[half:], ""][:half] for each in table
        ]
    elif chance.random() < 0.5:
        table.insert(0, [*[word["index"], ""][:height], *map(str, range(1, count + 1))])
        if shape == "plain" and chance.random() < 0.5:
            means = [word["mean"], *(figure(values.mean(), digits) for *_, values, digits in columns)]
            table = [[*each, mean] for each, mean in zip(table, means, strict=True)]
    rows = table if shape == "across" else [list(row) for row in zip(*table, strict=True)]

    stated = [figure(line[0], 5), figure(line[1], 4)]
    labels = [" ".join(head("slope", f"(m/s)/{output_unit}")), " ".join(head("offset", "m/s"))]
    lines = chance.choice(
        [
            [],
            [[labels[0], stated[0]], [labels[1], stated[1]]],
            [[f"v = {stated[0]} · x {'-' if line[1] < 0 else '+'} {stated[1].lstrip('-')}"]],
        ]
    )
    rows = chance.choice([[*lines, [], *rows], [*rows, [], *lines]])
    kind = chance.choice([";", "\t", "|", "xlsx", "ods", *([","] if mark == "." else [])])
    if kind in ("xlsx", "ods"):
        content = ods(Data=rows) if kind == "ods" else saved(workbook(Data=rows))
    else:
        text = "\r\n".join(kind.join(f'"{c}"' if kind in c else c for c in row) for row in rows)
        chosen = chance.choice([encoding, "utf-8", "utf-8-sig", "utf-16", None])
        content = text.replace("·", "*").encode(chosen) if chosen else text
    return Written(
        content, list(speeds), list(outputs), list(U) if uncertainties else None, line, bool(lines)
    )


def outcome(seed):
    """“read” or “refused”. Any other number fails."""
    truth = written(seed)
    try:
        reading = read_certificate(truth.content)
    except InputError:
        return "refused"
    found = reading.certificate
    assert [point.speed for point in found.points] == pytest.approx(truth.speeds, abs=0.0006), seed
    assert [point.output for point in found.points] == pytest.approx(truth.outputs, abs=0.006), seed
    slope, offset = found.line()
    for output in (min(truth.outputs), max(truth.outputs)):
        assert slope * output + offset == pytest.approx(np.polyval(truth.line, output), abs=0.003), seed
    U = [point.uncertainty(slope) for point in found.points]
    assert pytest.approx(truth.U or [None] * len(U), abs=0.0006) == U, seed
    return "read"


def test_a_certificate_is_read_as_it_was_planted_or_refused():
    outcomes = [outcome(seed) for seed in range(600)]
    assert outcomes.count("read") > 0.9 * len(outcomes)
