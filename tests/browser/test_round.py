"""A whole round in Chromium, from an empty installation to an amended report, through every role."""

import datetime
import json
import os
import re

import openpyxl
from playwright.sync_api import expect

from tests.browser.visitor import PASSWORD, Visitor
from tests.support import (
    DATA,
    command,
    environment,
    iea43,
    pdf_text,
    planted_points,
    points_csv,
    run,
    serving,
)

LABORATORIES = (
    "Alder",
    "Birch",
    "Cedar",
    "Dogwood",
)  # Birch provides; Dogwood is an applicant, and 2 % high.


def day(days_from_today):
    return datetime.datetime.now(datetime.UTC).date() + datetime.timedelta(days=days_from_today)


def test_a_round_runs_from_plan_to_verdict(chromium, tmp_path):
    env = environment(tmp_path / "home") | {"DJANGO_SUPERUSER_PASSWORD": PASSWORD}
    with serving(command("measnet-pt"), "serve", env=env) as (site, _):
        run(
            "measnet-pt",
            "createsuperuser",
            "--noinput",
            "--username",
            "admin",
            "--email",
            "a@example.org",
            env=env,
        )
        people = set_up_the_network(chromium, site)
        plan(people, tmp_path)
        calibrate(people, tmp_path)
        close_and_publish(people)
        appeal_and_amend(people)


def set_up_the_network(chromium, site):
    administrator = (
        Visitor(chromium, site).sign_in("admin").sees("Begin under Network").looks_at("empty-home")
    )
    people = {}
    for name in ("Expert", "Judge", "Coordinator", *LABORATORIES):
        administrator.home().click("Network", "Add an institution")
        administrator.fill({"Name": f"{name} Institute", "Address": f"1 {name} Road"}).click("Add")
        if name in LABORATORIES:
            recognised = {"Recognised by MEASNET": True} if name != "Dogwood" else {}
            administrator.click("Add a wind tunnel").fill({"Name": "T1", **recognised}).click("Save")
        administrator.click("Invite someone").fill({"Email": f"{name}@example.org"}).click(
            "Make the invitation"
        )
        person = people[name] = Visitor(chromium, site)
        person.page.goto(administrator.page.locator("#link").inner_text())
        person.fill({"Your name": name, "Password": PASSWORD, "Password again": PASSWORD}).click(
            "Create my account"
        )
    for name in ("Expert", "Judge"):
        administrator.home().click("Network").page.get_by_text("Appoint an expert").click()
        administrator.looks_at("network").click(f"{name}, {name} Institute")
        administrator.fill({"Member of the expert group": True}).click("Save").looks_at("institution")
    return people


def plan(people, folder):
    people["Expert"].home().click("Start a round")
    people["Expert"].fill(
        {"Title": "Trial round", "Coordinator": "Coordinator, Coordinator Institute"}
    ).click("Start")

    coordinator = (
        people["Coordinator"]
        .home()
        .click("Complete the plan")
        .looks_at("empty-plan")
        .click("Add participants")
    )
    for checkbox in coordinator.page.get_by_role("checkbox").all():
        checkbox.check()
    coordinator.looks_at("add-participants").click("Add", "Add an anemometer").fill(
        {
            "Manufacturer": "Synthetic Sensors",
            "Type": "Cup 46",
            "Serial number": "S-1",
            "Mounting and main dimensions": "On the common boom.",
            "Mounting tube diameter, mm": "33,7",
            "Wiring and operating principle": "Pulses on pin 1.",
            "Nominal slope, m/s per unit of output": "0,046",
        }
    ).looks_at("anemometer-form").click("Save")
    (folder / "manual.txt").write_text("Pin 1.")
    coordinator.click("Attach a manual").fill(
        {"Manual, drawing or wiring diagram": folder / "manual.txt"}
    ).click("Attach")
    coordinator.click("Edit the plan").fill(
        {
            "PT provider": "Coordinator Institute",
            "Address of the PT provider": "1 Coordinator Road",
            "Other personnel": "None.",
            "Nature and purpose": "A trial.",
            "Start": day(-30),
            "All results due": day(30),
            "Verdicts due": day(20),
            "Providing laboratory": "Birch Institute, T1",
            "Made public": "Nothing.",
        }
    ).click("Save").sees("This is before “All results due”").looks_at("plan-form")
    coordinator.fill({"Verdicts due": day(60)}).click("Save").sees("A trial.")
    coordinator.click("Edit Cedar Institute, T1").fill({"Deadline": day(-2)}).click("Save")
    coordinator.click("Overview").sees("not yet accepted by").looks_at("draft-overview")

    for name in LABORATORIES:
        people[name].home().click("Read the plan", "Accept the plan", "Accept").sees("You have accepted")
    coordinator.home().click("Open the round", "Open the round").sees("The round is open")
    coordinator.click("Plan", "Amend the plan")
    coordinator.fill({"Verdicts due": day(70), "Reason for the amendment": "Holidays."}).click("Save")
    coordinator.sees("Amendment 1", "Holidays.").looks_at("plan")


