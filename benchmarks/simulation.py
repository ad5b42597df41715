"""The simulation behind `--verify`: 10,000 one-year runs of ten repaired blocks."""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from benchmarks.harness import Row, Timing, Work, measure

RUNS, HOURS = 10_000, 8760.0
#: Five hot pairs in series, as (mtbf, mttr) in hours.
PAIRS = [(800, 8), (1000, 12), (1500, 24), (2000, 10), (3000, 48)]


def ours(shape: float) -> Work:
    """Lives are Weibull with this shape. The answer is the share of the time spent down."""
    import optimiser
    from problems.redundancy.simulation.histories import histories
    from problems.redundancy.simulation.layout import groups_of, layout_of, routes_of

    life = {"component": "unit", "cost": 1, "life": "weibull", "shape": shape}
    components = [{"stage": str(n), "mtbf": a, "mttr": b, **life} for n, (a, b) in enumerate(PAIRS)]
    design = [{"stage": str(n), "component": "unit", "units": 2} for n in range(len(PAIRS))]
    study = optimiser.load({"kind": "redundancy", "components": components, "baseline": design})
    plant = study.inputs.plant

    def work() -> float:
        layout = layout_of(groups_of(plant, design, True), routes_of(None, plant.stage_names))
        rng, endless = np.random.default_rng(0), 2**60
        return histories(rng, layout, False, 0.0, HOURS, RUNS, endless, endless)[3] / RUNS / HOURS

    return work


def repyability(shape: float) -> Work:
    """RePyability's Numba engine on one thread, with its curve and variance reduction left out."""
    import surpyval
    from repyability import RepairableRBD

    layers = [["in"], *([f"{n}a", f"{n}b"] for n in range(len(PAIRS))), ["out"]]
    edges = [(a, b) for tails, heads in pairwise(layers) for a in tails for b in heads]
    units = {
        name: {
            "reliability": surpyval.Exponential.from_params([1 / mtbf])
            if shape == 1
            else surpyval.Weibull.from_params([mtbf / math.gamma(1 + 1 / shape), shape]),
            "repairability": surpyval.Exponential.from_params([1 / mttr]),
        }
        for names, (mtbf, mttr) in zip(layers[1:-1], PAIRS, strict=True)
        for name in names
    }
    diagram = RepairableRBD(edges, units)
    plain = {"engine": "numba", "curve_points": 1, "control_variate": False, "conditional": False}

    def work() -> float:
        result = diagram.availability(HOURS, mc_samples=RUNS, seed=0, **plain)
        return float(result.system_downtime) / RUNS / HOURS

    return work


def first_compilation() -> Timing:
    """A fresh process with an empty Numba cache, from its start to its first answer."""
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", "from benchmarks.simulation import ours; ours(1)()"],
            env={**os.environ, "NUMBA_CACHE_DIR": cache},
            check=True,
        )
        return Timing(time.perf_counter() - began)


def run() -> Iterator[Row]:
    """Both engines on each law, and the cost of compiling ours."""
    for name, shape in (("Exponential lives", 1.0), ("Weibull lives", 1.5)):
        mine, theirs = measure(ours, shape), measure(repyability, shape, cap=180)
        note = ""
        if mine.answer and theirs.answer:
            note = f"unavailability {mine.answer:.3g} and {theirs.answer:.3g}"
        yield Row(name, mine, "RePyability, Numba engine", theirs, faster=2, agree=False, note=note)
    yield Row("First run, with compilation", first_compilation(), seconds=20)
