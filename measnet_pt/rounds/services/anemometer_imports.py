"""Services that add a plan's anemometers from a table."""

from dataclasses import dataclass
from itertools import count

from django.core.exceptions import ValidationError

from calibration.errors import Fault
from calibration.formats.planning.anemometers import ListedAnemometer, read_anemometers
from calibration.input_findings import Finding
from measnet_pt.accounts.models import User
from measnet_pt.records.table_imports import TableInput, faults_of
from measnet_pt.rounds import plan
from measnet_pt.rounds.access import Access, access_to
from measnet_pt.rounds.models import Anemometer
from measnet_pt.rounds.queries.reused_anemometers import reuse_warnings
from measnet_pt.rounds.services.plans import changing_plan, set_anemometer


@dataclass(frozen=True)
class AnemometerLine:
    row: int
    anemometer: Anemometer
    """The plan's anemometer with this serial number, or else the one to be added."""
    new: bool
    remark: str = ""


@dataclass(frozen=True)
class AnemometersPreview:
    anemometers: list[AnemometerLine]
    findings: list[Finding]

    @property
    def added(self) -> list[Anemometer]:
        return [line.anemometer for line in self.anemometers if line.new]


def preview_anemometers(*, user: User, round_id: int, table: TableInput) -> AnemometersPreview:
    """Return what a table would add to the plan. An anemometer whose serial number is in the plan stays as it is."""
    access = access_to(user, round_id)
    access.require("edit_plan")
    return _compare(access, table)


def import_anemometers(
    *, user: User, round_id: int, table: TableInput, reason: str = ""
) -> AnemometersPreview:
    """Add all new anemometers of a table, or none. That makes one version of the plan, or one amendment."""
    with changing_plan(user, round_id, reason):
        preview = _compare(access_to(user, round_id), table)
        for anemometer in preview.added:
            anemometer.save()
    return preview


def _compare(access: Access, table: TableInput) -> AnemometersPreview:
    round, reading = access.round, table.read(read_anemometers)
    if len(reading.anemometers) > plan.MAX_ANEMOMETERS:
        table.refuse([Fault(f"A round has at most {plan.MAX_ANEMOMETERS} anemometers.")])
    present = list(round.anemometers.all())
    by_serial_number = {each.serial_number.casefold(): each for each in present}
    taken = {each.label.casefold() for each in present}
    taken |= {str(each.values.get("label", "")).casefold() for each in reading.anemometers}
    free_labels = (f"A{number}" for number in count(1) if f"a{number}" not in taken)
    lines, faults = [], []
    for listed in reading.anemometers:
        if stored := by_serial_number.get(str(listed.values["serial_number"]).casefold()):
            lines.append(AnemometerLine(listed.row, stored, False, _differences(listed, stored)))
            continue
        anemometer = Anemometer(round=round)
        values = listed.values | {"label": listed.values.get("label") or next(free_labels)}
        try:
            set_anemometer(round, anemometer, values, others=present)
        except ValidationError as error:
            faults += faults_of(error, listed.row, listed.headings)
        else:
            present.append(anemometer)
            lines.append(AnemometerLine(listed.row, anemometer, True))
    table.refuse(faults)
    reused = reuse_warnings(access, [line.anemometer for line in lines if line.new])
    return AnemometersPreview(
        lines, [*reading.findings, *(Finding("reused_anemometer", text) for text in reused)]
    )


def _differences(listed: ListedAnemometer, stored: Anemometer) -> str:
    as_listed = Anemometer(**listed.values)
    items = [
        heading
        for name, heading in listed.headings.items()
        if plan.shown(as_listed, name).casefold().split() != plan.shown(stored, name).casefold().split()
    ]
    return f"The table differs in: {'; '.join(items)}. That is not taken over." if items else ""
