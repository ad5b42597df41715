"""From a fitted line to the time left, the risk of being late and the latest safe start."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from problems.lifetimes import Lifetime
from solvers.arrays import Floats
from solvers.drift.bend_fit import Fit

#: The ends and the middle of a 90 % interval.
INTERVAL = (0.05, 0.5, 0.95)

# Outcomes stand at probabilities that crowd into both tails, down to about 1e-9.
_LOGITS = 1.5 * np.sinh(np.linspace(-3.3, 3.3, 2049))
_SHARES = np.diff(special.expit(_LOGITS)) / np.ptp(special.expit(_LOGITS))
_PROBABILITIES = special.expit((_LOGITS[1:] + _LOGITS[:-1]) / 2)
# The golden ratio pairs them evenly with the fit's candidates, so nothing is random.
_PICKS = np.arange(0.5, len(_SHARES)) * (np.sqrt(5) - 1) / 2 % 1


@dataclass(frozen=True)
class TimeLeft:
    """The law of the time to failure: ascending `hours`, infinite for never, and their shares."""

    hours: Floats
    shares: Floats

    @classmethod
    def exactly(cls, hours: float) -> "TimeLeft":
        """A time taken as certain."""
        return cls(np.array([hours]), np.ones(1))

    def quantile(self, probability: float) -> float:
        """The time by which failure has come with this probability."""
        place = np.searchsorted(np.cumsum(self.shares), probability)
        return float(self.hours[min(int(place), len(self.hours) - 1)])

    def risk(self, maintenance: Lifetime | float, start: float = 0.0) -> float:
        """P(start + maintenance time > time left), averaged over the time left."""
        if not isinstance(maintenance, Lifetime):
            return min(1.0, float(self.shares @ (self.hours <= start + maintenance)))
        finite = np.isfinite(self.hours)
        late = maintenance.survival(self.hours[finite] - start)
        return min(1.0, float(self.shares[finite] @ late))

    def latest_start(self, maintenance: Lifetime | float, risk: float) -> float:
        """The last start that keeps the risk; negative if that has passed."""
        if not isinstance(maintenance, Lifetime):
            return self.quantile(risk) - maintenance
        safe = late = self.quantile(risk)
        if np.isinf(late):
            return late
        stride = maintenance.mean
        while self.risk(maintenance, safe) > risk:
            late, safe, stride = safe, safe - stride, 2 * stride
        for _ in range(30):
            middle = (safe + late) / 2
            safe, late = (safe, middle) if self.risk(maintenance, middle) > risk else (middle, late)
        return safe


class Outlook:
    """Weighted outcomes of a fitted line, with times counted from `now`."""

    def __init__(self, fit: Fit, now: float) -> None:
        picked = np.searchsorted(np.cumsum(fit.weights), _PICKS * fit.weights.sum())
        shift = np.array([[1, now - fit.end], [0, 1]])
        self._levels, self._slopes = shift @ fit.line[picked].T
        spread = shift @ fit.spread[picked] @ shift.T
        self._spread = spread[:, 0, 0], spread[:, 0, 1], spread[:, 1, 1]
        self._scores = _student_scores(fit.freedom)

    def level(self, ahead: float = 0.0) -> list[float]:
        """The interval of the line's value, `ahead` hours from now."""
        own, crossed, sloped = self._spread
        error = np.sqrt(np.maximum(own + ahead * (2 * crossed + ahead * sloped), 0))
        return _interval(self._levels + ahead * self._slopes + self._scores * error)

    def slope(self) -> list[float]:
        """The interval of the line's slope, per hour."""
        return _interval(self._slopes + self._scores * np.sqrt(self._spread[2]))

    def time_left(self, lower: float | None, upper: float | None) -> TimeLeft:
        """The law of the time at which the line first meets either limit."""
        hours = np.full(len(_SHARES), np.inf)
        for limit, sign in ((lower, -1), (upper, 1)):
            if limit is not None:
                hours = np.minimum(hours, self._crossing(limit, sign))
        return TimeLeft(*_sorted(hours))

    def _crossing(self, limit: float, sign: int) -> Floats:
        """Fieller's equation: the least τ with gap - slope·τ = score·(standard error at τ)."""
        own, crossed, sloped = self._spread
        gap, slope, score = sign * (limit - self._levels), sign * self._slopes, sign * self._scores
        under_root = slope**2 * own + 2 * gap * slope * crossed + gap**2 * sloped
        under_root -= score**2 * (own * sloped - crossed**2)
        with np.errstate(all="ignore"):
            hours = gap * slope + score**2 * crossed - score * np.sqrt(under_root)
            hours /= slope**2 - score**2 * sloped
            is_root = (hours >= 0) & ((gap - slope * hours) * np.sign(score) >= -1e-9 * abs(gap))
        return np.where(gap <= score * np.sqrt(own), 0.0, np.where(is_root, hours, np.inf))


@cache
def _tabulated_scores(freedom: int) -> Floats:
    return np.asarray(special.stdtrit(freedom, _PROBABILITIES))


def _student_scores(freedom: int) -> Floats:
    """Above 100 the degrees of freedom matter so little that their first digit is enough."""
    unit = 10 ** (len(str(freedom)) - 1) if freedom > 100 else 1
    return _tabulated_scores(freedom // unit * unit)


def _sorted(outcomes: Floats) -> tuple[Floats, Floats]:
    order = np.argsort(outcomes)
    return outcomes[order], _SHARES[order]


def _interval(outcomes: Floats) -> list[float]:
    ascending, shares = _sorted(outcomes)
    return [float(value) for value in ascending[np.searchsorted(np.cumsum(shares), INTERVAL)]]
