"""Networks and MTTF goals, proved by branch and bound."""

import csv
import json
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import optimiser
from benchmarks.harness import Row, SkippedError, Timing, Work, measure, public_data

STAGES = 30
#: Name, then the columns that make it: repaired or not, and the law.
LIVES: dict[str, dict[str, Any]] = {
    "repaired": {"mttr": 4},
    "unrepaired": {},
    "Weibull": {"life": "weibull"},
}


def public_study(folder: Path, instance: str, system: str) -> optimiser.Study:
    """A case of Feng, Chen, Che and Chu: mixed units, capped only by two limits."""
    case = json.loads((folder / "instances.json").read_text())[instance]
    paths = json.loads((folder / "systems.json").read_text())[system]
    costs, weights = case["usage"]
    components = [
        {
            "stage": stage + 1,
            "component": kind + 1,
            "reliability": reliability,
            "cost": costs[stage][kind],
            "weight": weights[stage][kind],
        }
        for stage, kinds in enumerate(case["reliability"])
        for kind, reliability in enumerate(kinds)
    ]
    return optimiser.load(
        {
            "kind": "redundancy",
            "maximise": "reliability",
            "at_most": dict(zip(("cost", "weight"), case["limits"], strict=True)),
            "components": components,
            "structure": {"paths": paths},
            "mixing": True,
            "max_units": 1000,
        }
    )


def mttf_study(lives: str, identical: bool, floor: float | None = None) -> optimiser.Study:
    """Up to four commodity or industrial units a stage: most MTTF, or least cost for a floor."""
    rng = np.random.default_rng(1)
    draws = rng.uniform((15e3, 400, 3, 1.6, 0.7, 0.7), (6e4, 3200, 12, 3, 3, 3), (STAGES, 6))
    components = []
    for stage in range(STAGES):
        mtbf, cost, longer, dearer, *shapes = draws[0 if identical else stage].tolist()
        units = (("commodity", mtbf, cost), ("industrial", mtbf * longer, cost * dearer))
        for (name, life, price), shape in zip(units, shapes, strict=True):
            row = {"stage": stage, "component": name, "mtbf": life, "cost": round(price, 2)}
            components.append(row | LIVES[lives] | ({"shape": shape} if lives == "Weibull" else {}))
    budget = round(2.5 * sum(row["cost"] for row in components[::2]))
    goal = {"maximise": "mttf", "at_most": {"cost": budget}}
    if floor:
        goal = {"minimise": "cost", "at_least": {"mttf": floor}}
    return optimiser.load({"kind": "redundancy", "components": components, "max_units": 4, **goal})


def proved(study: optimiser.Study, name: str, top: int) -> float:
    """A measure of the best design, which must be proved."""
    result = optimiser.solve(study, top=top)
    if result.status != "optimal":
        raise AssertionError(f"the status is {result.status}")
    return float(result.variants[0].measures[name] or 0)


def mttf_work(lives: str, identical: bool, floor: float | None) -> Work:
    study = mttf_study(lives, identical, floor)
    return lambda: proved(study, "cost" if floor else "mttf", top=10)


def hard_work() -> Work:
    """Stages within 2 % of each other under two binding limits; the answer is the gap left."""
    rng = np.random.default_rng(1)
    units = (("commodity", 38_000, 3_060, 3.5), ("industrial", 163_000, 8_960, 4.4))
    components = [
        {
            "stage": stage,
            "component": name,
            "mtbf": mtbf * rng.uniform(1, 1.02),
            "cost": round(cost * rng.uniform(1, 1.02), 2),
            "weight": weight,
        }
        for stage in range(STAGES)
        for name, mtbf, cost, weight in units
    ]
    goal = {"maximise": "mttf", "at_most": {"cost": 278_000, "weight": 168}}
    study = optimiser.load({"kind": "redundancy", "components": components, "max_units": 4, **goal})
    return lambda: optimiser.solve(study, top=10, time_limit=10).solver.gap


def public_rows() -> Iterator[Row]:
    """Every public case once, after a warm-up, held against its published reliability."""
    try:
        folder = public_data("networks")
    except SkippedError as reason:
        yield Row("Public networks", Timing(skipped=str(reason)))
        return
    with (folder / "answers.csv").open() as file:
        cases = list(csv.DictReader(file))
    proved(mttf_study("unrepaired", identical=True), "mttf", top=10)
    for known, title in (("True", "a proved optimum"), ("False", "only a best known design")):
        seconds, gains = [], []
        for case in (case for case in cases if case["proved"] == known):
            study = public_study(folder, case["instance"], case["system"])
            began = time.perf_counter()
            gains.append(proved(study, "reliability", top=1) - float(case["reliability"]))
            seconds.append(time.perf_counter() - began)
        equal = sum(abs(gain) <= 1e-10 for gain in gains)
        wrong = min(gains) < -1e-10 or (known == "True" and equal < len(gains))
        yield Row(
            f"Slowest of {len(gains)} public networks with {title}",
            Timing(max(seconds), failed="differs from a published value" if wrong else ""),
            note=f"all proved, {equal} equal to the published value; median "
            f"{statistics.median(seconds):.2g} s, {sum(s < 1 for s in seconds)} under 1 s",
        )


def run() -> Iterator[Row]:
    yield from public_rows()
    for lives, identical in (*((name, False) for name in LIVES), ("unrepaired", True)):
        stages = f"{STAGES} {'identical ' * identical}{lives} stages, top 10"
        most = measure(mttf_work, lives, identical, None)
        yield Row(f"Most MTTF, {stages}", most, seconds=10)
        if most.answer:
            least = measure(mttf_work, lives, identical, 0.97 * most.answer)
            yield Row(f"Least cost for an MTTF, {stages}", least, seconds=10)
    hard = measure(hard_work, warm_up=False)
    yield Row(
        f"Most MTTF, {STAGES} nearly identical stages, two limits, top 10, stopped at 10 s",
        hard,
        note="" if hard.answer is None else f"gap {100 * hard.answer:.2g} %",
    )
