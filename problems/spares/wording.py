"""Designs, the decision and the model's assumptions in words."""

from collections.abc import Sequence

from problems.errors import quoted
from problems.formatting import listing, show, show_nines
from problems.measures import Measures
from problems.spares.groups import Holding
from problems.spares.pool import AMPLE, TRUNCATION
from problems.spares.rows import PER_SITE
from problems.spares.study import SparesStudy

_MOST_TYPES_NAMED = 3
_UNITS = (("y", 8760), ("mo", 730), ("d", 24))


def period_text(hours: float) -> str:
    """In the largest unit that it is a whole number of: "6 mo"."""
    unit, size = next(((u, size) for u, size in _UNITS if hours % size == 0), ("h", 1))
    return f"{show(hours / size)} {unit}"


def choice_text(held: Holding) -> str:
    """Such as "4-1-0", or "4-1-2 checked every 6 mo"."""
    group = held.group
    checks = f" checked every {period_text(group.period)}" if group.period else ""
    return f"{group.row.main}-{group.redundant}-{held.spares}{checks}"


def label(design: Sequence[Holding], best: Sequence[Holding] | None = None) -> str:
    """The whole design if it is short; else how it differs from the `best`, or its outline."""
    if len(design) == 1:
        return choice_text(design[0])
    if len(design) <= _MOST_TYPES_NAMED:
        return ", ".join(map(_named, design))
    if best is None:
        return _outline(design)
    changed = [held for held, other in zip(design, best, strict=True) if held is not other]
    return f"As rank 1, but {listing([_named(held) for held in changed], most=_MOST_TYPES_NAMED)}"


def headline(study: SparesStudy, design: Sequence[Holding], measures: Measures) -> str:
    """The decision, what it costs and what it achieves."""
    if len(design) == 1:
        group = design[0].group
        decision = (
            f"Choose {_named(design[0])}: {group.row.main} main and {group.redundant} redundant "
            f"per site, and {_counted(design[0].spares, 'spare')} in the pool."
        )
    elif len(design) <= _MOST_TYPES_NAMED:
        decision = f"Choose {listing([_named(held) for held in design])} (main-redundant-spares)."
    else:
        checked = sum(held.group.period is not None for held in design)
        steps = [
            f"Fit {_counted(_redundant(design), 'redundant module')} per site",
            f"hold {_counted(_spares(design), 'spare')} in the pool",
            *([f"check {checked:,} of the {len(design):,} module types"] if checked else []),
        ]
        decision = f"{listing(steps)}."
    tco, capex = (show(measures[key], "money") for key in ("tco", "capex"))
    split = f"of which {capex} is capex" if measures["opex"] else "all of it capex"
    return (
        f"{decision} Over {period_text(study.horizon)} it costs {tco}, {split}, "
        f"for a site availability of {show_nines(measures['unavailability'] or 0.0)} "
        f"({show(measures['downtime'], 'minutes')} down)."
    )


def assumptions(study: SparesStudy) -> list[str]:
    """Every approximation behind the figures of this study."""
    modules = study.modules
    found = [
        "Availability is the long-run mean of one site, whose module groups are in series and "
        "fail independently. Redundant modules are hot and take over at once.",
        "Every removal draws a spare, first come first served, and sends the module away for an "
        "exponentially distributed turnaround; repair capacity is ample and nothing is scrapped. "
        "Fitting takes a fixed time once a spare is there, and renews the position.",
        "The number of modules away is taken as a birth-death chain, and a site's other positions "
        "as down independently of it. That is exact with no spares and no checks and otherwise an "
        "approximation, usually within 5 % of the unavailability; --verify checks it.",
        f"Sums over the pool leave out less than {TRUNCATION:g} of themselves. Spares are counted "
        f"as ample once more would change no figure by {AMPLE:g} of itself.",
        "Opex accrues evenly at long-run rates, and capex is paid at the start.",
    ]
    if any(period for row in modules for period in row.check_periods):
        found.append(
            "Checks take no time, find every hidden failure, and fall on all sites at once, so "
            "what they find reaches the pool in one batch."
        )
    if any(row.life or row.intermittent_life for row in modules):
        found.append(
            "Under laws other than the exponential, modules are of mixed ages, as after many "
            "renewals; the pool and the checks see them through constant equivalent rates."
        )
    if study.warranty:
        found.append(
            "Under warranty repairs are free, and a module that is not checked sooner follows the "
            "finite-interval model: one that lasts the whole warranty is then restored, which "
            "counts as downtime but not as a removal."
        )
    if study.warranty >= study.horizon:
        found.append("The horizon lies within the warranty, so availability is that under it.")
    if study.downtime_cost and len(modules) > 1:
        found.append("Downtime is charged group by group, so overlapping outages are each charged.")
    for name in study.resources:
        counted = "at one site" if name.endswith(PER_SITE) else "at all sites and in the pool"
        found.append(f"{quoted(name)} is added up over the modules {counted}.")
    if study.baseline:
        found.append("The baseline is priced as if it were bought new.")
    return found


def _named(held: Holding) -> str:
    return f"{held.name} {choice_text(held)}"


def _outline(design: Sequence[Holding]) -> str:
    checked = sum(held.group.period is not None for held in design)
    checks = f", {_counted(checked, 'type')} checked" if checked else ""
    return (
        f"{_redundant(design):,} redundant per site, {_counted(_spares(design), 'spare')}{checks}"
    )


def _redundant(design: Sequence[Holding]) -> int:
    return sum(held.group.redundant for held in design)


def _spares(design: Sequence[Holding]) -> int:
    return sum(held.spares for held in design)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
