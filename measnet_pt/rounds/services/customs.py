"""The service for what a shipment's papers say of each anemometer."""

import re
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.errors import InputError
from calibration.reports.kit.pdf import require_printable
from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import RowError, save_checked
from measnet_pt.rounds import plan
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.models import Anemometer
from measnet_pt.rounds.queries.rounds import RoundView, by_pk


@transaction.atomic
def save_customs_details(*, user: User, round_id: int, details: Mapping[int, Mapping[str, Any]]) -> None:
    """Change the customs details, which are given by the id of their anemometer.

    They are no part of the plan, so this is no amendment and needs no new acceptance.
    """
    view = RoundView(lock(user, round_id, "edit_customs"))
    changed = []
    for pk, values in details.items():
        anemometer = by_pk(view.anemometers, pk)
        try:
            if _save(anemometer, values):
                changed.append(str(anemometer))
        except ValidationError as error:
            name, messages = next(iter(error.message_dict.items()))
            raise RowError(pk, name, f"{anemometer}: {messages[0]}") from None
    if changed:
        summary = f"Changed the customs details of {', '.join(changed)}."
        audit.record(user, view.round.scope, "customs.changed", summary, for_everyone=True)


def _save(anemometer: Anemometer, given: Mapping[str, Any]) -> list[str]:
    values = {name: " ".join(each.split()) if isinstance(each, str) else each for name, each in given.items()}
    if "customs_currency" in values:
        values["customs_currency"] = values["customs_currency"].upper()
    for name, value in values.items():
        try:
            require_printable(value)
        except InputError as error:
            raise ValidationError({name: str(error)}) from None
    changed = save_checked(anemometer, values, plan.CUSTOMS_FIELDS)
    value, currency = anemometer.customs_value, anemometer.customs_currency
    if (value or currency) and not re.fullmatch("[A-Z]{3}", currency):
        raise ValidationError({"customs_currency": "Give the currency as three letters, such as EUR."})
    if value and round(value, 2) != value:
        raise ValidationError({"customs_value": "Give at most two decimals, and no separator of thousands."})
    return changed
