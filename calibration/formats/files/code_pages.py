"""The code page of a text that is not Unicode.

A table has few words, often a single name or a degree sign, which is too little for the detectors that are made for
prose. So each page is given a cost for the words that are not ASCII: roughly, how many bits of surprise they hold for
a writer who uses that page. The cheapest page is taken, and Windows-1252 has a head start.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

_MOST_WORDS, _LONGEST_WORD = 100, 60
_SAMPLE = 2**17  # bytes on either side of the first one that is not UTF-8
_ODD = 14.0  # bits for a character that the page's writers hardly use, or for a break of their spelling
_SIGNS = dict.fromkeys("°℃", 2.0) | dict.fromkeys("µ²³±–’º\xa0Δ∆△℉％（）：，、　", 5.0)
_SIGNS |= dict.fromkeys("μ×·—‘“”„«»´€£§©®™…•‰½¼¾¹ª№σρ−［］／＝。・～", 8.0)
_FOREIGN = 4.0  # bits for a word in another of the page's languages
_DIFFERENCE = re.compile(r"Δ[pPtTvV](?:_\w+)?|[ρσ](?:_\w+)?")
_LETTER = r"[^\W\d_²³¹¼½¾]"
_CONSONANT = "[бвгджзклмнпрстфхцчшщβγδζθκλμνξπρστφχψ]"
# What is seldom written, each with its cost.
_ANY_SPELLING = {
    rf"(?<={_LETTER})[^\w\x00-\x7f’´·–—\xa0°×…](?={_LETTER})": _ODD,  # a sign within a word
    rf"[£¥³¹¼½¾²ª](?={_LETTER})": 8,
    r"[^\w\x00-\x7f\xa0…]{2}": 6,
}
_LATIN_SPELLING = [
    (re.compile(pattern), bits)
    for pattern, bits in (
        _ANY_SPELLING
        | {
            r"[À-ž](?=[À-ž])": 2,
            r"[À-ž](?=[À-ž]{2})": 5,
            r"(?<!\w)(?:[À-ž]{2}|[Ā-ž])(?!\w)": 5,
            r"[ìù](?=[a-z])|[çÇ](?![aouãõúûüôâAOUÃÕ]|$)|[èÈ](?=[aoui])|õ(?!\w)|(?<!\w)[ąęėůěőű]": 4,
            r"^Ä[pPtTvV](?:_|$)|(?<=[A-Z])[À-ÞŠŽŸŒ](?=[a-z])": 8,  # Äp is a Greek Δp.
            r"[ðÐþÞýÝ]": 1.5,  # Icelandic is rarer than Turkish, whose letters have the same codes.
        }
    ).items()
]
_OTHER_SPELLING = [
    (re.compile(pattern), bits)
    for pattern, bits in (
        _ANY_SPELLING
        | {
            r"\b[Ά-ӿ]\b|[Ά-ӿ]σ\b|\b[ыьъйЫЬЪ]": 5,
            r"ς(?=\w)|[άέήίόύώΆΈΉΊΌΎΏ]\w*[άέήίόύώ]": 8,
            rf"(?i){_CONSONANT}(?={_CONSONANT}{{2}})": 2,
        }
    ).items()
]

# The letters of each language beyond ASCII, the commonest first.
_WESTERN = (
    "üäöß",
    "éèàêçôîâûùëïœ",
    "óíáéñúü",
    "øåæé",
    "äöåé",
    "ãçáéíõêóúâô",
    "àèéòùì",
    "éóàíèòçúï",
    "äõüöšž",
    "ëéïèóö",
)
_ICELANDIC = "ðáíéóúöæþý"
_CENTRAL = ("łęąóżśćńź", "íáěéřýčžšůúňťď", "áíčýéžšľúťôňäď", "éáöóőíüúű", "ăîşţâ", "čšžćđ", "üäöß")
_CYRILLIC = ("оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё", "оанивітерсклудмпязьбгчхцїжйюєшщфґ")
_GREEK = ("αοετινσρκπμλυηςάίόέγδωήύχθφώβξζψϊϋΐ",)
_BALTIC = ("ėšųžįąūčę", "āēīšūņļžķģč")
_TURKISH = ("ıüşçğöİâî",)

# Characters that tables of measurements and the names of institutions are mostly made of.
_SIMPLIFIED = (
    "温湿度压力差动静气大风速向频率时间步骤号序输出入值平均标准偏实验室测试量计校定参考中国北京上海研究所院学科电"
    "能源公司有限日期年月分秒点数据单位不确编仪器型洞相对环境斜截距东南西华广州"
)
_TRADITIONAL = (
    "溫濕度壓力差動靜氣大風速向頻率時間步驟號序輸出入值平均標準偏實驗室測試量計校定參考中國台臺北灣研究所院學科電"
    "能源公司有限日期年月分秒點數據單位不確編儀器型洞相對環境斜截距工業技術心"
)
_JAPANESE = (
    "温湿度圧力差動静気大風速向周波数時間刻番号出入値平均標準偏試験室測定量計校正参照日本東京研究所学科電産業技術総合"
    "株式会社年月分秒点単位不確器型洞相対環境傾切片"
)
_KOREAN = (
    "온습도압력차동정기대풍속향주파수시간단계번호출입값평균표준편험실측량교참조한국서"
    "울연구소원학과전에너지술사년월일분초점위불확상환경"
)


@dataclass(frozen=True)
class CodePage:
    codec: str
    name: str
    handicap: float
    """In bits: how much rarer its files are than those of Windows-1252."""

    def cost(self, words: Sequence[bytes]) -> float:
        """Return the surprise that these words hold, in bits."""
        texts = [word.decode(self.codec, errors="replace") for word in words]
        return self.handicap + self._cost_of(texts) + 2 * _ODD * sum("\ufffd" in text for text in texts)

    def _cost_of(self, words: Sequence[str]) -> float:
        raise NotImplementedError


@dataclass(frozen=True)
class _Alphabetic(CodePage):
    languages: tuple[str, ...]
    latin: bool = True

    @cached_property
    def _costs_by_language(self) -> list[dict[str, float]]:
        first, growth = (1.5, 0.8) if self.latin else (2.8, 0.4)
        return [
            _SIGNS
            | {
                form: first + growth * math.log2(rank) + rank / 15 + (0.5 if form != letter else 0)
                for rank, letter in enumerate(letters, 1)
                for form in (letter.upper(), letter)
            }
            for letters in self.languages
        ]

    def _cost_of(self, words: Sequence[str]) -> float:
        """Most words are of one language. One of another, as in a list of names, costs a little more."""
        words = [word for word in words if not _DIFFERENCE.fullmatch(word)]
        beyond_ascii = [[character for character in word if not character.isascii()] for word in words]
        by_language = [
            [sum(costs.get(character, _ODD) for character in own) for own in beyond_ascii]
            for costs in self._costs_by_language
        ]
        foreign = [min(costs) + _FOREIGN for costs in zip(*by_language, strict=True)]
        return min(sum(map(min, costs, foreign)) for costs in by_language) + sum(map(self._spelling, words))

    def _spelling(self, word: str) -> float:
        cost = 0.0
        for before, after in pairwise(word):
            if (before + after).isascii() or not (before.isalpha() and after.isalpha()) or before in "µºª":
                continue
            if before.islower() and after.isupper():
                cost += _ODD
            if not self.latin and before.isascii() != after.isascii():
                cost += _ODD
        rules = _LATIN_SPELLING if self.latin else _OTHER_SPELLING
        return cost + sum(bits * len(pattern.findall(word)) for pattern, bits in rules)


@dataclass(frozen=True)
class _EastAsian(CodePage):
    commonest: str
    usual: tuple[int, int]
    """The codes of the standard's first level, which holds the characters in daily use."""
    usual_cost: float

    def _cost_of(self, words: Sequence[str]) -> float:
        text = " ".join(words)
        cost = sum(self._character(character) for character in text if not character.isascii())
        # An accent and the letter after it can pass for one character, in the middle of a Latin word.
        return cost + 6 * len(re.findall(r"[A-Za-z](?=[ぁ-힣])|[ぁ-힣](?=[A-Za-z])", text))

    def _character(self, character: str) -> float:
        if character in _SIGNS:
            return _SIGNS[character]
        if character in self.commonest or (self.codec == "cp932" and "ぁ" <= character <= "ー"):
            return 7.0
        code = character.encode(self.codec, errors="replace")
        if len(code) == 1:  # Half-width katakana
            return 9.0
        extension = self.codec in ("gbk", "cp949") and code[1] < 0xA1
        usual = self.usual[0] <= int.from_bytes(code) <= self.usual[1] and not extension
        return self.usual_cost if usual else 2 * _ODD


