"""Redundancy structure: which component, and how many of it, at each stage."""

from collections.abc import Sequence

from problems.exhibits import Exhibit
from problems.kinds import Kind
from problems.redundancy.solving import evaluate, export, solve
from problems.redundancy.study import RedundancyStudy
from problems.result import Variant
from problems.selection import SOLVERS
from problems.study import Options


def _verify(study: RedundancyStudy, variants: Sequence[Variant], options: Options) -> list[Exhibit]:
    from problems.redundancy.verification import verify_variants  # Numba is slow to import.

    return verify_variants(study, variants, options)


KIND = Kind(
    study=RedundancyStudy,
    solve=solve,
    solvers=SOLVERS,
    evaluate=evaluate,
    verify=_verify,
    export=export,
)
