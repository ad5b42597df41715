"""The admissible periods of a crew, the best of them, and the longest admissible repair time.

Measures rise and fall with the period, and ripple where rounds overrun. So the range is scanned
first; then every turn that could hide a crossing is refined, and only then each crossing.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from functools import partial
from itertools import groupby, pairwise

from scipy import optimize

from problems.goal import SLACK, Goal, Limit
from problems.maintenance.model import Model, figure
from problems.maintenance.study import LONGEST_TIME, NEVER, Crew
from problems.measures import Measures
from problems.units import HOURS_PER_YEAR

#: What binds at an end of a window that is an end of the range searched.
RANGE = "range"

_PRECISION = 1e-7
#: Relative differences below this are the models' own noise.
_NOISE = 1e-8


@dataclass(frozen=True)
class Window:
    """A stretch of admissible periods, and the limit that binds at each end; None at never."""

    low: float
    high: float
    low_binds: str
    high_binds: str | None


def excess(limit: Limit, measures: Measures) -> float:
    """How far a plan is beyond a limit, as a share of the limit; negative within it.

    It is never zero: a measure may rest on its limit, and a root finder would stop there.
    """
    limit = limit.canonical()
    gap = abs(figure(measures, limit.measure) - limit.value) / (abs(limit.value) or 1.0)
    return -max(gap, SLACK) if limit.met_by(measures) else gap


def merit(goal: Goal, measures: Measures) -> tuple[float, ...]:
    """Sorts plans best first: by the objective, then the cheaper, more available, less frequent."""
    return tuple(float(f"{figure(measures, key) * sign:.11e}") for key, sign in _criteria(goal))


def _criteria(goal: Goal) -> list[tuple[str, int]]:
    goal = goal.canonical()
    objective = (goal.objective or "cost", -1 if goal.maximise else 1)
    return [objective, ("cost", 1), ("unavailability", 1), ("period", -1)]


@dataclass
class Scan:
    """The measures of one crew at the periods looked at so far."""

    model: Model
    crew: Crew
    goal: Goal
    seen: dict[float, Measures] = field(default_factory=dict)

    def at(self, period: float) -> Measures:
        """The measures at a period."""
        period = float(period)
        if period not in self.seen:
            self.seen[period] = self.model.measures(self.crew, period)
        return self.seen[period]

    def admits(self, period: float) -> bool:
        """Whether a period keeps every limit."""
        return not self.goal.missed_by(self.at(period))

    def sweep(self) -> list[float]:
        """Look over the study's range, most closely where rounds begin to overrun."""
        period, high = self.model.study.span
        ripple = 0.35 / math.sqrt(self.model.largest_group(self.crew))  # of a round's spread
        periods = []
        while period < min(high, LONGEST_TIME):
            periods.append(period)
            self.at(period)
            rounds = self.model.busiest(self.crew, period).round_time / period
            if 1 / 2 < rounds < 1 / ripple:
                period *= math.exp(min(ripple, 0.1))
            else:
                period *= 1.25 if period < LONGEST_TIME / 100 else 2
        periods += sorted({min(high, LONGEST_TIME), high})
        for period in periods[-2:]:
            self.at(period)
        return periods

    def windows(self) -> list[Window]:
        """Every stretch of admissible periods, with its ends rounded inward to five digits."""
        grid = [period for period in self.sweep() if period != NEVER]
        for limit in self.goal.limits:
            beyond = partial(self._excess, limit)
            points = sorted({*grid, *_hidden_turns(beyond, grid)})
            for left, right in pairwise(points):
                if (beyond(left) > 0) != (beyond(right) > 0):
                    _crossing(beyond, left, right)
        periods = sorted(self.seen)
        outside = dict(pairwise(periods)), dict(pairwise(reversed(periods)))
        runs = (list(run) for admitted, run in groupby(periods, self.admits) if admitted)
        return [
            self._window(run[0], run[-1], outside[1].get(run[0]), outside[0].get(run[-1]))
            for run in runs
        ]

    def best(self, window: Window) -> float:
        """The best period of a window."""
        periods = sorted(p for p in self.seen if window.low <= p <= window.high)
        finite = [period for period in periods if period != NEVER]
        # Points that crowd at the ends, where the limits were refined, would only add noise.
        inner = [p for p in finite if finite[0] * 1.001 < p < finite[-1] / 1.001]
        grid = sorted({*finite[:1], *inner, *finite[-1:]})
        for key, sign in _criteria(self.goal)[:-1]:
            value = partial(self._signed, key, sign)
            values = [value(period) for period in grid]
            if values and max(values) - min(values) > _NOISE * abs(values[0]):
                found = [_rounded(p, ROUND_HALF_EVEN) for p in _dips(value, grid, min(values))]
                periods = [*grid, *(p for p in found if window.low <= p <= window.high)]
                break
        choices = filter(self.admits, {window.low, window.high, *periods})
        return min(choices, key=self.merit)

    def merit(self, period: float) -> tuple[float, ...]:
        """The key by which periods rank, least first."""
        return merit(self.goal, self.at(period))

    def _excess(self, limit: Limit, period: float) -> float:
        return excess(limit, self.at(period))

    def _signed(self, key: str, sign: int, period: float) -> float:
        return sign * figure(self.at(period), key)

    def _window(self, low: float, high: float, below: float | None, above: float | None) -> Window:
        inner_low = low if below is None else _rounded(low / (1 + _PRECISION), ROUND_CEILING)
        inner_high = high if above is None else _rounded(high * (1 + _PRECISION), ROUND_FLOOR)
        if inner_low > inner_high or not self.admits(inner_low):
            inner_low = low
        if inner_low > inner_high or not self.admits(inner_high):
            inner_high = high
        high_binds = None if high == NEVER else self._binds(high, above)
        return Window(inner_low, inner_high, self._binds(low, below), high_binds)

    def _binds(self, end: float, outside: float | None) -> str:
        if outside is None:
            return RANGE
        missed = self.goal.missed_by(self.at(outside))
        return max(missed, key=lambda limit: excess(limit, self.at(end))).measure


