from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command

from measnet_pt.backups.restoring import restore
from measnet_pt.installation import require_stopped, require_utf8
from measnet_pt.laboratory.models import SigningKey
from measnet_pt.laboratory.signing import Signing
from measnet_pt.management.base import SiteCommand


class Command(SiteCommand):
    help = "Fill an empty installation from a backup, of this version or any earlier one, and audit it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--replace", action="store_true", help="Discard what the database holds now.")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        require_stopped()
        require_utf8()
        manifest = restore(file, replace=replace)
        self.stdout.write(f"Restored the site as it was at {manifest['made_at']} into {settings.HOME}.")
        for key in SigningKey.objects.order_by("institution__name"):
            if Signing(key).status == "unreadable":
                self.stdout.write(
                    f"The signing key of {key.institution} cannot be decrypted here. Copy the file secret-key "
                    f"from the old home into {settings.HOME}, or have the laboratory upload its key again."
                )
        call_command("audit", stdout=self.stdout)
