"""Progress on standard error: a bar on a screen, and a few lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress


@contextmanager
def progress(title: str, *, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """Show the progress of a long job. It yields a function to call with the share that is done, from 0 to 1."""
    console = Console(stderr=True)
    if shown and console.is_terminal:
        with Progress(console=console, transient=True) as bar:
            task = bar.add_task(title, total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    told = {0}

    def tell(share: float) -> None:
        if shown and (quarter := int(4 * share)) not in told:
            told.add(quarter)
            print(f"{title}: {25 * quarter} %", file=sys.stderr)

    yield tell