def longest_repair(model: Model, crew: Crew, period: float, goal: Goal) -> tuple[float, str | None]:
    """How far an admissible plan's repair time may grow, and the limit that then binds.

    It is infinite if even repairs that take a year break no limit.
    """

    def measures(hours: float) -> Measures:
        return model.measures(crew.model_copy(update={"repair_time": hours}), period)

    def beyond(hours: float) -> float:
        return max(excess(limit, measures(hours)) for limit in limits)

    limits = [limit for limit in goal.limits if limit.measure != "period"]
    inside = outside = crew.repair_time
    while not goal.missed_by(measures(outside)):
        if outside >= HOURS_PER_YEAR or not limits:
            return math.inf, None
        # Powers of two are the same steps for every crew, so the model has met most of them.
        inside, outside = outside, min(2.0 ** math.frexp(outside)[1], HOURS_PER_YEAR)
    edge = _crossing(beyond, inside, outside)
    nearby = (
        _rounded(edge * (1 + _PRECISION), ROUND_FLOOR),
        _rounded(edge * 0.999999, ROUND_FLOOR),
    )
    longest = next((h for h in nearby if h > inside and not goal.missed_by(measures(h))), inside)
    missed = goal.missed_by(measures(outside))
    return longest, max(missed, key=lambda limit: excess(limit, measures(longest))).measure


def _crossing(beyond: Callable[[float], float], left: float, right: float) -> float:
    return float(optimize.brentq(beyond, left, right, xtol=left * _PRECISION, maxiter=1000))


def _hidden_turns(beyond: Callable[[float], float], grid: Sequence[float]) -> list[float]:
    """The turning points that may cross zero between the points of the grid."""
    dips = _dips(beyond, grid, 0.0)
    return [*dips, *_dips(lambda period: -beyond(period), grid, 0.0)]


def _dips(value: Callable[[float], float], grid: Sequence[float], level: float) -> list[float]:
    """The local minima that are not below `level` on the grid, but may be between its points."""
    values, found = [value(period) for period in grid], []
    for i, here in enumerate(values):
        left, right = max(i - 1, 0), min(i + 1, len(grid) - 1)
        rise = max(values[left], values[right]) - here
        is_dip = here <= min(values[left], values[right]) and rise > _NOISE * abs(here)
        if not is_dip or not 0 <= here - level <= 2 * rise:
            continue
        if i in (left, right):  # at an end, a dip must first lead downhill
            inward = grid[i] * (grid[left] * grid[right] / grid[i] ** 2) ** 1e-3
            if value(inward) >= here:
                continue
        bounds = grid[left], grid[right]
        lowest = optimize.minimize_scalar(value, bounds=bounds, options={"xatol": 1e-5 * grid[i]})
        found.append(float(lowest.x))
    return found


def _rounded(hours: float, rounding: str) -> float:
    return float(Context(prec=5, rounding=rounding).create_decimal(repr(hours)))
