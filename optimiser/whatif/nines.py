"""What each further nine of availability or reliability costs."""

import math
from itertools import pairwise

from optimiser.running.cases import Case
from optimiser.running.runner import Runner
from optimiser.whatif.paths import limit_path
from optimiser.whatif.rows import (
    NOTE,
    STATUS,
    WARNINGS,
    column_of,
    cost_key,
    own_warnings,
)
from problems.exhibits import Axis, Cell, Chart, Exhibit, Series, Table
from problems.measures import COMPLEMENTS, Column
from problems.result import Result, headline_measures

#: Levels below and above that of the recommendation.
_FEWER, _MORE = 2, 3


def nines(base: Result, runner: Runner) -> list[Exhibit]:
    """The table `nines`: the least cost at each level, with the limits on other measures kept."""
    cost, share = cost_key(base), _share(base)
    if cost is None or share is None:
        return []
    missing = COMPLEMENTS[share]
    reached = headline_measures(base).get(missing) or 1e-4
    middle = math.floor(-math.log10(reached) + 1e-9)
    levels = range(max(1, middle - _FEWER), middle + _MORE + 1)
    lifted: Case = tuple(
        (limit_path(limit), None)
        for limit in base.goal.limits
        if limit.canonical().measure in (cost, missing)
    )
    cases = [(*lifted, ("minimise", cost), (f"at_most.{missing}", f"1e-{n}")) for n in levels]
    outcomes = runner.run("Each further nine", cases, [])
    money = [column for column in base.measures if column.style == "money"]
    rows: list[dict[str, Cell]] = [
        {
            "nines": level,
            "status": outcome.status,
            **{column.key: outcome.measures.get(column.key) for column in money},
            "extra_cost": None,
            missing: outcome.measures.get(missing),
            "design": outcome.label,
            "note": outcome.note,
            "warnings": own_warnings(outcome, base),
        }
        for level, outcome in zip(levels, outcomes, strict=True)
    ]
    for before, row in pairwise(rows):
        low, high = before[cost], row[cost]
        if isinstance(low, int | float) and isinstance(high, int | float):
            row["extra_cost"] = float(f"{high - low:.12g}")
    columns = (
        *(Column("nines", "Nines", "count"), STATUS, *money),
        *(Column("extra_cost", "This nine costs", "money"), column_of(base, missing)),
        *(Column("design", "Cheapest design", "text"), NOTE, WARNINGS),
    )
    caption = f"The cheapest design for each level of {share}; four nines is 0.9999."
    brief = ("nines", "status", *(column.key for column in money), "extra_cost")
    table = Table("nines", "What each further nine costs", columns, rows, caption, brief)
    keys = ["capex", "opex"] if {"capex", "opex"} <= {c.key for c in money} else [cost]
    solved = [(n, o) for n, o in zip(levels, outcomes, strict=True) if o.label is not None]
    names = [f"{level} nines" for level, _ in solved]
    series = tuple(
        Series(column_of(base, key).title, names, [o.measures.get(key) for _, o in solved], "bars")
        for key in keys
    )
    axes = Axis(share.capitalize(), "category"), Axis("Cost")
    return [table, Chart("Cost at each level", *axes, series, stacked=True)] if solved else [table]


def _share(base: Result) -> str | None:
    """Availability or reliability: the one the goal names, else the first that is defined."""
    goal = base.goal.canonical()
    named = [goal.objective, *(limit.measure for limit in goal.limits)]
    wanted = [*named, *(column.key for column in base.measures)]
    shares = {missing: share for share, missing in COMPLEMENTS.items()}
    return next((shares[key] for key in wanted if key in shares), None)
