"""Redundant modules, spares and check periods, chosen together."""

from collections.abc import Sequence

from problems.exhibits import Exhibit
from problems.kinds import Kind
from problems.result import Variant
from problems.selection import SOLVERS
from problems.spares.solving import evaluate, export, solve
from problems.spares.study import SparesStudy
from problems.study import Options


def _verify(study: SparesStudy, variants: Sequence[Variant], options: Options) -> list[Exhibit]:
    from problems.spares.verification import verify_variants  # Numba is slow to import.

    return verify_variants(study, variants, options)


KIND = Kind(
    study=SparesStudy,
    solve=solve,
    solvers=SOLVERS,
    evaluate=evaluate,
    verify=_verify,
    export=export,
)
