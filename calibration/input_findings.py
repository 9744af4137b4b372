"""What a person should know about input that was accepted."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """One remark on input that was accepted. A warning may change a result and needs an answer; a note only informs."""

    code: str
    message: str
    severity: Literal["warning", "note"] = "warning"
