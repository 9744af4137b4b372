"""Rewrite the named certificates, or all of them, and their entries in truth.json."""

import json
import sys
from importlib import import_module
from pathlib import Path

FOLDER = Path(__file__).parents[3] / "data" / "pdf-certificates"
LAYOUTS = [
    "danish_two_pulse",
    "american_two_pages",
    "french_rotated",
    "spanish_mean_row",
    "polish_side_by_side",
    "german_bilingual",
    "greek_text_beside",
    "voltage_landscape",
    "italian_no_uncertainty",
    "dutch_sonic",
    "swedish_split_table",
    "spreadsheet",
    "web_chart_beside",
    "chinese_bilingual",
    "scan",
    "two_anemometers",
]


def rewrite(layouts):
    path = FOLDER / "truth.json"
    truth = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    for layout in layouts:
        name = layout.replace("_", "-") + ".pdf"
        pdf, truth[name] = import_module(f"{__package__}.{layout}").make()
        (FOLDER / name).write_bytes(pdf)
        path.write_text(as_json(truth), encoding="utf-8")
        print(f"{name}: {len(pdf) / 1000:.0f} kB")


def as_json(truth):
    """Return JSON with one line for each fact, so that a column of a table stays on one line."""
    entries = []
    for name, facts in sorted(truth.items()):
        lines = [f'    "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in facts.items()]
        entries.append(f'  "{name}": {{\n' + ",\n".join(lines) + "\n  }")
    return "{\n" + ",\n".join(entries) + "\n}\n"


if __name__ == "__main__":
    rewrite(sys.argv[1:] or LAYOUTS)
