"""Pages for a laboratory that skips an anemometer, or withdraws from a round."""

from django.http import HttpResponse

from measnet_pt.rounds.forms.absences import SkipForm, WithdrawalForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.absences import AbsenceView
from measnet_pt.rounds.services import absences
from measnet_pt.web.pages import bind


@round_page("submissions", "skip")
def skip(page: Page) -> HttpResponse:
    slots = AbsenceView(page.seen).skippable
    form = bind(page.request, SkipForm, initial={"anemometer": page.request.GET.get("anemometer")})
    form.offer("anemometer", page.round.anemometers.filter(pk__in=[each.anemometer.pk for each in slots]))
    own = list(dict.fromkeys(each.participation for each in slots))
    form.offer_tunnels(own)
    if len(own) > 1:
        form.initial["participation"] = page.request.GET.get("participation")
    return page.ask(
        form,
        lambda values: absences.skip(**page.acting, **values),
        "It is skipped. Nobody waits for that result now.",
        title="Skip an anemometer",
        lead="It counts as a missed anemometer, which the experts have to excuse before you can pass. Send it on with "
        "the others. If you can calibrate it after all, submit the result as usual.",
        button="Skip it",
        nothing_to_do="" if slots else "You have no anemometer that you could skip.",
    )


@round_page("submissions", "withdraw")
def withdraw(page: Page) -> HttpResponse:
    own = AbsenceView(page.seen).may_withdraw
    form = bind(page.request, WithdrawalForm)
    form.offer_tunnels(own)
    lead = (
        "Your results will be neither scored nor in the reference, and the experts will decide whether the absence is "
        "excused. Send on any anemometer that you hold. Until the round closes, you can take the withdrawal back."
    )
    if len(own) > 1 and (contributor := next((each for each in own if each.contributes), None)):
        lead += f" If {contributor} withdraws, no other tunnel of yours takes its place in the reference."
    if any(each.pk == page.round.providing_laboratory_id for each in own):
        lead += (
            " You are the providing laboratory: the anemometers still return to you, the calibrations that you have "
            "submitted still show the drift, and an expert can decide step 1 in your place."
        )
    return page.ask(
        form,
        lambda values: absences.withdraw(**page.acting, **values),
        "You have withdrawn.",
        title="Withdraw from the round",
        lead=lead,
        button="Withdraw",
        nothing_to_do="" if own else "You have withdrawn already.",
    )


@round_page("submissions", "withdraw")
def rejoin(page: Page) -> HttpResponse:
    own = AbsenceView(page.seen).may_rejoin
    form = bind(page.request, WithdrawalForm)
    form.offer_tunnels(own)
    return page.ask(
        form,
        lambda values: absences.rejoin(**page.acting, **values),
        "You take part again.",
        title="Take the withdrawal back",
        lead="The results that you have submitted count again. Your deadlines are as they were.",
        button="Take part again",
        nothing_to_do="" if own else "You have not withdrawn.",
    )
