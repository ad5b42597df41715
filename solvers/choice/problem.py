"""Pick one option per stage; minimise one sum and keep the others within limits."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from solvers.arrays import Floats, Ints

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class ChoiceProblem:
    """The options of all stages in one array.

    Stage s owns rows `starts[s]:starts[s + 1]` of `sums`, which has a column per named sum.
    Entries may be negative, zero or +inf. `limits` are inclusive upper limits, +inf where there is
    none. Designs equal in the objective are ordered by the `tie_breaks` columns, least first.
    """

    starts: Ints
    sums: Floats
    names: tuple[str, ...]
    objective: int
    limits: Floats
    tie_breaks: tuple[int, ...] = ()


@dataclass(frozen=True)
class Solution:
    """The best designs found, best first: `choices[rank, stage]` is a row of the problem's sums.

    `bound` is a proved lower bound on the objective and `gap` the relative distance to it.
    """

    choices: Ints
    status: Status
    bound: float | None
    gap: float | None
    seconds: float
    solver: str
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Search:
    """How many designs to rank, for how long, and whom to tell how it is going."""

    top: int = 1
    time_limit: float | None = None
    seed: int = 0
    progress: Callable[[str], None] | None = None
