"""Forms for appeals against a published decision."""

from measnet_pt.rounds.forms.fields import YesOrNo
from measnet_pt.web.forms import Form, LongText


class AppealForm(Form):
    grounds = LongText(rows=6, help_text="What do you hold to be wrong, and what should be done about it?")


class AppealDecisionForm(Form):
    uphold = YesOrNo("Uphold", "Dismiss", label="Decision")
    reason = LongText(
        help_text="If you uphold it, say what is to follow: a correction, an exclusion or a new decision."
    )
