"""In Chromium, on the demo: from an empty workspace to a certificate, and from there to the open round."""

import subprocess

from tests import boom, rig
from tests.browser.visitor import Visitor
from tests.support import command, environment, pdf_text, serving
from tests.workshop import picture, run_csv
from tests.world import day


def test_a_run_becomes_a_certificate_and_a_result_in_the_round(chromium, demo_home, passwords, tmp_path):
    with serving(command("measnet-pt"), "demo", env=environment(demo_home)) as (site, _):
        newcomer, technician, head = (
            Visitor(chromium, site).sign_in(name, passwords[name]) for name in ("birch", "alder2", "alder")
        )
        set_up_a_workspace(newcomer, tmp_path)
        perform(technician, demo_home)
        head.page.goto(technician.page.url)
        approve_and_submit(head)
        head.home().click("Laboratory").looks_at("calibrations").click("Anemometers", "SYN-2001")
        head.sees("Since the first").looks_at("history")
        keep_the_tunnel_qualified(head, tmp_path)
        correct_the_settings(head, tmp_path)
        calibrate_in_the_field(head, tmp_path)


def test_the_page_of_a_calculation_waits_in_place_and_then_shows_the_result(chromium, demo_home, passwords):
    env = environment(demo_home)
    with serving(command("measnet-pt"), "serve", "--no-worker", env=env) as (site, _):
        head = Visitor(chromium, site).sign_in("alder", passwords["alder"])
        head.click("Laboratory", "Field", "Synthetic boom, batch 1").sees("Waiting for its turn")
        head.looks_at("calculating")
        heading, bar = head.page.query_selector("h2"), head.page.query_selector("progress")
        head.page.wait_for_function("bar => !bar.isConnected", arg=bar)
        assert heading.is_visible()  # The bar is new, and the page is not.
        with subprocess.Popen([command("measnet-pt"), "worker"], env=env) as worker:
            try:
                head.page.get_by_text("Rejected").first.wait_for()
            finally:
                worker.terminate()


def set_up_a_workspace(visitor, folder):
    visitor.click("Laboratory").sees("Before your first certificate").never_sees("Willow").looks_at(
        "empty-workspace"
    )
    visitor.click("Enter the settings", "Begin with an empty budget instead")
    visitor.fill({"Calibration factor k_c": "1,004"})
    term = visitor.page.get_by_role("group", name="Term 1")
    term.get_by_label("Source").fill("Transducer")
    term.get_by_label("Applies to").select_option("dp")
    term.get_by_label("Size").fill("0,1")
    visitor.click("Save as a new version").sees("ratio of pressures or of speeds").looks_at(
        "settings-refused"
    )
    visitor.fill({"k_c is a ratio of": "Speeds"}).click("Save as a new version")
    visitor.sees("1.004, a ratio of speeds", "0.10 Pa").looks_at("tunnel")
    visitor.click("Anemometers", "Add").fill(
        {"Serial number": "B-1", "Manufacturer": "Synthetic", "Type": "Cup"}
    )

    (folder / "odd.csv").write_bytes(run_csv(rows=rig.changed(rig.samples(), rig.DP, "PDT-101")))
    visitor.click("Save", "Upload a run").fill({"Run files": folder / "odd.csv"}).click("Calculate")
    visitor.looks_at("upload-refused").click("Pick the columns")
    visitor.fill({"Dynamic pressure": "PDT-101", "Unit: Dynamic pressure": "Pa"}).looks_at("columns")
    visitor.click("Save", "Calculate").sees("0.0461840", "No reference instrument is listed")  # 0.046 × 1.004


