"""An order's calibrations side by side, as the one who checks or approves them sees them."""

import operator
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TypeVar

from django.db.models import Prefetch, Q, QuerySet

from calibration import display
from calibration.certificate_checks import MINIMUM_R
from calibration.input_findings import Finding
from calibration.procedure_requirements import Check
from calibration.reports.tunnel.batch import comparison_in_words, departure_in_words, types_drawn
from calibration.tunnel.batch import Line, TypeComparison, compare_with_type
from calibration.tunnel.result import Point
from measnet_pt.laboratory import order_values
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow, SharedRecords, key_of
from measnet_pt.laboratory.models import Calibration, Order, Selection, SelectionEntry, State
from measnet_pt.laboratory.queries import Workspace

EARLIER_LINES = 200
"""How many of a type's latest certificates it is compared with."""
_Type = tuple[str, str, str]
T = TypeVar("T")


def calibrations_of(workspace: Workspace, order: Order) -> QuerySet[Calibration]:
    """Return the order's calibrations in the order of its items, without those discarded or superseded."""
    found = workspace.calibrations(order=order).exclude(state__in=(State.DISCARDED, State.SUPERSEDED))
    return found.order_by("item__sequence", "sequence")


def next_calibration(workspace: Workspace, calibration: Calibration) -> Calibration | None:
    """Return the next calibration of its order, or else the next that this user can check or approve."""
    if item := calibration.item:
        later = Q(item__sequence__gt=item.sequence) | Q(item=item, sequence__gt=calibration.sequence)
        if found := calibrations_of(workspace, item.order).filter(later).first():
            return found
    waiting = [
        pair
        for each in (workspace.calibrations(state=State.PERFORMED), workspace.to_approve())
        for pair in each.exclude(pk=calibration.pk).order_by().values_list("sequence", "pk")
    ]
    if not waiting:
        return None
    _, pk = min(
        waiting, key=lambda pair: (pair[0] < calibration.sequence, pair[0])
    )  # After the last, the first.
    return workspace.calibrations().filter(pk=pk).first()


def entries_of(selection: Selection) -> QuerySet[SelectionEntry]:
    """Return what became of each calibration of a selection."""
    found = selection.entries.select_related("calibration__anemometer", "calibration__certificate")
    return found.defer("calibration__document", "calibration__findings")


class Batch:
    """Calibrations of an order beside the laboratory's other certificates, type by type."""

    def __init__(self, workspace: Workspace, order: Order, calibrations: Sequence[Calibration]) -> None:
        by_type: dict[_Type, list[Calibration]] = defaultdict(list)
        for each in sorted(calibrations, key=lambda each: -each.sequence):
            if each.state != State.WITHDRAWN:
                by_type[_type(each.anemometer.manufacturer, each.anemometer.model, each.output_unit)].append(
                    each
                )
        earlier = _earlier_lines(workspace, order, [own[0] for own in by_type.values()])
        units = Counter(kind[:2] for kind in by_type)
        self.types: dict[str, TypeComparison] = {}
        self.oddities: dict[int, str] = {}
        """How each calibration is odd, by its id. The text is empty if it is not."""
        for kind, own in sorted(by_type.items()):
            lines = [Line(each.anemometer.serial_number, each.slope, each.offset) for each in own]
            name = f"{own[0].anemometer.manufacturer}, {own[0].anemometer.model}"
            name += f", in {kind[2]}" if units[kind[:2]] > 1 else ""
            self.types[name] = compared = compare_with_type(lines, earlier[kind])
            for each, departure in zip(own, compared.batch, strict=True):
                self.oddities[each.pk] = departure_in_words(departure)

    @property
    def has_plot(self) -> bool:
        return bool(types_drawn(self.types))

    @property
    def in_words(self) -> list[tuple[str, str]]:
        return [(name, comparison_in_words(each)) for name, each in self.types.items()]


def _type(manufacturer: str, model: str, output_unit: str) -> _Type:
    return manufacturer.casefold(), model.casefold(), output_unit


