"""Forms for a round's reports."""

from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.web.forms import Form, LongText

_BY_CODE = "Every participant will read this. Refer to laboratories by code only."


class PublishForm(Form):
    comments = LongText(label="Comments for the report", required=False, help_text=_BY_CODE)


class AmendForm(Form):
    reason = reason_field("Why is it amended?", _BY_CODE)
    comments = LongText(label="Comments for the report", required=False)


class WithdrawalForm(Form):
    reason = reason_field(help_text="Every participant will read this. Do not repeat what has to be hidden.")
