"""The options of `measnet-cal field`. Its work is in `field.py`, which is slow to import."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from calibration.cli.input_output import AsJson


class SeveralTests(TyperCommand):
    """Takes `--test A B` for `--test A --test B`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Repeat `--test` before each of its further values, then parse as usual."""
        spread: list[str] = []
        for word in args:
            follows = spread[-2:-1] == ["--test"] and not word.startswith("-") and not _is_file(word)
            spread += ["--test", word] if follows else [word]
        return super().parse_args(ctx, spread)


def _is_file(word: str) -> bool:
    try:
        return Path(word).is_file()
    except OSError:
        return False


def _option(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=False)


def field(
    files: Annotated[list[Path], typer.Argument(help="The logger's files of one campaign.")],
    reference: Annotated[str, _option("The reference anemometer's column.", "COL")],
    direction: Annotated[str, _option("The vane's column.", "COL")],
    test: Annotated[
        list[str] | None, _option("The anemometers to calibrate. By default those of --boom.", "COL...")
    ] = None,
    sector: Annotated[str | None, _option("The wind directions that count, clockwise.", "FROM:TO")] = None,
    bearing: Annotated[float | None, _option("Or that of the boom. The sector then lies across it.")] = None,
    width: Annotated[float, typer.Option(help="Of that sector, in degrees.")] = 30,
    speed_range: Annotated[
        str, typer.Option(help="The reference's speeds that count, in m/s.", metavar="FROM:TO")
    ] = "4:16",
    vane_offset: Annotated[float, _option("Is added to the direction.")] = 0,
    temperature: Annotated[str, _option("Its column, to tell ice by.", "COL")] = "",
    certificate: Annotated[Path | None, _option("The reference's, as for the command fit.", "FILE")] = None,
    reference_line: Annotated[str | None, _option("Or its calibration alone.", "SLOPE:OFFSET")] = None,
    reference_uncertainty: Annotated[float | None, _option("Its U (k = 2), in percent.")] = None,
    signal: Annotated[Literal["speed", "raw"] | None, _option("What columns without a unit hold.")] = None,
    boom: Annotated[
        Path | None,
        _option("Table of column, serial number, position, and the logger's slope and offset.", "FILE"),
    ] = None,
    leave_out: Annotated[
        Path | None, _option("Table of start, stop, and optionally sensor and reason.", "FILE")
    ] = None,
    dates: Annotated[
        Literal["day-first", "month-first", "year-first"] | None, _option("Where the data do not show it.")
    ] = None,
    missing: Annotated[list[float] | None, _option("A further code for no value. May be repeated.")] = None,
    screen: Annotated[
        bool, typer.Option(help="Look for faults of the clock, the vane and the anemometers.")
    ] = True,
    band: Annotated[float, typer.Option(help="In m/s, either way.")] = 0.1,
    acceptance: Annotated[float, typer.Option(help="The percentage of records that must lie in it.")] = 95,
    drop_outliers: Annotated[
        bool, typer.Option("--drop-outliers", help="Fit without those outside it.")
    ] = False,
    before: Annotated[Path | None, _option("An earlier run's --json, to compare with.", "FILE")] = None,
    report: Annotated[
        list[Path] | None, _option("Write the batch as .pdf or .xlsx. May be repeated.", "FILE")
    ] = None,
    sheets: Annotated[Path | None, _option("Write a PDF for each anemometer there.", "DIR")] = None,
    as_json: AsJson = False,
) -> None:
    """Calibrate anemometers against a reference in the free wind."""
    given = dict(locals())
    from calibration.cli.field import run

    run(**given)
