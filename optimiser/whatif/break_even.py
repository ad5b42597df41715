"""How far an input must move before rank 1 loses to another design, or misses the limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from optimiser.reading.draft import Draft
from optimiser.running.cases import Outcome
from optimiser.running.runner import Runner
from optimiser.whatif.changes import Scale, apply, figure_at
from optimiser.whatif.rows import recommended
from problems.exhibits import Record, Table
from problems.measures import Column
from problems.result import Result

_STEPS = (1.1, 1.3, 2.0, 4.0, 10.0)
_PRECISION = 0.001


@dataclass
class _Search:
    """Steps one input away from its value until rank 1 loses, then bisects."""

    path: str
    direction: int
    holds: float = 1.0
    loses: float | None = None
    outcome: Outcome | None = None

    def next_step(self) -> float | None:
        if self.loses is None:
            return next((step for step in _STEPS if step > self.holds), None)
        is_open = self.loses / self.holds > 1 + _PRECISION
        return math.sqrt(self.holds * self.loses) if is_open else None

    def note(self, step: float, outcome: Outcome, tolerance: float) -> None:
        best = outcome.measures.get(outcome.objective or "") or 0
        is_beaten = (outcome.regret or 0) > tolerance * abs(best)
        if outcome.meets and outcome.meets[0] and not is_beaten:
            self.holds = step
        else:
            self.loses, self.outcome = step, outcome


def break_even(paths: Sequence[str], tolerance: float, base: Result, runner: Runner) -> Table:
    """The table `break_even`, with a row for each input and direction."""
    searches = [_Search(path, direction) for path in paths for direction in (-1, 1)]
    while steps := [(s, step) for s in searches if (step := s.next_step())]:
        cases = [((s.path, Scale((step**s.direction,), odds=True)),) for s, step in steps]
        outcomes = runner.run("Break-even values", cases, recommended(base))
        for (search, step), outcome in zip(steps, outcomes, strict=True):
            search.note(step, outcome, tolerance)
    columns = (
        Column("input", "Input", "text"),
        Column("direction", "Moved", "text"),
        Column("factor", "By a factor of"),
        Column("value", "To the value"),
        Column("reason", "There rank 1", "text"),
        Column("design", "Best design there", "text"),
    )
    caption = (
        f"The nearest change found, to {100 * _PRECISION:g} %, trying factors up to "
        f"{_STEPS[-1]:g} either way; a brief change between two steps can be missed. A share moves "
        "by its odds. A value is shown for a single figure, in hours or per hour."
    )
    if tolerance:
        caption += f" Rank 1 counts as beaten when it is over {100 * tolerance:g} % worse."
    rows = [_row(search, runner.draft) for search in searches]
    return Table(
        "break_even",
        "Break-even values",
        columns,
        rows,
        caption,
        tuple(c.key for c in columns[:-1]),
    )


def _row(search: _Search, draft: Draft) -> Record:
    outcome, factor = search.outcome, None
    if outcome is None or search.loses is None:
        reason = "stays best"
    elif not outcome.meets or outcome.meets[0] is None:
        reason = f"stays best as far as the input can go. {outcome.note}"
    else:
        reason = "is beaten" if outcome.meets[0] else "misses the limits"
        factor = search.loses**search.direction
    return {
        "input": search.path,
        "direction": "up" if search.direction > 0 else "down",
        "factor": factor,
        "value": _value(draft, search.path, factor) if factor else None,
        "reason": reason,
        "design": outcome.label if outcome else None,
    }


def _value(draft: Draft, path: str, factor: float) -> float | None:
    return figure_at(apply(draft, [(path, Scale((factor,), odds=True))]), path)
