"""A coordinator imports past rounds as they were kept: a wide workbook, and a table that needs a pick."""

from tests.browser.visitor import Visitor
from tests.support import DATA, command, environment, run, serving

PASSWORD = "correct horse battery"
SET_PASSWORD = f"""
from measnet_pt.accounts.models import User
person = User.objects.get(username="coordinator")
person.set_password({PASSWORD!r})
person.save()
"""
WRITTEN = DATA / "as-people-write"


def test_a_wide_workbook_is_previewed_and_an_unknown_status_is_asked_about(chromium, tmp_path):
    env, german = environment(tmp_path / "home"), tmp_path / "ringversuch.csv"
    text = (WRITTEN / "status_column.csv").read_text(encoding="utf-8")
    german.write_text(text.replace("member", "Mitglied").replace("applicant", "Bewerber"), encoding="utf-8")
    assert run("measnet-pt", "restore", DATA / "format-1" / "backup.zip", env=env).returncode == 0
    assert run("measnet-pt", "shell", "-c", SET_PASSWORD, env=env).returncode == 0
    with serving(command("measnet-pt"), "serve", env=env) as (site, _):
        visitor = Visitor(chromium, site).sign_in("coordinator", PASSWORD)

        def upload(title, file):
            visitor.page.goto(f"{site}/rounds/import/")
            visitor.fill({"Title": title, "Ended on": "2014-10-01"})
            visitor.page.locator("input[type=file]").set_input_files(file)
            return visitor.click("Read the table")

        upload("Wide", WRITTEN / "wide.xlsx").sees("14 results", "over their columns: “A1”, “A2”")
        visitor.page.get_by_text("The 14 results as they were read").click()
        visitor.sees("0.63892").looks_at("import-wide")

        upload("Ringversuch", german).sees("could say who contributes").looks_at("import-question")
        visitor.page.locator("#pick-reference").select_option(label="Status = Mitglied")
        visitor.click("Read the table").sees("Not contributing: L07").looks_at("import-picked")
        visitor.click("Import").sees("The round is imported")
