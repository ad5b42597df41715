"""The time limit and the progress of working out the options' figures, before any search.

Most models take one pass over all options. The few that can take minutes go in `paced` steps.
"""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from problems.study import Options

#: However short the time limit, an ordinary study gets as far as its search.
LEAST_SECONDS = 1.0

_Step = TypeVar("_Step")


class OutOfTimeError(Exception):
    """The time limit passed before the options' figures were known."""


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
        if account.seconds >= max(run.time_limit or math.inf, LEAST_SECONDS):
            raise OutOfTimeError
        began, before = time.perf_counter(), account.seconds
        yield step
        account.seconds = before + time.perf_counter() - began
        if run.progress and int(account.seconds) > int(before):
            run.progress(f"Working out the options, {account.seconds:.0f} s")
