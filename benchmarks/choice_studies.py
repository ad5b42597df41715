"""The redundancy studies that we and the peers are timed on, as plain dicts.

Every study asks for the most reliability within limits, from components of fixed reliability,
since that is what all the peers can take. The generated figures are illustrative.
"""

import csv
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import public_data

Study = dict[str, Any]

_RESOURCES = ("cost", "weight", "power", "space")


def fyffe(stages: int = 14, cost: float = 130, weight: float = 191) -> Study:
    """The 14 stages of Fyffe, Hines and Lee, repeated as needed; up to 8 mixed units each."""
    with (public_data("fyffe") / "components.csv").open(newline="") as file:
        table = list(csv.DictReader(file))
    rows = [
        {"stage": f"s{stage + 1}", "component": f"c{row['component']}"}
        | {name: float(row[name]) for name in ("reliability", "cost", "weight")}
        for stage in range(stages)
        for row in table
        if int(row["stage"]) == stage % 14 + 1
    ]
    return _study(rows, {"cost": cost, "weight": weight}, max_units=8, mixing=True)


def fyffe_in_decimals() -> Study:
    """The same with every cost and weight moved by up to 0.4, to two decimals."""
    study, random = fyffe(), np.random.default_rng(1)
    for row in study["components"]:
        for name in ("cost", "weight"):
            row[name] = round(row[name] + random.uniform(-0.4, 0.4), 2)
    return study


def generated(stages: int, limits: int = 1, kinds: int = 0, tied: bool = False) -> Study:
    """Three components a stage, 1 to 3 units of one, with many nines and two-decimal resources.

    The stages repeat after `kinds`. If `tied`, each further nine costs the same.
    """
    random, kinds = np.random.default_rng(0), kinds or stages
    unreliability = 10 ** random.uniform(-6, -3, (kinds, 3))
    uses = random.uniform(10, 500, (limits, kinds, 3))
    if tied:
        uses[0] = -70 * np.log10(unreliability)
    uses = uses.round(2)
    rows = [
        {"stage": f"s{stage + 1}", "component": f"c{part + 1}"}
        | {"reliability": round(1 - float(unreliability[stage % kinds, part]), 10)}
        | dict(zip(_RESOURCES, uses[:, stage % kinds, part].tolist(), strict=False))
        for stage in range(stages)
        for part in range(3)
    ]
    ceilings = {
        name: round(1.6 * sum(row[name] for row in rows) / 3, 2) for name in _RESOURCES[:limits]
    }
    return _study(rows, ceilings, max_units=3, mixing=False)


def subset_sum(stages: int) -> Study:
    """One of two units a stage, the dearer gaining reliability in exact proportion to its cost."""
    random = np.random.default_rng(0)
    extras = random.uniform(100, 1000, stages).round(2).tolist()
    rows = [
        {"stage": f"s{stage + 1}", "component": name, "cost": round(100 + paid, 2)}
        | {"reliability": float(np.exp(-1e-5 * (1100 - paid)))}
        for stage, extra in enumerate(extras)
        for name, paid in (("plain", 0.0), ("better", extra))
    ]
    ceiling = round(100 * stages + sum(extras) / 2, 2)
    return _study(rows, {"cost": ceiling}, max_units=1, mixing=False)


def _study(rows: list[dict[str, Any]], ceilings: dict[str, float], **keys: object) -> Study:
    goal = {"maximise": "reliability", "at_most": ceilings}
    return {"kind": "redundancy", "components": rows, **goal, **keys}


STUDIES: dict[str, Callable[[], Study]] = {
    "Fyffe, weight 191": fyffe,
    "Fyffe in two decimals": fyffe_in_decimals,
    "Fyffe repeated to 50 stages": partial(fyffe, 50, 464, 682),
    "5,000 stages": partial(generated, 5000),
    "50,000 stages": partial(generated, 50_000),
    "2,000 identical stages": partial(generated, 2000, kinds=1),
    "600 stages of 3 kinds, two limits": partial(generated, 600, limits=2, kinds=3),
    "500 stages, cost tied to nines": partial(generated, 500, tied=True),
    "40 stages, reliability proportional to cost": partial(subset_sum, 40),
    "1,000 stages, two limits": partial(generated, 1000, limits=2),
    "30 stages, four limits": partial(generated, 30, limits=4),
    "200 stages, four limits": partial(generated, 200, limits=4),
}
