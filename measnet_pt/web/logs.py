"""Keeping the keys of links out of the log, which names the path of a request that fails."""

import logging
import re

_KEY = re.compile(r"(/(?:delivery|links|join|email/confirm|password/reset)/)[\w-]{20,}")


class WithoutKeys(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _KEY.sub(r"\1KEY", super().format(record))
