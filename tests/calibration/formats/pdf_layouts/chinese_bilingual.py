"""A certificate in Chinese and English in the manner of a metrology institute, printed by Chromium."""

from datetime import date

from .planting import Calibration
from .writers import from_chromium, html_rows

COLUMNS = {
    "index": 0,
    "dynamic_pressure": 2,
    "speed": 2,
    "output": 1,
    "fitted": 2,
    "fit_error": 2,
    "U_speed_percent": 1,
}
HEADINGS = [
    "序号<br>No.",
    "动压<br>Dynamic pressure<br>/Pa",
    "标准风速<br>Standard speed<br>/(m/s)",
    "输出频率<br>Frequency<br>/Hz",
    "计算风速<br>Calculated speed<br>/(m/s)",
    "误差<br>Error<br>/(m/s)",
    "相对扩展不确定度<br>U<sub>rel</sub>/%<br>(k=2)",
]
STYLE = """
@page { size: A4; margin: 20mm }
body { font: 10pt "WenQuanYi Micro Hei" }
h1, h2 { font-weight: normal; text-align: center }
section + section { break-before: page }
table { border-collapse: collapse; width: 100%; margin: 4mm 0 }
.ruled td { border: 1px solid; text-align: center; padding: 1mm; font-size: 9pt }
.cover td { padding: 4mm; width: 50% }
.cover td + td { border-bottom: 1px solid; text-align: center }
"""


def make():
    run = Calibration(
        14,
        (0.08341, 0.33),
        COLUMNS,
        "FS2409-0158",
        "LS2025-06273",
        date(2025, 6, 18),
        None,
        steps=(4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16),
        air=(26.0, 1002.0, 61.0),
        line_decimals=(5, 3),
    )
    facts = [
        ("证书编号<br>Certificate No.", run.number),
        ("器具名称<br>Instrument", "风杯式风速传感器"),
        ("出厂编号<br>Serial No.", run.serial_number),
        ("接收日期<br>Date of receipt", "2025 年 06 月 11 日"),
        ("校准日期<br>Date of calibration", "2025 年 06 月 18 日"),
        ("签发日期<br>Date of issue", "2025 年 06 月 23 日"),
    ]
    standards = [
        (
            "标准器<br>Standard",
            "出厂编号<br>Serial No.",
            "证书编号<br>Certificate No.",
            "有效期至<br>Valid until",
        ),
        ("皮托管 Pitot tube", "1806", "LS2024-11850", "2026-03-09"),
        ("微压计 Manometer", "220371", "YL2025-00412", "2026-01-14"),
    ]
    html = f"""<!doctype html><meta charset="utf-8"><title>Certificate</title><style>{STYLE}</style>
<section><h2>青岚谷风速计量站<br>Qinglangu Wind Metrology Station (synthetic)</h2>
<h1>校 准 证 书<br>Calibration Certificate</h1><table class="cover">{html_rows(facts)}</table>
<p align="center">第 1 页 共 2 页</p></section>
<section><p>证书编号 Certificate No. {run.number}</p><table class="ruled">{html_rows(standards)}</table>
<p>温度 Temperature：{run.mean("temperature")} °C　　湿度 Humidity：{run.mean("humidity")} %RH
气压 Pressure：{run.mean("pressure")} hPa</p>
<h2>校准结果 Results</h2><table class="ruled">{html_rows([HEADINGS, *run.rows()])}</table>
<p>回归方程 Regression equation：v＝{run.slope}f＋{run.offset}</p><p align="center">第 2 页 共 2 页</p></section>"""
    shows = (
        "Chinese and English; units after a slash; relative uncertainty; equation with full-width signs and no "
        "multiplication sign; dates with 年月日; the standards' serial and certificate numbers under the same labels"
    )
    return from_chromium(html), run.truth("Chromium", shows)
