"""How many forms it takes to bring forty anemometers from nothing to their certificates.

The laboratory is set up, but knows neither the customer nor the anemometers. Each POST after the sign-in counts.
"""

import random
import shutil

from playwright.sync_api import expect

from tests import rig
from tests.browser.visitor import Visitor
from tests.support import ROOT, command, environment, pdf_text, run, serving
from tests.workshop import picture, run_csv

GOAL = 6
TASK_MS = 300_000
SERIAL_NUMBERS = [f"07{n:03}" for n in range(1, 41)]
ODD = SERIAL_NUMBERS[16]
SET_UP = "from tests.workshop import Workshop; from tests.world import World; Workshop(World())"
LOGINS, PASSWORD = ("lab-technician@example.org", "lab@example.org"), "a long password"


def files_of_the_order(folder):
    """The slopes scatter by up to 0.3 %, and that of `ODD` is 2 % high."""
    chance = random.Random(1)
    for each in SERIAL_NUMBERS:
        slope = rig.SLOPE * (1.02 if each == ODD else chance.uniform(0.997, 1.003))
        (folder / f"{each}.csv").write_bytes(run_csv(slope=slope))
        (folder / f"{each}.png").write_bytes(picture())
    return sorted(folder.glob("07*"))


def test_forty_certificates_take_at_most_six_submissions(chromium, tmp_path, migrated_database):
    (tmp_path / "home").mkdir()
    shutil.copy(migrated_database, tmp_path / "home" / "site.sqlite3")
    env, posts = environment(tmp_path / "home"), []
    run("measnet-pt", "shell", "-c", SET_UP, env=env | {"PYTHONPATH": str(ROOT)}, check=True)
    with serving(command("measnet-pt"), "serve", env=env) as (site, _):
        technician, head = (Visitor(chromium, site).sign_in(login, PASSWORD) for login in LOGINS)
        for visitor in (technician, head):
            visitor.page.context.on("request", lambda each: each.method == "POST" and posts.append(each.url))

        technician.click("Laboratory", "Orders", "New order").fill(
            {
                **{"Name": "Gale Farms", "Address": "2 Gale Road", "Reference": "PO-40"},
                **{
                    "Serial numbers": "\n".join(SERIAL_NUMBERS),
                    "Manufacturer": "Synthetic",
                    "Type": "Cup 46",
                },
                "Mounting tube, mm": "33.7",
            }
        )
        technician.click("Add the order").fill({"Runs and photos": files_of_the_order(tmp_path)}).click(
            "Upload"
        )
        technician.page.get_by_role("table").wait_for(timeout=TASK_MS)
        technician.click("Go to the order").sees("40 performed", f"Odd: {ODD}.")
        expect(technician.page.locator("tr", has_text="Odd for its type")).to_contain_text([ODD])
        expect(technician.page.locator("tr:has([name=rows]:not(:checked))")).to_contain_text([ODD])
        technician.fill({"Select all": True}).page.get_by_label("Select all").uncheck()
        expect(technician.page.locator("[name=rows]:checked")).to_have_count(0)
        technician.fill({"Select all": True}).click("Sign as checked").sees("40 checked", "cannot approve it")

        head.page.goto(technician.page.url)
        head.looks_at("order-review").fill({f"Select {ODD}": True}).click("Approve and issue")
        head.sees("of 40").page.get_by_text("40 done").wait_for(timeout=TASK_MS)
        head.sees("40 issued")
        last = head.page.locator("table.review tr", has_text=SERIAL_NUMBERS[-1]).get_by_role("link").last
        text = pdf_text(head.page.request.get(site + last.get_attribute("href")).body())
    assert [each for each in (SERIAL_NUMBERS[-1], "-0040", "Gale Farms", "PO-40") if each not in text] == []
    assert len(posts) <= GOAL, posts
