"""The places in open rounds to which a laboratory can submit one of its certificates."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError

from calibration.certificate_checks import same_serial_number
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Calibration
from measnet_pt.refusals import Conflict
from measnet_pt.rounds import models as rounds
from measnet_pt.rounds.access import rounds_for
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.queries.submissions import SeenSlot


@dataclass(frozen=True)
class RoundSlot:
    """A place in an open round for this anemometer, from this tunnel."""

    round: rounds.Round
    slot: SeenSlot
    submitted: bool
    """Whether the round's latest revision is this very certificate."""

    @property
    def names_its_stage(self) -> bool:
        """Whether the stage must be shown: only the providing laboratory calibrates more than once."""
        return self.round.providing_laboratory == self.slot.participation

    @property
    def holds_another_result(self) -> bool:
        return bool(self.slot.latest) and not self.submitted


def slots_for(user: User, calibration: Calibration) -> list[RoundSlot]:
    """Return the places that expect the anemometer of an issued calibration from its tunnel."""
    tunnel, serial_number = calibration.tunnel_id, calibration.record.particulars.serial_number
    return [
        RoundSlot(
            round,
            slot,
            bool(slot.latest and slot.latest.unsealed().original_id == calibration.certificate.json_id),
        )
        for round in rounds_for(user).filter(state=rounds.State.OPEN, participations__tunnel=tunnel)
        for slot in view_of(user, round.pk).slots
        if slot.participation.tunnel_id == tunnel
        and slot.may_submit
        and same_serial_number(serial_number, slot.anemometer.serial_number)
    ]


def only_fitting(
    slots: list[RoundSlot], anemometer: int | None, stage: str | None, round: int | None
) -> RoundSlot:
    """Return the one of these places that fits what is given, or refuse."""
    fitting = [
        each
        for each in slots
        if anemometer in (None, each.slot.anemometer.pk)
        and stage in (None, each.slot.stage)
        and round in (None, each.round.pk)
    ]
    if not fitting:
        raise Conflict(
            "No such open round expects an anemometer of this serial number from this wind tunnel."
        )
    if fitting[1:]:
        raise ValidationError("Several places could be meant. Give the round, its anemometer or the stage.")
    return fitting[0]
