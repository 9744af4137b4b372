import pytest
from pytest import approx  # noqa: PT013

from calibration.formats import read_round
from calibration.formats.files import code_pages
from calibration.formats.files.source import decode
from tests import rig
from tests.support import DATA

WRITTEN = DATA / "as-people-write"
WESTERN = (
    "Müller|Ærø|Ø|ø|Å|Risø|Århus|København|España|Peñíscola|Cádiz|São João|Conceição|Università|"
    "Forlì|Besançon|Île-de-France|Œuvre|Écully|É|à|Straße|Größe|GRÖSSE|ÖSTERREICH|Jyväskylä|"
    "Hämeenlinna|Väinö|Växjö|Veðurstofa Íslands|Þórshöfn|Tórshavn|Škoda|T [°C]|T (ºC)|Dir [°]|20°|Nº|"
    "1ª|± 0,05|kg/m³|m²|µs|‰|5 €|£|©|A – B|“A”|„A“|« A »|l’air|d´Or|4,6·10|2×3|1\xa0013|½|Tårn Ø|ÆØÅ|"
    "Sæby Ål|Liège|créé|hétérogénéité|Zürich, Malmö, Nîmes, A Coruña|Düsseldorf [°C]|Presión;Señal|"
    "Øst;Vest|naïve|Ångström|Türkiye|Çanakkale|Bjørn Sørensen|WindGuard®|§ 5|Ü|ß|où|"
    "geëxtraheerd;beëindigd;kopieën|põhja;võrk;lõpp|dipòsits;obligatòria|Nicolò|m·s-¹"
)
OTHERS = {
    "cp1250": "Łódź|Prędkość;Ciśnienie|Měření větru|Rychlost větru|Kraków, Gdańsk, Wrocław|"
    "Šibenik;Križevci;Đakovo;Čačak;"
    "Varaždin;Petrović|Győr;Hőmérséklet;Műszer|Bucureşti;Viteză;Timişoara|Výstup;Tlak;Třída;Číslo",
    "cp1251": "Москва|ВНИИМ;Санкт-Петербург|Скорость [м/с]|Температура;Давление|Київ;Швидкість|София|Лаборатория 1",
    "cp1253": "ΚΑΠΕ|Αθήνα|Ταχύτητα;Πίεση|Δp [Pa];T [°C]|Θερμοκρασία|ΕΡΓΑΣΤΗΡΙΟ|12:00 πμ;1:00 μμ",
    "cp1254": "Sıcaklık;Basınç|TÜBİTAK;İstanbul|Rüzgâr hızı|Eskişehir;Muğla;Çıkış",
    "cp1257": "Vėjo greitis;Slėgis;Drėgmė;Įtampa;Dažnis;Duomenų;Klaipėda|Rīga;Vēja ātrums",
    "gbk": "T (℃)|温度;湿度|风速（m/s）|北京|中国计量科学研究院|Δp (Pa);T (°C)|哈尔滨;乌鲁木齐",
    "cp932": "T (℃)|温度;湿度|風速|東京|産業技術総合研究所|ステップ;出力|つくば|表示;予備",
    "cp949": "T (℃)|온도;습도|풍속|서울|한국표준과학연구원|제주;부산",
    "cp950": "T (℃)|溫度;濕度|風速|台北|工業技術研究院|新竹;高雄;許功蓋",
    "cp850": "T [°C]|Müller|Düsseldorf;Größe|Presión;Señal|Température;Humidité",
    "cp852": "Łódź;Prędkość|Měření větru;Číslo",
    "cp866": "Москва|Скорость;Давление",
    "cp737": "Αθήνα;Ταχύτητα",
    "mac_roman": "T [°C]|Müller;Größe|Température;Humidité",
    "iso8859_2": "Prędkość;Ciśnienie;Śląsk",
    "koi8_r": "Москва;Скорость;Давление",
}


def table(words):
    return f"name;value\n{words};1,5\nL02;2,5\n"


@pytest.mark.parametrize("words", WESTERN.split("|"))
def test_one_word_in_windows_1252_stays_right(words):
    text, (finding,) = decode(table(words).encode("cp1252"))
    assert (text, "Windows-1252" in finding.message) == (table(words), True)


@pytest.mark.parametrize(
    ("codec", "words"), [(c, w) for c, texts in OTHERS.items() for w in texts.split("|")]
)
def test_a_few_words_show_another_code_page(codec, words):
    text, (finding,) = decode(table(words).encode(codec))
    assert (text, finding.code) == (table(words), "encoding")


@pytest.mark.parametrize("words", ["Łódź", "Αθήνα", "Москва", "T (℃);温度"])
def test_a_stray_byte_does_not_spoil_utf_8(words):
    assert decode(f"{words}\n".encode() + b"T [\xb0C]")[0] == f"{words}\nT [°C]"


def test_greek_names_are_read_and_the_guess_is_told():
    reading = read_round((WRITTEN / "names_cp1253.csv").read_bytes())
    assert reading.results[0].participant == "ΚΑΠΕ"
    assert any("Windows-1253" in finding.message for finding in reading.findings)


def test_a_run_from_a_chinese_windows_is_read():
    result = rig.calibrated((WRITTEN / "run_gbk.csv").read_bytes(), rig.read_facility(rig.EXAMPLE))
    assert result.fit.slope == approx(0.0461747, abs=5e-8)


@pytest.mark.parametrize("text", ["4.5 m/s\xa0,268 K\xa0", "Wind\xa0speed;20\xa0°C;4 m/s\xa0"])
def test_a_no_break_space_is_no_letter_of_another_code_page(text):
    data = text.encode("cp1252")
    assert code_pages.decode(data, data.index(b"\xa0"))[0] == text
