from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from measnet_pt.management.base import SiteCommand
from measnet_pt.records.inspection import inspect

SHOWN = 200


class Command(SiteCommand):
    help = "Check the hash chain, every record that it seals, and every stored file. Exits with 1 on damage."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--since", default="", metavar="FINGERPRINT", help="From an earlier audit, or a report's mail."
        )

    def handle(self, *args: Any, since: str, **options: Any) -> None:
        self.require_site()
        found = inspect(since.strip().lower())
        if found.damage:
            self.stdout.write("\n".join(found.damage[:SHOWN]))
            raise CommandError(f"There is damage in {len(found.damage)} of the records, links and files.")
        self.stdout.write(f"No damage in {found.seals} sealed records and {found.files} files.")
        self.stdout.write(f"Fingerprint: {found.fingerprint or 'none yet'}")
