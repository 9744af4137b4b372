"""What the forms of several subjects share."""

from measnet_pt.web.forms import Form, LongText

PICTURES = "image/jpeg,image/png"


class ReasonForm(Form):
    reason = LongText(max_length=1000)
