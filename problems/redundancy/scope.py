"""The combinations that are not modelled, by name."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from problems.redundancy.builds import Builds
from solvers.arrays import Bools

MOST_AGEING_COLD_UNITS = 100
MOST_STATES = 400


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
    is_long_run = family not in ("unreliability", "mttf")
    found: list[Gap] = []
    if fixed.any() or ageing.any():
        found += (_long_run_gaps if is_long_run else _first_failure_gaps)(builds, fixed, ageing)
    if 2.0 ** min(builds.size.max(initial=0), 100) > MOST_STATES:
        found.append(_long_chains(builds, is_long_run, ageing))
    return [gap for gap in found if gap.rows.any()]


def _long_chains(builds: Builds, is_long_run: bool, ageing: Bools) -> Gap:
    """A state is the number failed of each component; reliability needs only those that are up."""
    chained = builds.is_dependent if is_long_run else (builds.is_repaired | builds.cold) & ~ageing
    most_failed = builds.size if is_long_run else builds.size - builds.need
    states = (np.minimum(builds.units, most_failed[:, None]) + 1.0).prod(axis=1)
    too_long = f"so many units that their Markov chain has over {MOST_STATES} states"
    return Gap(chained & (states > MOST_STATES), "max_units", too_long)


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
    if not (repaired | shared | builds.cold).any():
        return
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
    yield Gap(
        builds.cold & ageing & (builds.size > MOST_AGEING_COLD_UNITS),
        "max_units",
        f"cold standby of more than {MOST_AGEING_COLD_UNITS} units with {other_life}",
    )


def is_modelled(builds: Builds, family: str) -> Bools:
    """Which builds have both the data and a model for a family of measures."""
    modelled = ~builds.has(builds.plant.lacking[family])
    for gap in gaps(builds, family):
        modelled &= ~gap.rows
    return modelled
