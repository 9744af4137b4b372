import datetime
import hashlib
import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.errors import InputError
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.records.models import AuditEvent, StoredFile
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.entries import Entry, parse_entry
from measnet_pt.rounds.models import Submission
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import integrity, plans, submissions
from tests.measnet_pt.outcomes import leaves
from tests.support import iea43, planted_points, points_csv, saved, workbook
from tests.world import TYPED, days_later, upload


def submit(world, entry, name="lab", **options):
    return submissions.submit(
        **world.by(name), target=submissions.SlotChoice(world.anemometers[0]), entry=entry, **options
    )


def statuses(world):
    return [
        each.status
        for each in view_of(world.people["lab"], world.round.pk).submissions
        if each.anemometer.label == "A1"
    ]


@pytest.mark.parametrize(
    "entry",
    [
        upload(points_csv()),
        upload(json.dumps(iea43()), "certificate.json"),
        Entry(
            file=Upload("c.xlsx", saved(workbook(S=[["speed", "output"], *planted_points()]))),
            typed={"U7": 0.07, "U10": 0.08, "U13": 0.1},
        ),
        Entry(pasted=points_csv().replace(",", "\t").replace(".", ",")),
        Entry(typed=TYPED),
    ],
    ids=["csv", "iea43", "xlsx", "pasted", "typed"],
)
def test_every_way_in_gives_the_same_line_and_keeps_its_original(running, entry, tmp_path):
    submission, new = submit(running, entry)
    assert new
    assert Submission.objects.get().certificate.line() == pytest.approx((0.046, 0.24))
    assert [finding for finding in submission.findings if finding["severity"] == "warning"] == []
    kept = {path.name: path.read_bytes() for path in tmp_path.glob("files/*/*")}
    assert kept == {hashlib.sha256(e.content).hexdigest(): e.content for e in [entry.original] if e}


