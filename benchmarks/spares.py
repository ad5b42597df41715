"""Redundancy, spares and checks for 500 sites: the ten best designs, proved optimal."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import optimiser
from benchmarks.harness import Row, Work, measure

SITES = 500
HARD = {
    "Weibull lives": {"modules.*.life": "weibull", "modules.*.shape": 1.5},
    "five times the failures": {"modules.*.mtbf": "x0.2"},
}


def generated(types: int, full: bool) -> dict[str, Any]:
    """A seeded study whose floor binds. A `full` one has a warranty and three check periods."""
    rng = np.random.default_rng(types)
    modules = [
        {
            "module": f"M{number}",
            "main": int(rng.integers(1, 5)),
            "price": round(rng.uniform(100, 5000), 2),
            "mtbf": round(10 ** rng.uniform(4.7, 6)),
            "intermittent_mtbf": round(10 ** rng.uniform(5.3, 6.3)),
            "replace_time": int(rng.integers(2, 9)),
            "turnaround": f"{rng.integers(14, 91)} d",
            "labour_cost": 200,
            "repair_cost": round(rng.uniform(50, 900)),
        }
        for number in range(types)
    ]
    for row in modules if full else ():
        row |= {
            "coverage": round(rng.uniform(0.9, 0.999), 3),
            "check_periods": "none; 3 mo; 1 y",
            "check_cost": 10,
            "warranty_turnaround": "14 d",
        }
    return {
        "kind": "spares",
        "minimise": "tco",
        "at_most": {"unavailability": 2e-6 * types},
        "sites": SITES,
        "horizon": "10 y",
        "warranty": "2 y" if full else 0,
        "discount_rate": 0.08,
        "modules": modules,
    }


def ours(types: int, full: bool, changes: dict[str, Any] | None = None) -> Work:
    study = optimiser.load(generated(types, full), changes)

    def work() -> float | None:
        result = optimiser.solve(study)
        if result.status != "optimal":
            raise RuntimeError(f"the status is {result.status}")
        return result.variants[0].measures["tco"]

    return work


def run() -> Iterator[Row]:
    for full, detail in ((False, ""), (True, ", with a warranty and three check periods")):
        large = measure(ours, 1000, full, warm_up=False)
        name = f"1,000 module types{detail}"
        yield Row(name, large, seconds=10, megabytes=1000)
        yield Row(name, large, "100 types", measure(ours, 100, full), slower=15, agree=False)
    for name, changes in HARD.items():
        hard = measure(ours, 1000, True, changes, warm_up=False)
        yield Row(f"Hard: the same with {name}", hard, seconds=10, megabytes=1000)
