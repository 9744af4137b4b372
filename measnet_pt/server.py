"""The web server behind `serve` and `demo`."""

import gc
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from waitress.adjustments import Adjustments
from waitress.server import create_server

from calibration.formats.files.source import MAX_FILE_BYTES
from measnet_pt import worker
from measnet_pt.installation import at_work
from measnet_pt.web.gateway import site_application


def listening_sockets(host: str, port: int) -> list[socket.socket]:
    """Bind each address of a host. Waitress would set SO_REUSEADDR first, which on Windows takes a busy port."""
    addresses: Any = Adjustments(host=host, port=port).listen
    sockets = []
    with ExitStack() as opened:
        for family, kind, protocol, address in addresses:
            listener = opened.enter_context(socket.socket(family, kind, protocol))
            if sys.platform == "win32":
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            else:  # Here it only lets a new server follow one that has just ended.
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if family == socket.AF_INET6:
                listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            listener.bind(address)
            listener.listen()
            sockets.append(listener)
        opened.pop_all()
    return sockets


def serve(host: str, port: int, *, ready: Callable[[str], None], with_worker: bool = True) -> None:
    """Serve, and work off the task queue, until interrupted. `ready` gets the address once the port is bound."""
    proxy: dict[str, Any] = {
        "trusted_proxy": "127.0.0.1",
        "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for",
    }
    if not 0 <= port < 2**16:
        raise CommandError(f"There is no port {port}.", returncode=2)
    try:
        sockets = listening_sockets(host, port)
        server: Any = create_server(
            site_application(),
            sockets=sockets,
            threads=8,
            max_request_body_size=3 * MAX_FILE_BYTES,
            **(proxy if settings.HTTPS else {}),
        )
    except (OSError, ValueError) as error:
        raise CommandError(
            f"Cannot listen on {host}:{port} ({error}). Choose another --port.", returncode=2
        ) from None
    gc.freeze()  # Else each full collection walks all of Django and SciPy, and a request waits 0.1 s for it.
    if with_worker:
        threading.Thread(target=worker.run, name="tasks", daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # Then waitress lets its requests end.
    with at_work():
        ready(f"http://{host}:{sockets[0].getsockname()[1]}/")
        server.run()
