"""The answer to a study. What is costly to work out is deferred until someone asks for it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from problems.exhibits import Exhibit, Record, StateGraph, Table
from problems.goal import Goal
from problems.measures import Column, Measures

Status = Literal["optimal", "feasible", "infeasible", "unknown", "evaluated"]
Design = list[Record]


@dataclass(frozen=True)
class Variant:
    """A design with its measures. One outside the ranking, such as the baseline, has rank 0."""

    rank: int
    label: str
    design: Design
    measures: Measures


@dataclass(frozen=True)
class SolverRun:
    """Which method searched, for how long, and the relative gap to what it proved."""

    name: str
    seconds: float
    gap: float | None = None


@dataclass(frozen=True)
class Frontier:
    """Non-dominated designs over the measures in `axes`, in order of the first.

    The usual axes are a cost and a reliability measure. `note` says if it is thinned or cut short.
    """

    axes: tuple[str, ...]
    points: Sequence[Variant]
    note: str = ""


@dataclass(frozen=True)
class Shortfall:
    """A limit that no design meets, and the nearest value that one could with the others kept."""

    measure: str
    limit: float
    nearest: float | None


@dataclass(frozen=True)
class Provenance:
    """What reproduces a result: the version, the inputs' hash, their keys and their tables."""

    version: str = ""
    sha256: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()


@dataclass(frozen=True)
class Result:
    """What a kind of study answers; it describes itself, so that no report knows the kinds.

    `headline` is the decision in a sentence or two, or why there is none. `measures` describes the
    variants' measures, most telling first, and `design_columns` their design rows, of which the
    first `design_key` columns say which row is which. `summary` holds the headline measures of a
    study that has no variants to rank. `assumptions` names every approximation that was made.
    """

    kind: str
    status: Status
    solver: SolverRun
    headline: str
    goal: Goal = field(default_factory=Goal)
    variants: Sequence[Variant] = ()
    measures: tuple[Column, ...] = ()
    design_columns: tuple[Column, ...] = ()
    design_key: int = 1
    baseline: Variant | None = None
    summary: Measures = field(default_factory=dict)
    shortfalls: tuple[Shortfall, ...] = ()
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    title: str = ""

    make_exhibits: Callable[[], Sequence[Exhibit]] = field(default=tuple, repr=False)
    make_frontier: Callable[[], Frontier] | None = field(default=None, repr=False)
    make_state_graph: Callable[[], StateGraph] | None = field(default=None, repr=False)
    make_provenance: Callable[[], Provenance] = field(default=Provenance, repr=False)
    #: Tables and charts of scenarios, sweeps, uncertainty and verification.
    what_ifs: Sequence[Exhibit] = field(default=(), repr=False)
    #: Keys of the tables that the terminal prints too.
    terminal_tables: tuple[str, ...] = ()

    @cached_property
    def exhibits(self) -> Sequence[Exhibit]:
        """The kind's own tables, charts and diagrams, in reading order."""
        return self.make_exhibits()

    @cached_property
    def trade_off(self) -> Frontier | None:
        """The frontier with its designs, where the kind has one."""
        return self.make_frontier() if self.make_frontier else None

    @cached_property
    def provenance(self) -> Provenance:
        """The inputs, for reproducing this result."""
        return self.make_provenance()

    @property
    def all_tables(self) -> list[Table]:
        """The kind's tables, then those of the what-if studies."""
        return [e for e in (*self.exhibits, *self.what_ifs) if isinstance(e, Table)]


def headline_measures(result: Result) -> Measures:
    """The measures of rank 1, or the summary of a study that ranks nothing."""
    return result.variants[0].measures if result.variants else result.summary
