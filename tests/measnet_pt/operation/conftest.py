"""These run the real commands, on whichever database the tests use."""

import os
import secrets
from contextlib import contextmanager
from urllib.parse import urlsplit

import httpx
import pytest
from django.db import connection

from measnet_pt.accounts.services.tokens import create_token
from tests.support import command, environment, server_process


def _on(name):
    return urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()


class Site:
    """The tests' own database and home, for other processes."""

    def __init__(self, home):
        name = connection.settings_dict["NAME"]
        url = f"sqlite:///{name}" if connection.vendor == "sqlite" else _on(name)
        self.env = environment(home) | {"DATABASE_URL": url}

    @contextmanager
    def served(self, *options):
        with server_process(command("measnet-pt"), "serve", *options, env=self.env) as (
            process,
            self.address,
            _,
        ):
            yield process

    def client(self, person):
        headers = {"Authorization": f"Token {create_token(user=person)[1]}"}
        return httpx.Client(base_url=f"{self.address}/api/v1/", headers=headers, timeout=120, trust_env=False)


@pytest.fixture
def site(transactional_db, tmp_path):
    return Site(tmp_path)


@pytest.fixture
def elsewhere(transactional_db, tmp_path):
    """The environment of an empty installation."""
    env, name = environment(tmp_path / "elsewhere"), f"restored_{secrets.token_hex(4)}"
    if connection.vendor == "sqlite":
        yield env
        return
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name}")
    yield env | {"DATABASE_URL": _on(name)}
    with connection.cursor() as cursor:
        cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")
