"""The tables of a network and of a plan's anemometers."""

import io

import openpyxl
import pytest

from calibration.errors import InputError
from calibration.formats.planning.anemometers import read_anemometers
from calibration.formats.planning.network import read_network
from calibration.reports.rounds.planning_templates import anemometers_template, network_template

CUPS = "Hersteller;Typ;Seriennummer;Montage;Rohrdurchmesser [cm];Anschluss;Einheit;Steigung [(km/h)/Hz]\n"


def filled(template, first_heading, *rows):
    workbook = openpyxl.load_workbook(io.BytesIO(template))
    sheet = workbook.active
    header = next(cell.row for cell in sheet["A"] if cell.value == first_heading)
    for number, row in enumerate(rows, header + 1):
        for column, value in enumerate(row, 1):
            sheet.cell(number, column).value = value
    workbook.save(out := io.BytesIO())
    return out.getvalue()


def faults(reader, text):
    with pytest.raises(InputError) as refusal:
        reader(text)
    return [(fault.row, fault.column) for fault in refusal.value.faults]


def test_the_network_template_reads_back_with_each_institution_tunnel_and_person_once():
    reading = read_network(
        filled(
            network_template(),
            "Institution",
            ["Alder\nInstitute", "1 Example Road", "North", "Pitot", "yes", None, "Head@Example.org", "x"],
            ["alder institute", None, "north", None, None, None, '"Doe, J" <j@example.org>; k@example.org'],
            ["Birch Institute", "2 Example Road", 2, "Laser", "no", "Alder Institute", "-"],
            ["```"],
        )
    )
    assert [(each.name, each.address) for each in reading.institutions] == [
        ("Alder Institute", "1 Example Road"),
        ("Birch Institute", "2 Example Road"),
    ]
    assert [(each.name, each.recognised, each.same_tunnel_as) for each in reading.tunnels] == [
        ("North", True, None),
        ("2", False, "Alder Institute"),
    ]
    assert [(each.institution, each.email, each.manager) for each in reading.people] == [
        ("Alder Institute", "head@example.org", True),
        ("Alder Institute", "j@example.org", None),
        ("Alder Institute", "k@example.org", None),
    ]
    assert reading.findings == ()


def test_every_contradiction_and_every_orphan_in_a_network_is_named():
    text = """Laboratory
Institution,Address,Tunnel,Recognised,Email
Alder,Here,North,yes,a@example.org
Alder,There,North,no,
Birch,Here,,yes,a@example.org
,,,,lost@example.org
Cedar,Here,East,perhaps,
Elm,Here,West,no,nobody
"""
    assert faults(read_network, text) == [
        *[(4, "Address"), (4, "Recognised"), (5, "Recognised"), (5, "Email")],
        *[(6, "Institution"), (7, "Recognised"), (8, "Email")],
    ]


def test_the_anemometers_template_reads_back():
    row = ["A1", "Synthetic", "Cup", "007\n12", "Boom", 33.7, "Pin 1", "v", 5.0, 0.2, 1.36, 1.96, 2.56]
    reading = read_anemometers(filled(anemometers_template(), "Label", row))
    assert (list(reading.anemometers[0].values.values()), reading.findings) == (
        ["A1", "Synthetic", "Cup", "007 12", "Boom", 33.7, "Pin 1", "V", 5.0, 0.2, 1.36, 1.96, 2.56],
        (),
    )


def test_units_in_the_headings_are_converted_and_give_the_unit_of_output():
    values = read_anemometers(f"{CUPS}Synthetic;Cup;1;Boom;3,5;Pin 1;;0,18").anemometers[0].values
    assert (values["tube_diameter_mm"], values["nominal_slope"], values["output_unit"]) == (
        35,
        pytest.approx(0.05),
        "Hz",
    )


def test_a_unit_that_contradicts_the_slope_and_a_repeated_serial_number_are_refused():
    rows = [
        f"Synthetic;Cup;{serial};Boom;3,5;Pin 1;{unit};0,18"
        for serial, unit in (("a", "V"), ("A", ""), ("b", "kHz"))
    ]
    assert faults(read_anemometers, CUPS + "\n".join(rows)) == [
        (2, "Steigung [(km/h)/Hz]"),
        (3, "Seriennummer"),
        (4, "Einheit"),
    ]
