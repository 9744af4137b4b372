"""The schedule in one form, shortened deadlines, the timeline and the calendar file."""

import datetime
import re

import pytest
from django.core.exceptions import ValidationError

from measnet_pt.records.models import Mail
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.services import plans, schedule
from measnet_pt.rounds.services.schedule import TurnChange
from measnet_pt.web.icalendar import Event, write_calendar
from tests.measnet_pt.rounds.shortcuts import seen_by
from tests.world import World, day, days_later

NAMES = ["provider", "lab", "rival", "fourth"]


def change(world, turns=(), **values):
    world.round.refresh_from_db()
    rows = [TurnChange(world.participations[name], **row) for name, row in dict(turns).items()]
    return schedule.change_schedule(
        **world.by_coordinator, plan_version=world.round.plan_version, turns=rows, **values
    )


def turns(world):
    """In order: name, and the first and last day as days from today."""
    return [
        (each.name.split()[0].lower(), (each.calibrate_from - day(0)).days, (each.deadline - day(0)).days)
        for each in seen_by(world, world.coordinator).participations
    ]


@pytest.fixture
def scheduled(db):
    """From today, ten days at each laboratory and two in transit."""
    world = World(NAMES).plan()
    empty = {name: {"dates": {"deadline": None}, "place": n} for n, name in enumerate(NAMES, 1)}
    change(world, empty, starts_on=day(0), days_each=10, transit_days=2)
    return world


def accepted(world):
    seen = seen_by(world, "coordinator")
    return [
        name
        for name in NAMES
        if seen.acceptance_of(world.round.participations.get(pk=world.participations[name].pk))
    ]


def test_a_new_place_or_a_delay_voids_only_the_acceptance_of_those_whom_it_moves(scheduled):
    assert turns(scheduled) == [("provider", 0, 9), ("lab", 12, 21), ("rival", 24, 33), ("fourth", 36, 45)]
    change(scheduled.accept(), {"fourth": {"place": 3}})
    assert turns(scheduled)[2:] == [("fourth", 24, 33), ("rival", 36, 45)]
    assert accepted(scheduled) == ["provider", "lab"]

    round = change(scheduled.accept(), {"fourth": {"delay_days": 5}})
    assert turns(scheduled)[1:] == [("lab", 12, 21), ("fourth", 24, 38), ("rival", 41, 50)]
    assert (round.results_due, round.report_due) == (day(65), day(95))
    assert accepted(scheduled) == ["lab"]  # The providing laboratory's last calibration has moved too.

    plans.change_participant(
        **scheduled.accept().by_coordinator, pk=scheduled.participations["lab"].pk, deadline=day(22)
    )
    assert accepted(scheduled) == ["provider", "rival", "fourth"]
    plans.change_plan(**scheduled.accept().by_coordinator, report_due=day(99))
    assert accepted(scheduled) == []

    for turn, cause in (
        ({"provider": {"place": 2}}, "comes first"),
        ({"lab": {"dates": {"deadline": day(5)}}}, "must be in order"),
        ({"lab": {"dates": {"deadline": day(200)}}}, "before the last participant's deadline"),
        ({"lab": {"dates": {"deadline": datetime.date.max}, "delay_days": 1}}, "beyond the calendar"),
        ({"lab": {"dates": {"deadline": None}, "delay_days": 1}}, "both dates"),
    ):
        with pytest.raises(ValidationError, match=cause):
            change(scheduled, turn)


def test_the_grid_makes_one_amendment_and_timeline_and_calendar_follow(scheduled):
    world, lab = scheduled.open(), scheduled.participations["lab"]

    def events(name):
        text = world.api(name).get(world.api_url("deadlines.ics")).content.decode().replace("\r\n ", "")
        found = re.findall(r"UID:(\S+)\r\nSEQUENCE:(\d+)\r\n.*\r\nDTSTART;VALUE=DATE:(\d+)", text)
        return {
            uid: (int(sequence), (datetime.date.fromisoformat(on) - day(0)).days)
            for uid, sequence, on in found
        }

    before = events("lab")
    assert sorted(on for _, on in before.values()) == [12, 21, 60, 90]
    assert len(events("coordinator")) == 2 * 5 + 2

    browser, url = world.browser("coordinator"), world.url("schedule/edit/")
    shown = {field.name: field.value() or "" for field in browser.get(url).context["form"]}
    typed = shown | {f"delay_days_{lab.pk}": 7, "reason": "Held at customs."}
    faulty = browser.post(url, typed | {f"deadline_{lab.pk}": day(1)})
    assert list(faulty.context["form"].errors) == [f"deadline_{lab.pk}"]
    assert browser.post(url, typed).status_code == 302
    assert browser.post(url, typed).status_code == 409
    assert turns(world) == [("provider", 0, 9), ("lab", 12, 28), ("rival", 31, 40), ("fourth", 43, 52)]
    assert world.round.amendments.count() == 1

    after = events("lab")
    assert after.keys() == before.keys()
    assert sorted(on for _, on in after.values()) == [12, 28, 67, 97]
    assert all(after[uid][0] > before[uid][0] for uid in before)

    with days_later(8):
        sent = [world.send("provider", "lab", index) for index in (0, 1)]
    with days_later(11):
        world.receive("lab", sent[0])
        assert "Since" in world.browser("lab").get(world.url("schedule/")).text

    def stays(name):
        return [each["stays"] for each in world.api(name).get(world.api_url("schedule/")).json()["timeline"]]

    at_lab = [{"arrived_on": str(day(11)), "left_on": None}]
    assert stays("expert") == [[{"arrived_on": str(day(0)), "left_on": str(day(8))}], at_lab, [], [], []]
    assert stays("lab") == [None, at_lab, None, None, None]

    body = {"plan_version": seen_by(world, "lab").round.plan_version, "reason": "Once more."}
    body["turns"] = [{"participant": world.participations["fourth"].pk, "delay_days": 1}]
    answer = world.api("coordinator").post(world.api_url("schedule/"), body, format="json")
    assert answer.json()["results_due"] == str(day(68))


