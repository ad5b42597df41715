"""The trade-off between measures over a menu."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from problems.goal import Goal, Limit
from problems.selection.menu import Menu
from problems.study import Options
from solvers.arrays import Ints
from solvers.choice import pareto_lists
from solvers.choice.dominance import undominated


@dataclass(frozen=True)
class TradeOff:
    """Non-dominated choices in order of the first axis; `note` says if some are left out."""

    axes: tuple[str, ...]
    choices: Ints
    note: str = ""


def trade_off(menu: Menu, goal: Goal, options: Options, axes: Sequence[str] = ()) -> TradeOff:
    """Cost against risk with their limits lifted, or every point over the measures named."""
    names = tuple(Limit(a, False, 0).canonical().measure for a in axes or ())
    limits = list(goal.limits)
    if not names:
        names = tuple(filter(None, (menu.cost, menu.risk_in(goal))))
        limits = [limit for limit in limits if limit.canonical().measure not in names]
    problem = menu.ordered_by([(name, False) for name in names], limits)
    designs = pareto_lists(problem, list(range(1, len(problem.names))), 1)
    totals = problem.sums[designs].sum(axis=1)[:, 1 : len(names)]
    return TradeOff(names, designs[undominated(totals.astype(np.float64))])
