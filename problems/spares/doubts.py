"""Warnings: where a default holds the answer back, and where the model may be materially off."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from problems.errors import quoted
from problems.formatting import listing, show
from problems.result import Shortfall
from problems.spares import estimates
from problems.spares.groups import Holding
from problems.spares.rows import DEFAULT_MAX_REDUNDANT
from problems.spares.study import SparesStudy
from problems.units import MINUTES_PER_YEAR

#: An estimated error is told from this share of a site's unavailability.
MATERIAL = 0.03


def about_caps(
    study: SparesStudy, best: Sequence[Holding], shortfalls: Sequence[Shortfall]
) -> Iterator[str]:
    """Where more redundancy than the default allows might do better."""
    capped = {
        row.module: row.redundancies[-1] for row in study.modules if row.max_redundant is None
    }
    default = f'without a "max_redundant", none are added beyond {DEFAULT_MAX_REDUNDANT}'
    if full := [quoted(h.name) for h in best if capped.get(h.name) == h.group.redundant]:
        yield (
            f"Rank 1 has as many redundant modules of {listing(full)} as are allowed: {default}. "
            "Give one to see whether more would be better."
        )
    if capped and any(map(_wants_redundancy, shortfalls)):
        yield f"The limits might be met with more redundancy: {default}."


def _wants_redundancy(shortfall: Shortfall) -> bool:
    """Redundancy mends a shortfall of availability, unless the site is always down."""
    always_down = {"availability": 0.0, "unavailability": 1.0, "downtime": MINUTES_PER_YEAR}
    measure = shortfall.measure.removeprefix("warranty_")
    return measure in always_down and shortfall.nearest != always_down[measure]


def about_best(study: SparesStudy, best: Sequence[Holding], tco: float) -> Iterator[str]:
    """Where rank 1's figures may be off, under the warranty and after it."""
    told = list(about_design(best, "rank 1"))
    if study.warranty:
        under = [replace(held, stretch=0) for held in best]
        decides = study.warranty >= study.horizon or "warranty_unavailability" in study.asked_about
        yield from _about_closing(study, under, None if decides else tco)
        if decides:
            yield from _about_covering(study, under)
            yield from _about_new_groups(under)
        if study.warranty < study.horizon and (decides or not told):
            yield from about_design(under, "rank 1 under warranty")
    yield from told


def _about_closing(
    study: SparesStudy, under: Sequence[Holding], tco: float | None
) -> Iterator[str]:
    """Where the restoration that closes Model 3 sways the figure, or else the given `tco`."""
    closing = sum(held.service.restoration * held.service.position.closing_share for held in under)
    total = sum(held.unavailability for held in under)
    cost = closing * study.sites * study.downtime_cost * study.stretches[0].worth
    if closing > 0.1 * total and (tco is None or cost > 0.01 * tco):
        yield (
            f"About {100 * closing / total:.0f} % of rank 1's downtime under warranty is the one "
            "restoration that the finite-interval model gives every sound module when the warranty "
            "ends. If none is planned, that downtime and its cost are overstated; a check period "
            "shorter than the warranty takes the model's place."
        )


def _about_covering(study: SparesStudy, under: Sequence[Holding]) -> Iterator[str]:
    """Where rank 1 may hold redundant modules only to cover the restoration that closes Model 3."""
    uncovered = {}
    for held in (h for h in under if h.group.redundant > h.group.row.redundancies[0] == 0):
        position = held.service.position
        closing = float(position.restoring[0]) * position.closing_share
        uncovered[held.name] = held.group.row.main * closing
    measures = ("unavailability", "warranty_unavailability")
    ceilings = [c.value for c in study.goal.canonical().limits if c.measure in measures]
    allowed = max([sum(held.unavailability for held in under), *ceilings])
    if sum(uncovered.values()) > 0.1 * allowed:
        yield (
            "The finite-interval model restores every sound module once when the warranty ends, "
            f"which alone would take a site down {show(sum(uncovered.values()), 'risk')} of the "
            f"time but for rank 1's redundant modules ({_culprits(uncovered)}). If no such "
            "restoration is planned, fewer may do; a check period shorter than the warranty takes "
            "the model's place."
        )


def _about_new_groups(under: Sequence[Holding]) -> Iterator[str]:
    errors = _errors(estimates.new_together, under)
    if (error := sum(errors.values())) >= MATERIAL:
        yield (
            f"The true unavailability of rank 1 under warranty may be {_size(error)} higher than "
            "stated if a site's modules are all new when it begins: their hidden failures then "
            f"pile up together towards its end ({_culprits(errors)}). A check period shorter than "
            "the warranty takes the finite-interval model's place."
        )


def about_design(design: Sequence[Holding], name: str) -> Iterator[str]:
    """Where the errors that go one way add up to more than a few per cent of the unavailability."""
    found = [(reason, _errors(estimate, design)) for estimate, reason in _DOUBTS]
    for sign, way in ((1, "higher"), (-1, "lower")):
        sizes = [sign * sum(errors.values()) for _, errors in found]
        error = sum(size for size in sizes if size > 0)
        if error >= MATERIAL:
            reasons = [
                f"{reason} ({_culprits(errors)})"
                for (reason, errors), size in zip(found, sizes, strict=True)
                if size >= 0.2 * error
            ]
            yield (
                f"The true unavailability of {name} may be {_size(error)} {way} than stated, "
                f"because {', and '.join(reasons)}. Check it with --verify."
            )


def _errors(estimate: Callable[[Holding], float], design: Sequence[Holding]) -> dict[str, float]:
    """Each type's estimated error, as a share of the site's unavailability."""
    down = [held.unavailability for held in design]
    total = sum(down)
    return {h.name: estimate(h) * own / total for h, own in zip(design, down, strict=True) if own}


def _size(error: float) -> str:
    return f"roughly {100 * error:.0f} %" if error < 0.3 else "far"


def _culprits(errors: dict[str, float]) -> str:
    error = sum(errors.values())
    worst = sorted(errors, key=lambda module: -errors[module] / error)
    return listing([quoted(name) for name in worst if errors[name] / errors[worst[0]] >= 0.1])


_DOUBTS: tuple[tuple[Callable[[Holding], float], str], ...] = (
    (estimates.bunched_demand, "ageing or checks make the demand for spares less random"),
    (estimates.unequal_fitting, "the two fitting times differ while few spares are on the shelf"),
    (estimates.ageing_between_checks, "modules that age do not fail evenly between checks"),
    (estimates.fresh_neighbours, "modules fitted during a shortage hide fewer failures"),
)