WESTERN = _Alphabetic("cp1252", "Windows-1252", 0, (*_WESTERN, _ICELANDIC))
_PAGES = (
    WESTERN,
    _Alphabetic("cp1250", "Windows-1250 (Central European)", 4, _CENTRAL),
    _Alphabetic("cp1251", "Windows-1251 (Cyrillic)", 4, _CYRILLIC, latin=False),
    _Alphabetic("cp1253", "Windows-1253 (Greek)", 4, _GREEK, latin=False),
    _Alphabetic("cp1254", "Windows-1254 (Turkish)", 4, _TURKISH),
    _Alphabetic("cp1257", "Windows-1257 (Baltic)", 7, _BALTIC),
    _EastAsian("gbk", "GBK (Simplified Chinese)", 4, _SIMPLIFIED, (0xB0A1, 0xD7F9), 11.5),
    _EastAsian("cp932", "Shift-JIS (Japanese)", 4, _JAPANESE, (0x889F, 0x9872), 11.0),
    _EastAsian("cp949", "Windows-949 (Korean)", 4, _KOREAN, (0xB0A1, 0xC8FE), 10.0),
    _EastAsian("cp950", "Big5 (Traditional Chinese)", 4, _TRADITIONAL, (0xA440, 0xC67E), 12.0),
    _Alphabetic("cp850", "DOS 850 (Western European)", 7, _WESTERN),
    _Alphabetic("cp852", "DOS 852 (Central European)", 9, _CENTRAL),
    _Alphabetic("cp866", "DOS 866 (Cyrillic)", 9, _CYRILLIC, latin=False),
    _Alphabetic("cp737", "DOS 737 (Greek)", 10, _GREEK, latin=False),
    _Alphabetic("mac_roman", "Mac Roman", 8, _WESTERN),
    _Alphabetic("iso8859_2", "ISO 8859-2 (Central European)", 8, _CENTRAL),
    _Alphabetic("koi8_r", "KOI8-R (Cyrillic)", 10, _CYRILLIC, latin=False),
)


