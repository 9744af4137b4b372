"""Questions to the operator, who answers by keyboard or barcode reader."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")


class Quit(Exception):
    """The operator wants to stop for now."""


def say(text: str = "") -> None:
    print(text, flush=True)


def _drop_typed_ahead() -> None:
    """Forget what was typed or scanned before the question, for it is no answer to it."""
    if not sys.stdin.isatty():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)


def ask(question: str) -> str:
    """Return the next line that is not empty. “quit”, Ctrl-C and the end of the input raise `Quit`."""
    _drop_typed_ahead()
    while True:
        try:
            answer = "".join(filter(str.isprintable, input(f"{question} "))).strip()
        except (EOFError, KeyboardInterrupt):
            say()
            raise Quit from None
        except UnicodeError:
            continue
        if answer.casefold() == "quit":
            raise Quit
        if answer:
            return answer


def choose(question: str, options: Sequence[tuple[str, T]]) -> T:
    """Return the only option, or else the one whose number the operator gives."""
    if len(options) == 1:
        return options[0][1]
    numbered = {str(number): option for number, option in enumerate(options, 1)}
    for number, (text, _) in numbered.items():
        say(f"  {number}  {text}")
    while (answer := ask(f"{question} Type its number:")) not in numbered:
        say(f"Type a number from 1 to {len(options)}, or “quit”.")
    return numbered[answer][1]