def hand_over(sender, recipient, name):
    sender.home().click("Record shipment").fill({"To": f"{name} Institute, T1"}).looks_at("send").click(
        "Record"
    )
    recipient.home().click("Record arrival").fill({"In good order": True}).looks_at("receive").click("Record")


def calibrate(people, folder):
    alder, birch, cedar, dogwood = (people[name] for name in LABORATORIES)
    typed = {
        "Slope": "0,046",
        "Offset, m/s": "0,24",
        "U at 7 m/s": "0,07",
        "U at 10 m/s": "0,08",
        "U at 13 m/s": "0,1",
    }
    birch.home().click("Submit results").looks_at("own-submissions").page.get_by_text(
        "Submit A1"
    ).first.click()
    birch.fill(typed).click("Check").looks_at("confirm-typed").click("Confirm and submit").sees(
        "Receipt for A1"
    )
    hand_over(birch, alder, "Alder")

    (folder / "broken.csv").write_text("speed,output\n4,80\n6,oops\n")
    (folder / "wrong.json").write_text(json.dumps(iea43(0.04601, serial_number="S-9")))
    (folder / "right.json").write_text(json.dumps(iea43(0.04601)))
    (folder / "certificate.pdf").write_bytes(b"%PDF-1.7 synthetic")
    alder.home().click("Submit results", "Submit A1").looks_at("enter").fill(
        {"File": folder / "broken.csv"}
    ).click("Check")
    alder.sees("broken.csv, row 3, column “output”: “oops” is not a number.").looks_at("enter-refused")
    alder.fill({"File": folder / "wrong.json"}).click("Check").sees("The serial number is “S-9”").looks_at(
        "confirm"
    )
    alder.click("Change something").fill({"File": folder / "right.json"}).click("Check").sees(
        "nothing to warn of"
    )
    alder.fill({"PDF certificate": folder / "certificate.pdf"})
    with alder.page.expect_navigation():
        alder.page.get_by_role("button", name="Confirm and submit").dblclick()
    alder.sees("Receipt for A1, revision 1", "certificate.pdf").looks_at("receipt")
    hand_over(alder, cedar, "Cedar")

    people["Coordinator"].home().looks_at("home").click("See where").sees("Overdue").looks_at("circulation")
    pasted = points_csv(0.04599).replace(",", "\t").replace(".", ",")
    cedar.home().click("Submit results", "Submit A1").fill({"Or paste from a spreadsheet": pasted}).click(
        "Check"
    )
    cedar.sees("Late.").click("Confirm and submit").sees("Late, undecided")
    hand_over(cedar, dogwood, "Dogwood")

    with dogwood.home().click("Submit results").page.expect_download() as download:
        dogwood.page.get_by_role("link", name="Excel template").click()
    download.value.save_as(folder / "filled.xlsx")
    fill_in(folder / "filled.xlsx", slope=0.046 * 1.02, offset=0.24 * 1.02)
    dogwood.click("Submit A1").fill({"File": folder / "filled.xlsx"}).click("Check", "Confirm and submit")
    hand_over(dogwood, birch, "Birch")

    birch.home().click("Submit results", "Submit A1").fill(typed | {"Offset, m/s": "0,247"})
    birch.click("Check", "Confirm and submit").home().click("Decide").sees("+0.10").click(
        "Drift", "Decide on A1"
    )
    birch.fill({"Keep it": True, "What you found": "Sound."}).looks_at("step-1").click(
        "Record the decision"
    ).sees("Kept")


