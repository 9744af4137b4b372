"""An order's items as people type, paste and save them."""

import datetime
import io
import re

import openpyxl
import pytest

from calibration.errors import InputError
from calibration.formats.order_items import ListedItem, read_items


def workbook(*rows, number_format=None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
        if number_format:
            book.active.cell(book.active.max_row, 1).number_format = number_format
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        "0123\r\n\r\n 0124 ; Dented, 2 cups \r\n",
        "0123\t\n0124\tDented, 2 cups\n",
        "Serial number\tCondition\n0123\t\n0124\tDented, 2 cups",
        'Condition,S/N\n,0123\n"Dented, 2 cups",0124',
        "Lieferschein\n\nSeriennummer;Zustand\n0123;\n0124;Dented, 2 cups".encode("utf-16"),
        workbook(["0123"], ["0124", "Dented, 2 cups"]),
        workbook(["Serial no.", "Condition"], [123], [124, "Dented, 2 cups"], number_format="0000"),
    ],
    ids=range(7),
)
def test_leading_zeros_and_conditions_are_kept(data):
    reading = read_items(data)
    found = [(each.serial_number, each.condition) for each in reading.items]
    assert found == [("0123", ""), ("0124", "Dented, 2 cups")]
    assert [each for each in reading.findings if each.severity == "warning"] == []


@pytest.mark.parametrize("heading", ["", "Serial number\n"])
def test_a_serial_number_may_have_a_space(heading):
    assert [each.serial_number for each in read_items(f"{heading}AB 12\nAB 13").items] == ["AB 12", "AB 13"]


@pytest.mark.parametrize(
    "data",
    [
        *(
            f"1001\n{cell}"
            for cell in ("1.23457E+11", "1,23457E+11", "12-Mar", "03.12.2026", "1002.0", "1,002")
        ),
        *(f"1001\n{cell}" for cell in ("#REF!", "1002, 1003", "1002;1003", "1002 1003 1004", "1002;Cup;New")),
        "Serial number;Type\n1001;1002;Cup",
        *(f"1001\n{cell}" for cell in ("'01002", '="01002"', "```")),
        "\nNummer\n1001",
        *(workbook(["1001"], [cell]) for cell in (datetime.date(2026, 3, 12), 1234.1, 12345678901234567)),
    ],
    ids=lambda data: data[5:] if isinstance(data, str) else "xlsx",
)
def test_what_is_spoilt_or_ambiguous_is_refused_with_its_row(data):
    with pytest.raises(InputError) as refused:
        read_items(data)
    assert [fault.row for fault in refused.value.faults] == [2]


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (workbook(["1001"], [1002]), "“1002”"),
        ("11210001\n1210002", "“1210002”"),
        ("123456789012345000", "15 digits"),
        ("1001\n1002 dented", "“1002 dented”"),
        ("1001\nS/N: 1002", "row 2"),
        ("1001\nSerial number\n1002", "1001"),
    ],
    ids=range(6),
)
def test_what_may_have_been_lost_gets_a_warning(data, named):
    assert any(named in each.message for each in read_items(data).findings if each.severity == "warning")


@pytest.mark.parametrize(
    "headings",
    [
        "N° de série;Fabricant;Type;État",
        "Numéro de série;Marque;Modèle;État",
        "Seriennummer;Hersteller;Typ;Zustand",
        "Nº de serie;Marca;Modelo;Estado",
        "Serienr.;Fabrikant;Model;Stand",
    ],
)
def test_headings_are_known_in_several_languages(headings):
    reading = read_items(f"{headings}\n0720;Synthetic;X;abîmé".encode("cp1252"))
    assert reading.items == (ListedItem("0720", "Synthetic", "X", "abîmé", row=2),)
    assert [each.severity for each in reading.findings] == ["note"]


@pytest.mark.parametrize(
    "data",
    [
        workbook(["Pos", "Serial number"], [1, "0101"], [2, "0102"], ["Total", 2]),
        "Serial number;Type\n0101;A\n0102;A\nSumme:;2 Stück",
        "Pos;Serial number;Qty\n1;0101;1\n2;0102;1\nI alt;;2",
        "0101\n0102\nTotal 2",
        "Owner;Serial number\nTotal;0101\nTotal Wind;0102\nTotal;2",
    ],
    ids=range(5),
)
def test_a_total_is_no_item(data):
    reading = read_items(data)
    assert [each.serial_number for each in reading.items] == ["0101", "0102"]
    assert any(re.search("[Rr]ow [34]", e.message) and e.severity == "warning" for e in reading.findings)


@pytest.mark.parametrize(("text", "codec"), [("新品", "cp932"), ("новый", "cp1251"), ("zły", "cp1250")])
def test_letters_that_are_guessed_are_shown_in_a_warning(text, codec):
    reading = read_items(f"Serial number,Condition\nJ750001,{text}".encode(codec))
    (finding,) = reading.findings
    assert (finding.severity, f"“{reading.items[0].condition}”" in finding.message) == ("warning", True)