def _earlier_lines(
    workspace: Workspace, order: Order, examples: Sequence[Calibration]
) -> dict[_Type, list[Line]]:
    """Return the latest valid certificates outside the order, for the type of each example, in one query."""
    found: dict[_Type, list[Line]] = defaultdict(list)
    if not examples:
        return found
    issued = workspace.calibrations(state=State.ISSUED).exclude(item__order=order)
    latest = (
        issued.filter(
            anemometer__manufacturer__iexact=each.anemometer.manufacturer,
            anemometer__model__iexact=each.anemometer.model,
            output_unit=each.output_unit,
        ).values("pk")[:EARLIER_LINES]
        for each in examples
    )
    rows = Calibration.objects.filter(reduce(operator.or_, (Q(pk__in=each) for each in latest))).values_list(
        "anemometer__manufacturer",
        "anemometer__model",
        "output_unit",
        "anemometer__serial_number",
        "slope",
        "offset",
    )
    for manufacturer, model, unit, *line in rows:
        found[_type(manufacturer, model, unit)].append(Line(*line))
    return found


@dataclass(frozen=True)
class ReviewRow:
    """One calibration in the review. What all rows have in common is left to `OrderReview`."""

    workflow: CalibrationWorkflow
    oddity: str
    findings: list[Finding]
    not_checked: list[Check]

    @property
    def calibration(self) -> Calibration:
        return self.workflow.calibration

    @property
    def at_ten(self) -> Point:
        result = self.workflow.record.result
        return result.points[result.nearest(10)]

    @property
    def r_in_words(self) -> str:
        return display.against_minimum(self.workflow.record.result.fit.r, MINIMUM_R, 6)

    @property
    def counts(self) -> dict[str, int]:
        """The number of checks with each status."""
        return dict(Counter(check.status for check in self.workflow.record.checks))

    @property
    def failures(self) -> list[tuple[Check, str]]:
        """Each failed check with its deviation, if one is recorded."""
        record = self.workflow.record
        return [(check, record.deviations.get(check.code, "")) for check in record.failed]

    @property
    def obstacles(self) -> list[str]:
        """Those that neither its state nor its failures show."""
        found = self.workflow.approval_obstacles
        return [each.message for each in found if each.code not in ("unchecked", "failed_check")]

    @property
    def has_rival(self) -> bool:
        """Whether its item has another calibration, from which the row must be told apart."""
        return bool(order_values.rivals_of(self.calibration))

    @property
    def why_unticked(self) -> str:
        """Why it takes part in a step only if the user ticks it, or an empty text."""
        if not self.workflow.may_change:
            return ""
        if self.has_rival:
            return "Not ticked at first: discard the run that is not wanted, or tick each that is."
        return "Not ticked at first: look at the anemometer, then tick it." if self.oddity else ""

    @property
    def is_approvable(self) -> bool:
        return self.workflow.may_approve and not self.workflow.approval_obstacles

    @property
    def as_seen(self) -> str:
        """What a form sends back for this row: its id, its version and the keys of its warnings."""
        parts = [self.calibration.pk, self.calibration.version, *map(key_of, self.workflow.warnings)]
        return " ".join(map(str, parts))


