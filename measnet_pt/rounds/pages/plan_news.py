"""The page with which a participant marks amendments as read."""

from django import forms
from django.http import HttpResponse

from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.services.plan_news import mark_amendments_read
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind


class AmendmentsReadForm(Form):
    number = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=10**6)


@round_page("plan", "read_amendments")
def mark_read(page: Page) -> HttpResponse:
    return page.ask(
        bind(page.request, AmendmentsReadForm, initial={"number": len(page.seen.amendments)}),
        lambda values: mark_amendments_read(**page.acting, **values),
        "The amendments are marked as read.",
        title="Mark the amendments as read",
        button="Mark as read",
        nothing_to_do="" if page.seen.amendments else "The plan has no amendments.",
    )
