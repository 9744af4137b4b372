"""Pages for the import of a past round."""

from typing import Any
from uuid import UUID

from django import forms as django_forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from calibration import display
from calibration.proficiency.inputs import NOMINAL_SPEEDS, Result
from calibration.proficiency.scores import ParticipantScore
from measnet_pt.accounts.queries import signed_in, tunnels
from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import draft_values, page_before_preview
from measnet_pt.records.files import Upload
from measnet_pt.rounds.access import require_may_start_round
from measnet_pt.rounds.forms.imports import ImportForm
from measnet_pt.rounds.forms.remapping import RemappingForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.services import imports, remapping
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, done, form_page


def _past_round(values: dict[str, Any], file: Upload | None) -> imports.PastRound:
    if file is None:
        raise ValidationError({"file": "Choose the table."})
    discard = [label.strip() for label in values["discard"].split(",") if label.strip()]
    values.update(file=file, discard=discard)
    return imports.PastRound(**values)


def choose(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require_may_start_round(user)
    return page_before_preview(
        request,
        ImportForm,
        lambda values, file: imports.preview_import(user=user, past=_past_round(values, file)),
        "form.html",
        title="Import a past round",
        lead="You will see its verdicts before anything is stored.",
        button="Read the table",
        back=reverse("home"),
    )


def confirm(request: HttpRequest, draft_id: UUID) -> HttpResponse:
    user = signed_in(request)
    require_may_start_round(user)
    draft = drafts.find(user=user, subject=reverse("import"), key=draft_id)
    if draft.outcome:
        return redirect(draft.outcome)
    back = f"{draft.subject}?held={draft.pk}"
    past = _past_round(draft_values(draft, ImportForm), drafts.file_of(draft))
    try:
        preview = imports.preview_import(user=user, past=past)
    except ValidationError:  # The title has been taken since.
        return redirect(back)

    known = {str(tunnel.pk): tunnel for tunnel in tunnels()}
    choices = [("", "Not in the network"), *((pk, str(tunnel)) for pk, tunnel in known.items())]
    form = bind(request, Form)
    for index, (name, tunnel) in enumerate(preview.suggested.items()):
        form.fields[f"tunnel_{index}"] = django_forms.ChoiceField(
            choices=choices,
            required=False,
            initial=tunnel and tunnel.pk,
            widget=django_forms.Select({"aria-label": name}),
        )

    def act(values: dict[str, Any]) -> HttpResponse:
        links = {name: known.get(pk) for name, pk in zip(preview.suggested, values.values(), strict=True)}
        drafts.finish(
            draft, reverse("results", args=[imports.import_round(user=user, past=past, tunnels=links).pk])
        )
        return done(request, "The round is imported, and closed.", draft.outcome)

    scores = preview.evaluation.participants
    return form_page(
        request,
        form,
        act,
        "rounds/imports/confirm.html",
        past=past,
        preview=preview,
        rows=list(zip(scores, map(_uncertainties_in_percent, scores), form, strict=True)),
        results=[(each, _uncertainties_by_speed(each)) for each in preview.results],
        nominal_speeds=NOMINAL_SPEEDS,
        back=back,
    )


def _uncertainties_in_percent(score: ParticipantScore) -> str:
    return display.uncertainty_range(display.percent_of(each.U, each.speed) for each in score.results)


def _uncertainties_by_speed(result: Result) -> list[tuple[int, float | None]]:
    return list(zip(NOMINAL_SPEEDS, (result.U7, result.U10, result.U13), strict=True))


@round_page("round", "map_again")
def map_again(page: Page) -> HttpResponse:
    seen = page.seen
    form = bind(
        page.request, RemappingForm, user=seen.user, participations=seen.participations, tunnels=tunnels()
    )

    def act(values: dict[str, Any]) -> str:
        new = remapping.map_again(**page.acting, tunnels=form.tunnels(), reason=values["reason"])
        return reverse("review", args=[new.pk])

    return page.ask(
        form,
        act,
        "The tunnels are mapped again. This round takes the place of the first import.",
        title="Map the tunnels again",
        lead="The same results are imported again under the tunnels that you choose, and this import is cancelled. The "
        "experts decide anew on everyone, and corrections and exclusions need their approval again. What concerns "
        "your own institution is not listed: an expert from another one changes that.",
        button="Map again",
    )
