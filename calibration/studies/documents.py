"""A study as a PDF, as part of one, and as a workbook."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from calibration import __version__
from calibration.errors import InputError
from calibration.procedure_requirements import Check
from calibration.reports.kit import pdf, sheets
from calibration.reports.kit.rows import check_rows
from calibration.studies.definition import Kind
from calibration.studies.study import Study


def study_file(study: Study, extension: str, source: str) -> bytes:
    """Return the PDF or the workbook that `extension` names. `source` is the name of the study's table."""
    if extension == ".xlsx":
        return study_workbook(study)
    if extension == ".pdf":
        return study_pdf(study, [("Data", source)], datetime.datetime.now().astimezone().date())
    raise InputError("A report's name must end in .pdf or .xlsx.")


def outcome_in_words(verdict: str) -> str:
    """Return a verdict or a status as it is printed, such as “Not enough data”."""
    return verdict.replace("_", " ").capitalize()


def _check_blocks(checks: Sequence[Check]) -> Iterator[pdf.Block]:
    if checks:
        rows = check_rows(checks, unchecked="Not enough data")
        yield pdf.table(
            rows.columns, ([*r[:-1], pdf.Alert(r[-1]) if r[-1] == "Fail" else r[-1]] for r in rows.rows)
        )
        yield from map(pdf.paragraph, dict.fromkeys(check.remark for check in checks if check.remark))


def result_blocks(kind: Kind[Any], result: Any, caption: str) -> Iterator[pdf.Block]:
    """Yield a result's plot, checks, facts and tables. `caption` describes the plot to a screen reader."""
    described = kind.describe(result)
    yield pdf.plot(kind.plot(result), caption)
    yield from _check_blocks(result.checks)
    if described.facts:
        yield pdf.facts(described.facts, 70)
    for rows in described.tables.values():
        yield pdf.table(rows.columns, rows.rows)


def study_pdf(study: Study, about: Sequence[tuple[str, str]], date: datetime.date) -> bytes:
    """Return the study as a PDF. `about` has the labels and values that stand at its top."""
    blocks = [
        pdf.paragraph(study.kind.about),
        pdf.facts([*about, *study.stated_options, ("Outcome", outcome_in_words(study.verdict))], 70),
        *(pdf.paragraph(finding.message) for finding in study.findings if finding.severity == "warning"),
        *result_blocks(study.kind, study.result, study.kind.title),
    ]
    footer = f"{study.kind.title} · measnet-pt {__version__}"
    return pdf.typeset(
        blocks, kind="Study", title=study.kind.title, footer=footer, date=date, end="End of the study"
    )


def study_workbook(study: Study) -> bytes:
    """Return a workbook of the whole result at full precision, with a sheet for each of its lists."""
    book, single = (
        sheets.new_workbook(),
        [["kind", study.kind.name], ["verdict", study.verdict], *map(list, study.options.items())],
    )
    lists: dict[str, list[dict[str, Any]]] = {}
    _flatten(asdict(study.result), "", single, lists)
    sheets.add_list(book, "Result", ["Name", "Value"], single)
    for name, rows in lists.items():
        headings = list(dict.fromkeys(key for row in rows for key in row))
        sheets.add_list(book, name[-31:], headings, ([row.get(key) for key in headings] for row in rows))
    return sheets.to_bytes(book)


def _flatten(
    node: dict[str, Any], prefix: str, single: list[list[Any]], lists: dict[str, list[dict[str, Any]]]
) -> None:
    for key, value in node.items():
        if isinstance(value, dict):
            _flatten(value, f"{prefix}{key}.", single, lists)
        elif not isinstance(value, tuple):
            single.append([prefix + key, value])
        elif value:
            lists[prefix + key] = [row for item in value for row in _rows(item, key)]


def _rows(item: Any, name: str) -> list[dict[str, Any]]:
    """An item that has a list of its own gives a row for each entry of that."""
    if isinstance(item, tuple):
        return [{f"{name} {place}": each for place, each in enumerate(item)}]
    if not isinstance(item, dict):
        return [{name: item}]
    own = {key: value for key, value in item.items() if not isinstance(value, tuple | dict)}
    inner = {key: value for key, value in item.items() if isinstance(value, tuple)}
    longest = max(map(len, inner.values()), default=1)
    return [
        own
        | {
            k: v
            for key, values in inner.items()
            if place < len(values)
            for k, v in _rows(values[place], key)[0].items()
        }
        for place in range(longest)
    ]