def decode(data: bytes, start: int) -> tuple[str, CodePage]:
    """Return the text and its likeliest code page. `start` is the place of the first byte that is not UTF-8."""
    words = _words(data, start)
    in_utf8 = b"".join(word for word in words if _is_utf8(word)).decode()
    western = WESTERN.cost([word for word in words if not _is_utf8(word)])
    western += 4 * sum(not character.isascii() for character in in_utf8)
    costs = {page: page.cost(words) for page in _PAGES[1:] if page.handicap < western}
    for page in sorted((page for page in costs if costs[page] < western), key=costs.__getitem__):
        with suppress(UnicodeDecodeError):
            return data.decode(page.codec), page
    return _as_western(data), WESTERN


def _words(data: bytes, start: int) -> list[bytes]:
    """Those that are not ASCII, each once. No page has a byte below 0x40 as the second half of a character."""
    lines = data[max(0, start - _SAMPLE) : start + _SAMPLE].splitlines()
    found = re.findall(rb"[\x40-\xff]+", b" ".join(line for line in lines if not line.isascii()))
    # A no-break space beside a unit is far more common than the letter that DOS has in its place.
    telling = (word for word in dict.fromkeys(found) if not word.replace(b"\xa0", b"").isascii())
    words = (word for word in telling if len(word) <= _LONGEST_WORD)
    return list(words)[:_MOST_WORDS]


def _is_utf8(word: bytes) -> bool:
    """Whether a second program may have written it into the file."""
    return re.fullmatch("[\x00-țΆ-џ‐-⋿、-힣！-～]+", word.decode(errors="replace")) is not None


def _as_western(data: bytes) -> str:
    """A file that two programs have written to has UTF-8 in some places. Those are kept."""
    if not re.search(rb"[\xc2-\xc5\xce\xd0][\x80-\xbf]|\xe2[\x80\x84\x88][\x80-\xbf]", data):
        return data.decode("cp1252", errors="replace")
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(strays)
