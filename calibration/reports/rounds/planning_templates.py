"""The empty workbooks for a network and for a plan's anemometers. `formats.planning` reads them back."""

from collections.abc import Mapping, Sequence

from calibration.reports.kit.sheets import (
    NOTE,
    TITLE,
    add_sheet,
    new_workbook,
    to_bytes,
    write,
    write_headings,
)

_NETWORK = {
    "Institution": 34,
    "Address": 40,
    "Wind tunnel": 22,
    "Instrumentation": 34,
    "Recognised": 13,
    "Same tunnel as": 28,
    "Email": 34,
    "Manager": 11,
}
_ANEMOMETERS = {
    "Label": 9,
    "Manufacturer": 22,
    "Type": 18,
    "Serial number": 18,
    "Mounting": 32,
    "Tube diameter [mm]": 14,
    "Wiring": 32,
    "Output unit": 9,
    "Nominal slope": 12,
    "Nominal offset [m/s]": 14,
    **{f"Output for {speed} m/s": 12 for speed in (7, 10, 13)},
}


def network_template() -> bytes:
    """Return the empty workbook for a network's institutions, wind tunnels and people."""
    notes = (
        "Give a row for each wind tunnel, and more rows for more people. Every row names its institution.",
        "Write yes or no under Recognised (by MEASNET) and under Manager (who may invite colleagues).",
        "Fill in Same tunnel as only for an institution that works in another one's tunnel. Name that institution.",
    )
    return _template("Network", notes, _NETWORK, as_text=list(_NETWORK), rows=60)


def anemometers_template() -> bytes:
    """Return the empty workbook for the anemometers of a plan."""
    notes = (
        "Give a row for each anemometer. The label, the offset and the three output values may stay empty.",
        "Take the slope from the data sheet, in m/s per unit of output, such as Hz or V. Every participant sees it.",
    )
    return _template(
        "Anemometers of the plan", notes, _ANEMOMETERS, as_text=["Label", "Type", "Serial number"], rows=20
    )


def _template(
    title: str, notes: Sequence[str], widths: Mapping[str, int], as_text: Sequence[str], rows: int
) -> bytes:
    """The columns `as_text` are formatted so that a spreadsheet keeps a leading zero, and makes no date of 1-2."""
    workbook = new_workbook()
    sheet = add_sheet(workbook, title, list(widths.values()))
    write(sheet, 1, 1, title, TITLE)
    for row, note in enumerate(notes, 2):
        write(sheet, row, 1, note, NOTE)
    header = len(notes) + 3
    write_headings(sheet, header, list(widths), left=len(widths))
    for row in range(header + 1, header + 1 + rows):
        for column, heading in enumerate(widths, 1):
            write(sheet, row, column, None, editable=True, style="@" if heading in as_text else None)
    return to_bytes(workbook)
