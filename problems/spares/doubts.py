"""Warnings: where a default holds the answer back, and where the model may be materially off.

Each estimate here is the first-order size of something that the pool's chain leaves out, as a
share of a group's unavailability. It is good enough to warn by, not to correct by.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from problems.errors import quoted
from problems.formatting import listing
from problems.lifetimes import Lifetime
from problems.result import Shortfall
from problems.spares.groups import Holding, present_hours
from problems.spares.hazards import gauss
from problems.spares.rows import DEFAULT_MAX_REDUNDANT, hours_between
from problems.spares.study import SparesStudy

#: An estimated error is told from this share of a site's unavailability.
MATERIAL = 0.03

_TURNAROUNDS = np.exp(np.arange(-30, 4, 0.25))
_PERIODS_SUMMED = 100


def about_caps(
    study: SparesStudy, best: Sequence[Holding], shortfalls: Sequence[Shortfall]
) -> Iterator[str]:
    """Where more redundancy than the default allows might do better."""
    capped = {
        row.module: row.redundancies[-1] for row in study.modules if row.max_redundant is None
    }
    default = f'"max_redundant" is {DEFAULT_MAX_REDUNDANT} where it is not given'
    if full := [quoted(h.name) for h in best if capped.get(h.name) == h.group.redundant]:
        yield (
            f"Rank 1 has as many redundant modules of {listing(full)} as are allowed: {default}. "
            "Raise it to see whether more would be better."
        )
    if capped and any(
        shortfall.measure.endswith(("availability", "downtime")) for shortfall in shortfalls
    ):
        yield f"The limits might be met with more redundancy: {default}."


def about_warranty(study: SparesStudy, best: Sequence[Holding], tco: float) -> Iterator[str]:
    """Where the restoration that closes Model 3 sways the answer."""
    under = [(held.group.services[0], held.spares) for held in best]
    closing = sum(service.restoration * service.position.closing_share for service, _ in under)
    total = sum(float(service.unavailability(spares)) for service, spares in under)
    hours = present_hours(0.0, study.covered, study.discount_rate)
    cost = closing * study.sites * study.downtime_cost * hours
    decides = study.warranty >= study.horizon or "warranty_unavailability" in study.asked_about
    if closing > 0.1 * total and (decides or cost > 0.01 * tco):
        yield (
            f"About {100 * closing / total:.0f} % of rank 1's downtime under warranty is the one "
            "restoration that the finite-interval model gives every sound module when the warranty "
            "ends. If none is planned, that downtime and its cost are overstated; a check period "
            "shorter than the warranty takes the model's place."
        )


def about_design(design: Sequence[Holding], name: str) -> Iterator[str]:
    """Where the design's unavailability may be off by more than a few per cent."""
    total = sum(held.unavailability for held in design)
    for estimate, reason in _DOUBTS:
        errors = {
            held.name: estimate(held) * held.unavailability / total
            for held in design
            if held.unavailability
        }
        error = sum(errors.values())
        if abs(error) >= MATERIAL:
            worst = sorted(errors, key=lambda module: -errors[module] / error)
            culprits = [quoted(m) for m in worst if errors[m] / errors[worst[0]] >= 0.1]
            size = f"roughly {100 * abs(error):.0f} %" if abs(error) < 0.3 else "far"
            yield (
                f"The true unavailability of {name} may be {size} "
                f"{'higher' if error > 0 else 'lower'} than stated, because {reason} "
                f"({listing(culprits)}). Check it with --verify."
            )


def bunched_demand(held: Holding) -> float:
    """One position's removals come more, or less, in bunches than the chain has them.

    With φ = E[exp(-life / turnaround)], the number k of its modules that are away together has
    E[k(k - 1)] = E[k]·φ / (1 - φ). An excess of that over all positions adds half of itself to the
    backorders, whenever one spare is left.
    """
    group, service = held.group, held.service
    position, at = service.position, service.at(held.spares)
    if not (held.spares and service.waiting[at] and service.backorders[at]):
        return 0.0
    hours = _TURNAROUNDS * position.turnaround
    revealed, hidden, intermittent = group.module.hazards.each
    found = hidden.cumulative(np.maximum(hours - hours_between(group.period) / 2, 0))
    hazard = revealed.cumulative(hours) + intermittent.cumulative(hours) + found
    weights = _TURNAROUNDS * np.exp(-_TURNAROUNDS)
    again = (weights @ -np.expm1(-hazard)) / max(weights @ np.exp(-hazard), 1e-300)
    again *= 1 - position.restoring[0]
    away = position.demand * position.turnaround
    excess = group.installed * (position.weights @ (away * (again - away)))
    waiting_share = service.waiting[at] / held.unavailability
    error = excess / 2 * service.last_spare[at] / service.backorders[at] * waiting_share
    return float(max(error, -waiting_share))


def unequal_fitting(held: Holding) -> float:
    """A long fitting that took one of the last spares overlaps the next failure's whole wait."""
    group, service = held.group, held.service
    share, turnaround = service.position.intermittent_share, service.position.turnaround
    times = np.array([group.module.intermittent_time, group.module.replace_time])
    shares = np.array([share, 1 - share])
    mean, gap = float(shares @ times), abs(float(times[0] - times[1]))
    if not (group.redundant and held.spares and service.restoration and mean and turnaround):
        return 0.0
    spread = float(shares @ np.minimum(times / mean, 1e5) ** (group.redundant + 1)) - 1
    nearly_out = service.last_spare[max(held.spares - group.redundant, 0) + 1 : held.spares + 1]
    none_back = turnaround / (turnaround + 2 * gap * held.spares)
    added = service.restoration * spread * min(float(nearly_out.sum()), 1.0) * none_back
    return added / held.unavailability


def ageing_between_checks(held: Holding) -> float:
    """A module fitted at a check fails early or late in a period, unless it has no memory."""
    group, service = held.group, held.service
    life = group.module.hazards.hidden.lifetime
    if group.period is None or not service.position.checked_share or life.is_exponential:
        return 0.0
    lag = _extra_lag(life, group.period) - _extra_lag(Lifetime(life.mean), group.period)
    return lag * service.position.checked_share * service.hidden / held.unavailability


def _extra_lag(life: Lifetime, period: float) -> float:
    """By what share the mean time from a failure to the next check exceeds half a period."""
    nodes, weights = gauss(10)
    starts = np.arange(_PERIODS_SUMMED + 1.0)
    at_checks = life.cdf(starts * period)
    between = life.cdf((starts[:-1, None] + nodes) * period) @ weights
    return math.fsum(2 * between - at_checks[:-1] - at_checks[1:])


_DOUBTS: tuple[tuple[Callable[[Holding], float], str], ...] = (
    (bunched_demand, "ageing or checks make the demand for spares less random than the model's"),
    (unequal_fitting, "the two fitting times differ while few spares are on the shelf"),
    (ageing_between_checks, "modules that age do not fail evenly between checks"),
)
