"""The PDFs of a round: its report, the public summary, and one laboratory's statement of performance."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from calibration import display
from calibration.formats.stored.documents import RoundInputs
from calibration.limit_comparison import exceeds
from calibration.proficiency import Evaluation
from calibration.proficiency.reference import ReferencePoint
from calibration.proficiency.scores import ParticipantScore
from calibration.reports.kit import pdf
from calibration.reports.kit.pdf import Alert, Block, Strong
from calibration.reports.kit.wording import day_in_words
from calibration.reports.rounds import plots
from calibration.reports.rounds.digits import decimals_for_e
from calibration.reports.rounds.facts import ReportFacts
from calibration.reports.rounds.wording import conventions_in_words, verdict_in_words

_CONFIDENTIAL = (
    "This report is for the round's participants, the expert group and their assessors. Participants appear by a "
    "random code alone, which only they, the coordinator and the experts know. Reproduce it only in full."
)
_PROCEDURE = "MEASNET Anemometer Calibration Procedure, version 3 (December 2020), Annexes A and B"


def report_pdf(
    facts: ReportFacts, inputs: RoundInputs, evaluation: Evaluation, fingerprint: str = ""
) -> bytes:
    """Return the round's report as a PDF. `fingerprint` is that of its evidence bundle."""
    decimals = decimals_for_e(evaluation)
    blocks = [
        _identification(facts),
        *_amendment(facts),
        *([pdf.box("Confidential", _CONFIDENTIAL)] if facts.number else []),
        pdf.heading("Summary"),
        pdf.paragraph(_summary(facts, evaluation)),
        *([pdf.heading("Comments"), pdf.paragraph(facts.comments)] if facts.comments else []),
        pdf.contents(),
        pdf.heading("Verdicts", new_page=True),
        *_verdicts(facts, evaluation),
        *map(pdf.paragraph, (*facts.remarks, *evaluation.warnings)),
        *([pdf.heading("The plan"), pdf.facts(facts.plan)] if facts.plan else []),
        *_anemometers(facts),
        pdf.heading("Method and conventions"),
        *_method(facts, evaluation, fingerprint),
        pdf.heading("Reference wind speeds", new_page=True),
        _references(evaluation, decimals),
        pdf.note("An output is in its anemometer's own unit."),
        pdf.heading("Compliance factors"),
        _compliance(evaluation),
        pdf.heading("Rejection passes"),
        _passes(evaluation),
    ]
    for anemometer in evaluation.anemometers:
        blocks += _results(anemometer, inputs, evaluation, decimals)
    return _typeset(blocks, facts, "Proficiency test report", end="End of the report")


def summary_pdf(facts: ReportFacts, evaluation: Evaluation, *, with_codes: bool) -> bytes:
    """Return the round's public summary as a PDF."""
    blocks = [
        pdf.facts(
            [
                ("Summary of report", facts.number),
                ("Date of issue", day_in_words(facts.date)),
                ("PT provider", facts.provider),
            ]
        ),
        pdf.heading("The round"),
        pdf.paragraph(
            f"Wind tunnels calibrated the same anemometers in turn. Their results were evaluated by the {_PROCEDURE}."
        ),
        pdf.paragraph(_summary(facts, evaluation)),
        *([pdf.heading("Verdicts by code"), *_verdicts(facts, evaluation)] if with_codes else []),
    ]
    return _typeset(blocks, facts, "Public summary", end="End of the summary")


def statement_pdf(
    facts: ReportFacts, *, name: str, address: str, decision: str, score: ParticipantScore | None
) -> bytes:
    """Return one laboratory's statement of its result as a PDF.

    It names the laboratory, and so it does not state its code.
    """
    blocks = [
        pdf.facts([("Participant", name), ("Address", " ".join(address.split()))]),
        pdf.box("Decision of the expert group", decision),
    ]
    if score:
        anemometers = {each.anemometer for each in score.results}
        criteria = [
            ["Compliance factor, % (Annex A)", _against_1(score.compliance_factor), "1"],
            ["Compatibility index E (Annex B)", _against_1(score.compatibility_index), "1"],
        ]
        missed = f" There is no result for {len(score.missed)} more." if score.missed else ""
        blocks += [
            pdf.heading("Computed performance"),
            pdf.table(["*Criterion", ">Result", ">At most"], criteria),
            pdf.paragraph(
                f"Computed verdict: {score.verdict}, {verdict_in_words(score)}. "
                f"It rests on {display.counted(len(anemometers), 'anemometer')}, at 7, 10 and 13 m/s.{missed}"
            ),
        ]
    blocks += [
        pdf.heading("Basis"),
        pdf.paragraph(f"The round was evaluated by the {_PROCEDURE}. The full report has all results."),
        _identification(facts),
        pdf.note(
            "With the full report, these figures show the laboratory's code. Share both only with "
            "those who may know it."
        ),
    ]
    return _typeset(blocks, facts, "Statement of performance", end="End of the statement")


