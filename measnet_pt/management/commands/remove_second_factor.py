from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import credentials
from measnet_pt.management.base import SiteCommand


class Command(SiteCommand):
    help = "For someone who has lost their authenticator and their recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        self.require_site()
        person = User.objects.filter(username__iexact=username).first()
        if person is None or not credentials.remove_second_factor(person):
            raise CommandError(f"There is no account “{username}” with a second factor.", returncode=2)
        self.stdout.write(f"{person} can sign in with the password alone, and set up a new one.")
