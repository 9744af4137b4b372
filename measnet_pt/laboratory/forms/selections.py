"""The form under an order's review table."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from measnet_pt.laboratory.models import Selection
from measnet_pt.web.forms import Form, LongText

Action = Selection.Action
_ROW = re.compile(r"([0-9]{1,10}) ([0-9]{1,9})((?: [0-9a-f]+)*)")
_AT_ONCE = {Action.CHECK: 50, Action.DEVIATION: 50, Action.UPDATE: 10, Action.APPROVE: 5}
"""So many take a second or two. More are left to a task."""


class _RowsField(forms.Field):
    """The ticked rows, each as `ReviewRow.as_seen` wrote it. Gives the version and the findings' keys, by id."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> dict[int, tuple[int, list[str]]]:
        rows = [_ROW.fullmatch(each) for each in value or ()]
        if not all(rows):
            raise ValidationError("The selection cannot be read. Choose again.")
        return {int(row[1]): (int(row[2]), row[3].split()) for row in rows if row}


class SelectionForm(Form):
    action = forms.ChoiceField(choices=Action.choices, error_messages={"required": "Choose what to do."})
    rows = _RowsField(error_messages={"required": "Tick at least one calibration."})
    accept_findings = forms.BooleanField(required=False)
    check = forms.SlugField(required=False)
    reason = LongText(
        2,
        required=False,
        max_length=1000,
        label="Deviation",
        help_text="Why the results can stand. Each certificate prints this on its first page.",
    )

    def service_arguments(self) -> dict[str, Any]:
        """Return the values as `selections.act` takes them."""
        values = self.cleaned_data
        action, rows = Action(values["action"]), values["rows"]
        options = {Action.APPROVE: ["accept_findings"], Action.DEVIATION: ["check", "reason"]}.get(action, [])
        return {
            "action": action,
            "ids": list(rows),
            "versions": {pk: version for pk, (version, _) in rows.items()},
            "shown_findings": {pk: keys for pk, (_, keys) in rows.items()},
            "background": len(rows) > _AT_ONCE[action],
            **{name: values[name] for name in options},
        }
