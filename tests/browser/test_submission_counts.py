"""How many forms each role submits in a round of 14 wind tunnels and 7 anemometers, from an empty installation.

One laboratory, the providing one, the coordinator and the administrator do everything in Chromium, and each of their
POST requests counts once they are signed in. The other laboratories use the API.
"""

import datetime
import json
import os
import shutil
from collections import defaultdict

import httpx
from playwright.sync_api import expect

from tests.browser.visitor import PASSWORD, Visitor
from tests.support import command, environment, iea43, pdf_text, run, serving

GOALS = {"laboratory": 5, "provider": 9, "coordinator": 12, "administrator": 4}
LABORATORIES = (
    *("Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Hazel"),
    *("Juniper", "Larch", "Maple", "Oak", "Pine", "Rowan", "Spruce"),
)
PROVIDER, LATE, COUNTED, BIASED = *LABORATORIES[:3], LABORATORIES[-1]
SLOPES = {f"S-{n}": 0.045 + n / 2000 for n in range(1, 8)}
JOIN = """
import json, sys
from measnet_pt.accounts.services import invitations, tokens
people = {
    name: invitations.accept_invitation(key=link.split("/")[-2], name=name, password={password!r})
    for name, link in {links!r}.items()
}
json.dump({name: tokens.create_token(user=each)[1] for name, each in people.items()}, sys.stdout)
"""


def day(days_from_today):
    return datetime.datetime.now(datetime.UTC).date() + datetime.timedelta(days=days_from_today)


def certificates(name, drift=0.0):
    """By file name, which does not give the serial number away. `BIASED` is 2 % high, the others within 0.1 %."""
    factor = (1.02 if name == BIASED else 0.9994 + LABORATORIES.index(name) / 10_000) + drift
    return {
        f"certificate-{letter}.json": json.dumps(iea43(slope * factor, 0.24 * factor, serial_number))
        for letter, (serial_number, slope) in zip("gfedcba", SLOPES.items(), strict=True)
    }


class Script:
    """A laboratory that uses the API."""

    def __init__(self, client, name, token):
        self.client, self.name, self.headers = client, name, {"Authorization": f"Token {token}"}

    def ask(self, method, path, **body):
        answer = self.client.request(method, f"/api/v1/rounds/1/{path}", headers=self.headers, **body)
        assert answer.is_success, (self.name, path, answer.text)
        return answer.json()

    def accept(self):
        self.ask("POST", "accept/", json={"plan_version": self.ask("GET", "")["plan_version"]})

    def take_its_turn(self, recipient):
        (case,) = self.ask("GET", "consignments/")["results"]
        items = [{"anemometer": each["anemometer"], "condition": "good"} for each in case["shipments"]]
        self.ask("POST", f"consignments/{case['id']}/receive/", json={"items": items})
        self.ask(
            "POST", "submissions/batch/", files=[("files", each) for each in certificates(self.name).items()]
        )
        participants = self.ask("GET", "participants/")["results"]
        (to,) = (each["id"] for each in participants if each["name"].startswith(recipient))
        self.ask("POST", "consignments/", json={"recipient": to, "items": items})


