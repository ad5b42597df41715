"""Dynamic programming, which hands its designs and its bound to HiGHS if it grows too large."""

from solvers.choice import dp
from solvers.choice.race import Race
from solvers.choice.watch import TooLargeError


def search(race: Race) -> bool:
    """Rank the best designs and prove it, or raise `StoppedError`."""
    try:
        return dp.search(race)
    except TooLargeError:
        race.method = "highs"
    from solvers.choice import highs  # Pyomo is slow to import.

    return highs.search(race)
