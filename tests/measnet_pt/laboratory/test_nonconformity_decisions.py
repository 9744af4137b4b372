"""Deciding on the certificates of a nonconformity, and closing it."""

import io
import re
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from calibration.tunnel.statements import traceability_in_words
from measnet_pt.laboratory.models import (
    CustomerNotice,
    Failure,
    Nonconformity,
    NonconformityDecision,
)
from measnet_pt.laboratory.services import (
    calibrations,
    certificates,
    deliveries,
    details,
    failures,
    nonconformities,
    orders,
    tunnels,
)
from measnet_pt.records.models import EvidenceError
from tests.measnet_pt.laboratory.lost_control import (
    LIST,
    by_hand,
    confirm,
    decide,
    found_high,
    issue_on,
    listed,
    page_of,
    record_text,
    spans,
    state_of,
    with_baseline,
)
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, OK, leaves, outcome
from tests.world import day


def test_it_closes_once_every_certificate_is_decided_and_every_revision_approved(shop):
    kept, revised, void = issue_on(shop, -3, -2, -1)
    found, late = by_hand(shop, since=day(-5), percent=2), shop.perform(date=day(-1))
    closing = {"user": shop.head, "pk": found.pk, "conclusion": "Sealed."}
    details.change_laboratory(user=shop.head, signatories=[shop.head])
    assert outcome(nonconformities.close, **closing | {"user": shop.technician}) == FORBIDDEN
    with leaves("calibration.revised", "nonconformity.decided", locks="Laboratory"):
        decide(shop, found, "revise", revised)
    decide(shop, found, "unaffected", void, accept_beyond_U=True)
    result = decide(shop, found, "withdraw", revised, void)
    assert [(each.calibration, "under way" in why) for each, why in result.refused] == [(revised, True)]
    assert [each.calibration for each in decide(shop, found, "unaffected", accept_beyond_U=True).decided] == [
        kept
    ]
    assert outcome(nonconformities.close, **closing) == CONFLICT

    certificates.discard(user=shop.head, pk=shop.look(revised).successor.pk, reason="No.")
    assert [each.status for each in state_of(shop).certificates] == ["unaffected", "undecided", "withdrawn"]
    decide(shop, found, "revise")
    revision = shop.issue(shop.look(revised).successor.pk)
    assert [each.status for each in state_of(shop).certificates] == ["unaffected", "revised", "withdrawn"]
    assert outcome(nonconformities.close, **closing | {"conclusion": " "}) == "conclusion"
    assert outcome(nonconformities.close, **closing) == OK
    with leaves("nonconformity.closed", locks="Laboratory"):
        nonconformities.close(**closing)

    assert "span of nonconformity 1" in shop.findings(late)["nonconformity"]
    shop.issue(late)
    assert (listed(shop), spans(shop)) == ([kept, revision, void], [(day(-5), day(0))])
    assert outcome(decide, shop, found, "unaffected", kept) == CONFLICT
    assert "is open" not in shop.world.browser("lab").get("/").text
    assert NonconformityDecision.objects.count() == 5
    with pytest.raises(EvidenceError):
        NonconformityDecision.objects.update(reason="Other.")
    text = record_text(shop, found)
    assert [each for each in ("Sealed.", "+2.00", "withdrawn", "Withdraw, by") if each not in text] == []


def test_unaffected_lapses_when_the_error_comes_to_exceed_U(shop):
    issue_on(shop, -1)
    statement = {"user": shop.head, "pk": shop.instrument.pk, "date": day(0), "description": "High."}
    found = failures.record_out_of_tolerance(**statement)
    decide(shop, found, "unaffected")
    for percent, undecided in ((0.01, 0), (10, 1)):
        failures.record_out_of_tolerance(**statement, error={"quantity": "dp", "percent": percent})
        assert len(state_of(shop).undecided) == undecided


