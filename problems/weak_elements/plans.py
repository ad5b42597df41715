"""Replacement plans as a choice problem: a stage is a feeder, an option a set of its elements."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from problems.errors import Fault, StudyError, quoted
from problems.exhibits import Record, record_of
from problems.formatting import listing
from problems.goal import SLACK, Goal
from problems.measures import COST, Column, Measures
from problems.result import Design, Frontier, Variant
from problems.selection import Menu, Selection, select, trade_off
from problems.study import Options
from problems.weak_elements.failure import Fleet, column, probability
from problems.weak_elements.study import WeakElementsStudy
from problems.weak_elements.subsets import Subsets, best_subsets
from solvers.arrays import Ints

DESIGN_COLUMNS = (
    Column("feeder", "Feeder", "text"),
    Column("element", "Element", "text"),
    Column("type", "Type", "text"),
    COST,
    Column("failure_probability", "Failure probability now", "risk"),
    Column("failure_probability_new", "When new", "risk"),
)

#: The most sets kept for a feeder: at all, over all its elements, and once time has run out.
_MOST_SETS, _MOST_WORK, _FEWEST_SETS = 200_000, 20_000_000, 400
_MOST_NAMED = 5


class Plans:
    """Describes the plans of a fleet, each given by the rows of the elements it replaces."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.costs = column(fleet.elements, "cost")

    @cached_property
    def _design_rows(self) -> list[Record]:
        now, new = probability(self.fleet.hazard), probability(self.fleet.new_hazard)
        return [
            record_of(DESIGN_COLUMNS, (e.feeder, e.element, e.type, e.cost, *chances))
            for e, *chances in zip(self.fleet.elements, now.tolist(), new.tolist(), strict=True)
        ]

    def measures(self, replaced: Sequence[int]) -> Measures:
        """The measures of a plan, from the model itself and not from a solver's sums."""
        loss = self.fleet.expected_loss(replaced)
        return {
            "expected_loss": loss,
            "cost": float(f"{math.fsum(self.costs[list(replaced)].tolist()):.15g}"),
            "replacements": len(replaced),
        }

    def variant(self, rank: int, replaced: Sequence[int]) -> Variant:
        """A plan, with the replacements that avoid most loss first."""
        rows = np.array(replaced, dtype=np.int64)
        ordered = rows[np.argsort(-self.fleet.loss_avoided[rows], kind="stable")].tolist()
        label = f"Replace {self._named(sorted(replaced))}"
        return Variant(
            rank, label, [self._design_rows[row] for row in ordered], self.measures(ordered)
        )

    def _named(self, rows: list[int]) -> str:
        if len(rows) <= _MOST_NAMED:
            return (
                listing([self.fleet.elements[row].label for row in rows], _MOST_NAMED) or "nothing"
            )
        feeders = list(dict.fromkeys(self.fleet.elements[row].feeder for row in rows))
        where = listing(feeders) if len(feeders) <= 4 else f"{len(feeders):,} feeders"
        return f"{len(rows):,} elements on {where}"

    def rows_of(self, design: Design) -> list[int]:
        """The elements that a design replaces, which may have been chosen under other inputs."""
        rows = []
        for record in design:
            feeder, element = record["feeder"], record["element"]
            if (row := self._priced_rows.get((feeder, element))) is None:
                message = f"there is no {quoted(element)} with a cost on {quoted(feeder)}."
                raise StudyError(Fault(("elements",), message))
            rows.append(row)
        return rows

    @cached_property
    def _priced_rows(self) -> dict[tuple[object, object], int]:
        elements = enumerate(self.fleet.elements)
        return {(e.feeder, e.element): row for row, e in elements if e.cost is not None}


