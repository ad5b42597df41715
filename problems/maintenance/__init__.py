"""The limits of the preventive maintenance period and the repair time, and the best plan."""

from collections.abc import Sequence

from problems.exhibits import Exhibit
from problems.kinds import Kind
from problems.maintenance.study import MaintenanceStudy
from problems.measures import Measures
from problems.result import Design, Result, Variant
from problems.study import Options


# SciPy and Numba are slow to import, and checking a study needs neither.
def _solve(study: MaintenanceStudy, options: Options) -> Result:
    from problems.maintenance.solving import solve

    return solve(study, options)


def _evaluate(study: MaintenanceStudy, designs: Sequence[Design]) -> list[Measures]:
    from problems.maintenance.solving import evaluate

    return evaluate(study, designs)


def _verify(
    study: MaintenanceStudy, variants: Sequence[Variant], options: Options
) -> list[Exhibit]:
    from problems.maintenance.verification import verify_variants

    return verify_variants(study, variants, options)


KIND = Kind(
    study=MaintenanceStudy,
    solve=_solve,
    solvers=("auto", "exact", "decomposition"),
    evaluate=_evaluate,
    verify=_verify,
)
