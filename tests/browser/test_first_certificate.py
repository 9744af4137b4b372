"""How many forms a new laboratory submits, once its accounts exist, until its first certificate is issued."""

import shutil

from playwright.sync_api import expect

from tests import rig
from tests.browser.test_submission_counts import day
from tests.browser.visitor import PASSWORD, Visitor
from tests.support import DATA, command, environment, pdf_text, run, serving
from tests.workshop import picture

GOAL = 8
ACCOUNTS = f"""
from tests.world import World
world = World(["lab"])
for person in (world.people["lab"], world.add_person("technician", world.people["lab"].institution)):
    person.set_password({PASSWORD!r})
    person.save()
    print(person.get_username())
"""
INSTRUMENTS = ("Pitot tube", "Pressure transducer", "Thermometer", "Barometer", "Hygrometer")


def test_the_first_certificate_takes_few_forms_and_lacks_nothing(chromium, tmp_path, migrated_database):
    (tmp_path / "home").mkdir()
    shutil.copy(migrated_database, tmp_path / "home" / "site.sqlite3")
    env, posts = environment(tmp_path / "home"), []
    made = run(
        "measnet-pt", "shell", "--no-imports", "-c", ACCOUNTS, env=env | {"PYTHONPATH": str(DATA.parents[1])}
    )
    assert made.returncode == 0, made.stderr
    (tmp_path / "photo.png").write_bytes(picture(size=(400, 300)))
    with serving(command("measnet-pt"), "serve", "--no-worker", env=env) as (site, _):
        head, technician = (Visitor(chromium, site).sign_in(login) for login in made.stdout.split())
        for each in (head, technician):
            each.page.context.on("request", lambda sent: sent.method == "POST" and posts.append(sent.url))
        head.click("Laboratory").looks_at("checklist")
        head.click("Choose it").fill({"Time zone": "UTC"}).click("Save")
        enter_the_settings(head.click("Laboratory"))
        list_the_instruments(head.click("Laboratory"))
        issue_the_report(head.click("Laboratory"), tmp_path)
        upload(technician.click("Laboratory"), tmp_path)
        technician.never_sees("Before it can be approved", "none was valid yet").click(
            "Check", "Sign as checked"
        )
        expect(head.click("Laboratory").main.locator("#checklist .badge", has_text="Needed")).to_have_count(0)
        head.click("Approve", "Approve").fill({"I have read these findings": True}).click("Approve and issue")
        with head.page.expect_download() as download:
            head.page.get_by_role("link", name=f"Certificate {day(0).year}-0001").click()
        text = " ".join(pdf_text(download.value.path().read_bytes()).split())
        head.click("Laboratory").never_sees("Before your first certificate")

    print("Forms submitted:", len(posts))
    assert len(posts) <= GOAL, posts
    wanted = ["Hazel Wind", "N-1", "0.04600", "edition 1", *INSTRUMENTS, *(f"K-{n}" for n in range(1, 6))]
    assert [each for each in wanted if each not in text] == []
    assert [each for each in ("not reviewed", "Recorded by", "overdue:") if each in text] == []


def enter_the_settings(head):
    head.click("Enter the settings").sees("A starting point, not your budget").looks_at("starting-budget")
    head.fill(
        {
            "Test section": "Open",
            "Area, m²": 1,
            "Limit for stability, %": "0,3",
            "Limit for influence, %": "0,1",
        }
    )
    for number, size in ((2, "0,002"), (11, "20")):  # k_c, and the barometer.
        head.page.get_by_role("group", name=f"Term {number}", exact=True).get_by_label("Size").fill(size)
    for box in head.page.get_by_label("Reviewed: this holds for our tunnel").all():
        box.check()
    head.click("Save as a new version").sees("and for all earlier runs")


def list_the_instruments(head):
    head.click("List the instruments")
    for number in range(1, len(INSTRUMENTS) + 1):
        values = {
            "Make, type and serial number": f"Synthetic, no. {number}",
            "Certificate number": f"K-{number}",
            "Calibrated on": day(-100),
            "Due on": day(265),
        }
        for label, value in values.items():
            head.page.get_by_role("group", name=f"Instrument {number}").get_by_label(label).fill(str(value))
    head.looks_at("instrument-rows").click("Add the instruments").sees("Valid")


def issue_the_report(head, folder):
    head.click("See the reports", "Issue the report")
    for field in head.main.locator("textarea").all():
        field.fill("Synthetic.")
    head.main.locator("input[type=file]").set_input_files(folder / "photo.png")
    head.click("Issue")


def upload(technician, folder):
    (folder / "run.csv").write_text(rig.as_csv(rig.samples(rate=1), f"Date,{day(-7)}\n"), encoding="utf-8")
    technician.click("Upload a run").fill(
        {
            **{"Run files": folder / "run.csv", "Photo": folder / "photo.png", "Mounting tube, mm": "33,7"},
            **{"Name": "Hazel Wind", "Address": "1 Hazel Road"},
            **{
                "Serial number": "N-1",
                "Manufacturer": "Synthetic",
                "Type": "Cup 46",
                "Frontal area, m²": "0,01",
            },
        }
    )
    technician.looks_at("first-upload").click("Calculate")
