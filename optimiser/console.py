"""What the command line says on standard error: errors, warnings and progress."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from problems.errors import StudyError

_MOST_FAULTS = 50


def say(text: str) -> None:
    """Print a line, in which users' text cannot steer the terminal."""
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear + _inert(text), file=sys.stderr, flush=True)


def say_warnings(warnings: Iterable[str]) -> None:
    """Print each warning."""
    for warning in warnings:
        say(f"Warning: {warning}")


def say_faults(error: StudyError) -> None:
    """Print what is wrong with the input, a line for each fault."""
    for fault in error.faults[:_MOST_FAULTS]:
        say(f"Error: {fault}")
    if len(error.faults) > _MOST_FAULTS:
        say(f"... and {len(error.faults) - _MOST_FAULTS:,} more errors.")


class Progress:
    """Shows how a long run is going: in place on a terminal, and as occasional lines in a log."""

    def __init__(self) -> None:
        self.due = time.monotonic() + 1

    def __call__(self, text: str) -> None:
        if time.monotonic() < self.due:
            return
        if sys.stderr.isatty():
            print(f"\r\x1b[K{_inert(text)[:79]}", end="", file=sys.stderr, flush=True)
        else:
            say(text)
        self.due = time.monotonic() + (0.2 if sys.stderr.isatty() else 5)


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A `Progress` whose last line is wiped when the work is done."""
    try:
        yield Progress()
    finally:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def saying_if_interrupted(can_resume: bool) -> Iterator[None]:
    """Say why a run ends with no answer."""
    try:
        yield
    except KeyboardInterrupt:
        say("Interrupted." + " Finished cases are kept; run again to resume." * can_resume)
        raise


def _inert(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\xa0" else repr(c)[1:-1] for c in text)
