"""schemathesis against a demo of its own on loopback, as each role. No answer may have a status from 500 on."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import command, environment, serving
from tests.test_installation import fetch

# Made-up ids would hardly ever meet a record. A text is the list whose first id is taken.
IDS = {
    "alder": {"round_id": 5, "id": "calibrations/"},
    "coordinator": {"round_id": 5, "id": "rounds/5/anemometers/"},
    "expert": {"round_id": 4, "id": "rounds/4/submissions/"},
    "fir": {"round_id": 3},
}


def main(examples, home):
    env, failed = environment(home) | {"MEASNET_PT_REQUESTS_PER_MINUTE": "1000000", "no_proxy": "*"}, False
    with serving(command("measnet-pt"), "demo", env=env) as (site, _):
        tokens = {
            each["username"]: each["token"] for each in json.loads((home / "demo-accounts.json").read_text())
        }
        for name, wanted in IDS.items():
            ids = {
                key: fetch(f"{site}/api/v1/{each}", tokens[name])["results"][0]["id"] if key == "id" else each
                for key, each in wanted.items()
            }
            (home / "schemathesis.toml").write_text(
                "[parameters]\n" + "".join(f'"path.{k}" = {v}\n' for k, v in ids.items())
            )
            only = {"alder": "", "fir": "/cases/"}.get(
                name, "/rounds/|/cases/|/(institutions|tunnels|invitations|people)/"
            )
            options = {
                "--header": f"Authorization: Token {tokens[name]}",
                "--checks": "not_a_server_error",
                "--max-examples": examples,
                "--phases": "coverage,fuzzing",
                "--include-path-regex": only or ".",
                "--exclude-path": "/api/v1/tokens/{token_key}/",  # It would revoke its own.
                "--suppress-health-check": "all",
                "--request-timeout": "120",
                "--seed": "1",
            }
            arguments = [part for pair in options.items() for part in pair]
            done = subprocess.run(
                [command("schemathesis"), "run", f"{site}/api/v1/schema/", *arguments], cwd=home, env=env
            )
            failed |= done.returncode != 0
    return failed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(sys.argv[1] if sys.argv[1:] else "20", Path(temporary)))
