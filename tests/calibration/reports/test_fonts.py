import io
import re

import pypdf
import pytest
from matplotlib.figure import Figure

from calibration.reports.kit import fonts
from calibration.reports.kit.plotting import as_svg
from tests.calibration.reports.test_pdf import typeset
from tests.support import pdf_text


def embedded_fonts(content):
    page = pypdf.PdfReader(io.BytesIO(content)).pages[0]
    return " ".join(font["/BaseFont"] for font in page["/Resources"]["/Font"].values())


@pytest.mark.parametrize(
    ("name", "face"),
    [
        ("风洞实验室", "sc"),
        ("風洞實驗室", "tc"),
        ("つくばカップ風洞", "jp"),
        ("産業技術", "jp"),
        ("풍동 연구소", "kr"),
    ],
)
def test_east_asian_names_print_in_their_regions_face(name, face):
    content = typeset(name)
    assert pdf_text(content).count(name) >= 3
    assert re.findall(r"NotoSansCJK(\w+)", embedded_fonts(content)) == [face]


def test_a_variant_of_an_ideograph_and_one_beyond_the_basic_plane_print():
    assert "𠮷田" in pdf_text(typeset("葛\U000e0100城 𠮷田"))


@pytest.mark.parametrize(
    ("character_set", "first", "last", "count"),
    [
        ("gb2312", 0xB0, 0xF7, 6763),
        ("big5", 0xA4, 0xC5, 5338),
        ("euc_jp", 0xA4, 0xA5, 169),
        ("euc_jp", 0xB0, 0xF4, 6355),
    ],
)
def test_the_national_character_sets_are_covered(character_set, first, last, count):
    codes = (bytes([lead, trail]) for lead in range(first, last + 1) for trail in range(0x40, 0xFF))
    characters = {c for code in codes for c in code.decode(character_set, "ignore") if not c.isascii()}
    assert len(characters) == count
    assert fonts.without_font("".join(characters)) == set()


def test_every_syllable_of_hangul_is_covered():
    assert fonts.without_font("".join(map(chr, range(0xAC00, 0xD7A4)))) == set()


@as_svg
def bars(name):
    figure = Figure(figsize=(2, 1))
    figure.subplots().barh([name], [-1])
    return figure


def test_a_plot_draws_east_asian_names():
    glyphs = set(re.findall(r'<path id="([\w-]+)-\w+"', bars("Lab 风洞 풍동").decode()))
    assert {re.sub("CJK.*", "CJK", each) for each in glyphs} == {"DejaVuSans", "NotoSansCJK"}


def test_other_texts_do_not_open_the_large_font(monkeypatch):
    monkeypatch.setattr(fonts, "east_asian_file", lambda: pytest.fail("It was opened."))
    assert "Noto" not in embedded_fonts(typeset("Łódź ± 1 °C"))
    assert b"Noto" not in bars("Łódź")