def test_a_mistyped_deadline_is_shortened_with_notice_and_makes_no_rival_late(world):
    world.plan(coordinator="lab").open()
    rival, amending = world.participations["rival"], world.by_coordinator | {"reason": "A typing error."}
    mistyped = datetime.date(2072, 1, 1)
    change(
        world,
        {"rival": {"dates": {"deadline": mistyped}}},
        results_due=mistyped,
        report_due=mistyped,
        reason="So.",
    )
    with pytest.raises(ValidationError, match="14 days' notice"):
        plans.change_participant(**amending, pk=rival.pk, deadline=day(13))
    plans.change_participant(**amending, pk=rival.pk, deadline=day(14))
    plans.change_plan(**amending, results_due=day(60), report_due=day(90))
    told = Mail.objects.filter(subject__endswith="your deadline is earlier").order_by("pk")
    assert [each.to for each in told] == ["rival@example.org", "provider@example.org"]

    world.submit_all(but=["rival"]).judge()
    world.receive("lab", world.send("provider", "lab"))
    with days_later(40):  # The coordinator's laboratory has kept the anemometer beyond the rival's deadline.
        with pytest.raises(Conflict, match="not yet due"):
            world.close()
        world.receive("rival", world.send("lab", "rival"))
    with days_later(54):
        assert not world.submit("rival").late
    with days_later(55):
        assert world.submit("rival", slope=0.0461).late


def test_a_calendar_keeps_text_as_text_and_folds_between_characters():
    """The expected lines follow RFC 5545, sections 3.1 and 3.3.11."""
    moment = datetime.datetime(2026, 3, 1, 12, tzinfo=datetime.timezone(datetime.timedelta(hours=1)))
    summary = "a,b;c\\d\r\nEND:VEVENT\x07\u2028" + "風" * 40
    content = write_calendar("R", [Event("u@example.org", 3, moment, summary, datetime.date(2026, 3, 9), 2)])
    lines = content.split(b"\r\n")
    assert max(map(len, lines)) <= 75
    assert all(b"\n" not in line and line.decode() for line in lines[:-1])
    unfolded = content.decode().replace("\r\n ", "").split("\r\n")
    assert unfolded[4:11] == [
        "BEGIN:VEVENT",
        "UID:u@example.org",
        "SEQUENCE:3",
        "DTSTAMP:20260301T110000Z",
        "DTSTART;VALUE=DATE:20260309",
        "DURATION:P2D",
        "SUMMARY:a\\,b\\;c\\\\d\\nEND:VEVENT\\n" + "風" * 40,
    ]
    assert unfolded.count("END:VEVENT") == 1


def test_the_schedule_says_that_the_verdicts_have_no_day_yet(draft):
    plans.change_plan(**draft.by_coordinator, report_due=None)
    assert "The day for the verdicts is not set yet." in draft.browser("lab").get(draft.url("schedule/")).text


def test_a_deadline_that_is_shortened_twice_remembers_the_latest_that_it_ever_was(running):
    for days in (50, 45):
        change(running, {"lab": {"dates": {"deadline": day(days - 25)}}}, results_due=day(days), reason="So.")
    seen = seen_by(running, "lab")
    assert (seen.own_participations[0].former_deadline, seen.round.former_results_due) == (day(30), day(60))


def test_dates_are_filled_in_from_the_first_turn_and_leave_the_provider_a_last_one(draft):
    empty = {name: {"dates": {"deadline": None}} for name in draft.laboratories}
    assert change(draft, results_due=None).results_due is None
    change(draft, empty, results_due=day(60))
    provider = {"provider": {"dates": {"calibrate_from": day(3)}}}
    round = change(draft, provider, starts_on=None, results_due=None, days_each=10, transit_days=2)
    assert [dates for _, *dates in turns(draft)] == [[3, 12], [15, 24], [27, 36]]
    assert round.results_due == day(48)  # Two days in transit, and ten at the providing laboratory.
    with pytest.raises(ValidationError, match="both dates"):
        change(draft, {"lab": {"dates": {"calibrate_from": None}, "delay_days": 1}})


def test_without_a_providing_laboratory_anyone_can_come_first(scheduled):
    plans.change_plan(**scheduled.by_coordinator, providing_laboratory=None)
    change(scheduled, {"lab": {"place": 1}})
    assert turns(scheduled)[:2] == [("lab", 0, 9), ("provider", 12, 21)]


def test_a_laboratory_without_a_deadline_of_its_own_accepts_again_when_the_results_day_moves(scheduled):
    change(scheduled, {"lab": {"dates": {"deadline": None}}})
    change(scheduled.accept(), {"fourth": {"delay_days": 1}})
    assert accepted(scheduled) == ["rival"]
