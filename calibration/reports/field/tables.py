"""A field calibration in words and rows, for the terminal, the pages and the PDFs."""

from calibration import display
from calibration.field import speed_range
from calibration.field.campaign import Campaign, SpeedRange
from calibration.field.result import Change, FieldCalibration, Result
from calibration.field.selection import REASONS, reason_in_words
from calibration.reports.kit.rows import Rows
from calibration.reports.kit.wording import as_denominator

VERDICTS = {
    "accepted": "Accepted",
    "provisional": "Accepted provisionally",
    "rejected": "Rejected",
    "no_result": "No result",
}
Facts = list[tuple[str, str]]


def output_in_words(result: Result) -> str:
    """Return what the anemometer's output is, with its unit."""
    return {"m/s": "logged speed, m/s", "raw": "output as logged"}.get(
        result.output_unit, f"output, {result.output_unit}"
    )


def equation(result: Result) -> str:
    """Return the calibration line as a rounded equation."""
    sign = "−" if (result.offset or 0) < 0 else "+"
    slope, offset = display.significant(result.slope, 5), display.fixed(abs(result.offset or 0), 3)
    return f"Speed in m/s = {slope} × ({output_in_words(result)}) {sign} {offset}"


def campaign_facts(calibration: FieldCalibration) -> Facts:
    """Return the campaign's settings and files, each with its label."""
    campaign, standard = calibration.campaign, calibration.campaign.standard
    line = (
        f"{standard.slope:.6g} (m/s)/{as_denominator(standard.output_unit)} and {standard.offset:.4g} m/s"
        if standard.slope
        else ""
    )
    across = "" if campaign.bearing is None else f", across a boom at {campaign.bearing:g}°"
    turned = f", with {campaign.vane_offset:g}° added" if campaign.vane_offset else ""
    files = ", ".join(calibration.files[:5])
    if len(calibration.files) > 5:
        files += f" and {len(calibration.files) - 5} more"
    screening = f"On, with the temperature from {campaign.temperature}" if campaign.temperature else "On"
    facts = {
        "Reference": ", no. ".join(
            filter(None, [calibration.reference, calibration.reference_serial_number])
        ),
        "Its calibration": ", ".join(filter(None, [standard.certificate, line]))
        or "As the logger has applied it",
        "Period": f"{calibration.first} to {calibration.last}, by the logger's clock",
        "Records": f"{calibration.records}, one every {calibration.interval_seconds / 60:g} min",
        "Sector": f"{calibration.sector[0]:g}° to {calibration.sector[1]:g}° by {campaign.direction}{turned}{across}",
        "Speed range": speed_range.in_words(campaign.speed_range),
        "Acceptance": f"{campaign.acceptance:g} % of the deviations within ±{campaign.band:g} m/s",
        "Screening": screening if campaign.screen else "Off",
        "Left out": "\n".join(calibration.periods[:30]) + ("\n…" if len(calibration.periods) > 30 else ""),
        "Files": files,
    }
    return [(label, text) for label, text in facts.items() if text]


def _share(result: Result, calibration: FieldCalibration) -> str:
    share = result.within_band_percent
    return "–" if share is None else display.against_minimum(share, calibration.campaign.acceptance, 1)


def _U_at(result: Result, speed: float) -> str:
    return display.uncertainty(next((each.U for each in result.uncertainties if each.speed == speed), None))


def range_covered(result: Result, calibration: FieldCalibration) -> str:
    """Return the range of speeds that the records cover, in words.

    A stored result may have its counts by speed alone.
    """
    found = result.range_covered or speed_range.covered_range(
        result.records_by_speed, calibration.campaign.speed_range
    )
    return speed_range.in_words(found) if found else display.MISSING


def _slope_unit(result: Result) -> str:
    return {"m/s": "logged m/s", "raw": "logged unit"}.get(result.output_unit, result.output_unit or "–")


def summary_rows(calibration: FieldCalibration) -> Rows:
    """Return a row for each anemometer, with its main figures."""
    partial = any(at.U_reference is None for each in calibration.results for at in each.uncertainties)
    speed = min(speed_range.stated_speeds(calibration.campaign.speed_range), key=lambda each: abs(each - 10))
    columns = [
        "*Anemometer",
        ">Records",
        ">Covered,\nm/s",
        ">Slope",
        "per",
        ">Offset,\nm/s",
        ">r",
        f">U of the fit alone\nat {speed:g} m/s, m/s" if partial else f">U at {speed:g} m/s,\nm/s",
        ">In the\nband, %",
        "Verdict",
    ]
    return Rows(
        columns,
        [
            [
                each.name,
                str(each.n),
                range_covered(each, calibration).removesuffix(" m/s").replace(" to ", "–"),
                display.significant(each.slope, 5),
                _slope_unit(each),
                display.fixed(each.offset, 3),
                display.fixed(each.r, 5),
                _U_at(each, speed),
                _share(each, calibration),
                VERDICTS[each.verdict],
            ]
            for each in calibration.results
        ],
    )


