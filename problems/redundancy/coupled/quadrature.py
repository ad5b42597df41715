"""Mean lives, ∫ R(t) dt from 0 to ∞, by the trapezoid rule on a logarithmic scale of time.

With ln t = centre + u - exp(-u) the integrand dies away twice exponentially towards t = 0 and the
rule's error falls exponentially with the number of nodes. The step is halved until it settles.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Bools, Floats

#: -ln R(t) by curve and time, from times in hours.
Hazard = Callable[[Floats], Floats]

#: A stage that may work after this many hours never fails. The scan begins at its reciprocal.
_FOREVER = 1e150
#: Only of a mean life above this is it worth asking whether it ends.
LONG = 1e100

#: A share of the integral that may be left out in either tail.
_NEGLIGIBLE = 1e-13
#: Once halving the step changes the sum by less than this, the next would change nothing. Two sums
#: can agree by coincidence, so the halving before must have come close too.
_SETTLED, _CLOSE = 1e-10, 1e-4
#: A sum that still changes by more than this at the finest step is not given.
_UNSETTLED = 1e-7
#: The error allowed of a rule that is kept small for a search.
_LEAN = 1e-11
_START, _FIRST_STEP, _MOST_HALVINGS = -3.5, 0.5, 11
_TIMES_AT_ONCE = 512
_SCAN_STEP, _SCAN_LENGTH = 1.5, 20


@dataclass(frozen=True)
class Rule:
    """Nodes at u = -3.5, -3.5 + step, ... up to `end`."""

    centre: float
    end: float
    step: float

    @property
    def places(self) -> Floats:
        """The values of u."""
        return _START + self.step * np.arange(math.ceil((self.end - _START) / self.step) + 1)

    @property
    def hours(self) -> Floats:
        """The times at which R is taken."""
        return np.exp(self.centre + self.places - np.exp(-self.places))

    @property
    def weights(self) -> Floats:
        """The weights for which the integral is Σ weight·R(time)."""
        return np.asarray(self.step * self.hours * (1 + np.exp(-self.places)))


def mean_lives(hazard: Hazard, joined: Callable[[Floats], Floats] = np.asarray) -> Floats:
    """The mean life of each design, to twelve digits; `joined` makes their curves from the stages'.

    It is infinite where the life may never end, and NaN where R drops too abruptly to integrate.
    """
    lives = _integrated(lambda hours: joined(hazard(hours)))[1]
    if (lives > LONG).any():
        lives[joined(final_losses(hazard))[:, 0] == 0] = np.inf
    return np.array([float(f"{life:.11e}") for life in lives])


def final_losses(hazard: Hazard) -> Floats:
    """A column with 0 for each stage that may never fail, and infinity for the others.

    Searches and results both go by it, so they agree on which lives are infinite.
    """
    return np.where(np.exp(-hazard(np.array([_FOREVER]))) > 0, 0, np.inf)


def leanest_rule(hazard: Hazard, check_size: Callable[[int], None]) -> tuple[Rule, Floats]:
    """A rule with few nodes that integrates all the curves, and their mean lives.

    `check_size` is told the number of nodes before each finer rule is tried, and may raise.
    """
    rule, lives = _integrated(hazard, check_size)
    finite = np.isfinite(lives)
    for factor in (3, 2.4, 2, 1.6, 1.3):
        lean = replace(rule, step=rule.step * factor)
        error = np.exp(-hazard(lean.hours)[finite]) @ lean.weights - lives[finite]
        if (np.abs(error) <= _LEAN * lives[finite]).all():
            return lean, lives
    return rule, lives


def _integrated(
    hazard: Hazard, check_size: Callable[[int], None] = lambda _: None
) -> tuple[Rule, Floats]:
    logs, survival, endless = _scan(hazard)
    lives = np.where(endless, np.inf, 0.0)
    ending = ~endless & survival.any(axis=1)
    if not ending.any():
        return Rule(0.0, 0.0, _FIRST_STEP), lives
    areas = survival[ending] * np.exp(logs)
    counts = areas > _NEGLIGIBLE * areas.max(axis=1, keepdims=True)
    halved = np.flatnonzero((counts & (survival[ending] < 0.5)).any(axis=0))
    centre = logs[min([areas.argmax(axis=1).min(), *halved])] - 1
    end = logs[np.flatnonzero(counts.any(axis=0))[-1]] + _SCAN_STEP - centre
    rule = Rule(centre, end + _FIRST_STEP, _FIRST_STEP)
    values = np.exp(-hazard(rule.hours)[ending])
    change = np.ones(len(values))
    for _ in range(_MOST_HALVINGS):
        coarse = values @ rule.weights
        needed = (values * rule.weights > _NEGLIGIBLE * coarse[:, None]).any(axis=0)
        last = min(np.flatnonzero(needed).max(initial=0) + 1, values.shape[1] - 1)
        rule = Rule(centre, rule.places[last], rule.step / 2)
        check_size(2 * last + 1)
        known, values = values[:, : last + 1], np.empty((len(values), 2 * last + 1))
        batches = np.array_split(rule.hours[1::2], 1 + last // _TIMES_AT_ONCE)
        values[:, ::2] = known
        values[:, 1::2] = np.hstack([np.exp(-hazard(hours)[ending]) for hours in batches])
        lives[ending] = values @ rule.weights
        before, change = change, np.abs(lives[ending] - coarse) / coarse
        if change.max() <= _SETTLED and before.max() <= _CLOSE:
            break
    lives[np.flatnonzero(ending)[change > _UNSETTLED]] = np.nan
    return rule, lives


def _scan(hazard: Hazard) -> tuple[Floats, Floats, Bools]:
    """R at evenly spaced ln t over all the time that matters, and which curves never end."""
    span = _SCAN_STEP * np.arange(1, _SCAN_LENGTH + 1)
    logs = span - 3
    survival = np.exp(-hazard(np.exp(logs)))
    farthest = math.log(_FOREVER)
    while True:
        areas = survival * np.exp(logs)
        peak = areas.max(axis=1)
        goes_on = areas[:, -1] > np.minimum(_NEGLIGIBLE * peak, areas[:, -2])
        if logs[0] > -farthest and (peak <= math.exp(logs[0])).any():
            more = logs[0] - span[::-1]
            survival = np.hstack([np.exp(-hazard(np.exp(more))), survival])
            logs = np.append(more, logs)
        elif logs[-1] < farthest and goes_on.any():
            more = logs[-1] + span
            survival = np.hstack([survival, np.exp(-hazard(np.exp(more)))])
            logs = np.append(logs, more)
        else:
            return logs, survival, goes_on
