"""Requests about the workshop's tunnel, for the tests of several subjects."""


def at(shop, rest):
    return f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/{rest}"


def statuses(shop):
    tests = shop.world.api("lab").get(at(shop, "tests/")).json()["results"]
    return {each["name"]: each["status"] for each in tests if each["status"] != "not_made"}
