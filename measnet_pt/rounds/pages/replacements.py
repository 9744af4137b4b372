"""Pages for an anemometer that is replaced while its round is open."""

from itertools import count
from typing import Any

from django.http import HttpResponse

from measnet_pt.rounds.forms.replacements import ReplacementForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.rounds import by_pk
from measnet_pt.rounds.services import replacements
from measnet_pt.web.pages import bind


@round_page("plan", "replace_anemometer")
def replace(page: Page, pk: int) -> HttpResponse:
    seen = page.seen
    old = by_pk(seen.anemometers, pk)
    outlook = seen.replacement_outlook(old)
    taken = {each.label.casefold() for each in seen.anemometers}
    label = next(f"A{number}" for number in count(len(taken) + 1) if f"a{number}" not in taken)
    form = bind(page.request, ReplacementForm, instance=old, initial={"label": label, "serial_number": ""})
    if outlook.would_unmask or not outlook.passed:
        del form.fields["ask_everyone"]

    def act(values: dict[str, Any]) -> None:
        replacements.replace_anemometer(**page.acting, pk=pk, **values)

    return page.ask(
        form,
        act,
        f"{old} is replaced.",
        template="plans/replace",
        title=f"Replace {old}",
        button="Replace it",
        is_final=True,
        outlook=outlook,
        nothing_to_do=seen.against_replacing(old),
    )
