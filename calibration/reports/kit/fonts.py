"""The fonts of PDFs and plots. They come with packages, so that every machine prints alike.

DejaVu Sans has Latin, Greek and Cyrillic. Noto Sans CJK is large, and is opened only for a text that needs it.
"""

import os
import re
from collections.abc import Callable, Collection
from functools import cache
from importlib.resources import files
from pathlib import Path

MAIN_FAMILY = "DejaVu Sans"
JAPANESE_FAMILY = "Noto Sans CJK JP"
_HANGUL = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7af]")
_KANA = re.compile("[\u3041-\u30fa\uff66-\uff9d]")
_HAN = re.compile("[\u3400-\u9fff]")


def main_file() -> Path:
    """Return the file of DejaVu Sans. Its folder holds the bold face too."""
    return Path(str(files("matplotlib") / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"))


def east_asian_file() -> Path:
    """Return the file of Noto Sans CJK. It has a face for each region, all with the same characters."""
    return Path(str(files("noto_cjk_sans_otc") / "NotoSansCJK-Regular.ttc"))


def added_folders() -> list[Path]:
    """Return the folder that MEASNET_FONTS names, if it is set."""
    return [Path(added)] if (added := os.environ.get("MEASNET_FONTS")) else []


def beyond_main(text: str) -> set[str]:
    """Return the characters of the text that DejaVu Sans lacks."""
    return _lacking({c for c in set(text) if not c.isascii()}, main_file)


def beyond_added(text: str) -> set[str]:
    """Return the characters of the text that DejaVu Sans and the added fonts lack."""
    left = beyond_main(text)
    for folder in added_folders() if left else ():
        left = {c for c in left if ord(c) not in _codes_in_folder(folder)}
    return left


def without_font(text: str) -> set[str]:
    """Return the characters of the text that none of the fonts has."""
    return _lacking(beyond_added(text), east_asian_file)


def east_asian_family(characters: Collection[str]) -> str:
    """Return the face that suits these characters: the regions draw some of the same ideographs differently."""
    text = "".join(characters)
    if _HANGUL.search(text):
        return "Noto Sans CJK KR"
    if not _KANA.search(text):
        ideographs = "".join(_HAN.findall(text))
        for region, character_set in (("SC", "gb2312"), ("TC", "big5")):
            if ideographs.encode(character_set, "ignore").decode(character_set) == ideographs:
                return f"Noto Sans CJK {region}"
    return JAPANESE_FAMILY


def _lacking(characters: set[str], font: Callable[[], Path]) -> set[str]:
    codes = _codes_in(font()) if characters else frozenset()
    return {c for c in characters if ord(c) not in codes}


@cache
def _codes_in_folder(folder: Path) -> frozenset[int]:
    return frozenset(code for path in folder.rglob("*.[ot]t[fc]") for code in _codes_in(path))


@cache
def _codes_in(path: Path) -> frozenset[int]:
    """The font's characters, with the selectors that choose a variant of one, as some Japanese names need."""
    from fontTools.ttLib import TTFont

    with TTFont(path, lazy=True, fontNumber=0) as font:
        # Numbers stand in for the glyphs' names, which take long to read.
        font.setGlyphOrder([str(number) for number in range(font["maxp"].numGlyphs)])
        variants = font["cmap"].getcmap(0, 5)
        return frozenset((*(font.getBestCmap() or ()), *(variants.uvsDict if variants else ())))
