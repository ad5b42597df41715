"""A genetic algorithm on PyGAD: a gene per stage, and every offspring repaired."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from logging import NullHandler, getLogger
from typing import Any

import numpy as np
import pygad

from solvers.arrays import Floats, Ints
from solvers.choice.moves import Moves
from solvers.choice.race import Race
from solvers.choice.relaxation import relax

_POPULATION = 40
_GENERATIONS = 150
#: Generations without a better design that end the run.
_PATIENCE = 40
#: Options times generations; long problems get fewer generations, the same on every machine.
_EFFORT = 400_000
_MUTATIONS = 2

# PyGAD logs whatever passes through it, a time limit included, unless it is given a logger.
_QUIET = getLogger(__name__)
_QUIET.addHandler(NullHandler())
_QUIET.propagate = False


def search(race: Race) -> bool:
    """Offer good designs, and prove nothing."""
    breeder = _Breeder(race)
    generations = min(_GENERATIONS, max(5, _EFFORT // len(breeder.form.origin)))
    with _global_generators_kept():
        pygad.GA(
            initial_population=breeder.first_generation(),
            gene_type=int,
            num_generations=generations,
            num_parents_mating=_POPULATION // 2,
            parent_selection_type="tournament",
            keep_elitism=2,
            crossover_type="uniform",
            mutation_type=breeder.mutated,
            fitness_func=breeder.fitness,
            fitness_batch_size=_POPULATION,
            stop_criteria=f"saturate_{_PATIENCE}",
            random_seed=race.seed % 2**32,
            suppress_warnings=True,
            logger=_QUIET,
        ).run()
    if len(race.designs):
        race.offer(Moves(race.form, race.relaxation).neighbours(race.designs[0], race.top))
    return False


class _Breeder:
    """The operators that know the problem. They leave dominated options out."""

    def __init__(self, race: Race) -> None:
        self._race = race
        contenders = race.form.part(np.flatnonzero(race.form.contenders(1, race.tick)))
        assert contenders is not None
        self.form = contenders
        self._relaxation = relax(self.form)
        self._moves = Moves(self.form, self._relaxation)
        self._random = np.random.default_rng(race.seed % 2**32)
        self._worst = float(self.form.most(self.form.values[0]).sum())

    def first_generation(self) -> Ints:
        """Random designs and that of the relaxation, repaired."""
        form = self.form
        places = self._random.integers(form.sizes, size=(_POPULATION, form.stages))
        designs = form.starts[:-1] + places
        designs[0] = self._relaxation.design
        return self._mended(designs)

    def mutated(self, offspring: Any, _: Any) -> Ints:
        """Give a few stages of each design another option, then repair it."""
        form, designs = self.form, np.array(offspring, dtype=np.int64)
        stages = self._random.integers(form.stages, size=(len(designs), _MUTATIONS))
        options = form.starts[stages] + self._random.integers(form.sizes[stages])
        np.put_along_axis(designs, stages, options, axis=1)
        return self._mended(designs)

    def fitness(self, _: Any, designs: Any, __: Any) -> Floats:
        """Greater is better, and any design within the limits beats any beyond them."""
        totals = self.form.totals(np.array(designs, dtype=np.int64))
        breach = self._moves.breach(totals)
        return -np.where(breach > 0, self._worst + (1 + abs(self._worst)) * breach, totals[0])

    def _mended(self, designs: Ints) -> Ints:
        for design in designs:
            self._race.tick()
            design[:] = self._moves.filled(self._moves.repaired(design))
        self._race.offer(self.form.origin[designs])
        return designs


@contextmanager
def _global_generators_kept() -> Iterator[None]:
    """PyGAD may seed the global generators, which belong to whoever called us."""
    plain, numeric = random.getstate(), np.random.get_state()
    try:
        yield
    finally:
        random.setstate(plain)
        np.random.set_state(numeric)