def dropped_rows(results: tuple[Result, ...], speeds: SpeedRange = Campaign.speed_range) -> Rows:
    """Return how many records were left out for each reason, with a column for each anemometer."""
    reasons = [reason for reason in REASONS if any(reason in each.dropped for each in results)]
    rows = [
        [reason_in_words(reason, speeds), *(str(each.dropped.get(reason, 0)) for each in results)]
        for reason in reasons
    ]
    names = [f">{each.name}" for each in results] if results[1:] else [">Number"]
    return Rows(["*Records", *names], [*rows, ["Used", *(str(each.n) for each in results)]])


def result_facts(result: Result, calibration: FieldCalibration) -> Facts:
    """Return the figures of one anemometer's calibration, each with its label."""

    def with_u(value: str, u: float | None) -> str:
        return f"{value}, u = {display.uncertainty(u)}".replace("-", "−")

    facts = [("Column", result.test), ("Serial number", result.serial_number)]
    facts += (
        []
        if result.position is None
        else [("Position on the boom", f"{result.position:g}".replace("-", "−"))]
    )
    if result.slope is not None:
        by_speed, speeds = ", ".join(map(str, result.records_by_speed)), calibration.campaign.speed_range
        facts += [
            ("Slope", with_u(display.significant(result.slope, 5), result.u_slope)),
            ("Offset, m/s", with_u(display.fixed(result.offset, 3), result.u_offset)),
            ("Gain of the orthogonal fit", with_u(display.significant(result.gain, 6), result.u_gain)),
            ("Its intercept", with_u(display.significant(result.intercept, 4), result.u_intercept)),
            ("Correlation coefficient", display.fixed(result.r, 6)),
            ("Serial correlation", f"Raises the gain's u {result.inflation:.1f} times"),
            (
                "Deviations",
                f"{_share(result, calibration)} % in the band; s = {display.uncertainty(result.deviation_sd)} m/s",
            ),
            ("Records in each 2 m/s", f"{by_speed}, from {speed_range.in_words(speeds)}"),
            ("Range covered", range_covered(result, calibration)),
            ("Days with records", str(result.days or "")),
        ]
    return [(label, text) for label, text in facts if text]


def uncertainty_rows(result: Result) -> Rows:
    """Return the expanded uncertainty and its parts at each stated speed, in m/s."""
    return Rows(
        [">Speed, m/s", ">U of the fit", ">Of that,\nslow errors", ">U of the\nreference", ">U (k = 2), m/s"],
        [
            [f"{e.speed:g}", *map(display.uncertainty, (e.U_fit, e.U_slow, e.U_reference, e.U))]
            for e in result.uncertainties
        ],
    )


def comparison_rows(calibration: FieldCalibration) -> Rows:
    """Return two rows for each anemometer, and a third with the change that the campaigns' errors can explain."""
    speeds, rows = sorted({key for change in calibration.comparison for key in change.percent}, key=float), []

    def line(result: Result) -> list[str]:
        slope, offset = display.significant(result.slope, 5), display.fixed(result.offset, 3)
        return [slope, offset, _share(result, calibration), VERDICTS[result.verdict]]

    for change in calibration.comparison:
        percents, limits = (
            zip(*(_change_at(change, key) for key in speeds), strict=True) if speeds else ((), ())
        )
        rows.append([change.before.name, "Before", *line(change.before), *[""] * (len(speeds) + 1)])
        rows.append(["", "After", *line(change.after), *percents, _has_changed(change)])
        if change.limit_percent:
            rows.append(["", "Limit", "", "", "", "", *limits, ""])
    changes = [f">At {speed} m/s,\n%" for speed in speeds]
    columns = [
        "*Anemometer",
        "",
        ">Slope",
        ">Offset,\nm/s",
        ">In the\nband, %",
        "Verdict",
        *changes,
        "Changed",
    ]
    return Rows(columns, rows)


def _change_at(change: Change, speed: str) -> tuple[str, str]:
    """Return the change and its limit, with enough digits to show which is larger."""
    percent, limit, decimals = change.percent.get(speed), change.limit_percent.get(speed), 2
    if percent is None or limit is None:
        return display.fixed(percent, decimals, signed=True), display.MISSING
    while decimals < 6 and round(abs(percent), decimals) == round(limit, decimals):
        decimals += 1
    return display.fixed(percent, decimals, signed=True), f"±{display.fixed(limit, decimals)}"


def _has_changed(change: Change) -> str:
    if change.significant is None:
        return "Cannot tell" if change.percent else display.MISSING
    return "Yes" if change.significant else "Not seen"


def comparison_remarks(calibration: FieldCalibration) -> list[str]:
    """Return the remarks on the comparison with an earlier campaign, each after its anemometer's name."""
    return [f"{change.after.name}: {change.remark}" for change in calibration.comparison if change.remark]