def _typeset(blocks: Sequence[Block], facts: ReportFacts, kind: str, end: str) -> bytes:
    footer = " · ".join(part for part in (kind, facts.number, facts.status) if part)
    return pdf.typeset(blocks, kind=kind, title=facts.title, footer=footer, date=facts.date, end=end)


def _identification(facts: ReportFacts) -> Block:
    return pdf.facts(
        [
            ("Report number", facts.number),
            ("Status", facts.status),
            ("Replaces", facts.replaces),
            ("Date of issue" if facts.authorised_by else "Date", day_in_words(facts.date)),
            ("PT provider", facts.provider),
            ("Coordinator", facts.coordinator),
            ("Authorised by", facts.authorised_by),
        ]
    )


def _amendment(facts: ReportFacts) -> Iterator[Block]:
    if facts.replaces:
        yield pdf.box(f"This report replaces {facts.replaces}", facts.why_amended)
        yield pdf.heading("What changed")
        yield pdf.paragraph("\n".join(facts.what_changed) or "No figure, verdict or decision.")


def _summary(facts: ReportFacts, evaluation: Evaluation) -> str:
    def tally(words: Counter[str]) -> str:
        """The most frequent first, and ties by the alphabet: the order of the participants must not show."""
        ordered = sorted(words, key=lambda word: (-words[word], word))
        return ", ".join(f"{words[word]} {word}" for word in ordered)

    scores = evaluation.participants
    text = (
        f"Participants scored: {len(scores)}, of which {sum(score.contributes for score in scores)} contribute to the "
        f"reference wind speed. Anemometers: {len(evaluation.anemometers)}. A participant passes with a compliance "
        f"factor of at most 1 % and a compatibility index E of at most 1.\n"
        f"Computed verdicts: {tally(Counter(score.verdict for score in scores))}."
    )
    decided = Counter(decision.lower() for decision in facts.decisions.values())
    return text + (f"\nDecisions of the expert group: {tally(decided)}." if decided else "")


def _against_1(value: float | None) -> str:
    text = display.against_limit(value, 1)
    return Alert(text) if value is not None and exceeds(value, 1) else text


def _verdicts(facts: ReportFacts, evaluation: Evaluation) -> Iterator[Block]:
    yield pdf.plot(plots.verdict_plot(evaluation), "Compliance factor and E of each participant")
    decided = bool(facts.decisions)
    yield pdf.table(
        [
            "Participant",
            "Contributes",
            ">Compliance\nfactor, %",
            ">E",
            "*Computed verdict",
            *(["Expert group"] if decided else []),
        ],
        (
            [
                Strong(score.participant),
                "Yes" if score.contributes else "No",
                _against_1(score.compliance_factor),
                _against_1(score.compatibility_index),
                score.verdict.capitalize()
                + ("" if score.verdict == "pass" else f": {verdict_in_words(score)}"),
                *([Strong(facts.decisions.get(score.participant, "Undecided"))] if decided else []),
            ]
            for score in evaluation.participants
        ),
    )


def _anemometers(facts: ReportFacts) -> Iterator[Block]:
    if facts.anemometers:
        yield pdf.heading("The anemometers and their stability")
        yield pdf.table(
            [
                "Label",
                "*Manufacturer and type",
                "*Serial number",
                "Output",
                ">Drift at 7, 10, 13 m/s, %",
                "Step 1",
            ],
            (
                [Strong(a.label), a.description, a.serial_number, a.output_unit, a.drift, a.decision]
                for a in facts.anemometers
            ),
        )
        yield pdf.note(
            "Drift is the change in wind speed from the providing laboratory's first calibration to its last."
            + (f" The plan's limit is {facts.drift_limit_percent:g} %." if facts.drift_limit_percent else "")
        )


def _method(facts: ReportFacts, evaluation: Evaluation, fingerprint: str) -> Iterator[Block]:
    fixed = ", ".join(evaluation.conventions.outputs)
    yield pdf.paragraph(f"The evaluation follows the {_PROCEDURE}.")
    yield pdf.facts(
        [
            (
                "Output values, step 2",
                "The median of the outputs at which the contributors put 7, 10 and 13 m/s."
                + (f" For {fixed} they were fixed in the plan." if fixed else ""),
            ),
            (
                "Reference, steps 3 to 6",
                "Each participant's speed V_L follows from its slope and offset. The N contributors' "
                "speeds are averaged. "
                "The one furthest from that mean is discarded if it deviates by at least √(1 + 1/N) %, and "
                "the rest are "
                "averaged again. Ties go together. The last mean is the reference V_PT; it needs two results.",
            ),
            (
                "Compliance, steps 7 to 9",
                "Deviations are in percent of V_PT, and discarded results are scored too. At each speed, the size of "
                "their mean over the anemometers (AV) is added to their population standard deviation (stdevp). The "
                "compliance factor is the mean over the speeds.",
            ),
            (
                "Compatibility, Annex B",
                "E = |V_L − V_PT| / √(U_L² + U_PT²), with U_L the participant's expanded uncertainty (k = 2) and σ the "
                f"sample standard deviation of the retained speeds. {conventions_in_words(evaluation.conventions)}",
            ),
            ("Left out altogether", ", ".join(evaluation.discarded_anemometers)),
            ("Software", f"measnet-pt {facts.software_version}. Figures are rounded only for display."),
            (
                "Evidence bundle",
                fingerprint
                and "“measnet-cal verify” computes this evaluation again from the bundle, whose fingerprint "
                f"is\n{fingerprint[:32]}\n{fingerprint[32:]}",
            ),
        ]
    )