def test_one_submission_decides_for_all_but_not_for_one_that_the_signatory_has_not_seen(shop):
    issue_on(shop, -8, -8)
    found, browser = by_hand(shop, title="=1+1 <b>", percent=0.01), shop.world.browser("lab")
    address, form = (
        f"/laboratory/nonconformities/{found.pk}/",
        {"disposition": "unaffected", "reason": "=Small"},
    )
    assert browser.post(address, form | {"selection": "undecided", "undecided": 1}).status_code == 409
    for bad in (
        {"selection": "beyond_U"},
        {"selection": "chosen"},
        {"selection": "chosen", "calibrations": 5},
    ):
        assert browser.post(address, form | bad).status_code == 400
    page = browser.post(address, form | {"selection": "within_U", "undecided": 2}, follow=True)
    assert "2 unaffected" in page.text
    assert "<b>" not in page.text
    book = load_workbook(io.BytesIO(browser.get(f"{LIST}{found.pk}/record.xlsx").content))
    assert (book["Decisions"]["C2"].value, book["Decisions"]["C2"].data_type) == ("=Small", "s")
    assert book["Certificates"]["G2"].value == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"since": "2999-01-01"}, "since"),
        ({"since": "2020-02-01", "until": "2020-01-01"}, "since"),
        ({"percent": 90}, "percent"),
        ({"tunnel": 999}, "tunnel"),
    ],
)
def test_a_bad_statement_is_refused_with_its_field(world, values, field):
    answer = world.api("lab").post(LIST, {"title": "A", "description": "B"} | values, format="json")
    assert (answer.status_code, list(answer.json()), Nonconformity.objects.count()) == (400, [field], 0)


def test_more_certificates_and_failures_need_no_more_queries(shop):
    with_baseline(shop)
    issue_on(shop, -8)
    shop.control([-5], [2])
    found, browser = Nonconformity.objects.get(), shop.world.browser("lab")

    def counts():
        issue_on(shop, -8, -8)
        numbers = []
        for step in (
            lambda: decide(shop, found, "unaffected", accept_beyond_U=True),
            *(lambda to=to: browser.get(f"{LIST}{found.pk}/{to}") for to in ("certificates/", "record.xlsx")),
            lambda: browser.get(f"/laboratory/nonconformities/{found.pk}/"),
        ):
            connection.queries_log.clear()
            with CaptureQueriesContext(connection) as queries:
                step()
            numbers.append(len(queries))
        shop.control([-4], [2 + Failure.objects.count() / 100])
        return numbers

    assert counts() == counts()


def deviate(shop, pk):
    certificates.record_deviation(user=shop.head, pk=pk, check="instrument_tolerance", reason="Known.")
    return pk


def test_an_instrument_out_of_tolerance_gives_no_clean_certificate(shop):
    before, within = shop.perform(date=day(-9)), shop.check(shop.perform(date=day(-3)))
    found, browser = found_high(shop, 2, since=day(-5), date=day(-2)), shop.world.browser("lab")
    assert shop.look(before).record.failed == []
    assert outcome(certificates.approve, user=shop.head, pk=within, accept_findings=True) == CONFLICT
    assert "nonconformity 1 (" in shop.findings(within)["nonconformity"]
    for address in ("/laboratory/instruments/", f"/laboratory/instruments/{shop.instrument.pk}/"):
        assert ">Out of tolerance<" in browser.get(address).text

    def failed_checks():
        return shop.world.api("lab").get("/api/v1/calibrations/").json()["results"][0]["failed_checks"]

    assert (failed_checks(), deviate(shop, within), failed_checks()) == (1, within, 1)
    record = shop.look(shop.issue(within)).record
    assert re.search(
        "is not established. Found out of tolerance .*: Transducer", traceability_in_words(record)
    )
    assert "traceability" not in [each.code for each in record.checks if each.status == "pass"]

    late = shop.perform(date=day(-3))
    shop.certify(shop.instrument, -1, 300, "C-2")
    assert ">Valid<" in browser.get("/laboratory/instruments/").text
    assert shop.look(shop.perform()).record.failed == []
    decide(shop, found, "withdraw")
    nonconformities.close(user=shop.head, pk=found.pk, conclusion="Adjusted.")
    assert shop.look(deviate(shop, late)).record.failed
    nonconformities.retract(user=shop.head, pk=found.pk, failure=found.failures.get().pk, reason="Another.")
    record = shop.look(late).record
    assert (record.failed, record.deviations, listed(shop)) == ([], {}, [within])
    assert traceability_in_words(record).startswith("The results are traceable")


