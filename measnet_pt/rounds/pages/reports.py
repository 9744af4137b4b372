"""A round's reports: previewing, publishing, amending and withdrawing them."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.template.response import TemplateResponse
from django.views.decorators.http import require_safe

from measnet_pt.records.files import checksum
from measnet_pt.rounds import documents
from measnet_pt.rounds.forms.reports import AmendForm, PublishForm, WithdrawalForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.cases import cases_for
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.services import reports
from measnet_pt.web.api import PDF, download
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, done, form_page


@require_safe
@round_page("reports", "see_evaluation")
def show(page: Page) -> HttpResponse:
    own_cases = [each for each in cases_for(page.seen.user, round=page.round) if each.own]
    return page.show("reports/list", review=ReviewView(page.seen), own_cases=own_cases)


def _preview_then_issue(
    page: Page, form: Form, issue: Callable[..., object], message: str, **context: Any
) -> HttpResponse:
    """Issue a report, but show it first unless this is what the page showed last."""
    request, template = page.request, "rounds/reports/publish.html"
    context |= page.context | {"back": page.url("reports")}

    def previewed(values: dict[str, Any]) -> dict[str, Any]:
        preview = reports.preview_report(**page.acting, **values)
        return {"preview": preview, "previewed": checksum(documents.facts_to_json(preview.facts))}

    def act(values: dict[str, Any]) -> HttpResponse:
        if step := request.POST.get("step"):  # A script's request has none.
            shown = previewed(values)
            if step == "pdf":
                return download(documents.preview_pdf(page.seen, shown["preview"].facts), "preview.pdf", PDF)
            if step != "publish" or request.POST.get("previewed") != shown["previewed"]:
                return TemplateResponse(request, template, {"form": form, **context, **shown})
        issue(**page.acting, **values)
        return done(request, message, context["back"])

    if not form.is_bound and page.seen.ready_to_publish:
        context |= previewed({})
    return form_page(request, form, act, template, **context)


@round_page("reports", "publish")
def publish(page: Page) -> HttpResponse:
    return _preview_then_issue(
        page,
        bind(page.request, PublishForm),
        reports.publish_round,
        "The report is published to the participants.",
        title="Publish the results",
        lead="You authorise the report. Every participant will see it, and learn its own code and the experts' "
        "decision. You can amend it later, but you cannot take back what has been read.",
        button="Publish",
    )


@round_page("reports", "amend_report")
def amend(page: Page) -> HttpResponse:
    latest = ReviewView(page.seen).reports[-1]
    comments = "" if latest.withdrawal else latest.facts.comments
    return _preview_then_issue(
        page,
        bind(page.request, AmendForm, initial={"comments": comments}),
        reports.amend_report,
        "The amended report is published.",
        title=f"Amend report {latest}",
        lead="The new report gets a new number, names this one, and lists what changed for whom.",
        button="Issue the amended report",
    )


@round_page("reports", "withdraw_report")
def withdraw(page: Page, revision: int) -> HttpResponse:
    review = ReviewView(page.seen)
    report = review.report(revision)
    others = review.with_same_comments(revision)
    still_readable = (
        f" The same comments can still be read in {', '.join(map(str, others))}." if others else ""
    )
    return page.ask(
        bind(page.request, WithdrawalForm),
        lambda values: reports.withdraw_report(**page.acting, revision=revision, **values),
        f"The report is withdrawn.{still_readable}",
        "reports/withdraw",
        title=f"Withdraw report {report}",
        facts=review.reports[revision - 1].facts,
        with_same_comments=others,
        is_final=True,
        lead="Participants and the public lose its texts and files, and the participants are asked to delete their "
        "copies. Results and decisions stand. This cannot be undone, but the coordinator can issue an amended report.",
        button="Withdraw the report",
    )
