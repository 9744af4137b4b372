"""No page holds a single line, and no word leaves its column."""

import datetime
import re

import pypdfium2
import pytest

from calibration.reports.kit import pdf

MARGIN = 20 / 25.4 * 72


def words_of(page):
    """Each has its text, its left and right ends, and its distance from the top of the page."""
    text = page.get_textpage()
    letters = "".join(text.get_text_range(place, 1) or " " for place in range(text.count_chars()))
    for word in re.finditer(r"\S+", letters):
        lefts, _, rights, tops = zip(*map(text.get_charbox, range(*word.span())), strict=True)
        yield {"text": word[0], "x0": min(lefts), "x1": max(rights), "top": page.get_height() - max(tops)}


def pages_of(blocks, title="Title"):
    """Return the words of each page, without its footer."""
    content = pdf.typeset(
        blocks, kind="Test", title=title, footer="Footer", date=datetime.date(2026, 1, 2), end="End"
    )
    with pypdfium2.PdfDocument(content) as document:
        pages = [list(words_of(page)) for page in document]
    footer = next(word["top"] for word in pages[0] if word["text"] == "Footer")
    return [[word for word in words if word["top"] < footer - 3] for words in pages]


def table(count):
    return pdf.table(["*Name", ">Value"], [[f"Row{n}", "1.0"] for n in range(count)])


def facts(count):
    return pdf.facts([(f"Row{n}", "Value") for n in range(count)])


@pytest.mark.parametrize(
    ("blocks", "counts"),
    [
        (lambda count: [table(count)], range(51, 58)),
        (lambda count: [table(count), pdf.note("A note.")], range(51, 58)),
        (lambda count: [facts(count), pdf.paragraph("A remark.")], range(42, 49)),
    ],
)
def test_wherever_the_text_ends_the_last_page_has_two_rows_or_more(blocks, counts):
    last_pages = [(len(pages), pages[-1]) for pages in (pages_of(blocks(count)) for count in counts)]
    assert {number for number, _ in last_pages} == {1, 2}
    for _, words in last_pages:
        texts = [word["text"] for word in words]
        assert (sum(text.startswith("Row") for text in texts) >= 2, "End" in texts) == (True, True)


def test_a_long_word_stays_in_its_column_and_loses_no_letter():
    word = "W" * 60
    columns = ["Label", "*Type", "*Serial", ">Drift"]
    blocks = [pdf.heading(word), pdf.facts([("Name", word)]), pdf.table(columns, [[word, word, word, "0.1"]])]
    (words,) = pages_of(blocks, title=word)
    assert sum(each["text"].count("W") for each in words) == 6 * 60
    assert max(each["x1"] for each in words) <= 210 / 25.4 * 72 - MARGIN + 0.5
    starts = [
        next(each["x0"] for each in words if each["text"] == name) for name in ("Type", "Serial", "Drift")
    ]
    top = next(each["top"] for each in words if each["text"] == "Label")
    assert [
        each
        for each in words
        if each["top"] > top + 5 and any(each["x0"] + 1 < x < each["x1"] for x in starts[:2])
    ] == []