def test_a_revision_shows_whether_it_has_corrected_the_error(shop):
    """The transducer reads 4.04 % high, so all speeds are 2 % high. A factor of 1 / 1.0404 on it corrects that."""
    (first,) = issue_on(shop, -3)
    found, browser = found_high(shop, 4.04), shop.world.browser("lab")
    decide(shop, found, "revise")
    second = deviate(shop, shop.look(first).successor.pk)
    assert "still those of revision 1" in shop.findings(second)["uncorrected"]
    assert "not established" in traceability_in_words(shop.look(shop.issue(second)).record)
    page = browser.get(page_of(found)).text
    assert ("Revision 2 did not change the figures." in page, "badge revised" in page) == (True, False)
    assert "Revised without a change to the figures: 1." in record_text(shop, found)

    decide(shop, found, "revise", second)
    third = shop.look(second).successor.pk
    for factor, corrected in ((1.0404, False), (1 / 1.0404, True)):
        facility = shop.settings.facility
        facility = replace(facility, tunnel=replace(facility.tunnel, k_c=(factor,), k_c_basis="pressure"))
        settings = tunnels.add_settings(**shop.acting, facility=facility, reason="Corrected.")
        calibrations.change(user=shop.technician, pk=third, settings=settings)
        assert ("uncorrected" in shop.findings(third)) != corrected
        assert ("are corrected for" in traceability_in_words(shop.look(third).record)) == corrected
    assert traceability_in_words(shop.look(shop.issue(deviate(shop, third))).record).startswith(
        "The results are"
    )
    nonconformities.close(user=shop.head, pk=found.pk, conclusion="Corrected.")
    (row,) = shop.world.api("lab").get(f"{LIST}{found.pk}/certificates/").json()["results"]
    assert (row["revision"], row["error_revision"], row["correction"]["figures_changed"]) == (3, 1, True)
    assert row["likely_error"][1]["percent"] == pytest.approx(2, abs=0.001)
    assert row["correction"]["moved"][1]["percent"] == pytest.approx(100 / 1.02 - 100, abs=0.001)
    said = "The error is that of revision 1. Revision 3 moved the result by −1.96 %"
    assert (said in browser.get(page_of(found)).text, said in record_text(shop, found)) == (True, True)


def test_a_slip_is_retracted_and_stays_on_record(shop):
    early, late = issue_on(shop, -20, -3)
    found = found_high(shop, 5, since=day(-30), description="A slip.")
    found_high(shop, 0.5, since=day(-5))
    slip, right = (f"{found.pk}/failures/{each.pk}/retract/" for each in found.failures.all())
    assert listed(shop) == [early, late]
    details.change_laboratory(user=shop.head, signatories=[shop.head])
    assert shop.world.api("lab-technician").post(LIST + slip, {"reason": "So."}).status_code == 403
    api = shop.world.api("lab")
    assert api.post(LIST + slip, {"reason": " "}).status_code == 400
    with leaves("nonconformity.retracted", locks="Laboratory"):
        answer = api.post(LIST + slip, {"reason": "Wrong figure."}).json()
    assert [each["retraction"] and each["retraction"]["reason"] for each in answer["failures"]] == [
        "Wrong figure.",
        None,
    ]
    assert api.post(LIST + slip, {"reason": "Again."}).status_code == 409
    (left,) = state_of(shop).certificates
    assert (left.calibration, left.errors[1].percent) == (late, pytest.approx(0.25, abs=0.001))

    browser = shop.world.browser("lab")
    page = browser.post(
        f"/laboratory/nonconformities/{right}", {"reason": "The other one."}, follow=True
    ).text
    assert ("A slip." in page, page.count("Retracted by"), ">Retract<" in page) == (True, 2, False)
    assert (listed(shop), shop.findings(shop.perform())) == ([], {})
    nonconformities.close(user=shop.head, pk=found.pk, conclusion="A mistake.")
    assert "Wrong figure." in record_text(shop, found)


