"""The three ways in which a module fails, and the integrals over one cycle of their race."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from problems.lifetimes import Lifetime
from solvers.arrays import Floats

#: Panels start one e-fold long, over every time that a float can hold with room to spare.
_E_FOLDS = np.exp(np.arange(-690.0, 576.0))
#: A law matters from this share of the hazard that it reaches, and up to this hazard.
_FAINT, _SPENT = 1e-24, 60.0
#: Gauss nodes in a panel.
_ORDER = 10


@dataclass(frozen=True)
class Hazard:
    """A `share` of a lifetime's cumulative hazard."""

    lifetime: Lifetime
    share: float = 1.0

    @property
    def rate(self) -> float:
        """Failures per hour, if the law is exponential; 0 under any law that never fails."""
        return self.share * self.lifetime.rate

    def cumulative(self, hours: Floats) -> Floats:
        """H(t)."""
        if not self.rate:
            return np.zeros_like(hours)
        return self.share * self.lifetime.cumulative_hazard(hours)

    def instant(self, hours: Floats) -> Floats:
        """H'(t); taken as 0 at ages too early or too late for a float to hold."""
        if not self.rate or self.lifetime.is_exponential:
            return np.full_like(hours, self.rate)
        surviving = self.lifetime.survival(hours)
        held = (surviving > 1e-290) & (hours > 1e-305 * self.lifetime.mean)
        return self.share * np.where(held, self.lifetime.density(hours) / surviving, 0.0)

    def density(self, hours: Floats) -> Floats:
        """H'(t)·exp(-H(t))."""
        return self.instant(hours) * np.exp(-self.cumulative(hours))


@dataclass(frozen=True)
class Hazards:
    """The laws Φ, F and Ψ."""

    revealed: Hazard
    hidden: Hazard
    intermittent: Hazard

    @property
    def each(self) -> tuple[Hazard, Hazard, Hazard]:
        """The three, in this order."""
        return self.revealed, self.hidden, self.intermittent

    @property
    def are_exponential(self) -> bool:
        """Whether none has a memory."""
        return all(not law.rate or law.lifetime.is_exponential for law in self.each)


@dataclass(frozen=True)
class Race:
    """Mean hours `working` and `hidden` in a cycle, and the chances of how it goes.

    The work ends by a failure of one of the three kinds, or is `unbroken` through the interval.
    `removed` is the chance that a failure comes to light within the interval.
    """

    working: float
    hidden: float
    revealed_first: float
    hidden_first: float
    intermittent_first: float
    unbroken: float = 0.0
    removed: float = 1.0


@lru_cache
def race(hazards: Hazards, interval: float = math.inf, check_rate: float = 0.0) -> Race:
    """Integrate from a new module to `interval`, with full checks at random at `check_rate`."""
    mu, lam, theta = (law.rate for law in hazards.each)
    if not mu + lam + theta:
        return Race(interval, 0.0, 0.0, 0.0, 0.0, unbroken=1.0, removed=0.0)
    finding = mu + theta + check_rate
    if hazards.are_exponential and interval == math.inf:
        working = 1 / (mu + lam + theta)
        hidden = working * lam / finding if finding else math.inf
        return Race(working, hidden, mu * working, lam * working, theta * working)
    with np.errstate(all="ignore"):
        return _integrate(hazards, interval, check_rate, endless=not finding)


