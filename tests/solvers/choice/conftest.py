import csv
import itertools
import math

import numpy as np
import pytest

from solvers.choice import ChoiceProblem


def problem_of(stages, limits, objective=0, tie_breaks=(1,)):
    sums = np.concatenate(stages, dtype=float)
    starts = np.cumsum([0, *map(len, stages)])
    names = tuple(f"sum{column}" for column in range(sums.shape[1]))
    return ChoiceProblem(starts, sums, names, objective, np.array(limits, float), tie_breaks)


def random_stage(random, seed, resources):
    size = random.integers(1, 5)
    losses = [
        10 ** random.uniform(-6, -1, size),
        10 ** random.uniform(-24, -20, size),
        random.choice([0, 1e-3 / 3, 2e-3 / 3, 1e-3], size),
        10 ** random.uniform(-9, 0, size),
        random.choice([0, math.inf, 0.01 / 7, 0.2 / 7, 0.3 / 7], size),
    ]
    uses = [
        random.integers(0, 5, size) / 10,
        random.uniform(0, 100, size).round(2),
        random.integers(-3, 6, size),
        random.uniform(0, 9, size),
    ]
    return np.column_stack([losses[seed % 5], *(uses[(seed + j) % 4] for j in range(resources))])


def enumerated(seed):
    """A small problem, and the keys of all its designs within the limits, best first.

    Column 0 is a loss. Each limit is some design's own sum, or misses that by 1e-9 of it.
    """
    random = np.random.default_rng(seed)
    resources, stages = random.integers(1, 4), []
    for _ in range(random.integers(1, 7)):
        repeat = stages and random.random() < (0, 0.3, 0.9)[seed % 3]
        fresh = random_stage(random, seed, resources)
        stages.append(stages[random.integers(len(stages))] if repeat else fresh)
    totals = np.array([sum(design) for design in itertools.product(*stages)])
    for column in range(1, resources + 1):
        if (seed + column - 1) % 4 < 3:
            totals[:, column] = totals[:, column].round(6)
    objective = int(random.integers(min(3, resources + 1)))
    ties = tuple(column for column in (1, 0) if column != objective)
    slack = 9e-13 if random.random() < 0.8 else -1e-9
    limits = [random.choice(column) for column in totals.T]
    limits = [
        limit + slack * abs(limit)
        if limit < math.inf and random.random() < (0.1 if column == objective else 0.8)
        else math.inf
        for column, limit in enumerate(limits)
    ]
    met = totals[(totals <= limits).all(axis=1)][:, [objective, *ties]]
    keys = sorted(tuple(float(f"{key:.12e}") for key in design) for design in met)
    return problem_of(stages, limits, objective, ties), np.array(keys).reshape(-1, 1 + len(ties))


def generated(stages, limits=1, kinds=None, seed=0):
    """Three components a stage, 1 to 3 units, many nines and two-decimal resources."""
    random, kinds = np.random.default_rng(seed), kinds or stages
    units = np.arange(1, 4)
    losses = -np.log1p(-((10 ** random.uniform(-6, -3, (kinds, 3, 1))) ** units))
    uses = random.uniform(10, 500, (limits, kinds, 3, 1)).round(2) * units
    sums = np.stack([losses, *uses], axis=-1).reshape(kinds, 9, -1)[np.arange(stages) % kinds]
    return problem_of(sums, [math.inf, *(0.8 * sums[:, :, 1:].mean(axis=1).sum(axis=0)).round(2)])


def mixed_stages(path, most, mixing=True):
    """Loss, cost and weight of every mix of up to `most` units, from a table of components."""
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    stages = []
    for _, group in itertools.groupby(rows, lambda row: row["stage"]):
        parts = np.array([[float(r[k]) for k in ("reliability", "cost", "weight")] for r in group])
        units = np.indices([most + 1] * len(parts)).reshape(len(parts), -1).T[1:]
        units = units[(units.sum(axis=1) <= most) & (mixing | ((units > 0).sum(axis=1) == 1))]
        losses = -np.log1p(-((1 - parts[:, 0]) ** units).prod(axis=1))
        stages.append(np.column_stack([losses, units @ parts[:, 1:]]))
    return stages


@pytest.fixture(scope="session")
def make():
    """Makers of choice problems."""
    makers = (problem_of, enumerated, generated, mixed_stages)
    return type("Makers", (), {maker.__name__: staticmethod(maker) for maker in makers})
