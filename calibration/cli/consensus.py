"""measnet-cal consensus: the command and its tables."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calibration import display
from calibration.cli.input_output import AsJson, Columns, picked_columns, print_json, read, warn
from calibration.cli.tables import print_table
from calibration.errors import InputError
from calibration.input_findings import Finding

if TYPE_CHECKING:
    from calibration.formats.comparisons.measurements import MeasurementsReading
    from calibration.proficiency.consensus import AssignedValue, Consensus, Scores


def consensus(
    file: Annotated[Path, typer.Argument(help="Table of participant, value and optionally u and include.")],
    column: Columns = None,
    as_json: AsJson = False,
) -> None:
    """Estimate a consensus value in several ways, and score each participant against Algorithm A or a target."""
    from calibration.formats.comparisons.measurements import (
        read_measurements,  # These load NumPy, which pt does without.
    )
    from calibration.proficiency import consensus as estimators

    reading = read_measurements(read(file), str(file), columns=picked_columns(column))
    try:
        estimates = estimators.consensus(reading.measurements)
    except InputError as error:
        raise error.in_file(str(file)) from None
    assigned = estimates.assigned_with(reading.target)
    scores = [estimators.scores(each, assigned) for each in reading.measurements] if assigned else []
    degenerate = Finding(
        "degenerate", "More than half of the values are equal, so Algorithm A gives no result."
    )
    warn([*reading.findings, *([degenerate] if estimates.algorithm_a.degenerate else [])])
    if as_json:
        scored = zip(scores, reading.measurements, strict=False)
        print_json(
            {
                **asdict(estimates),
                "assigned": asdict(assigned) if assigned else None,
                "scores": [{**asdict(each), "included": own.included} for each, own in scored],
            }
        )
    else:
        print_consensus(estimates, reading)
        if assigned:
            print_scores(scores, assigned, reading)


def print_consensus(estimates: "Consensus", reading: "MeasurementsReading") -> None:
    """Print each estimate to the second digit of its uncertainty."""
    robust, weighted = estimates.algorithm_a, estimates.weighted_mean

    def row(name: str, value: float | None, u: float | None, remark: str) -> list[str]:
        # The median has no uncertainty of its own here, and gets the digits of the other robust estimate.
        digits = display.to_uncertainty(value, u or robust.u)
        return [
            name,
            digits,
            display.uncertainty(u),
            display.uncertainty(display.percent_of(u, value)),
            remark,
        ]

    rows = [
        row("Median", estimates.median, None, f"MADe {display.significant(estimates.made, 3)}"),
        row(
            "Algorithm A",
            robust.mean,
            robust.u,
            f"s {display.significant(robust.sd, 3)}" if robust.sd else "degenerate",
        ),
    ]
    if weighted:
        verdict = "consistent" if weighted.consistent else "not consistent"
        rows.append(row("Weighted mean", weighted.mean, weighted.u, f"χ² {weighted.chi2:.2f}, {verdict}"))
        if subset := estimates.largest_consistent_subset:
            without = ", ".join(name for name in weighted.participants if name not in subset.participants)
            remark = f"without {without}" if without else "all"
            rows.append(row("Largest consistent subset", subset.mean, subset.u, remark))
    if random := estimates.dersimonian_laird:
        rows.append(
            row("DerSimonian-Laird", random.mean, random.u, f"τ {display.significant(random.tau, 3)}")
        )
    title = f"Consensus of {estimates.n} values"
    if left_out := [each.participant for each in reading.measurements if not each.included]:
        title += f", without {', '.join(left_out)}"
    unit = f"\n{reading.unit}" if reading.unit else ""
    print_table(title, ["Estimator", f">Value{unit}", f">u (k = 1){unit}", ">u\n%", ""], rows)


def print_scores(
    scores: Sequence["Scores"], assigned: "AssignedValue", reading: "MeasurementsReading"
) -> None:
    """Print the values as they were given, and each score with the digits that show its side of the limits."""
    against = "Algorithm A"
    if reading.target.value is not None:
        against = f"the target {display.to_uncertainty(assigned.value, assigned.u)}"
    unit = f"\n{reading.unit}" if reading.unit else ""
    values = display.as_given([each.value for each in scores])
    print_table(
        f"Scores against {against}, with σ = {display.significant(assigned.sigma, 3)}",
        ["Participant", f">Value{unit}", f">u (k = 1){unit}", ">u\n%", ">z", ">z′", ">ζ", ">En", ""],
        (
            [
                score.participant,
                value,
                display.uncertainty(own.u),
                display.uncertainty(display.percent_of(own.u, own.value)),
                *(display.score(each) for each in (score.z, score.z_prime, score.zeta)),
                display.against_limit(score.En, 1, signed=True),
                "" if own.included else "not in the consensus",
            ]
            for score, own, value in zip(scores, reading.measurements, values, strict=True)
        ),
    )
