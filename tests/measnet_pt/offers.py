"""Follows the links and submits the forms that a round offers to one person, and lists what is refused."""

import re
from collections import Counter
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import resolve

from tests.world import PDF, TYPED

REFUSALS = (403, 404, 405, 409)
LINKS_OF_A_KIND = 4
"""How many links from one route to another are followed. The pages under results only lead to each other."""
_TEXTS = re.compile("reason|comments|grounds|cause|measures|evidence")
_VALUES = TYPED | {"slope": 0.04602}


@dataclass
class Form:
    """A form that is sent by POST, as a browser would read it."""

    action: str
    values: dict = field(default_factory=dict)
    choices: dict = field(default_factory=dict)
    """The options of each list, group of radio buttons and checkbox that comes without a choice."""
    files: list = field(default_factory=list)

    def fillings(self):
        """Yield the form filled in, as often as it takes to have used the first two options of each choice."""
        for turn in range(min(2, max(map(len, self.choices.values()), default=1))):
            chosen = {name: options[turn % len(options)] for name, options in self.choices.items()}
            files = {name: SimpleUploadedFile("new.pdf", PDF + b" new") for name in self.files}
            yield chosen | self.values | files


class Page(HTMLParser):
    """The links and forms in a page's main part."""

    def __init__(self, text):
        super().__init__()
        self.links, self.forms, self._form, self._open = [], [], None, None
        self.feed(text[text.index("<main") : text.index("</main>")])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "a" and given.get("href", "").startswith(("/rounds/", "/cases/")):
            self.links.append(given["href"].partition("#")[0])
        elif tag == "form" and given.get("method") == "post":
            self.forms.append(Form(given.get("action", "")))
            self._form = self.forms[-1]
        elif self._form and "disabled" not in given:
            self._control(tag, given)

    def _control(self, tag, given):
        form, name, value = self._form, given.get("name"), given.get("value") or ""
        kind = given.get("type", "text") if tag == "input" else tag
        if kind == "option":
            name = self._open
        if not name or kind == "button":
            return
        if kind in ("select", "textarea"):
            self._open = name
        if kind in ("option", "radio", "checkbox"):
            if value and given.keys() & {"selected", "checked"}:
                form.values.setdefault(name, []).append(value)
            elif value or kind == "checkbox":
                form.choices.setdefault(name, []).append(value or "on")
        elif kind == "file":
            form.files += [name] if "required" in given else []
        elif kind != "select":
            needed = "required" in given or _TEXTS.search(name)
            form.values[name] = value or _VALUES.get(name, "Synthetic words" if needed else "")

    def handle_data(self, data):
        if self.lasttag == "textarea" and self._open and data.strip():
            self._form.values[self._open] = data.strip()

    def handle_endtag(self, tag):
        self._open = None if tag in ("select", "textarea") else self._open
        self._form = None if tag == "form" else self._form


def _route(url):
    return resolve(urlsplit(url).path).url_name


def try_all(browser, start="/"):
    """Return what was refused, and the routes whose form was accepted. Each write is undone.

    A form may turn down what is typed into it. It must not turn down the person or the moment.
    """
    waiting, visited, refused, accepted = [(start, "")], {start}, [], set()
    followed = Counter()
    while waiting:
        url, source = waiting.pop(0)
        answer = browser.get(url)
        if answer.status_code != 200:
            refused.append(f"{source} links to {_route(url)}: status {answer.status_code}")
            continue
        page = Page(answer.text)
        if "form" in answer.context and not page.forms:
            refused.append(f"{source} links to {_route(url)}, which has nothing to submit")
        for form in page.forms:
            target = form.action or url
            for values in form.fillings():
                with transaction.atomic():
                    status = browser.post(target, values).status_code
                    transaction.set_rollback(True)
                if status in REFUSALS:
                    refused.append(f"{source} leads to {_route(target)}: status {status}")
                elif status < 400:
                    accepted.add(_route(target))
        for link in page.links:
            kind = _route(url), _route(link)
            if link not in visited and followed[kind] < LINKS_OF_A_KIND and "/results/" not in url:
                visited.add(link)
                followed[kind] += 1
                waiting.append((link, _route(url)))
    return sorted(set(refused)), accepted