def fill_in(template, slope, offset):
    book = openpyxl.load_workbook(template)
    header = next(row[0].row for row in book.active.iter_rows() if row[0].value == "Reference speed [m/s]")
    for row, (speed, output) in enumerate(planted_points(slope, offset), header + 1):
        for column, value in ((1, speed), (2, output), (5, 0.08)):
            book.active.cell(row, column, value)
    book.save(template)


def close_and_publish(people):
    coordinator, alder, dogwood = people["Coordinator"], people["Alder"], people["Dogwood"]
    coordinator.home().click("Decide", "Submissions").looks_at("who-has-submitted").click("Late, undecided")
    coordinator.sees("The figures are sealed").never_sees("0.0459").click("Accept or refuse")
    coordinator.fill({"Accept: it counts": True, "Reason": "Customs."}).click("Record the decision")
    coordinator.home().click("Close the round").looks_at("close").click("Close and evaluate").looks_at(
        "results"
    )
    expect(coordinator.page.locator("#verdicts .badge.pass")).to_have_count(3)
    expect(coordinator.page.locator("#verdicts tr", has_text="Dogwood")).to_contain_text("2.00")

    assert alder.page.goto(coordinator.page.url).status == 403
    alder.sees("Results are sealed").looks_at("refusal")
    alder.home().click("Check your data").sees("0.046010").looks_at("data-check").click("These are our data")
    expert = (
        people["Expert"].home().click("Record decisions").looks_at("decide").click("Record these decisions")
    )
    expert.looks_at("review").click("Results", "A1").looks_at("deviations").click(
        "Other estimators"
    ).looks_at("estimators")
    coordinator.home().click("See the report").looks_at("draft-report").click(
        "Publish the results", "Publish"
    )
    coordinator.click("Audit trail").sees("Published", "unseen").looks_at("audit")

    dogwood.home().click("Trial round").sees("Fail", "Compliance factor 2.00 %").click("Why this verdict")
    dogwood.page.get_by_text("A1, 10 m/s: 1 pass").click()
    dogwood.sees("All are within the limit").looks_at("why").click("How firm is this verdict?").sees(
        "the same in all 6"
    ).looks_at("firmness")
    alder.home().click("Trial round").sees("Pass").click("Results").sees("(you)").never_sees(
        "Birch", "Cedar", "Dogwood"
    )


def appeal_and_amend(people):
    dogwood, judge, expert, coordinator = (
        people[name] for name in ("Dogwood", "Judge", "Expert", "Coordinator")
    )
    dogwood.home().click("Open the case", "Appeal against the decision")
    dogwood.fill({"Grounds": "We uploaded the wrong run."}).click("Appeal").sees("Waits for an expert")
    expert.home().sees("Nothing waits for you")
    judge.home().click("Open the case", "Decide the appeal")
    judge.fill({"Uphold": True, "Reason": "The certificate bears it out."}).click("Record the decision").sees(
        "Upheld"
    )

    coordinator.click("Submissions").click("Counts", row="Dogwood").click("Propose a correction")
    coordinator.fill({"Or paste from a spreadsheet": points_csv(0.04602)}).click("Check")
    coordinator.fill({"Why does this replace the revision before it?": "After the appeal."}).click(
        "Confirm and submit"
    )
    expert.home().click("See the changes", "Approve or refuse").looks_at("decide-change")
    expert.fill({"Approve: evaluate the round again with it": True, "Reason": "As certified."})
    expert.click("Record the decision").sees("What changed for whom", "from fail").looks_at("changes")
    expert.click("Record decisions", "Record these decisions")

    dogwood.home().click("Standing").sees("Corrective action open")
    coordinator.home().click("Amend the report").fill({"Why is it amended?": "An appeal was upheld."})
    coordinator.click("Preview").sees("from fail to pass").looks_at("preview")
    coordinator.click("Issue the amended report").sees("Replaced", "from fail to pass").looks_at("reports")
    dogwood.click("Standing").sees("In good standing").looks_at("standing").home().click(
        "Trial round", "Reports"
    )
    with dogwood.page.expect_download() as download:
        dogwood.page.get_by_role("link", name="Report, PDF").first.click()
    text = pdf_text(download.value.path().read_bytes())
    assert re.search(r"Report number (PT-[\d-]+)-2 .*This report replaces \1-1 An appeal was upheld", text)
    assert "Dogwood" not in text
    if folder := os.environ.get("SCREENSHOTS"):
        download.value.save_as(f"{folder}/amended.pdf")


