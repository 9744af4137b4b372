"""The web server behind `serve` and `demo`."""

import gc
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from waitress.server import create_server

from calibration.formats.files.source import MAX_FILE_BYTES
from measnet_pt import worker
from measnet_pt.installation import at_work
from measnet_pt.web.gateway import site_application


def serve(host: str, port: int, *, ready: Callable[[str], None], with_worker: bool = True) -> None:
    """Serve, and work off the task queue, until interrupted. `ready` gets the address once the port is bound."""
    proxy: dict[str, Any] = {
        "trusted_proxy": "127.0.0.1",
        "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for",
    }
    if not 0 <= port < 2**16:
        raise CommandError(f"There is no port {port}.", returncode=2)
    try:
        server: Any = create_server(
            site_application(),
            host=host,
            port=port,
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
        ready(f"http://{host}:{getattr(server, 'effective_port', port)}/")
        server.run()