@cache
def gauss(order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def _integrate(hazards: Hazards, interval: float, check_rate: float, endless: bool) -> Race:
    edges = _panels(hazards, interval)
    checked = check_rate and hazards.hidden.rate
    if checked:
        edges = _until_found(edges, hazards.hidden, check_rate)
    nodes, weights = gauss(_ORDER)
    widths = np.diff(edges)[:, None]
    hours, step = edges[:-1, None] + widths * nodes, widths * weights
    revealed, hidden, intermittent = (law.cumulative(hours) for law in hazards.each)
    unnoticed = np.exp(-revealed - intermittent) * step
    working = unnoticed * np.exp(-hidden)
    failed = _undetected(hazards.hidden, check_rate, edges) if checked else -np.expm1(-hidden)
    first = [float((working * law.instant(hours)).sum()) for law in hazards.each]
    hidden_hours = float((unnoticed * failed).sum())
    if interval == math.inf:
        return Race(float(working.sum()), math.inf if endless else hidden_hours, *first)
    at_end = [float(law.cumulative(np.array([interval]))[0]) for law in hazards.each]
    return Race(
        float(working.sum()),
        hidden_hours,
        first[0],
        first[1],
        first[2],
        unbroken=math.exp(-sum(at_end)),
        removed=-math.expm1(-at_end[0] - at_end[2]),
    )


@lru_cache
def _panels(hazards: Hazards, interval: float) -> Floats:
    """Edges between which every law is smooth, however narrow its peak or long its tail."""
    edges = np.append(_E_FOLDS[interval > _E_FOLDS], min(interval, 2 * _E_FOLDS[-1]))
    spent = np.array([law.cumulative(edges) for law in hazards.each])
    faint = _FAINT * np.minimum(spent[:, -1:], 1)
    typical = edges[min(int(np.count_nonzero(spent.sum(axis=0) < 1)), len(edges) - 1)]
    early = (spent <= faint).all(axis=0) & (edges < 1e-18 * typical)
    last = np.count_nonzero(spent[0] + spent[2] < 200)
    edges = edges[max(np.count_nonzero(early) - 1, 0) : last + 1]
    for law, least in zip(hazards.each, faint[:, 0], strict=True):
        if law.rate:
            edges = _refined(edges, law, least)
    return edges


def _until_found(edges: Floats, hidden: Hazard, check_rate: float) -> Floats:
    """Once a hidden failure is certain, only the wait for a check is left to follow."""
    failed = edges[hidden.cumulative(edges) > 40]
    if not len(failed):
        return edges
    found = failed[0] + np.arange(0, 52, 4) / check_rate
    return np.union1d(edges[edges < found[-1]], found)


def _refined(edges: Floats, law: Hazard, least: float) -> Floats:
    """Halve panels until the hazard rises by at most 4, and at most sevenfold, over each."""
    while True:
        spent = law.cumulative(edges)
        before, after = spent[:-1], spent[1:]
        steep = (after > least) & (before < _SPENT) & (after > np.minimum(7 * before, before + 4))
        steep &= np.diff(edges) > 1e-9 * edges[1:]
        if not steep.any():
            return edges
        edges = np.sort(np.append(edges, (edges[:-1][steep] + edges[1:][steep]) / 2))


def _undetected(hidden: Hazard, rate: float, edges: Floats) -> Floats:
    """∫ exp(-ρ(t - u)) dF(u): failed by t and not yet found, at each panel's nodes."""
    starts, widths = edges[:-1, None], np.diff(edges)[:, None]
    elapsed = widths * np.append(gauss(_ORDER)[0], 1.0)
    kept = np.exp(-rate * elapsed)
    # Over a panel that is short beside 1/ρ, the density at its own nodes is enough.
    short = rate * widths[:, 0] < 0.5
    within = np.empty_like(kept)
    arriving = hidden.density(starts[short] + elapsed[short, :-1]) / kept[short, :-1]
    within[short] = arriving @ _partial_weights() * widths[short] * kept[short]
    nodes, weights = gauss(24)
    reach = np.minimum(elapsed[~short], 40 / rate)[..., None]
    density = hidden.density((starts + elapsed)[~short, :, None] - reach * nodes)
    within[~short] = (density * np.exp(-rate * reach * nodes) * reach) @ weights
    carried = [0.0]
    for share, added in zip(kept[:-1, -1].tolist(), within[:-1, -1].tolist(), strict=True):
        carried.append(carried[-1] * share + added)
    return np.asarray(within + kept * np.array(carried)[:, None])[:, :-1]


@cache
def _partial_weights() -> Floats:
    """Column k integrates the polynomial through the nodes from 0 to node k; the last, to 1."""
    legendre, nodes = np.polynomial.legendre, 2 * gauss(_ORDER)[0] - 1
    through = np.linalg.inv(legendre.legvander(nodes, _ORDER - 1))
    return np.asarray(legendre.legval(np.append(nodes, 1), legendre.legint(through, lbnd=-1)) / 2)