def test_the_demo_takes_a_real_pdf_certificate_to_a_verdict_and_a_failure_to_its_remedy(
    chromium, certificates, demo_home, passwords
):
    with serving(command("measnet-pt"), "demo", env=environment(demo_home)) as (site, _):
        names = ("alder", "birch", "coordinator", "expert", "fir")
        alder, birch, coordinator, expert, fir = (
            Visitor(chromium, site).sign_in(n, passwords[n]) for n in names
        )

        alder.click("Submit results", "Submit A1").fill({"File": DATA / "pdf-certificates" / "scan.pdf"})
        alder.click("Check").sees("It may be a scan").looks_at("scan")
        alder.fill({"File": certificates / "windguard-specimen.pdf"}).click("Check")
        alder.sees("0.04587", "0.24453", "Page 3 of your PDF").looks_at("pdf-preview")
        alder.click("Pick other columns").sees("3.936").looks_at("pdf-picker").click("Check")
        alder.fill({"I have checked the warnings above, and the result is as we mean it.": True})
        alder.click("Confirm and submit").sees("windguard-specimen.pdf", "2110000")
        birch.click("Decide").fill({"Decision on A1": "Keep it", "What you found on A1": "Sound."})
        birch.click("Record the decisions")
        coordinator.click("Decide").page.get_by_role("combobox").first.select_option(label="Accept")
        coordinator.page.get_by_label("Reason for").fill("Customs.")
        coordinator.click("Record the decisions").home().click("Close the round", "Close and evaluate")
        expert.home().click("Current round (synthetic)", "Record decisions", "Record these decisions")
        coordinator.never_sees("Publish the results").home().click(
            "See the report", "Publish the results", "Publish"
        )
        alder.home().click("Current round (synthetic)").sees("Pass", "computed verdict pass").click("API")
        alder.page.get_by_role("link", name="rounds", exact=True).click()
        expect(alder.page.get_by_text("/api/v1/rounds/", exact=True).first).to_be_visible(timeout=30_000)

        expert.home().click("Full round-robin (synthetic)", "Diagnosis").sees("Ambient conditions").looks_at(
            "diagnosis"
        )
        expert.home().click("Open the case", "Ask for a follow-up calibration")
        blind = {
            "Type": "Cup 46",
            "Serial number": "B-1",
            "Reference slope": "0,046",
            "Reference offset, m/s": "0,24",
        }
        expert.fill(
            blind
            | {"U of the reference (k = 2), m/s": "0,02", "What the laboratory is to do": "Calibrate it."}
        )
        expert.looks_at("ask-for-follow-up").click("Ask")
        fir.home().click("Open the case", "Submit the follow-up").never_sees("0.046")
        fir.fill({"Or paste from a spreadsheet": points_csv(0.04602)}).click("Check").looks_at("follow-up")
        fir.click("Confirm and submit").sees("Blind", "Pass").looks_at("case")
        removed = "The measures remove the cause. They are no larger uncertainty and no correction factor."
        expert.home().click("Open the case", "Re-evaluate")
        expert.fill({"Effective: close the action": True, removed: True, "Reason": "It passed."}).click(
            "Record the finding"
        )
        fir.click("Standing").sees("In good standing")
