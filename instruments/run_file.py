"""From a journal to the run file that `measnet-cal tunnel` and the site read."""

import csv
import io
from collections.abc import Iterator

from calibration.formats.runs.columns import LONGEST_NOTE
from calibration.formats.runs.reader import AGENT, RUN_FORMAT
from instruments.journal import History, Stretch


def run_csv(history: History) -> bytes:
    """Return the run file for a journal.

    The same journal always gives the same bytes, by which the site knows a run that it has.
    """
    start, text = history.start, io.StringIO()
    named = {
        f"{identity}, as {name}": None
        for each in history.sessions
        for name, identity in each.instruments.items()
    }
    writer = csv.writer(text, lineterminator="\n")
    above = {
        "Recorded by": f"{AGENT} {start['software_version']}",
        "Run format": RUN_FORMAT,
        "Run id": start["id"],
        "Serial number": start["serial_number"],
        "Date": start["at"][:10],
        "Instruments used": " | ".join(named)[:LONGEST_NOTE],
        "Run note": " ".join(run_notes(history))[:LONGEST_NOTE],
    }
    writer.writerows([*((label, value) for label, value in above.items() if value), ()])
    writer.writerow(["step", "phase", "set_point [m/s]", "time [s]", *start["headings"]])
    for stretch in _stretches_that_count(history):
        first = [stretch.step or stretch.phase, stretch.phase, f"{stretch.set_point:g}"]
        writer.writerows(
            [*first, *("" if each is None else f"{each:.10g}" for each in row)] for row in stretch.rows
        )
    return text.getvalue().encode("utf-8-sig")


def _stretches_that_count(history: History) -> Iterator[Stretch]:
    """Yield each step's last sampling with the settling before it, and the zeros and run-ins that serve them."""
    final = {
        each.step: each for session in history.sessions for each in session.kept if each.phase == "measure"
    }
    for session in history.sessions:
        counts = [each.phase == "measure" and final[each.step] is each for each in session.kept]
        for stretch, own, next_counts in zip(session.kept, counts, [*counts[1:], False], strict=False):
            serves = any(counts) or session is history.sessions[-1]
            if own or (next_counts if stretch.phase == "settle" else serves and stretch.phase != "measure"):
                yield stretch


def run_notes(history: History) -> Iterator[str]:
    if history.start["synthetic"]:
        yield "These data are synthetic, from an emulated tunnel."
    done = 0
    for before, session in zip([None, *history.sessions], history.sessions, strict=False):
        if before:
            cause = before.halted.split("\n")[0][:150] or "The agent ended without warning."
            where = f"after step {done}" if done else "before its first step"
            yield f"The run broke off {where}, and was resumed on {session.began[:16].replace('T', ' at ')}. {cause}"
        done = max([done, *(each.step or 0 for each in session.kept if each.phase == "measure")])
    for step, reason in dict(each for session in history.sessions for each in session.repeats).items():
        yield f"Step {step} was repeated. {reason[:150]}"
