"""Mean lives, ∫ R(t) dt from 0 to ∞, by the trapezoid rule on a logarithmic scale of time.

With ln t = centre + u - exp(-u) the integrand dies away twice exponentially towards t = 0 and the
rule's error falls exponentially with the number of nodes. The step is halved until it settles.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Bools, Floats

#: -ln R(t) by curve and time, from times in hours.
Hazard = Callable[[Floats], Floats]

#: What still works after this many hours never fails. The scan stays within its reciprocal too.
FOREVER = 1e150

#: A share of the integral that may be left out in either tail.
_NEGLIGIBLE = 1e-13
#: Once halving the step changes the sum by less than this, the next would change nothing.
_SETTLED = 1e-8
_FIRST_STEP, _MOST_HALVINGS = 0.5, 10
_SCAN_STEP, _SCAN_LENGTH = 1.5, 20


@dataclass(frozen=True)
class Rule:
    """Times with weights, the mean lives that they give, and the last change in any of those."""

    hours: Floats
    weights: Floats
    lives: Floats
    change: float


def mean_lives(hazard: Hazard) -> Floats:
    """The mean life under each curve, to twelve digits; infinite where it may never end."""
    return np.array([float(f"{life:.11e}") for life in rule_for(hazard).lives])


def rule_for(hazard: Hazard) -> Rule:
    """A rule that integrates all the curves."""
    logs, survival, endless = _scan(hazard)
    areas = survival[~endless] * np.exp(logs)
    areas = areas[areas.any(axis=1)]
    if not len(areas):
        return Rule(np.ones(1), np.ones(1), np.where(endless, np.inf, 0.0), 0.0)
    counts = areas > _NEGLIGIBLE * areas.max(axis=1, keepdims=True)
    halved = counts & (areas < np.exp(logs) / 2)
    centre = logs[min([areas.argmax(axis=1).min(), *np.flatnonzero(halved.any(axis=0))])] - 1
    end = logs[np.flatnonzero(counts.any(axis=0))[-1]] + _SCAN_STEP - centre

    def sample(places: Floats) -> tuple[Floats, Floats, Floats]:
        hours = np.exp(centre + places - np.exp(-places))
        stretch = hours * (1 + np.exp(-places))
        return hours, stretch, np.exp(-hazard(hours)) * stretch

    step, change = _FIRST_STEP, math.inf
    places = np.arange(-3.5, end + 2 * step, step)
    hours, stretch, terms = sample(places)
    for _ in range(_MOST_HALVINGS):
        coarse = step * terms.sum(axis=1)
        needed = (terms > _NEGLIGIBLE * coarse[:, None])[~endless].any(axis=0)
        within = places <= places[needed].max() + step * 1.25
        step /= 2
        between = places[within & (places < places[within].max())] + step
        old = places[within], hours[within], stretch[within], terms[:, within]
        places, hours, stretch, terms = map(
            np.hstack, zip(old, (between, *sample(between)), strict=True)
        )
        lives = step * terms.sum(axis=1)
        change = float((np.abs(lives - coarse) / np.maximum(lives, 1e-300))[~endless].max())
        if change < _SETTLED:
            break
    order = np.argsort(places)
    return Rule(hours[order], step * stretch[order], np.where(endless, np.inf, lives), change)


def _scan(hazard: Hazard) -> tuple[Floats, Floats, Bools]:
    """R at evenly spaced ln t over all the time that matters, and which curves never end."""
    span = _SCAN_STEP * np.arange(1, _SCAN_LENGTH + 1)
    logs = span - 3
    survival = np.exp(-hazard(np.exp(logs)))
    farthest = math.log(FOREVER)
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
