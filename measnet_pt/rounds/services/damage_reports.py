"""Services for damage that a laboratory reports while it has the anemometer, apart from any shipment."""

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.display import on_one_line
from measnet_pt.accounts.models import User
from measnet_pt.records import audit, clock
from measnet_pt.refusals import Conflict, RowError, require, require_reason, save_checked
from measnet_pt.rounds import circulation_notices
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import Anemometer, DamageReport
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.queries.rounds import RoundView


@transaction.atomic
def report_damage(*, user: User, round_id: int, anemometer: Anemometer, remarks: str) -> DamageReport:
    """Record that an anemometer is damaged or destroyed where it is, and alert those who decide on it."""
    view = RoundView(lock(user, round_id, "send"))
    report = record_damage(view, anemometer, remarks)
    circulation_notices.damaged(view.round, [report.anemometer])
    return report


def record_damage(view: RoundView, anemometer: Anemometer, remarks: str) -> DamageReport:
    """Store a report with its audit event. The caller has locked the round, and sends the mail."""
    place = next((each for each in view.sendable if each.anemometer == anemometer), None)
    if place is None:
        raise Conflict("This anemometer is not with you: it is elsewhere, or under way.")
    if not remarks.strip():
        raise RowError(anemometer.pk, "remarks", f"Say what is wrong with {anemometer}.")
    holder = place.holder
    try:
        NameGuard(view.round).require_fit_for(holder.institution, {"remarks": remarks})
    except ValidationError as error:
        raise RowError(anemometer.pk, "remarks", " ".join(error.messages)) from None
    report = DamageReport(anemometer=place.anemometer, participation=holder, reported_on=clock.today())
    save_checked(report, {"remarks": on_one_line(remarks)}, ["remarks"])
    summary = f"Reported {anemometer} as damaged or irregular at {holder}."
    audit.record(view.user, view.round.scope, "damage.reported", summary, readers=holder.readers)
    return report


@transaction.atomic
def withdraw_damage_report(*, user: User, round_id: int, report: int, reason: str) -> DamageReport:
    """Withdraw the report with this id, which was made by mistake. It stays on record."""
    view = RoundView(lock(user, round_id, "send"))
    found = CirculationView(view).damage_report(report)
    holder = found.participation
    require(view.access.acts_for(holder), "Only its laboratory or the coordinator withdraws a report.")
    if found.withdrawn:
        raise Conflict("This report is withdrawn already.")
    reason = require_reason(reason, "Say why you withdraw it.")
    NameGuard(view.round).require_fit_for(holder.institution, {"reason": reason})
    found.withdrawn = True
    found.save(update_fields=["withdrawn"])
    summary = f"Withdrew the report of damage to {found.anemometer} at {holder}. Reason: {reason}"
    audit.record(user, view.round.scope, "damage.withdrawn", summary, readers=holder.readers)
    circulation_notices.damage_withdrawn(view.round, found.anemometer)
    return found