class Search:
    """The sets of each feeder that the `options.top` best plans for a goal can use."""

    def __init__(self, plans: Plans, goal: Goal, options: Options) -> None:
        self._plans, self._goal, self._options = plans, goal, options
        self._began = time.monotonic()
        fleet = plans.fleet
        self._priced: list[list[int]] = [[] for _ in fleet.feeders]
        for row in np.flatnonzero(~np.isnan(plans.costs)).tolist():
            self._priced[fleet.feeder_of[row]].append(row)
        rest = fleet.by_feeder(np.where(np.isnan(plans.costs), fleet.hazard, 0))
        self._sets = [
            self._subsets(*pair) for pair in zip(self._priced, rest.tolist(), strict=True)
        ]
        counts = [len(sets.cost) for sets in self._sets]
        chance = probability(np.concatenate([sets.hazard for sets in self._sets]))
        sums = {
            "cost": np.concatenate([sets.cost for sets in self._sets]),
            "expected_loss": np.repeat(fleet.consequence, counts) * chance,
        }
        self.menu = Menu(np.cumsum([0, *counts]), sums, risk="expected_loss")
        self._members: dict[int, list[int]] = {}

    def _subsets(self, rows: list[int], rest: float) -> Subsets:
        limits = {limit.measure: limit.value for limit in self._goal.limits}
        # Sets over budget are needed to say what a limit on the loss would cost.
        budget = math.inf if "expected_loss" in limits else limits.get("cost", math.inf)
        most = min(_MOST_SETS, _MOST_WORK // max(len(rows), 1))
        fleet = self._plans.fleet
        return best_subsets(
            self._plans.costs[rows],
            fleet.hazard[rows],
            fleet.new_hazard[rows],
            rest,
            budget=budget * (1 + SLACK),
            top=self._options.top,
            most=lambda: most if self._time_left else _FEWEST_SETS,
        )

    @property
    def _time_left(self) -> float:
        limit = self._options.time_limit
        return math.inf if limit is None else max(limit - (time.monotonic() - self._began), 0.0)

    @property
    def thinning(self) -> str:
        """A sentence on the feeders whose sets were thinned; empty if none was."""
        pairs = zip(self._plans.fleet.feeders, self._sets, strict=True)
        names = listing([name for name, sets in pairs if sets.error is not None])
        return names and (
            f"There are too many nearly equal sets of replacements on {names} to keep them all, "
            "so the plans are not proved to be the best."
        )

    def replaced(self, choice: Ints) -> list[int]:
        """The rows of the elements that a choice of one option per feeder replaces."""
        rows = []
        for feeder, option in enumerate(choice.tolist()):
            if option not in self._members:
                index = option - self.menu.starts[feeder]
                self._members[option] = self._sets[feeder].members(index, self._priced[feeder])
            rows += self._members[option]
        return rows

    def best(self) -> Selection:
        """The ranked choices; no more is claimed of them than thinning allows."""
        limit = self._options.time_limit
        options = replace(self._options, time_limit=limit and max(self._time_left, limit / 10))
        found = select(self.menu, self._goal, options, WeakElementsStudy.column)
        found = replace(found, run=replace(found.run, seconds=time.monotonic() - self._began))
        if not self.thinning:
            return found
        warnings = (*found.warnings, self.thinning)
        if not len(found.choices):
            reason = "No plan that meets the limits was found, and none was proved impossible."
            return replace(found, status="unknown", warnings=warnings, reason=reason, shortfalls=())
        gap = None
        if self._goal.objective == "expected_loss" and found.run.gap is not None:
            error = float(self._plans.fleet.consequence @ [s.error or 0.0 for s in self._sets])
            loss = float(self.menu.totals(found.choices[:1])["expected_loss"][0])
            gap = min(found.run.gap + error / loss, 1.0) if loss else 0.0
        return replace(found, status="feasible", warnings=warnings, run=replace(found.run, gap=gap))


def frontier(plans: Plans, options: Options) -> Frontier:
    """The least expected loss that each budget buys."""
    goal = Goal("expected_loss")
    search = Search(plans, goal, replace(options, top=1))
    front = trade_off(search.menu, goal, options)
    points = [plans.variant(0, search.replaced(choice)) for choice in front.choices]
    return Frontier(front.axes, points, f"{front.note} {search.thinning}".strip())
