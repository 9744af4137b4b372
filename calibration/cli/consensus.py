"""measnet-cal consensus: the command and its tables."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calibration import display
from calibration.cli.common import AsJson, print_json, read, warn
from calibration.cli.tables import print_table
from calibration.errors import InputError
from calibration.findings import Finding

if TYPE_CHECKING:
    from calibration.proficiency.consensus import Consensus, Scores


def consensus(
    file: Annotated[Path, typer.Argument(help="Table of participant, value and optionally u.")],
    as_json: AsJson = False,
) -> None:
    """Estimate a consensus value in several ways, and score each participant against Algorithm A."""
    from calibration.formats.measurements import read_measurements  # These load NumPy, which pt does without.
    from calibration.proficiency import consensus as estimators

    reading = read_measurements(read(file), str(file))
    try:
        estimates = estimators.consensus(reading.measurements)
    except InputError as error:
        raise error.in_file(str(file)) from None
    assigned = estimates.assigned
    scores = [estimators.scores(each, assigned) for each in reading.measurements] if assigned else []
    degenerate = Finding(
        "degenerate", "More than half of the values are equal, so Algorithm A gives no result."
    )
    warn([*reading.findings, *([] if assigned else [degenerate])])
    if as_json:
        print_json({**asdict(estimates), "scores": [asdict(each) for each in scores]})
    else:
        print_consensus(estimates, scores)


def print_consensus(estimates: "Consensus", scores: Sequence["Scores"]) -> None:
    def row(name: str, value: float | None, u: float | None, remark: str) -> list[str]:
        return [name, display.significant(value, 6), display.uncertainty(u), remark]

    robust = estimates.algorithm_a
    rows = [
        row("Median", estimates.median, None, f"MADe {display.significant(estimates.made, 3)}"),
        row(
            "Algorithm A",
            robust.mean,
            robust.u,
            f"s {display.significant(robust.sd, 3)}" if robust.sd else "degenerate",
        ),
    ]
    if weighted := estimates.weighted_mean:
        verdict = "consistent" if weighted.consistent else "not consistent"
        rows.append(row("Weighted mean", weighted.mean, weighted.u, f"χ² {weighted.chi2:.2f}, {verdict}"))
        if subset := estimates.largest_consistent_subset:
            without = ", ".join(name for name in weighted.participants if name not in subset.participants)
            rows.append(
                row(
                    "Largest consistent subset",
                    subset.mean,
                    subset.u,
                    f"without {without}" if without else "all",
                )
            )
    if random := estimates.dersimonian_laird:
        rows.append(
            row("DerSimonian-Laird", random.mean, random.u, f"τ {display.significant(random.tau, 3)}")
        )
    print_table(f"Consensus of {estimates.n} values", ["Estimator", ">Value", ">u (k = 1)", ""], rows)
    if scores:
        print_table(
            "Scores against Algorithm A",
            ["Participant", ">Value", ">z", ">z′", ">ζ", ">En"],
            (
                [
                    s.participant,
                    f"{s.value:.8g}",
                    *(display.fixed(v, 2, signed=True) for v in (s.z, s.z_prime, s.zeta, s.En)),
                ]
                for s in scores
            ),
        )
