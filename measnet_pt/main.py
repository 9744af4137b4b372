"""The measnet-pt command."""

import os
import sys

from measnet_pt.home import default_home


def main() -> None:
    from django.core.management import execute_from_command_line

    for stream in (sys.stdout, sys.stderr):
        # On Windows, output to a file or a pipe is in a code page, which may lack a letter of a name.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    if sys.argv[1:2] == ["demo"] and not os.environ.get("MEASNET_PT_HOME"):
        os.environ["MEASNET_PT_HOME"] = str(default_home("measnet-pt-demo"))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "measnet_pt.settings")
    execute_from_command_line(sys.argv)
