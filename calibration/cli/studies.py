"""A command for each kind of study, made from its definition."""

import inspect
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from calibration.cli import input_output
from calibration.cli.tables import print_table
from calibration.errors import Fault, InputError
from calibration.studies.catalogue import KINDS, LISTINGS

if TYPE_CHECKING:
    from calibration.studies.definition import Kind
    from calibration.studies.options import Option

_PANELS = {"tunnel": "Tests of a tunnel", "control": "Tests of a tunnel", "channel": "Measurement channels"}
_VERDICTS = {"pass": "Pass.", "fail": "Fail.", "not_enough_data": "Not enough data.", "computed": ""}


class _StudyCommand(TyperCommand):
    """A kind's command. Listing it takes only the catalogue: the kind is imported when its options are needed."""

    @cached_property
    def _complete(self) -> Any:
        assert self.name
        app = typer.Typer(add_completion=False)
        app.command(self.name)(_command(KINDS[self.name]))
        return typer.main.get_command(app)

    def get_params(self, ctx: Any) -> Any:
        return self._complete.get_params(ctx)

    def invoke(self, ctx: Any) -> Any:
        return self._complete.invoke(ctx)


def add_study_commands(app: typer.Typer) -> None:
    """Add a command for each kind of study, and `template`."""
    for name, listing in LISTINGS.items():
        add = app.command(name, cls=_StudyCommand, help=listing.about, rich_help_panel=_PANELS[listing.group])
        add(lambda: None)  # Typer wants a function, but `_StudyCommand.invoke` takes its place.
    app.command()(template)


def template(
    kind: Annotated[str, typer.Argument(help="The name of a tunnel's or a channel's command.")],
    file: Annotated[
        Path, typer.Argument(help="An .xlsx gets the empty template, a .csv a synthetic example.")
    ],
) -> None:
    """Write the input for a test of a tunnel or a channel."""
    from calibration.studies.templates import example_csv, template_workbook

    if kind not in KINDS:
        raise InputError(f"There is no template for “{kind}”. There is one for {', '.join(KINDS)}.")
    if file.exists() or file.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(Fault("Give the name of a new file that ends in .xlsx or .csv.", str(file)))
    if file.suffix.lower() == ".xlsx":
        input_output.write(file, lambda: template_workbook(KINDS[kind]), [])
    else:
        input_output.write(file, lambda: example_csv(KINDS[kind]).encode("utf-8-sig"), [])
        flags = "".join(f" {_flag(name)} {value}" for name, value in KINDS[kind].example.options.items())
        print(f"Try: measnet-cal {kind} {file}{flags}")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _parameter(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _option_parameter(option: "Option") -> inspect.Parameter:
    text = f"{option.label}{': ' + ' or '.join(option.choices) if option.choices else ''}. {option.help}"
    annotation = Annotated[option.type | None, typer.Option(_flag(option.name), help=text)]  # type: ignore[name-defined]
    return _parameter(option.name, annotation, inspect.Parameter.empty if option.required else option.default)


def _command(kind: "Kind[Any]") -> Callable[..., None]:
    def command(
        *, file: Path, report: list[Path] | None, as_json: bool, before: Path | None = None, **options: Any
    ) -> None:
        _run(kind, file, before, options, report or [], as_json=as_json)

    columns = ", ".join(each.column.name + ("" if each.required else " (optional)") for each in kind.columns)
    earlier = Annotated[
        Path | None, typer.Option(metavar="FILE", help="An earlier calibration to compare with.")
    ]
    reports = Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Write a .pdf with the plot, or an .xlsx.")
    ]
    parameters = [
        _parameter("file", Annotated[Path, typer.Argument(help=f"Table of {columns}.")]),
        *map(_option_parameter, kind.options),
        *([_parameter("before", earlier, None)] if kind.compares_with_earlier else []),
        _parameter("report", reports, None),
        _parameter("as_json", input_output.AsJson, False),
    ]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def _run(
    kind: "Kind[Any]",
    file: Path,
    before: Path | None,
    options: dict[str, Any],
    reports: list[Path],
    *,
    as_json: bool,
) -> None:
    from calibration.reports.kit.rows import check_rows  # These load NumPy, which pt does without.
    from calibration.studies.study import run_study

    try:
        kind.checked_options(options)
    except InputError as error:
        raise InputError(
            Fault(f"{_flag(fault.column or '')}: {fault.cause}") for fault in error.faults
        ) from None
    earlier = run_study(kind, input_output.read(before), options, str(before)) if before else None
    study = run_study(kind, input_output.read(file), options, str(file), earlier)
    for path in reports:
        from calibration.studies.documents import study_file

        input_output.write(
            path,
            partial(study_file, study, path.suffix.lower(), file.name),
            [file, *filter(None, [before])],
        )
    input_output.warn([*(earlier.findings if earlier else ()), *study.findings])
    if as_json:
        input_output.print_json(study.document())
        return
    description = study.description
    if description.facts:
        print_table(kind.title, ["", ""], description.facts)
    for title, rows in (
        description.tables | ({"Checks": check_rows(study.checks, "Not enough data")} if study.checks else {})
    ).items():
        print_table(title, rows.columns, rows.rows)
    if outcome := _VERDICTS[study.verdict]:
        print(outcome, *dict.fromkeys(check.remark for check in study.checks if check.remark))
