"""An administrator sets up fourteen laboratories from one table, and names a successor."""

from tests.browser.visitor import PASSWORD, Visitor
from tests.support import command, environment, run, serving

LONG = "Windkanalbetriebsgesellschaft" * 4
NAMES = [LONG, *(f"Synthetic {number}" for number in range(1, 14))]


def test_the_network_takes_two_forms_and_a_long_name_fits_a_phone(chromium, tmp_path):
    env, table = (
        environment(tmp_path / "home") | {"DJANGO_SUPERUSER_PASSWORD": PASSWORD},
        tmp_path / "network.csv",
    )
    rows = (f"{name};{n} Example Road;Tunnel 1;ja;head{n}@example.org;ja" for n, name in enumerate(NAMES))
    table.write_text(
        "\n".join(["Labor;Adresse;Windkanal;anerkannt;E-Mail;Verwalter", *rows]), encoding="utf-8"
    )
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
        administrator, methods = Visitor(chromium, site).sign_in("admin"), []
        administrator.page.on("request", lambda request: methods.append(request.method))
        administrator.click("Network", "Import a table").page.locator("input[type=file]").set_input_files(
            table
        )
        administrator.click("Read the table").sees("head13@example.org").looks_at("network-preview")
        administrator.click("Import and invite").looks_at("network-imported")
        assert methods.count("POST") == 2
        links = administrator.main.locator("code").all_inner_texts()
        assert len(links) == 14

        head = Visitor(chromium, site)
        head.page.goto(links[0])
        head.fill({"Your name": "Head", "Password": PASSWORD, "Password again": PASSWORD}).click(
            "Create my account"
        )
        administrator.click("Back to the network", LONG, "Name a successor")
        administrator.fill({"Successor": "Synthetic 1", "Reason": "Sold."}).click("Name the successor")
        head.home().click("See the proposal").looks_at("succession")
        head.click("Consent").sees("takes part in new rounds in its place")
