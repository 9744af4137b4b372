"""Pages for the schedule: the timeline, and the one form for the order and the dates of all participants."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.rounds.forms.schedule import ScheduleForm
from measnet_pt.rounds.models import State
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.pages.timeline import timeline_of
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.schedule import NOTICE
from measnet_pt.rounds.services import schedule
from measnet_pt.web.pages import bind


@require_safe
@round_page("schedule")
def show(page: Page) -> HttpResponse:
    return page.show("schedule/show", timeline=timeline_of(CirculationView(page.seen)))


@round_page("schedule", "edit_plan")
def edit(page: Page) -> HttpResponse:
    form = bind(page.request, ScheduleForm, round=page.round, participations=page.seen.participations)
    if page.round.state != State.DRAFT:
        form.fields["reason"] = reason_field("Reason for the amendment", "Every participant will read it.")
    return page.ask(
        form,
        lambda values: schedule.change_schedule(**page.acting, **values),
        "The schedule is saved.",
        template="schedule/edit",
        title="Edit the schedule",
        notice_days=NOTICE.days,
        nothing_to_do="" if page.seen.participations else "Add the participants to the plan first.",
    )
