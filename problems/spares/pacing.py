"""The time limit and the progress of working out the options, before the search."""

import math
import time
from dataclasses import replace

from problems.study import Options

#: However short the time limit, an ordinary study gets as far as its search.
LEAST_SECONDS = 1.0


class OutOfTimeError(Exception):
    """The time limit passed before the options' figures were known."""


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
        if seconds >= max(run.time_limit or math.inf, LEAST_SECONDS):
            raise OutOfTimeError
        if run.progress and int(seconds) > self._told:
            self._told = int(seconds)
            run.progress(f"Working out the options, {self._told} s")

    def remaining(self) -> Options:
        """The run, with the time that is left for its search."""
        if (limit := self._run.time_limit) is None:
            return self._run
        return replace(self._run, time_limit=max(limit - self.seconds, min(limit, LEAST_SECONDS)))
