"""A certificate's account of the set-up, and of the reference instruments."""

import datetime
from collections.abc import Iterator

from calibration.reports.kit import pdf
from calibration.reports.kit.rows import Rows
from calibration.reports.tunnel.certificate_parts.common import facts, heading, table
from calibration.reports.tunnel.languages.translator import Translator
from calibration.reports.tunnel.settings_tables import standard_rows
from calibration.tunnel.record import CalibrationRecord

PHOTO_FILE = "photo.jpg"


def setup(say: Translator, record: CalibrationRecord, *, has_photo: bool) -> Iterator[pdf.Block]:
    """Yield how the anemometer stood in the tunnel, and against what it was calibrated."""
    yield heading(say, "Set-up and traceability", 1, earliest_page=3)
    if has_photo:
        photo = pdf.picture(PHOTO_FILE, "The anemometer and its mounting in the wind tunnel", 62)
        caption = pdf.note(say("The anemometer in the test section"))
        yield pdf.beside(
            [facts(say, _facts(say, record), 32, 46)], [photo, caption], 56 if say.language else 70
        )
    else:
        yield facts(say, _facts(say, record), 32, 68)
    if description := record.facility.tunnel.description:
        yield pdf.paragraph(say.typed(description))
    if record.standards:
        yield heading(say, "Reference instruments")
        listed = standard_rows(record.standards, record.particulars.date or datetime.date.min)
        rows = [
            [say.typed(name), identity, say(number) if isinstance(number, pdf.Alert) else number, say(due)]
            for name, identity, number, due in listed.rows
        ]
        yield table(say, Rows(listed.columns, rows), small=not say.language)


def _facts(say: Translator, record: CalibrationRecord) -> list[tuple[str, str]]:
    about, tunnel, tube = record.particulars, record.facility.tunnel, record.setup.tube_diameter_mm
    correction = {
        "none": "Not corrected",
        "in_k_f": "Corrected in k_f",
        "maskell": f"Maskell's factor {record.result.k_b:.4f}, with θ = {tunnel.maskell_factor:g}",
    }
    area = f", {tunnel.section_area_m2:g} m²" if tunnel.section_area_m2 else ""
    converter = f"{about.converter}. The result is the anemometer's without it." if about.converter else ""
    if record.setup.converter and not converter:
        converter = "Used. The result is the anemometer's without it."

    def stated(text: str) -> str:
        return say.typed(text) if text else say.short("Not stated")

    ours = [
        ("External converter", converter or "None"),
        ("Test section", f"{tunnel.section.capitalize()}{area}" if tunnel.section else ""),
        ("Reference", "Laser Doppler anemometer" if tunnel.reference == "laser" else "Pitot static tube"),
        ("Blockage", correction[tunnel.blockage_correction]),
        ("Turbulence", f"{tunnel.turbulence_percent:g} % at most" if tunnel.turbulence_percent else ""),
    ]
    return [
        ("Mounting tube", say.short(f"{tube:g} mm in diameter" if tube else "Not stated")),
        ("Mounting", stated(about.mounting)),
        ("Orientation", stated(about.orientation)),
        ("Configuration", stated(about.configuration)),
        *((label, say.short(text)) for label, text in ours),
        (
            "Air density",
            "CIPM-2007" if tunnel.density == "cipm-2007" else say.short("The procedure's formula"),
        ),
        ("Computed by", f"measnet-pt {record.software_version}"),
    ]