def test_the_page_withdraws_only_what_it_has_shown(shop):
    first, second = issue_on(shop, -3, -2)
    found, browser = by_hand(shop), shop.world.browser("lab")
    form = {"disposition": "withdraw", "reason": 'Far "off"\n<b>', "selection": "undecided"}
    with leaves():
        asked = browser.post(page_of(found), form)
    assert "Withdraw 2 certificates?" in asked.text
    assert str(shop.look(second).certificate) in asked.text
    issue_on(shop, -1)
    with leaves():
        asked = confirm(browser, page_of(found), asked)
    assert "Withdraw 3 certificates?" in asked.text
    assert "3 withdrawn" in confirm(browser, page_of(found), asked).text
    assert shop.look(first).calibration.end_reason == form["reason"]


def test_unaffected_beyond_U_takes_a_confirmation_that_the_record_shows(shop):
    first, second = issue_on(shop, -3, -2)
    found, browser, api = found_high(shop, 6), shop.world.browser("lab"), shop.world.api("lab")
    body, address = (
        {"disposition": "unaffected", "reason": "So.", "calibrations": [first]},
        f"{LIST}{found.pk}/decisions/",
    )
    with leaves():
        assert list(api.post(address, body, format="json").json()) == ["accept_beyond_U"]
        asked = browser.post(page_of(found), body | {"selection": "chosen", "calibrations": [second]})
    assert api.post(address, body | {"accept_beyond_U": True}, format="json").json()["decided"] == [first]
    said = "confirmed this although the likely error exceeds U"
    assert confirm(browser, page_of(found), asked).text.count(said) == 2
    assert [each["accepted_beyond_U"] for each in api.get(address).json()["results"]] == [True, True]
    assert said in record_text(shop, found)
    found_high(shop, 12)
    assert len(state_of(shop).undecided) == 2


def test_a_long_decision_pauses_without_the_lock_and_a_break_loses_nothing(shop, monkeypatch):
    issue_on(shop, -3, -2, -1)
    found, outside, depths = by_hand(shop), len(connection.atomic_blocks), []
    monkeypatch.setattr(nonconformities, "TURN_SECONDS", 0)
    monkeypatch.setattr(
        nonconformities.time, "sleep", lambda seconds: depths.append(len(connection.atomic_blocks))
    )

    def break_at_the_second(*given, real=nonconformities.record_event):
        if len(depths) == 2:
            raise KeyboardInterrupt
        real(*given)

    monkeypatch.setattr(nonconformities, "record_event", break_at_the_second)
    with pytest.raises(KeyboardInterrupt):
        decide(shop, found, "withdraw")
    assert [each.status for each in state_of(shop).certificates] == ["withdrawn", "undecided", "undecided"]
    assert len(decide(shop, found, "withdraw").decided) == 2
    assert (depths, NonconformityDecision.objects.count(), CustomerNotice.objects.count()) == (
        [outside] * 4,
        3,
        3,
    )


def test_the_home_page_and_the_link_say_what_became_of_a_certificate(shop):
    order = orders.create(user=shop.head, customer=shop.customer, reference="O-1")
    void, revised = (shop.issue(shop.perform_in(order, name)) for name in "AB")
    link, found = deliveries.deliver_by_link(user=shop.head, pk=order.pk)[1], by_hand(shop)
    decide(shop, found, "withdraw", void)
    decide(shop, found, "revise", revised)
    shop.issue(shop.look(revised).successor.pk)
    home = shop.world.browser("lab").get("/").text
    assert "1 issued, 1 withdrawn." in home
    assert "Urgent</span> Nonconformity 1" in home
    assert ", revision 1, for B: superseded" in shop.world.browser("anonymous").get(urlsplit(link).path).text
