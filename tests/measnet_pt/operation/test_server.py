"""A second server on a busy port fails."""

import socket
from types import SimpleNamespace

import pytest
from django.core.management import CommandError

from measnet_pt import server


def test_a_second_server_is_told_to_choose_another_port():
    (first,) = server.listening_sockets("127.0.0.1", 0)
    with first, pytest.raises(CommandError, match="Choose another --port"):
        server.serve("127.0.0.1", first.getsockname()[1], ready=pytest.fail, with_worker=False)


def test_on_windows_the_port_is_bound_for_exclusive_use_and_not_for_reuse(monkeypatch):
    monkeypatch.setattr(server, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)  # Linux has none.
    (listener,) = server.listening_sockets("127.0.0.1", 0)
    with listener:
        options = (socket.SO_EXCLUSIVEADDRUSE, socket.SO_REUSEADDR)
        assert [listener.getsockopt(socket.SOL_SOCKET, each) for each in options] == [1, 0]
