"""A report's facts as they are stored, and as they are served."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter

from calibration.reports.rounds.facts import ReportFacts
from measnet_pt.rounds.models import Report

APPROVED_CHANGE = "made after the close, with the approval of an uninvolved expert."
"""How a remark on a correction or an exclusion ends. Stored reports are recognised by it."""

_FACTS = TypeAdapter(ReportFacts)
_REWORDED = {
    ("Public summary", "That, and the verdicts by code"): (
        "Public summary",
        "How many took part, how many passed, and the verdicts by code",
    )
}
"""Items of a plan that the first release stored in words which cannot be understood outside its form."""


def facts_to_json(facts: ReportFacts) -> dict[str, Any]:
    return {"format_version": 1, **_FACTS.dump_python(facts, mode="json")}


def facts_of(report: Report) -> ReportFacts:
    """Return what the report says, in an order that tells nothing of who is behind the codes."""
    facts = _FACTS.validate_python(report.facts)
    return in_neutral_order(replace(facts, plan=tuple(_REWORDED.get(item, item) for item in facts.plan)))


def in_neutral_order(facts: ReportFacts) -> ReportFacts:
    """Sort decisions and changes. The first release stored them by the laboratories' names and by time."""

    def changes_sorted(lines: Sequence[str]) -> tuple[str, ...]:
        changes = sorted(line for line in lines if line.endswith(APPROVED_CHANGE))
        return (*changes, *(line for line in lines if not line.endswith(APPROVED_CHANGE)))

    return replace(
        facts,
        decisions=dict(sorted(facts.decisions.items())),
        remarks=changes_sorted(facts.remarks),
        what_changed=changes_sorted(facts.what_changed),
    )


def order_could_show(facts: ReportFacts) -> bool:
    """Whether a PDF depends on the order of these facts: through a tie in the tally, or through several changes."""
    counts = list(Counter(facts.decisions.values()).values())
    changes = [line for line in facts.remarks if line.endswith(APPROVED_CHANGE)]
    return len(set(counts)) < len(counts) or len(changes) > 1