@pytest.mark.parametrize(
    ("entry", "code"),
    [
        (upload(json.dumps(iea43(serial_number="S-2"))), "serial_number"),
        (Entry(typed=TYPED | {"slope": 21.7}), "nominal_slope"),
        (Entry(pasted=points_csv(), typed={"slope": 0.0465, "offset": 0.24}), "refit"),
        (upload(points_csv() + "10.5,212,0.08"), "low_correlation"),
        (upload(points_csv().replace(" (k=2)", "")), "coverage_factor"),
        (Entry(typed=TYPED | {"tube_diameter_mm": 25.0}), "tube_diameter"),
        (Entry(typed={"slope": 0.046, "offset": 0.24}), "missing_uncertainty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_warning_must_be_acknowledged_and_stays_with_the_submission(running, entry, code):
    with pytest.raises(ValidationError, match="accept_findings"):
        submit(running, entry)
    submission, _ = submit(running, entry, accept_findings=True)
    assert [finding["code"] for finding in submission.findings if finding["severity"] == "warning"] == [code]


def test_the_same_line_for_two_anemometers_gets_a_warning(running):
    running.submit("lab", 1)
    assert running.submit("lab", 0).findings[0]["code"] == "repeated_line"


def test_typed_uncertainties_are_brought_to_k_2(running):
    assert running.submit("lab", coverage_factor=1).certificate.U10 == 0.16


@pytest.mark.parametrize(
    ("entry", "options", "error", "cause"),
    [
        (upload(points_csv() + "7,x,0.08"), {}, InputError, "certificate.csv, row 15, column “Output .Hz.”"),
        (upload(points_csv()), {"certificate_pdf": Upload("c.pdf", b"text")}, ValidationError, "not a PDF"),
        (
            Entry(file=Upload("c.json", json.dumps(iea43()).encode()), typed={"slope": 0.05}),
            {},
            ValidationError,
            "says 0.046",
        ),
        (Entry(file=Upload("c.csv", b"x"), pasted="y"), {}, ValidationError, "not both"),
        (Entry(typed={"slope": 0.046}), {}, ValidationError, "both slope and offset"),
        (Entry(typed=TYPED | {"U7": -1.0}), {}, ValidationError, "greater than zero"),
        (Entry(), {}, ValidationError, "Choose a file"),
    ],
)
def test_a_refusal_stores_nothing(running, tmp_path, entry, options, error, cause):
    events = AuditEvent.objects.count()
    with pytest.raises(error, match=cause):
        submit(running, entry, accept_findings=True, **options)
    assert (Submission.objects.count(), StoredFile.objects.count(), AuditEvent.objects.count()) == (
        0,
        0,
        events,
    )
    assert list(tmp_path.glob("files/*/*")) == []


def test_a_revision_needs_a_reason_and_supersedes_without_replacing(running):
    first, _ = submit(running, Entry(typed=TYPED))
    assert submit(running, Entry(typed=TYPED)) == (first, False)
    with pytest.raises(ValidationError, match="Say why"):
        submit(running, Entry(typed=TYPED | {"offset": 0.25}))
    assert running.submit("lab", offset=0.25).revision == 2
    assert statuses(running) == ["superseded", "counts"]
    assert Submission.objects.get(pk=first.pk).certificate.offset == 0.24


def test_equal_figures_give_different_receipts(running):
    assert running.submit("lab").receipt != running.submit("rival").receipt


def test_only_the_provider_has_a_last_calibration_and_two_tunnels_must_be_told_apart(running):
    with pytest.raises(ValidationError, match="providing laboratory"):
        running.submit("lab", stage="last")
    plans.add_participants(
        **running.by_coordinator, tunnels=[running.add_tunnel("lab", "2")], reason="Asked."
    )
    with pytest.raises(ValidationError, match="Say which one"):
        submit(running, Entry(typed=TYPED))


def test_the_deadlines_own_day_is_on_time(running):
    with days_later(30):
        assert not running.submit("lab").late
    with days_later(31):
        assert running.submit("rival").late


@pytest.mark.parametrize(
    ("accept", "expected", "offset"),
    [(True, ["superseded", "counts"], 0.3), (False, ["counts", "refused"], 0.24)],
)
def test_a_late_result_counts_only_if_accepted_and_the_close_waits_for_that(
    running, accept, expected, offset
):
    running.submit_all().judge()
    with days_later(31):
        late = running.submit("lab", offset=0.3)
    assert statuses(running) == ["counts", "late"]
    with pytest.raises(Conflict, match="Late results wait"):
        running.close()
    submissions.decide_late(**running.by_coordinator, pk=late.pk, accept=accept, reason="Decided.")
    with pytest.raises(Conflict, match="does not wait"):
        submissions.decide_late(**running.by_coordinator, pk=late.pk, accept=not accept, reason="Again.")
    assert statuses(running) == expected
    assert running.close().score("lab").results[0].speed == pytest.approx(7 + offset - 0.24)


def test_a_coordinator_who_competes_sees_only_their_own_figures_and_cannot_accept_their_own_late_result(
    world,
):
    world.plan(coordinator="lab").open().submit_all()
    listed = world.api("lab").get(world.api_url("submissions/")).json()["results"]
    assert {each["institution"] for each in listed if "slope" in each} == {"Lab Institute"}
    assert len({each["institution"] for each in listed}) == 3

    with days_later(31):
        late = world.submit("lab", offset=0.3)
    world.add_person("colleague", world.people["lab"].institution)
    world.appoint("colleague")
    for involved in ("lab", "colleague"):
        with pytest.raises(PermissionDenied, match="uninvolved expert"):
            submissions.decide_late(**world.by(involved), pk=late.pk, accept=True, reason="Ours.")
    assert submissions.decide_late(**world.by("expert"), pk=late.pk, accept=True, reason="Fine.").accepted


def test_refusing_a_late_revision_brings_back_the_late_one_before_it(running):
    with days_later(31):
        running.submit("lab")
        second = running.submit("lab", offset=0.3)
    submissions.decide_late(**running.by_coordinator, pk=second.pk, accept=False, reason="No.")
    assert statuses(running) == ["late", "refused"]


def test_a_refused_result_needs_a_new_decision_even_under_a_later_deadline(running):
    with days_later(31):
        submissions.decide_late(
            **running.by_coordinator, pk=running.submit("lab").pk, accept=False, reason="No."
        )
        plans.change_participant(
            **running.by_coordinator, pk=running.participations["lab"].pk, deadline=None, reason="So."
        )
        running.submit("lab")
    assert statuses(running) == ["refused", "late"]


@pytest.mark.parametrize(("utc_hour", "days_ahead", "noted"), [(20, 1, False), (20, 2, True), (5, 1, True)])
def test_a_date_is_in_the_future_only_if_it_is_so_in_every_time_zone(running, utc_hour, days_ahead, noted):
    """At 20:00 UTC the next day has begun in Asia. At 05:00 UTC it has begun nowhere."""
    moment = clock.now().replace(hour=utc_hour) + datetime.timedelta(days=1)
    entry = Entry(typed=TYPED | {"date": moment.date() + datetime.timedelta(days=days_ahead)})
    with clock.set_to(moment):
        findings = parse_entry(entry, running.round, running.anemometers[0]).findings
    assert any("in the future" in each.message for each in findings) == noted


def test_a_late_result_is_announced_once_and_not_at_all_on_a_discarded_anemometer(running):
    integrity.decide_integrity(
        **running.by("provider"), pk=running.anemometers[1].pk, keep=False, reason="Lost."
    )
    with days_later(31), leaves("result.submitted", "result.submitted", mails="coordinator"):
        for index in (0, 0, 1):
            running.submit("lab", index)


def test_a_correction_that_changes_nothing_is_no_proposal(running):
    running.submit_all().judge().close()
    target = submissions.SlotChoice(running.anemometers[0])
    with leaves():
        _, new = submissions.submit(
            **running.by("lab"), target=target, entry=Entry(typed=TYPED), action="propose", reason="So."
        )
    assert not new
    assert running.correct("lab", slope=0.0461) == running.correct("lab", slope=0.0461)  # A second click.
