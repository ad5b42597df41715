"""The time limit and the progress of working out the options' figures, before any search.

A `Stopwatch` counts all the time since it was made. Within `time_limit_of`, only the `paced` steps
count: those of the few models that can take minutes.
"""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from problems.study import Options

#: However short the time limit, an ordinary study gets as far as its search.
LEAST_SECONDS = 1.0

_Step = TypeVar("_Step")


class OutOfTimeError(Exception):
    """The time limit passed before the figures were known."""


class Stopwatch:
    """Runs from its creation, against the run's time limit."""

    def __init__(self, run: Options) -> None:
        self._run, self._began, self._told = run, time.perf_counter(), 0

    @property
    def seconds(self) -> float:
        """The time taken so far."""
        return time.perf_counter() - self._began

    def pace(self) -> None:
        """Stop the work if time is up; else tell of it once a second."""
        run, seconds = self._run, self.seconds
        _stop_if_late(run, seconds)
        if run.progress and int(seconds) > self._told:
            self._told = int(seconds)
            run.progress(f"Working out the options, {self._told} s")

    def remaining(self) -> Options:
        """The run, with the time that is left for its search."""
        if (limit := self._run.time_limit) is None:
            return self._run
        return replace(self._run, time_limit=max(limit - self.seconds, min(limit, LEAST_SECONDS)))


@dataclass
class _Account:
    run: Options
    seconds: float = 0.0


_account: ContextVar[_Account | None] = ContextVar("account", default=None)


@contextmanager
def time_limit_of(run: Options) -> Iterator[None]:
    """Within this, paced steps may together take the run's time limit."""
    token = _account.set(_Account(run))
    try:
        yield
    finally:
        _account.reset(token)


def paced(steps: Iterable[_Step]) -> Iterator[_Step]:
    """The steps of a loop, each charged with the time that the loop's body takes."""
    if (account := _account.get()) is None:
        yield from steps
        return
    run = account.run
    for step in steps:
        _stop_if_late(run, account.seconds)
        began, before = time.perf_counter(), account.seconds
        yield step
        account.seconds = before + time.perf_counter() - began
        if run.progress and int(account.seconds) > int(before):
            run.progress(f"Working out the options, {account.seconds:.0f} s")


def _stop_if_late(run: Options, seconds: float) -> None:
    if seconds >= max(run.time_limit or math.inf, LEAST_SECONDS):
        raise OutOfTimeError
