"""The clock of a search, and the ways in which one ends early."""

import math
import time
from collections.abc import Callable

from solvers.choice.problem import Search

OUT_OF_TIME = "The search was stopped by the time limit."
INTERRUPTED = "The search was interrupted."

_SECONDS_BETWEEN_REPORTS = 1.0


class StoppedError(Exception):
    """The search cannot go on; the message says why, for the user."""


class TooLargeError(StoppedError):
    """Going on would take too much memory."""


class Watch:
    """Times a search, ends it at its limit, and reports on it about once a second."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._began = time.perf_counter()
        self._next_report = _SECONDS_BETWEEN_REPORTS

    @property
    def seconds(self) -> float:
        """How long the search has run."""
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        """How long it may still run."""
        limit = self._search.time_limit
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    def tick(self, news: Callable[[], str]) -> None:
        """Raise `StoppedError` if time is up. Call this often."""
        seconds, search = self.seconds, self._search
        if not self.seconds_left:
            raise StoppedError(OUT_OF_TIME)
        if search.progress and seconds >= self._next_report:
            self._next_report = seconds + _SECONDS_BETWEEN_REPORTS
            search.progress(f"{news()}, {seconds:.0f} s")
