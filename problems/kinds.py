"""The table of kinds of study. Each is a sub-package that exports `KIND`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from problems.exhibits import Exhibit
    from problems.measures import Measures
    from problems.result import Design, Result, Variant
    from problems.study import Options, Study

KINDS = {
    "redundancy": "problems.redundancy",
    "spares": "problems.spares",
    "maintenance": "problems.maintenance",
    "load-characteristic": "problems.load_characteristic",
    "weak-elements": "problems.weak_elements",
    "prognosis": "problems.prognosis",
}


@dataclass(frozen=True)
class Kind:
    """What the rest of the product needs of a kind. Each function takes the kind's own `study`.

    `evaluate` gives the measures of designs that were chosen under other inputs, whether or not
    they meet the limits. `verify` checks variants by simulation. `export` writes the optimisation
    model as LP or MPS, by the path's suffix.
    """

    study: "type[Study]"
    solve: "Callable[[Any, Options], Result]"
    solvers: tuple[str, ...] = ("auto",)
    evaluate: "Callable[[Any, Sequence[Design]], Sequence[Measures]] | None" = None
    verify: "Callable[[Any, Sequence[Variant], Options], Sequence[Exhibit]] | None" = None
    export: Callable[[Any, Path], None] | None = None


def kind_named(name: str) -> Kind:
    """Load a kind on demand."""
    kind: Kind = import_module(KINDS[name]).KIND
    return kind


def starter_folder(name: str) -> Path:
    """Where a kind keeps the commented `study.yaml` and tables that `optimiser new` writes."""
    return Path(__file__).parent / KINDS[name].partition(".")[2] / "starter"
