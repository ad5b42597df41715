"""A genetic search over real numbers, on PyGAD.

Children are blends of two parents, and mutation adds a share of the difference between two
others. Both follow the shape of the population, so a long narrow valley does not stall the search
as it does one that changes a gene at a time.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pygad

from solvers.arrays import Floats

_GENERATIONS = 300
#: The search ends when the better half of the population agrees on the cost within this share.
_AGREEMENT = 1e-4


def evolve(
    cost: Callable[[Floats], Floats],
    population: Floats,
    bounds: tuple[Floats, Floats],
    random: np.random.Generator,
    deadline: float = np.inf,
) -> Floats:
    """The cheapest individual found within `bounds`, which may be infinite.

    `cost` takes individuals as rows. `deadline` is on the clock of `time.monotonic`.
    """
    size = len(population)

    def blend(parents: Floats, shape: tuple[int, int], _: Any) -> Floats:
        mothers, fathers = parents[random.integers(len(parents), size=(2, shape[0]))]
        return np.asarray(mothers + random.uniform(-0.5, 0.5, (shape[0], 1)) * (fathers - mothers))

    def mutate(children: Floats, search: Any) -> Floats:
        one, other = search.population[random.integers(size, size=(2, len(children)))]
        moved = children + random.uniform(0.2, 1, (len(children), 1)) * (one - other)
        # Halfway to a bound, not onto it: a population flat against a bound could never leave it.
        held = np.clip(moved, *bounds)
        return np.asarray(np.where(held == moved, moved, (held + np.clip(children, *bounds)) / 2))

    def stop_when_settled(search: Any) -> str | None:
        best, middle = (
            search.last_generation_fitness.max(),
            np.median(search.last_generation_fitness),
        )
        settled = best - middle <= _AGREEMENT * abs(best)
        return "stop" if settled or time.monotonic() > deadline else None

    search = pygad.GA(
        num_generations=_GENERATIONS,
        num_parents_mating=size // 2,
        initial_population=np.clip(population, *bounds),
        fitness_func=lambda _, individuals, __: -cost(np.asarray(individuals, dtype=float)),
        fitness_batch_size=size,
        keep_elitism=size // 2,
        crossover_type=blend,
        mutation_type=mutate,
        on_generation=stop_when_settled,
        suppress_warnings=True,
    )
    search.run()
    return np.asarray(search.population[search.last_generation_fitness.argmax()], dtype=float)
