"""The chance that each element, and so each feeder, fails within the horizon.

Chances are carried as hazards, h = -ln(1 - p), which add along a feeder and keep their digits.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from problems.lifetimes import Lifetime
from problems.weak_elements import cables
from problems.weak_elements.rows import Element, Feeder
from solvers.arrays import Floats, Ints

#: A hazard that is certain failure in floating point, yet can be added and subtracted.
_CERTAIN = 750.0


def probability(hazard: Floats) -> Floats:
    """p = 1 - exp(-h)."""
    return -np.expm1(-hazard) + 0.0


def column(elements: Sequence[Element], name: str) -> Floats:
    """One cell of every element, NaN where it is empty."""
    return np.array([getattr(element, name) for element in elements], dtype=float)


def ageing(elements: Sequence[Element], horizon: float) -> tuple[Floats, Floats]:
    """The hazard of each element from its age alone, and that of a new one in its place.

    The prior is p = (F(t2) - F(t1)) / (1 - F(t1)), and its hazard NaN where F(t1) is 1.
    """
    now, end, age = (column(elements, name) for name in ("cdf_now", "cdf_end", "age"))
    sharing: dict[Lifetime, list[int]] = defaultdict(list)
    for row, element in enumerate(elements):
        if lifetime := element.lifetime:
            sharing[lifetime].append(row)
    by_age, new = np.zeros(len(elements)), np.zeros(len(elements))
    with np.errstate(all="ignore"):
        for life, rows in sharing.items():
            start = 0.0 if life.is_exponential else age[rows]
            by_age[rows] = life.cumulative_hazard(start + horizon) - life.cumulative_hazard(start)
            new[rows] = life.cumulative_hazard(horizon)
        return np.where(np.isnan(now), by_age, -np.log1p((now - end) / (1 - now))), new


def stated_evidence(elements: Sequence[Element]) -> Floats:
    """ln(L1 / L0) where the likelihoods are given, else 0; NaN where both are 0."""
    failure, survival = (
        column(elements, "likelihood_failure"),
        column(elements, "likelihood_survival"),
    )
    with np.errstate(all="ignore"):
        return np.where(np.isnan(failure), 0.0, np.log(failure) - np.log(survival))


def updated(prior: Floats, evidence: Floats) -> Floats:
    """Bayes' rule on hazards: the odds of failure are multiplied by L1 / L0 = exp(evidence).

    NaN where the observed condition is impossible whether the element fails or not.
    """
    with np.errstate(all="ignore"):
        return np.asarray(np.logaddexp(0, prior + np.log(probability(prior)) + evidence))


@dataclass(frozen=True)
class Fleet:
    """Feeders and the hazards of their elements. `feeder_of` indexes `feeders` for each element.

    `scores` is NaN for an element with no readings, though its condition may have been given.
    """

    feeders: tuple[str, ...]
    consequence: Floats
    elements: Sequence[Element]
    feeder_of: Ints
    prior: Floats
    hazard: Floats
    new_hazard: Floats
    scores: cables.Scores
    alarms: Sequence[cables.Alarm]

    def by_feeder(self, hazards: Floats) -> Floats:
        """The hazard of each feeder: its elements are independent and in series."""
        return np.bincount(self.feeder_of, hazards, len(self.feeders)).astype(float)

    @cached_property
    def failure_probability(self) -> Floats:
        """P = 1 - Π(1 - p) of each feeder."""
        return probability(self.by_feeder(self.hazard))

    @cached_property
    def ranking(self) -> list[int]:
        """The feeders, likeliest to fail first."""
        return list(np.argsort(-self.by_feeder(self.hazard), kind="stable").tolist())

    def expected_loss(self, replaced: Sequence[int] = ()) -> float:
        """Σ consequence·P, with some elements replaced by new ones."""
        hazards, rows = self.hazard.copy(), list(replaced)
        hazards[rows] = self.new_hazard[rows]
        return float(self.consequence @ probability(self.by_feeder(hazards)))

    @cached_property
    def loss_avoided(self) -> Floats:
        """By how much the expected loss falls if one element alone is replaced."""
        others = self.by_feeder(self.hazard)[self.feeder_of] - self.hazard
        gain = probability(self.hazard) - probability(self.new_hazard)
        return np.asarray(self.consequence[self.feeder_of] * np.exp(-others) * gain)

    @cached_property
    def share(self) -> Floats:
        """Each element's part of its feeder's hazard."""
        total = self.by_feeder(self.hazard)[self.feeder_of]
        return self.hazard / np.where(total > 0, total, 1)


def assess(
    elements: Sequence[Element], feeders: Sequence[Feeder], horizon: float, model: cables.CableModel
) -> Fleet:
    """Update each element's ageing by its likelihoods, else its condition, else its readings."""
    scores, alarms = _conditions(elements, model)
    by_condition = np.isnan(column(elements, "likelihood_failure")) & ~np.isnan(scores.condition)
    evidence = np.where(
        by_condition, model.sensitivity * (0.5 - scores.condition), stated_evidence(elements)
    )
    prior, new = ageing(elements, horizon)
    number = {name: i for i, name in enumerate(dict.fromkeys(e.feeder for e in elements))}
    consequence = {feeder.feeder: feeder.consequence for feeder in feeders}
    return Fleet(
        feeders=tuple(number),
        consequence=np.array([consequence.get(name, 1.0) for name in number]),
        elements=elements,
        feeder_of=np.array([number[element.feeder] for element in elements]),
        prior=prior,
        hazard=np.minimum(updated(prior, evidence), _CERTAIN),
        new_hazard=np.minimum(new, _CERTAIN),
        scores=scores,
        alarms=alarms,
    )


def _conditions(
    elements: Sequence[Element], model: cables.CableModel
) -> tuple[cables.Scores, list[cables.Alarm]]:
    rows = [row for row, element in enumerate(elements) if element.has_readings]
    read = [elements[row] for row in rows]
    types = [cable.type for cable in read]
    readings = {name: column(read, name) for name in cables.READINGS}
    scored = cables.score(model, types, readings)
    online, test, condition = spread = np.full((3, len(elements)), np.nan)
    spread[:, rows] = scored.online, scored.test, scored.condition
    given = column(elements, "condition")
    alarms = [replace(a, index=rows[a.index]) for a in cables.alarms(model, types, readings)]
    return cables.Scores(online, test, np.where(np.isnan(given), condition, given)), alarms
