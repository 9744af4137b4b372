"""Who has a standing, and the days that it shows."""

from measnet_pt.rounds.queries.standings import standings_for
from measnet_pt.web import filters
from tests.world import day, days_later


def test_a_standing_has_the_days_on_which_the_rounds_closed_in_their_order(world):
    for title, due, closed in (("Early", 80, 2), ("Late", 40, 50)):
        world.plan(title, anemometers=1, results_due=day(due)).open().submit_all().judge()
        with days_later(closed):
            world.close().publish()
    (standing,) = world.api("lab").get("/api/v1/standings/").data["results"]
    assert [(each["round_title"], each["date"]) for each in standing["history"]] == [
        ("Early", str(day(2))),
        ("Late", str(day(50))),
    ]
    page = world.browser("lab").get("/standing/").text
    assert [f"<td>{filters.day(day(days))}</td>" in page for days in (2, 50, 40, 80)] == [
        True,
        True,
        False,
        False,
    ]


def test_only_institutions_with_a_wind_tunnel_have_a_standing(world):
    with_tunnels = {each.institution for each in world.tunnels.values()}
    assert {each.institution for each in standings_for(world.add_expert("judge"))} == with_tunnels
