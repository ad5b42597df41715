"""Load bands from a year of one-minute samples, 10,000 cables, and replacement plans."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import optimiser
from benchmarks.harness import Row, Work, measure
from problems.load_characteristic.band import powers
from problems.weak_elements import cables
from solvers.arrays import Floats

YEAR = 525_600
CABLES = 10_000
_EXAMPLE = Path(__file__).parent.parent / "examples/load-characteristic/study.yaml"


def record(samples: int) -> pd.DataFrame:
    """Noisy P and Q of one feeder, per unit."""
    random = np.random.default_rng(0)
    u = random.normal(1, 0.015, samples)
    p = powers(u) @ [0.2, 0.6, 0.2] * random.normal(0.8, 0.05, samples)
    q = powers(u) @ [9.6, -20.6, 12.0] * random.normal(0.4, 0.03, samples)
    return pd.DataFrame({"feeder": "F", "voltage": u, "p": p, "q": q})


def load_study(measurements: object) -> dict[str, Any]:
    return {
        "kind": "load-characteristic",
        "measurements": measurements,
        "base_voltage": 1,
        "base_power": 1,
    }


def fit_from_file(samples: int) -> Work:
    folder = tempfile.TemporaryDirectory()
    record(samples).to_csv(Path(folder.name) / "year.csv", index=False, float_format="%.6f")

    def work() -> float | None:
        study = load_study(str(Path(folder.name) / "year.csv"))
        return optimiser.solve(optimiser.load(study)).summary["width"]

    return work


def fit(samples: int) -> Work:
    table = record(samples)
    return lambda: optimiser.solve(optimiser.load(load_study(table))).summary["width"]


def fit_with_every_row(samples: int) -> Work:
    """Only the two bounded bands, with all rows given to HiGHS at once."""
    from scipy.optimize import linprog

    from problems.load_characteristic.band import CENTRE_BOUNDS

    table = record(samples)
    terms = powers(table["voltage"])

    def width(quantity: str) -> float:
        y = table[quantity].to_numpy()
        low, high = np.array(CENTRE_BOUNDS[quantity]) * y.max()
        found = linprog(
            np.r_[0, 0, 0, terms.sum(axis=0)],
            np.block([[terms, -terms], [-terms, -terms]]),
            np.r_[y, -y],
            bounds=[*zip(low, high, strict=True), *[(0, None)] * 3],
        )
        return float(found.fun or 0)

    return lambda: width("p") + width("q")


def genetic_gap(samples: int | None) -> Work:
    """The widest gap to the LP over three seeds; fails if a band misses a sample."""
    study = optimiser.load(load_study(record(samples)) if samples else _EXAMPLE)
    if samples:
        table = record(samples)
    else:
        table = pd.read_csv(_EXAMPLE.with_name("measurements.csv"))
        table[["voltage", "p", "q"]] /= [3.15, 5000, 5000]

    def gap(seed: int) -> float:
        result = optimiser.solve(study, solver="ga", seed=seed)
        for row in result.tables["fits"].to_dict("records"):
            own = table[table["feeder"] == row["feeder"]]
            c, w = (powers(own["voltage"]) @ [row[f"{x}{k}"] for k in range(3)] for x in "cw")
            if (np.abs(own[row["quantity"]] - c) > w + 1e-12).any():
                raise ArithmeticError(f"a band of {row['feeder']} misses a sample")
        return result.solver.gap or 0.0

    return lambda: max(gap(seed) for seed in range(3))


def readings(size: int) -> dict[str, Floats]:
    random = np.random.default_rng(0)
    ranges = ((0.1, 1.1), (20, 140), (0.3, 50), (5, 11), (10, 400))
    return {k: random.uniform(*r, size) for k, r in zip(cables.READINGS, ranges, strict=True)}


def score_cables(size: int) -> Work:
    model, types, read = cables.CableModel(), ["cable"] * size, readings(size)
    return lambda: float(cables.score(model, types, read).condition.mean())


def fleet(size: int, per_feeder: int, planned: bool) -> Work:
    """A whole study from a loaded table: scores, clusters and, if `planned`, the ten best plans."""
    random = np.random.default_rng(1)
    elements = pd.DataFrame(
        {
            "feeder": [f"F{row // per_feeder}" for row in range(size)],
            "element": [f"C{row}" for row in range(size)],
            "type": "cable",
            "age": 8760 * random.uniform(5, 45, size),
            "mtbf": "40 y",
            "life": "weibull",
            "shape": 3.5,
            "cost": random.integers(2000, 40_000, size),
            **readings(size),
        }
    )
    names = elements["feeder"].unique()
    feeders = pd.DataFrame({"feeder": names, "slope": random.normal(0, 0.3, len(names))})
    budget = {"at_most": {"cost": elements["cost"].sum() // 5}} if planned else {}
    study = optimiser.load(
        {"kind": "weak-elements", "elements": elements, "feeders": feeders, **budget}
    )

    def work() -> float | None:
        result = optimiser.solve(study)
        if planned and result.status != "optimal":
            raise ArithmeticError(f"the plans are {result.status}")
        return (result.variants[0].measures if planned else result.summary)["expected_loss"]

    return work


def run() -> Iterator[Row]:
    year = f"{YEAR:,} samples: P and Q fitted exactly, with the slope's ranges"
    yield Row(f"{year}, from a CSV file", measure(fit_from_file, YEAR), seconds=10)
    peer = measure(fit_with_every_row, 50_000, warm_up=False)
    yield Row("50,000 samples", measure(fit, 50_000), "HiGHS given every row", peer)
    for name, samples in (("the five-feeder example", None), (f"{YEAR:,} samples", YEAR)):
        timing = measure(genetic_gap, samples, warm_up=False)
        gap = timing.answer or 0.0
        note = f"widest gap to the LP {gap:.2%} (target 5 %: {'met' if gap <= 0.05 else 'missed'})"
        note = "" if timing.answer is None else f"{note}; every band holds every sample"
        yield Row(f"Genetic search on {name}, three seeds", timing, note=note)
    yield Row(f"{CABLES:,} cables scored", measure(score_cables, CABLES), seconds=1)
    yield Row(f"{CABLES:,} cables on 2,500 feeders, clustered", measure(fleet, CABLES, 4, False))
    yield Row("Ten best plans, 300 feeders of 5 elements", measure(fleet, 1500, 5, True))
    yield Row("Ten best plans, 10 feeders of 40 elements", measure(fleet, 400, 40, True))
