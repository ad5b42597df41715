"""How the stages are joined, where it is not in series."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from problems.errors import Fault, Location, quoted, suggestion
from problems.exhibits import Block, BlockDiagram
from problems.fields import Flag, Name
from problems.formatting import listing
from problems.tables import Model
from solvers.connection import from_graph, from_paths
from solvers.diagram import MOST_NODES, MOST_WIDTH, Diagram, DiagramTooLargeError

IN, OUT = "in", "out"

#: The most stages of a network, and the most paths or edges.
MOST_STAGES = 1_000
MOST_ENTRIES = 10_000

#: The measures that end at the system's first failure.
FIRST_FAILURE = ("reliability", "unreliability", "mttf")

_EXAMPLES = {"paths": "[[a, b], [c, d]]", "edges": "[[in, a], [a, b], [b, out]]"}


class Structure(Model):
    """A network of stages, by its paths or by its edges. Stages fail; edges do not."""

    paths: tuple[tuple[Name, ...], ...] | None = Field(
        None, description="Lists of stages; the system works while all the stages of one list do"
    )
    edges: tuple[tuple[Name, Name], ...] | None = Field(
        None, description='Pairs [from, to] of stages, leading from "in" to "out"'
    )
    two_way: Flag = Field(False, description="Whether every edge also works backwards")

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict | Structure):
            raise ValueError(
                f"{quoted(given)} is not a structure. Write {{paths: {_EXAMPLES['paths']}}} "
                f"or {{edges: {_EXAMPLES['edges']}}}, or leave it out for stages in series."
            )
        return given

    @field_validator("paths", "edges", mode="before")
    @classmethod
    def _check_lists(cls, entries: Any, info: Any) -> Any:
        if entries is None:
            return None
        key = info.field_name
        hint = f"Write the {key} like {_EXAMPLES[key]}."
        if not isinstance(entries, list | tuple) or not entries:
            raise ValueError(f"{quoted(entries)} is not a list of {key}. {hint}")
        if len(entries) > MOST_ENTRIES:
            raise ValueError(f"{len(entries):,} {key} are more than the {MOST_ENTRIES:,} allowed.")
        for entry in entries:
            if not isinstance(entry, list | tuple) or not entry:
                raise ValueError(f"{quoted(entry)} is not a list of stages. {hint}")
            if key == "edges" and len(entry) != 2:
                raise ValueError(f"{quoted(entry)} is not a pair [from, to]. {hint}")
        return entries

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        if (self.paths is None) == (self.edges is None):
            raise ValueError(f'give "paths" or "edges"{", not both" if self.paths else ""}.')
        if self.two_way and self.paths:
            raise ValueError('"two_way" applies to "edges", not to "paths".')
        return self

    def diagram(self, stages: Sequence[str]) -> Diagram:
        """Whether the system works, as a function of whether each of `stages` does."""
        diagram = _diagram(self, tuple(stages))
        if diagram is None:
            raise DiagramTooLargeError
        return diagram

    def diagram_of(self, blocks: Sequence[Block], title: str) -> BlockDiagram:
        """The blocks of a design, joined as the structure says."""
        names = {block.name for block in blocks}
        edges = (
            (tail if tail in names else None, head if head in names else None)
            for tail, head in (self._arcs() if self.two_way else self.edges or ())
        )
        distinct = tuple(dict.fromkeys(edges))
        return BlockDiagram(title, tuple(blocks), distinct, self.paths or (), self.two_way)

    def faults(self, stages: Sequence[str]) -> Iterator[Fault]:
        """What is wrong with the structure, given the study's stages."""
        if len(stages) > MOST_STAGES:
            message = f"a network may have {MOST_STAGES:,} stages; this one has {len(stages):,}."
            yield Fault(("structure",), message)
            return
        faults = list(self._name_faults(stages)) or list(self._route_faults(stages))
        yield from faults
        if not faults and _diagram(self, tuple(stages)) is None:
            yield Fault(
                ("structure",),
                "the network is too densely meshed to evaluate exactly: its decision diagram "
                f"outgrows {MOST_WIDTH:,} nodes on one level or {MOST_NODES:,} in all. "
                + ('Give it by "edges", or split' if self.paths else "Split")
                + " it into parts that are in series.",
            )

    def cautions(self, stages: Sequence[str]) -> Iterator[Fault]:
        """Stages that make no difference to whether the system works."""
        if any(self.faults(stages)):
            return
        relevant = self.diagram(stages).relevant()
        if idle := [quoted(s) for s, matters in zip(stages, relevant, strict=True) if not matters]:
            yield Fault(
                ("structure",),
                f"the system never depends on {listing(idle)}: "
                "every route through there holds a shorter one that works without.",
            )

    def repaired_on_detours(self, stages: Sequence[str], repaired: Collection[str]) -> list[str]:
        """The stages that can fail and be repaired while the system goes on working."""
        diagram = self.diagram(stages)
        bypassed = diagram.relevant() & ~diagram.essential()
        return [s for s, passed in zip(stages, bypassed, strict=True) if passed and s in repaired]

    def repair_faults(
        self, stages: Sequence[str], repaired: Collection[str], asked: Mapping[str, Location]
    ) -> Iterator[Fault]:
        """Refuse each measure `asked` for that repair within the network leaves unmodelled."""
        if any(self.faults(stages)):
            return
        names = [quoted(stage) for stage in self.repaired_on_detours(stages, repaired)]
        for measure, at in asked.items():
            if names and measure in FIRST_FAILURE:
                yield Fault(
                    at,
                    f'"{measure}" is not modelled for a network with repair: {listing(names)} can '
                    "fail and be repaired while another route holds. Ask for availability, which "
                    'is exact and comes with the mean up time, or leave out "mttr" for a mission '
                    "without repair.",
                )

    def _arcs(self) -> list[tuple[str, str]]:
        """The edges, each in every direction that can carry a route."""
        edges = list(self.edges or ())
        edges += [(head, tail) for tail, head in edges] if self.two_way else []
        return [(tail, head) for tail, head in edges if tail != OUT and head != IN]

    def _name_faults(self, stages: Sequence[str]) -> Iterator[Fault]:
        key, entries = ("paths", self.paths) if self.paths else ("edges", self.edges or ())
        known = dict.fromkeys([*stages, *(() if self.paths else (IN, OUT))])
        named: dict[str, Location] = {}
        for row, entry in enumerate(entries):
            for place, name in enumerate(entry):
                named.setdefault(name, ("structure", key, row, place))
            if problem := self._entry_problem(entry):
                yield Fault(("structure", key, row), f"{quoted(', '.join(entry))} {problem}")
        unknown = [name for name in named if name not in known]
        for name in unknown[:20]:
            hint = " A path lists only stages." if name in (IN, OUT) else suggestion(name, known)
            yield Fault(named[name], f"{quoted(name)} is not a stage of the components.{hint}")
        for name in sorted({IN, OUT} & set(stages)) if self.edges else ():
            yield Fault(
                ("structure", key), f'"{name}" is a terminal, so rename the stage "{name}".'
            )
        if missing := [quoted(stage) for stage in stages if stage not in named]:
            yield Fault(
                ("structure", key),
                f"the {key} leave out {listing(missing)}. Every stage must have its place.",
            )

    def _entry_problem(self, entry: tuple[str, ...]) -> str | None:
        if len(set(entry)) < len(entry):
            return "names the same stage twice."
        if self.edges and set(entry) == {IN, OUT}:
            return "joins the terminals directly, so the system could never fail."
        if self.edges and not self.two_way and (entry[0] == OUT or entry[1] == IN):
            return 'runs backwards: an edge is [from, to], and routes lead from "in" to "out".'
        return None

    def _route_faults(self, stages: Sequence[str]) -> Iterator[Fault]:
        if self.paths:
            return
        arcs = self._arcs()
        reached = _reached(IN, arcs)
        on_route = reached & _reached(OUT, [(head, tail) for tail, head in arcs])
        hint = ' An edge runs one way, [from, to], unless "two_way" is true.'
        hint = "" if self.two_way else hint
        if OUT not in reached:
            yield Fault(("structure", "edges"), f'no route leads from "in" to "out".{hint}')
        elif stranded := [quoted(stage) for stage in stages if stage not in on_route]:
            message = f'no route from "in" to "out" passes through {listing(stranded)}.{hint}'
            yield Fault(("structure", "edges"), message)


def _reached(start: str, arcs: Sequence[tuple[str, str]]) -> set[str]:
    onward: dict[str, set[str]] = {}
    for tail, head in arcs:
        onward.setdefault(tail, set()).add(head)
    reached, border = {start}, {start}
    while border:
        border = {head for tail in border for head in onward.get(tail, ())} - reached
        reached |= border
    return reached


@lru_cache(maxsize=8)
def _diagram(structure: Structure, stages: tuple[str, ...]) -> Diagram | None:
    """The diagram, kept since checking, search and what-ifs all ask for it; None if too large."""
    count = len(stages)
    index = {IN: count, OUT: count + 1} | {stage: number for number, stage in enumerate(stages)}
    try:
        if structure.paths:
            return from_paths(count, [[index[s] for s in path] for path in structure.paths])
        return from_graph(count, [(index[tail], index[head]) for tail, head in structure._arcs()])
    except DiagramTooLargeError:
        return None
