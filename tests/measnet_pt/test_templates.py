"""What holds for all templates."""

import re
from pathlib import Path

from django.conf import settings
from django.template import Context, Template

from measnet_pt.rounds.models import Round

LONGEST_LINE = 140


def test_no_line_of_a_template_is_too_long_to_read():
    templates = list(Path(settings.TEMPLATES[0]["DIRS"][0]).rglob("*.html"))
    too_long = [
        f"{path}:{number}"
        for path in templates
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if len(line) > LONGEST_LINE
    ]
    assert templates
    assert too_long == []


def test_no_template_decides_by_the_users_role():
    role = re.compile(r"{% (?:el)?if [^%]*\buser\.(is_superuser|is_expert|manages_institution)")
    templates = Path(settings.TEMPLATES[0]["DIRS"][0]).rglob("*.html")
    assert [str(path) for path in templates if role.search(path.read_text(encoding="utf-8"))] == []


def test_an_unknown_attribute_is_noticed_even_in_a_condition(unknown_attributes):
    Template("{{ round.title }}{% if round.titel %}{% endif %}").render(Context({"round": Round()}))
    assert unknown_attributes.pop().endswith("Round has no `titel`")
