"""What templates ask of a workspace."""

from django import template

from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.pages.next_steps import next_steps
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.web.next_steps import Step

register = template.Library()


@register.simple_tag
def laboratory_steps(user: User) -> list[Step]:
    """The home page belongs to the rounds, which know nothing of this app. This tag adds its part."""
    return next_steps(Workspace(user)) if user.institution else []


@register.filter
def failed_checks(calibration: Calibration, counts: FailureCounts) -> int:
    return counts.of(calibration)
