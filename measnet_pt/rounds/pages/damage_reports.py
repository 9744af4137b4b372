"""Pages for damage that a laboratory reports while it has the anemometer."""

from django.http import HttpResponse

from measnet_pt.rounds.forms.damage_reports import DamageForm, WithdrawDamageForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.services import damage_reports
from measnet_pt.web.pages import bind


@round_page("circulation", "send")
def report(page: Page) -> HttpResponse:
    held = [each.anemometer.pk for each in page.seen.sendable]
    form = bind(page.request, DamageForm)
    form.offer("anemometer", page.round.anemometers.filter(pk__in=held).order_by("label"))
    return page.ask(
        form,
        lambda values: damage_reports.report_damage(**page.acting, **values),
        "The damage is reported.",
        title="Report damage",
        lead="The coordinator and the providing laboratory are told at once. The providing laboratory decides "
        "whether the anemometer is discarded.",
        button="Report",
        nothing_to_do="" if held else "No anemometer is with you. Record its arrival, with its condition.",
    )


@round_page("circulation", "send")
def withdraw(page: Page) -> HttpResponse:
    reports = CirculationView(page.seen).withdrawable_reports
    return page.ask(
        bind(page.request, WithdrawDamageForm, reports=reports),
        lambda values: damage_reports.withdraw_damage_report(**page.acting, **values),
        "The report is withdrawn.",
        title="Withdraw a report of damage",
        lead="What was reported stays on record.",
        button="Withdraw the report",
        nothing_to_do="" if reports else "You have no report of damage to withdraw.",
    )
