"""The combinations that are not modelled, by name."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from problems.redundancy.builds import Builds
from solvers.arrays import Bools


@dataclass(frozen=True)
class Gap:
    """The builds in `rows` combine things that no model here covers. `key` is the one to change."""

    rows: Bools
    key: str
    combination: str


def gaps(builds: Builds, family: str) -> list[Gap]:
    """Why a family of measures cannot be given for some builds, although their data define it."""
    components = builds.plant.components
    fixed, ageing = builds.has(np.isnan(components.rate)), builds.has(components.law > 0)
    if not fixed.any() and not ageing.any():
        return []
    found = _first_failure_gaps if family in ("unreliability", "mttf") else _long_run_gaps
    return [gap for gap in found(builds, fixed, ageing) if gap.rows.any()]


def _long_run_gaps(builds: Builds, fixed: Bools, ageing: Bools) -> Iterator[Gap]:
    switching = (
        (builds.cold, "standby", "cold standby"),
        (builds.switch_failure > 0, "switch_success", '"switch_success"'),
        (builds.failover_time > 0, "failover_time", '"failover_time"'),
    )
    for rows, key, feature in switching:
        yield Gap(rows & fixed, key, f"{feature} with a fixed availability")
        yield Gap(rows & ageing, key, f"{feature} with repair and a life that is not exponential")
    yield Gap(
        (builds.common_cause > 0) & ageing & ~fixed,
        "common_cause",
        '"common_cause" with repair and a life that is not exponential',
    )


def _first_failure_gaps(builds: Builds, fixed: Bools, ageing: Bools) -> Iterator[Gap]:
    repaired, shared = builds.is_repaired, builds.common_cause > 0
    other_life = "a life that is not exponential"
    yield Gap(repaired & ageing, "mttr", f'repair ("mttr") of redundant units with {other_life}')
    yield Gap(repaired & fixed, "mixing", "a mix of repaired units and a fixed reliability")
    yield Gap(builds.cold & fixed, "standby", "cold standby with a fixed reliability")
    yield Gap(
        builds.cold & ageing & shared,
        "common_cause",
        f'"common_cause" with cold standby and {other_life}',
    )
    yield Gap(
        builds.is_mixed & ageing & shared,
        "common_cause",
        f'"common_cause" with mixed components and {other_life}',
    )
    yield Gap(
        builds.cold & builds.is_mixed & ageing & (builds.need > 1),
        "mixing",
        f'cold standby of mixed components with a "need" above 1 and {other_life}',
    )


def is_modelled(builds: Builds, family: str) -> Bools:
    """Which builds have both the data and a model for a family of measures."""
    modelled = ~builds.has(builds.plant.lacking[family])
    for gap in gaps(builds, family):
        modelled &= ~gap.rows
    return modelled