def _references(evaluation: Evaluation, decimals: Mapping[ReferencePoint, int]) -> Block:
    return pdf.table(
        ["Anemometer", ">Nominal, m/s", ">Output", ">V_PT, m/s", ">U_PT, m/s", ">N", "*Discarded in step 5"],
        (
            [
                Strong(point.anemometer) if point.nominal_speed == 7 else point.anemometer,
                str(point.nominal_speed),
                display.significant(point.output, 6),
                display.fixed(point.reference_speed, decimals[point]),
                display.fixed(point.u_pt, decimals[point]),
                str(len(point.retained)),
                ", ".join(point.discarded),
            ]
            for point in evaluation.points
        ),
    )


def _compliance(evaluation: Evaluation) -> Block:
    def row(score: ParticipantScore) -> Iterator[str]:
        yield Strong(score.participant)
        speeds = {speed.nominal_speed: speed for speed in score.speeds}
        for speed in map(speeds.get, (7, 10, 13)):
            yield display.fixed(speed.mean if speed else None, 3, signed=True)
            yield display.fixed(speed.stdevp if speed else None, 3)
        yield _against_1(score.compliance_factor)

    columns = [f">{name}, %\n{speed} m/s" for speed in (7, 10, 13) for name in ("AV", "stdevp")]
    return pdf.table(
        ["Participant", *columns, ">Compliance\nfactor, %"], (list(row(s)) for s in evaluation.participants)
    )


def _results(
    anemometer: str, inputs: RoundInputs, evaluation: Evaluation, decimals: Mapping[ReferencePoint, int]
) -> Iterator[Block]:
    points = [point for point in evaluation.points if point.anemometer == anemometer]
    lines = {result.participant: result for result in inputs.results if result.anemometer == anemometer}
    results = {
        score.participant: [each for each in score.results if each.anemometer == anemometer]
        for score in evaluation.participants
        if score.participant in lines
    }

    def line_and_deviations(participant: str) -> Iterator[str]:
        line = lines[participant]
        yield from (Strong(participant), display.significant(line.slope, 6), display.fixed(line.offset, 5))
        yield from (display.fixed(each.deviation_percent, 3, signed=True) for each in results[participant])

    def compatibility(participant: str) -> Iterator[str]:
        yield Strong(participant)
        for point, each in zip(points, results[participant], strict=True):
            mark = "*" if participant in point.discarded else ""
            yield mark + display.fixed(each.speed, decimals[point])
            yield from (display.fixed(each.U, decimals[point]), _against_1(each.E))

    def reference() -> Iterator[str]:
        yield "Reference"
        for point in points:
            yield from (display.fixed(each, decimals[point]) for each in (point.reference_speed, point.u_pt))
            yield ""

    yield pdf.heading(f"Results for {anemometer}", new_page=True)
    yield pdf.plot(plots.deviation_plot(evaluation, anemometer), f"Deviations for {anemometer}")
    columns = [name for point in points for name in (f">{point.nominal_speed} m/s\nV", ">U", ">E")]
    rows = [list(reference()), *(list(compatibility(each)) for each in results)]
    yield pdf.table(["Participant", *columns], rows, small=True)
    yield pdf.note(
        "Speeds V and uncertainties U are in m/s, with the digits that are needed to compute E again. The first "
        "row has V_PT and U_PT, the others V_L and U_L. * marks a result that step 5 left out of the reference."
    )
    yield pdf.heading("Lines and deviations", 2)
    columns = [f">Deviation at {point.nominal_speed} m/s, %" for point in points]
    rows = [list(line_and_deviations(each)) for each in results]
    yield pdf.table(["Participant", ">Slope", ">Offset, m/s", *columns], rows, small=True)
    yield pdf.note("Slopes are in m/s per unit of output.")


def _passes(evaluation: Evaluation) -> Block:
    return pdf.table(
        [
            "Anemometer",
            ">Nominal, m/s",
            ">Pass",
            ">N",
            ">Mean, m/s",
            ">Limit, %",
            ">Largest, %",
            "*Discarded",
        ],
        (
            [
                Strong(point.anemometer) if (point.nominal_speed, number) == (7, 1) else point.anemometer,
                *(str(point.nominal_speed), str(number), str(each.n), display.fixed(each.mean, 4)),
                *(
                    display.fixed(
                        value,
                        display.decimals_for_rejection(each.largest_deviation_percent, each.limit_percent),
                    )
                    for value in (each.limit_percent, each.largest_deviation_percent)
                ),
                ", ".join(outlier.participant for outlier in each.discarded) or "None",
            ]
            for point in evaluation.points
            for number, each in enumerate(point.passes, 1)
        ),
    )
