"""What a method of detection finds in one record."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.drift.bend_fit import Fit
from solvers.drift.strays import resolution

#: `false_alarm` is the chance over this many samples, or over the whole of a longer record.
REFERENCE_LENGTH = 1000


@dataclass(frozen=True)
class Alarm:
    """The time of an alarm, of the change behind it, and the line as it was known then."""

    at: float
    change_at: float
    make_fit: Callable[[], Fit]


@dataclass(frozen=True)
class Drift:
    """The line that a record follows at its end, fitted `since` some time, and any alarm.

    `changes` holds the time of every alarm that later readings bear out. `suspect` marks a
    record with no alarm but with signs of a drift. `strays` are the readings that were left out.
    """

    fit: Fit
    since: float
    alarm: Alarm | None = None
    changes: tuple[float, ...] = ()
    suspect: bool = False
    strays: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


def rounding_variance(values: Floats) -> float:
    """The variance that coarse rounding may hide: what readings lack of half a step's noise.

    Without it, one flicker of the last digit after a long constant run would be an alarm.
    """
    seen = np.mean(np.diff(values, 2) ** 2) / 6
    return max((resolution(values) / 2) ** 2 - float(seen), 0.0)