def test_each_role_of_a_full_round_stays_within_its_number_of_forms(chromium, tmp_path, migrated_database):
    (tmp_path / "home").mkdir()
    shutil.copy(migrated_database, tmp_path / "home" / "site.sqlite3")
    env, posts = environment(tmp_path / "home"), defaultdict(list)
    administration = ("--noinput", "--username", "admin", "--email", "admin@example.org")
    run("measnet-pt", "createsuperuser", *administration, env=env | {"DJANGO_SUPERUSER_PASSWORD": PASSWORD})
    with (
        serving(command("measnet-pt"), "serve", env=env) as (site, _),
        httpx.Client(base_url=site, timeout=60, trust_env=False) as client,
    ):

        def signed_in(role, login):
            visitor = Visitor(chromium, site).sign_in(login)
            visitor.page.context.on(
                "request", lambda each: each.method == "POST" and posts[role].append(each.url)
            )
            return visitor

        tokens = set_up_the_network(signed_in("administrator", "admin"), env)
        others = [
            Script(client, name, tokens[name]) for name in LABORATORIES if name not in (PROVIDER, COUNTED)
        ]
        names = {
            "expert": "Expert",
            "coordinator": "Coordinator",
            "provider": PROVIDER,
            "laboratory": COUNTED,
        }
        expert, coordinator, provider, laboratory = (
            signed_in(role, f"{name}@example.org") for role, name in names.items()
        )
        expert.click("Start a round").fill({"Title": "Full round", "Coordinator": "Coordinator, Secretariat"})
        expert.click("Start")
        plan(coordinator)
        for each in others:
            each.accept()
        for each in (provider, laboratory):
            each.home().click("Read the plan", "Accept the plan", "Accept").sees("You have accepted")
        coordinator.home().click("Open the round", "Open the round").sees("The round is open")
        circulate(coordinator, provider, laboratory, others, tmp_path)
        conclude(coordinator, provider, laboratory, expert)

    counts = {role: len(posts[role]) for role in GOALS}
    print("Forms submitted:", counts)
    assert {role: posts[role] for role in GOALS if not 0 < counts[role] <= GOALS[role]} == {}


def set_up_the_network(administrator, env):
    """Import it and appoint two experts. Return each person's token."""
    rows = [
        "Institution\tAddress\tWind tunnel\tRecognised\tEmail",
        "Secretariat\t1 Example Road\t\t\tCoordinator@example.org",
        *(f"{name} Office\t1 {name} Road\t\t\t{name}@example.org" for name in ("Expert", "Judge")),
        *(f"{name} Institute\t1 {name} Road\tT1\tyes\t{name}@example.org" for name in LABORATORIES),
    ]
    administrator.click("Network", "Import a table").fill({"Or paste from a spreadsheet": "\n".join(rows)})
    administrator.click("Read the table", "Import and invite")
    addresses, links = (
        administrator.main.locator(f"tbody {cell}").all_inner_texts() for cell in ("th", "code")
    )
    by_name = {address.split("@")[0].title(): link for address, link in zip(addresses, links, strict=True)}
    script = JOIN.replace("{password!r}", repr(PASSWORD)).replace("{links!r}", repr(by_name))
    joined = run("measnet-pt", "shell", "--no-imports", "-c", script, env=env)
    assert joined.returncode == 0, joined.stderr
    for name in ("Expert", "Judge"):
        administrator.home().click("Network").page.get_by_text("Appoint an expert").click()
        administrator.click(f"{name}, {name} Office").fill({"Member of the expert group": True}).click("Save")
    return json.loads(joined.stdout)


def plan(coordinator):
    coordinator.home().click("Complete the plan", "Add participants")
    for checkbox in coordinator.page.get_by_role("checkbox").all():
        checkbox.check()
    rows = [
        "Manufacturer\tType\tSerial number\tMounting\tTube diameter [mm]\tWiring\tNominal slope",
        *(
            f"Synthetic Sensors\tCup 46\t{serial}\tOn the boom.\t33.7\tPin 1.\t{SLOPES[serial]:.4f}"
            for serial in SLOPES
        ),
    ]
    coordinator.click("Add", "Import a table").fill({"Or paste from a spreadsheet": "\n".join(rows)})
    coordinator.click("Read the table", "Add to the plan", "Edit the plan").fill(
        {
            "PT provider": "Secretariat",
            "Address of the PT provider": "1 Example Road",
            "Other personnel": "None.",
            "Nature and purpose": "A synthetic round.",
            "Providing laboratory": f"{PROVIDER} Institute, T1",
            "Calibration scored for the providing laboratory": "Last calibration",
            "Made public": "Nothing.",
        }
    ).click("Save")

    # A week each. The second turn is over, so its results will be late, and the third begins today.
    dates = {"Start": day(-14), "Verdicts due": day(120), "Days per turn": 5, "Days in transit": 2}
    coordinator.click("Schedule", "Edit the schedule").fill(dates).click("Save").sees("The schedule is saved")
    coordinator.click("Plan", "Customs details")
    for n in range(1, 8):
        coordinator.fill({f"Customs value of A{n}": f"{800 + 50 * n},50"})
    coordinator.fill({"Currency of A1": "EUR"}).click("Save")


