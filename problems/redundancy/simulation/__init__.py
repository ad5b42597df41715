"""A discrete-event simulation of a design, which shares no formula with the analytic models."""

from collections.abc import Sequence

from problems.exhibits import Exhibit
from problems.redundancy.study import RedundancyStudy
from problems.result import Variant
from problems.study import Options


def verify(study: RedundancyStudy, variants: Sequence[Variant], run: Options) -> list[Exhibit]:
    """Check the measures of the top variants by simulation."""
    from problems.redundancy.simulation.trials import verify_variants  # loads Numba and SciPy

    return verify_variants(study, variants, run)