def perform(technician, folder):
    rows = rig.samples((*rig.SPEEDS, 10), line=(0.04587, 0.2445))
    rows[200][rig.OUTPUT] = 0
    (folder / "a1.csv").write_bytes(run_csv("Serial number,Example Serial Number\n", rows=rows))
    (folder / "cut.csv").write_bytes(run_csv("Serial number,SYN-2002\n")[:-60])
    (folder / "photo.png").write_bytes(picture(size=(400, 300)))
    runs = [folder / name for name in ("a1.csv", "cut.csv", "example-run.csv")]
    technician.click("Laboratory", "Upload runs").fill({"Run files": runs, "Mounting tube, mm": "33,7"})
    technician.click("Calculate").sees("In step 13: The file is cut off here.").looks_at("batch")
    technician.click("Example Serial Number (Example Anemometer)").sees("dropouts or spikes in step 4")
    technician.page.get_by_text("Single samples").click()
    technician.looks_at("calibration-failed")
    with technician.page.expect_navigation():
        technician.page.get_by_role("link", name="Exclude").nth(3).click()
    technician.fill({"Reason": "The counter dropped out."}).click("Exclude").sees(
        "Excluded: The counter dropped out."
    )
    technician.click("Add the photo").fill({"Photo": folder / "photo.png"}).click("Add")
    technician.never_sees("Before it can be approved").click("Check", "Sign as checked").sees(
        "cannot approve it"
    )


def approve_and_submit(head):
    head.click("Approve").looks_at("approve").click("Approve and issue").sees("Issued").looks_at(
        "calibration-issued"
    )
    with head.page.expect_download() as download:
        head.page.get_by_role("link", name="Certificate AWL-").click()
    assert "Step 4 is excluded. The counter dropped out." in pdf_text(download.value.path().read_bytes())
    head.click("Validity and checksums").sees("Valid.").never_sees("Rowan").looks_at("validity")
    head.page.go_back()
    head.click("Submit to the round").sees("Receipt for A1, revision 1", "PDF certificate")


def keep_the_tunnel_qualified(head, folder):
    head.click("Tunnels", "Tunnel 1", "Control chart").sees("Baseline").looks_at("control-chart")
    head.click("Tests", "Record a modification").fill({"What was changed": "A new honeycomb."})
    head.click("Record").sees("Due again").looks_at("tests-due")
    head.click("Add", row="Flow uniformity").looks_at("add-study")
    with head.page.expect_download() as download:
        head.page.get_by_role("link", name="example").click()
    download.value.save_as(folder / "map.csv")
    head.fill({"File": folder / "map.csv", "Anemometer's width b, mm": 200, "Anemometer's height h, mm": 280})
    head.click("Calculate").sees("Pass").looks_at("uniformity").click("Adopt into the settings")
    head.sees("Flow uniformity").looks_at("adopt").click("Save as a new version")
    head.click("Facility report").looks_at("facility-reports")
    head.click("DAQ agent", "Create my token").sees("daq_").looks_at("agent").click("Revoke").never_sees(
        "daq_"
    )


def correct_the_settings(head, folder):
    head.click("Letterhead").fill({"Time zone": "UTC"}).click("Save").looks_at("letterhead")
    head.click("Tunnels", "Tunnel 1", "New version").sees("starts from version 3")
    head.fill({"Valid from": day(-200), "Flow correction k_f": "1,001", "What changed, and why": "A slip."})
    head.click("Show the changes").sees(
        "On that day version 1 holds", "k_f: from 1 to 1.001", "Version 2 holds"
    )
    assert head.page.locator("#changes li").count() == 1
    head.looks_at("settings-changes").click("Save as a new version").sees("Changed against version 1")
    (folder / "facility.toml").write_text(rig.EXAMPLE, encoding="utf-8")
    head.click("From a file").fill(
        {"Facility file": folder / "facility.toml", "What changed, and why": "New."}
    )
    head.click("Show the changes").sees("Against version 3", "k_f: from 1 to 1.005").looks_at("settings-file")
    head.click("Save as a new version").sees("version 5 In force")


def calibrate_in_the_field(head, folder):
    (folder / "boom.csv").write_text(boom.as_csv(boom.records(10)))
    head.click("Field").sees("Synthetic boom").looks_at("fields").click("New field calibration")
    head.fill({"Name": "Batch 2", "Logger files": folder / "boom.csv"}).click("Upload")
    head.fill(
        {
            "Calibrate: A [Hz]": True,
            "Serial number: A [Hz]": "F-7",
            "Its column": "Ref [Hz]",
            "Direction": "Dir",
        }
    )
    head.fill({"Or its slope": "0,62", "And its offset, m/s": "0,2"}).click("Calculate")
    head.sees("either the sector or the boom's bearing").looks_at("field-columns")
    head.fill({"Or the boom's bearing, °": 85}).click("Calculate")
    head.page.get_by_text("Speed in m/s = 0.6").wait_for()
    head.sees("F-7", "Accepted").looks_at("field")