def upload(visitor, folder, files, choices=None):
    for name, text in files.items():
        (folder / name).write_text(text)
    visitor.home().click("Submit results")
    visitor.fill({"Certificates": [folder / name for name in files]} | (choices or {})).click(
        "Check the files"
    )
    visitor.sees("Ready to submit: 7.").click("Confirm and submit")


def download(visitor, link, name):
    with visitor.page.expect_download() as coming:
        visitor.page.get_by_role("link", name=link, exact=True).click()
    if folder := os.environ.get("SCREENSHOTS"):
        coming.value.save_as(f"{folder}/{name}")
    return coming.value.path().read_bytes()


def circulate(coordinator, provider, laboratory, others, folder):
    upload(provider, folder, certificates(PROVIDER), {"First calibration": True})
    provider.home().click("Record shipment", "Record").sees(f"to {LATE} Institute")
    recipients = dict(zip(LABORATORIES, [*LABORATORIES[1:], PROVIDER], strict=True))
    others[0].take_its_turn(COUNTED)

    damage = {"Remark on A4": "A cup is dented."}
    laboratory.home().click("Record arrival").fill(damage)
    laboratory.page.get_by_role("group", name="Condition of A4").get_by_label("Damaged or irregular").check()
    laboratory.looks_at("case-arrival").click("Record")
    coordinator.home().sees("Reported as damaged or irregular: A4")
    coordinator.click("Read the remarks").sees("A cup is dented.")
    delay = {f"Delay at {COUNTED} Institute, T1, days": 3, "Reason for the amendment": "Held at customs."}
    coordinator.click("Schedule", "Edit the schedule").fill(delay).looks_at("schedule-grid").click("Save")
    # 14 turns with their transits take 98 days, the last calibration 5 and the delay 3. The start is day 1.
    due = f":{day(-14 + 98 + 5 + 3 - 1):%Y%m%d}\r\nDURATION:P1D\r\nSUMMARY:Full round: all results due"
    assert due in download(coordinator, "Calendar file", "deadlines.ics").decode()

    upload(laboratory, folder, certificates(COUNTED))
    laboratory.home().click("Record shipment").fill({"These are our results as we mean them.": True})
    assert all(each in pdf_text(download(laboratory, "packing list", "packing-list.pdf")) for each in SLOPES)
    assert "7003.50 EUR" in pdf_text(download(laboratory, "pro-forma invoice", "invoice.pdf"))
    expect(laboratory.page.get_by_label("Condition of A4")).to_have_value("damaged")
    laboratory.looks_at("case-departure").click("Record")
    for each in others[1:]:
        each.take_its_turn(recipients[each.name])

    provider.home().click("Record arrival", "Record")
    upload(provider, folder, certificates(PROVIDER, drift=0.0002), {"Last calibration": True})


def conclude(coordinator, provider, laboratory, expert):
    findings = {
        "Decision on A4": "Discard it",
        "What you found on A4": "A dent.",
        "What you found on the others": "Sound.",
    }
    provider.home().click("Decide").fill(findings).looks_at("step-1-for-all").click("Record the decisions")
    late = f"{LATE} Institute, T1"
    coordinator.home().click("Decide").fill(
        {f"Decision on {late}": "Accept", f"Reason for {late}": "Customs."}
    )
    coordinator.looks_at("late-results").click("Record the decisions")
    coordinator.home().click("Close the round", "Close and evaluate")
    expect(coordinator.page.locator("#verdicts .badge.pass")).to_have_count(13)
    expect(coordinator.page.locator("#verdicts tr", has_text=BIASED)).to_contain_text("Fail")

    provider.home().click("Check your data", "These are our data")
    laboratory.home().never_sees("Check your data")
    expert.home().click("Record decisions", "Record these decisions")
    coordinator.home().click("See the report", "Publish the results", "Publish")
    for each in (provider, laboratory):
        each.home().sees("Nothing waits for you").click("Full round").sees("Pass")
