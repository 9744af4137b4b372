"""The invented wind tunnel of the demo's laboratory, and the runs that it would record."""

import io
import random
from collections.abc import Iterator, Sequence

from PIL import Image, ImageDraw, ImageFont

from calibration import air
from calibration.tunnel.budget_terms import Correlation, Term
from calibration.tunnel.facility import Facility, Tunnel

SPEEDS = (4, 6, 8, 10, 12, 14, 16, 15, 13, 11, 9, 7, 5)
K_C, HEAD_COEFFICIENT = 1.004, 0.999


def facility(u_k_c: float) -> Facility:
    tunnel = Tunnel(
        description="A synthetic closed-return tunnel with an open test section of 1 m by 1 m.",
        report="Facility report FR-1 (synthetic)",
        k_c=K_C,
        k_c_basis="pressure",
        head_coefficient=HEAD_COEFFICIENT,
        section="open",
        section_area_m2=1.0,
        pitot_misalignment_deg=0.2,
        reference_resolution=0.005,
        highest_speed=20,
    )
    terms = (
        Term(name="Tunnel calibration factor", applies_to="k_c", standard=u_k_c),
        Term(name="Pitot head", applies_to="head_coefficient", standard=0.002),
        Term(name="Pressure transducer", applies_to="dp", expanded=0.06, relative_expanded=0.002, k=2),
        Term(
            name="Acquisition, pressure",
            applies_to="dp",
            half_width=0.0005,
            distribution="rectangular",
            scale=25,
        ),
        Term(
            name="Acquisition, temperature",
            applies_to="temperature",
            half_width=0.0005,
            distribution="rectangular",
            scale=10,
        ),
        Term(name="Thermometer", applies_to="temperature", expanded=0.2, k=2),
        Term(name="Barometer", applies_to="pressure", half_width=30, distribution="rectangular"),
        Term(name="Hygrometer", applies_to="humidity", standard=0.015),
        Term(
            name="Flow uniformity", applies_to="speed", relative_half_width=0.002, distribution="rectangular"
        ),
        Term(name="Counter's time base", applies_to="output", relative=0.00005, output_unit="Hz"),
    )
    shared = Correlation(between=("Acquisition, pressure", "Acquisition, temperature"), coefficient=1)
    return Facility(tunnel=tunnel, uncertainty=terms, correlation=(shared,))


def run_table(
    serial_number: str,
    slope: float,
    offset: float,
    seed: object,
    speeds: Sequence[int] = SPEEDS,
    dropout_in: int = 0,
) -> str:
    """Raw samples at 1 Hz as CSV, with zero readings, run-in and settling."""
    chance = random.Random(str(seed))
    celsius, hectopascal, percent = chance.uniform(19, 23), chance.uniform(995, 1020), chance.uniform(35, 55)
    lines = [
        "Synthetic run",
        f"Serial number,{serial_number}",
        "step,phase,time [s],set point [m/s],dp [Pa],temperature [°C],pressure [hPa],humidity [%],output [Hz]",
    ]
    for step, phase, set_point, seconds in _programme(speeds):
        of_step = random.Random(f"{seed} {step}")
        mean, error = set_point and set_point + of_step.uniform(-0.05, 0.05), of_step.gauss(0, 0.004)
        for second in range(seconds):
            time, speed = len(lines), mean * chance.gauss(1, 0.002)
            temperature = celsius + time / 2000
            density = air.density(temperature + 273.15, 100 * hectopascal, percent / 100)
            dp = (
                density * speed**2 * HEAD_COEFFICIENT / (2 * K_C)
                + 0.04
                + time / 60_000
                + chance.gauss(0, 0.005)
            )
            output = max(0.0, (speed + error + chance.gauss(0, 0.004) - offset) / slope)
            output *= (step, phase, second) != (str(dropout_in), "measure", 12)
            ambient = f"{temperature:.2f},{hectopascal:.2f},{percent:.1f}"
            lines.append(f"{step},{phase},{time},{set_point},{dp:.3f},{ambient},{output:.3f}")
    return "\n".join(lines) + "\n"


def _programme(speeds: Sequence[int]) -> Iterator[tuple[str, str, int, int]]:
    yield "before", "zero", 0, 10
    yield "start", "run-in", 10, 300
    for step, speed in enumerate(speeds, 1):
        yield str(step), "settle", speed, 30
        yield str(step), "measure", speed, 30
    yield "after", "zero", 0, 10


def drawing() -> bytes:
    """Stands in for a photo of an anemometer in the test section."""
    image = Image.new("RGB", (800, 600), "#dfe5ea")
    draw = ImageDraw.Draw(image)
    draw.rectangle((110, 50, 690, 520), "#39444f", "#9aa6b2", 16)
    draw.rectangle((388, 330, 412, 600), "#c4ccd4")
    draw.rounded_rectangle((380, 250, 420, 350), 10, "#e9edf1")
    draw.line((300, 240, 500, 240), "#e9edf1", 8)
    for x in (290, 410, 510):
        draw.ellipse((x - 28, 212, x + 28, 268), "#10161c", "#e9edf1", 3)
    draw.text((16, 560), "Synthetic drawing", "#39444f", ImageFont.load_default(26))
    return _png(image)


def sketch() -> bytes:
    image = Image.new("RGB", (1000, 420), "white")
    draw, font, ink = ImageDraw.Draw(image), ImageFont.load_default(22), "#39444f"
    for outer, inner in ((30, 110), (390, 310)):
        draw.line((20, outer, 120, outer, 260, inner, 360, inner), ink, 4)
        draw.line((760, (outer + 3 * inner) // 4, 820, inner, 980, inner), ink, 4)
    draw.line((300, 110, 300, 160, 260, 160), ink, 4)
    draw.line((560, 390, 560, 210, 520, 210, 600, 210), ink, 6)
    for x, y, text in (
        (250, 170, "Pitot tube"),
        (500, 170, "Anemometer"),
        (20, 200, "Flow"),
        (640, 390, "Synthetic sketch"),
    ):
        draw.text((x, y), text, ink, font)
    return _png(image)


def logo() -> bytes:
    image = Image.new("RGB", (520, 160), "white")
    draw = ImageDraw.Draw(image)
    for row, length in enumerate((130, 100, 120)):
        draw.rounded_rectangle((0, 30 + 38 * row, length, 52 + 38 * row), 11, "#2f7d5b")
    draw.text((150, 22), "ALDER", "#2f7d5b", ImageFont.load_default(104))
    return _png(image)


def mark() -> bytes:
    image = Image.new("RGB", (240, 240), "white")
    draw = ImageDraw.Draw(image)
    draw.ellipse((4, 4, 236, 236), outline="#17618f", width=9)
    draw.text((120, 120), "Synthetic\nmark", "#17618f", ImageFont.load_default(42), "mm", align="center")
    return _png(image)


def _png(image: Image.Image) -> bytes:
    out = io.BytesIO()
    image.save(out, "PNG")
    return out.getvalue()