class OrderReview:
    """What an order's page shows of its calibrations, and offers for them. No row needs a query of its own."""

    def __init__(self, workspace: Workspace, order: Order) -> None:
        self.workspace, self.order = workspace, order

    @cached_property
    def workflows(self) -> list[CalibrationWorkflow]:
        found = calibrations_of(self.workspace, self.order).defer(None)
        found = found.select_related(
            "item__order__customer", "item__order__converter", "converter", "settings"
        )
        shared = SharedRecords(self.workspace)
        of_the_item = Prefetch(
            "item__calibrations", Calibration.objects.only("item", "state", "replaces", "original_name")
        )
        return [
            CalibrationWorkflow(self.workspace, each, shared)
            for each in found.prefetch_related("authors", "converter__certificates", of_the_item)
        ]

    @cached_property
    def batch(self) -> Batch:
        return Batch(self.workspace, self.order, [each.calibration for each in self.workflows])

    @cached_property
    def common_findings(self) -> list[Finding]:
        return _common([each.findings for each in self.workflows])

    @cached_property
    def common_not_checked(self) -> list[Check]:
        return _common([_not_checked(each) for each in self.workflows])

    @cached_property
    def rows(self) -> list[ReviewRow]:
        return [
            ReviewRow(
                each,
                self.batch.oddities.get(each.calibration.pk, ""),
                [finding for finding in each.findings if finding not in self.common_findings],
                [check for check in _not_checked(each) if check not in self.common_not_checked],
            )
            for each in self.workflows
        ]

    @property
    def states(self) -> list[tuple[str, int]]:
        counts = Counter(each.calibration.state for each in self.workflows)
        return [(state, counts[state]) for state in State.values if counts[state]]

    @property
    def may_check(self) -> bool:
        return any(each.may_check for each in self.workflows)

    @property
    def may_approve(self) -> bool:
        return any(row.is_approvable for row in self.rows)

    @property
    def why_not_approve(self) -> list[str]:
        """Why this user cannot approve some that are checked."""
        checked = (each for each in self.workflows if each.calibration.state == State.CHECKED)
        return sorted({each.why_not_approve for each in checked} - {""})

    @property
    def has_findings_to_accept(self) -> bool:
        return any(row.is_approvable and row.workflow.warnings for row in self.rows)

    @property
    def may_update(self) -> bool:
        return any(each.outdated for each in self.workflows)

    @cached_property
    def unanswered(self) -> dict[str, str]:
        """The titles of the checks that have failed without a deviation, by their codes."""
        in_progress = (each for each in self.workflows if each.may_change)
        return {check.code: check.title for each in in_progress for check in each.failures_without_deviation}

    @property
    def offers_a_step(self) -> bool:
        return self.may_check or self.may_approve or self.may_update or bool(self.unanswered)

    @cached_property
    def latest(self) -> Selection | None:
        """The selection that is under way, or else the last."""
        found = self.order.selections.select_related("made_by")
        return found.exclude(stage=Selection.Stage.DONE).first() or found.first()

    @cached_property
    def outcomes(self) -> dict[str, list[SelectionEntry]]:
        """The entries of the latest selection, by their outcome."""
        found: dict[str, list[SelectionEntry]] = {each: [] for each in SelectionEntry.Outcome.values}
        for entry in entries_of(self.latest) if self.latest else ():
            found[entry.outcome].append(entry)
        return found

    @property
    def progress(self) -> tuple[int, int]:
        """How many entries of the latest selection are dealt with, and how many it has."""
        total = sum(map(len, self.outcomes.values()))
        return total - len(self.outcomes[SelectionEntry.Outcome.WAITING]), total

    @property
    def outcome_in_words(self) -> str:
        words = {"done": "done", "refused": "refused", "skipped": "not needed"}
        counts = {word: len(self.outcomes[outcome]) for outcome, word in words.items()}
        return ", ".join(f"{count} {word}" for word, count in counts.items() if count) or "none to do"

    @property
    def refusals(self) -> list[tuple[str, list[Calibration]]]:
        """Each reason for a refusal in the latest selection, with the calibrations that it holds for."""
        found: dict[str, list[Calibration]] = defaultdict(list)
        for entry in self.outcomes[SelectionEntry.Outcome.REFUSED]:
            found[" ".join(entry.reasons)].append(entry.calibration)
        return list(found.items())


def _not_checked(workflow: CalibrationWorkflow) -> list[Check]:
    return [check for check in workflow.record.checks if check.status == "not_checked"]


def _common(lists: Sequence[list[T]]) -> list[T]:
    """Return what all of several lists hold."""
    return [each for each in lists[0] if all(each in other for other in lists)] if lists[1:] else []
