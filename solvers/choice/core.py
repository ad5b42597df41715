"""The core of a problem: the options of low reduced cost, laid out as steps to decide in turn."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.choice.dominance import NOISE, survivors
from solvers.choice.relaxation import Relaxation
from solvers.choice.standard import Standard
from solvers.choice.symmetry import alike, arrangements

#: Fewer alike stages than this are quicker to decide one by one.
_FEWEST_ALIKE = 5
#: The most entries in all tables of ways to share options among alike stages.
_MOST_SHARES = 6_000_000
#: A stage with more options than this is first cleared of the dominated ones.
_MANY_OPTIONS = 24


@dataclass(frozen=True)
class Step:
    """One stage, or several alike. Each move adds a column of `sums`.

    `places[move]` is the option taken, counted from the stage's first. For alike stages,
    `counts[move, place]` says instead how many of them take each option.
    """

    stages: Ints
    sums: Floats
    places: Ints
    counts: Ints | None = None


class Core:
    """The stages that have a choice among options of reduced cost up to `reach`.

    They come in order of how cheaply they can shift the limited sums. Those left undecided are
    then ever stiffer, so a partial design that strays from the limits is soon seen to be lost.
    To see it, `bounds` tries several sets of multipliers around the relaxation's.
    """

    def __init__(self, whole: Standard, relaxation: Relaxation, reach: float, top: int) -> None:
        within = relaxation.reduced <= reach
        counts = np.add.reduceat(within, whole.starts[:-1], dtype=np.int64)
        self._open = counts > 1
        self._design = relaxation.design
        self._top = top
        self.fixed = whole.totals(relaxation.design[~self._open])
        options = (within & self._open.repeat(whole.sizes)).nonzero()[0]
        # In order of their sums, so that stages are alike however their options were listed.
        options = options[np.lexsort((*whole.values.take(options, axis=1), whole.stage[options]))]
        self._form = form = replace(
            whole,
            starts=np.append(0, counts[self._open].cumsum()),
            values=whole.values.take(options, axis=1),
            origin=options,
        )
        reduced = relaxation.reduced[options]
        stiffness, typical = _stiffness(form, reduced)
        self.steps = _steps(form, reduced, stiffness, reach, top)

        multipliers = _around(relaxation.multipliers, stiffness, typical)
        self._weights = np.zeros((len(multipliers), len(form.values)))
        self._weights[:, form.limited] = multipliers
        self._weights[:, 0] += 1
        limits, usage = form.limits[form.limited], form.values[form.limited]
        size = np.abs(self.fixed[form.limited]) + form.most(np.abs(usage)).sum(axis=1)
        # The relaxation's own noise is in its bound; this covers what other multipliers add.
        noise = NOISE * np.abs(multipliers - relaxation.multipliers) @ (size + np.abs(limits))
        self._rest = self._still_to_come(form.least(self._weights @ form.values))
        self._rest -= multipliers @ limits + noise + relaxation.bound + relaxation.noise / 2
        self._room = limits + NOISE * size - self._still_to_come(form.least(usage))
        self._room[-1] = limits

    def _still_to_come(self, by_stage: Floats) -> Floats:
        """Row i sums a value per stage over step i and all after it; the last row is zero."""
        rest = np.zeros((len(self.steps) + 1, len(by_stage)))
        firsts = [step.stages[0] for step in self.steps]
        by_step = by_stage[:, firsts] * [len(step.stages) for step in self.steps]
        # Extended precision keeps the rounding of many thousand steps within the noise allowed.
        rest[:-1] = by_step.T[::-1].cumsum(axis=0, dtype=np.longdouble)[::-1]
        return rest

    def first_bounds(self, totals: Floats, number: int) -> Floats:
        """A quick, weaker `bounds` for each partial design (row) with each move of a step."""
        weights = self._weights[0]
        moves = weights @ self.steps[number].sums + self._rest[number + 1, 0]
        bounds: Floats = (weights @ totals)[:, None] + moves
        return bounds

    def bounds(self, totals: Floats, done: int) -> Floats:
        """The least that each design, `done` steps in, must end above the relaxation's bound."""
        priced = self._weights @ totals
        priced += self._rest[done][:, None]
        bounds: Floats = priced.max(axis=0)
        for row, room in zip(self._form.limited, self._room[done], strict=True):
            bounds[totals[row] > room] = np.inf
        return bounds

    def designs(self, moves: Ints) -> Ints:
        """The first designs of the whole problem that rows of moves, one a step, stand for."""
        form = self._form
        chosen = np.empty((len(moves), form.stages), dtype=np.int64)
        for step, move in zip(self.steps, moves.T, strict=True):
            if step.counts is None:
                chosen[:, step.stages[0]] = step.places[move]
            else:
                chosen[:, step.stages] = [step.places.repeat(row) for row in step.counts[move]]
        chosen += form.starts[:-1]
        if groups := [step.stages for step in self.steps if step.counts is not None]:
            arranged: list[Ints] = []
            for design in chosen:
                if len(arranged) < self._top:
                    arranged.extend(arrangements(form, design, groups, self._top))
            chosen = np.array(arranged)
        designs = np.tile(self._design, (len(chosen), 1))
        designs[:, self._open] = form.origin[chosen]
        return designs


def _stiffness(form: Standard, reduced: Floats) -> tuple[Floats, Floats]:
    """Each stage's least reduced cost for a typical shift of the limited sums, and that shift."""
    usage = form.values[form.limited]
    if not form.stages:
        return np.zeros(0), np.ones(len(usage))
    shifts = np.abs(usage - usage[:, form.cheapest(reduced)].repeat(form.sizes, axis=1))
    typical = shifts.mean(axis=1)
    typical[typical < 1e-150] = 1
    distance = (shifts / typical[:, None]).sum(axis=0)
    rates = np.divide(reduced, distance, out=np.full(len(reduced), np.inf), where=distance > 1e-30)
    return form.least(rates), typical


def _around(multipliers: Floats, stiffness: Floats, typical: Floats) -> Floats:
    """The multipliers, then others that differ by about what it takes to turn some stages."""
    rates = np.sort(stiffness[(stiffness > 0) & (stiffness < np.inf)])
    sets = [multipliers[None], 0 * multipliers[None], 2 * multipliers[None]]
    if len(rates):
        rungs = rates[(np.array([0.2, 0.5, 0.9, 0.9]) * len(rates)).astype(int)] * [1, 1, 1, 4]
        moves = _directions(len(multipliers)) / typical
        sets += [np.maximum(multipliers + rung * moves, 0) for rung in rungs]
    return np.concatenate(sets)


@cache
def _directions(limits: int) -> Floats:
    """Up and down for each multiplier and, unless they are many, for each pair of them."""
    axes = np.eye(limits)
    pairs = product(combinations(axes if limits <= 5 else [], 2), (1, -1))
    ups = np.array([*axes, *(a + sign * b for (a, b), sign in pairs)]).reshape(-1, limits or 1)
    return np.concatenate([ups, -ups])[:, :limits]


def _steps(
    form: Standard, reduced: Floats, stiffness: Floats, reach: float, top: int
) -> list[Step]:
    steps, spare = [], _MOST_SHARES
    for stages in alike(form):
        options = slice(form.starts[stages[0]], form.starts[stages[0] + 1])
        sums = form.values[:, options]
        places = np.arange(sums.shape[1])
        grouped = len(stages) >= _FEWEST_ALIKE
        if grouped or len(places) > _MANY_OPTIONS:
            places = survivors(sums[: form.keys], sums[form.limited], top)
            sums = sums[:, places]
        counts = _shares(reduced[options][places], len(stages), reach, spare) if grouped else None
        if counts is None:
            steps += [Step(stages[i : i + 1], sums, places) for i in range(len(stages))]
        else:
            steps.append(Step(stages, sums @ counts.T, places, counts))
            spare -= counts.size
    return sorted(steps, key=lambda step: stiffness[step.stages[0]])


def _shares(reduced: Floats, stages: int, reach: float, spare: int) -> Ints | None:
    """Every way to share the options among alike stages within reach; None if too many."""
    # With more ways than this, deciding the stages one by one is less work.
    most_ways = min(spare // len(reduced), 2 * stages * (stages + 10 * len(reduced)))
    first, *others = reduced.argsort()
    counts = np.zeros((1, len(reduced)), dtype=np.int64)
    counts[0, first] = stages
    spent = np.zeros(1)
    for option in reversed(others):
        most = counts[:, first]
        if (cost := reduced[option]) > 0:
            afforded = np.clip(reach - spent, 0, cost * (stages + 1)) / cost
            most = np.minimum(most, (afforded + 1e-9).astype(np.int64))
        if (most + 1).sum() > most_ways:
            return None
        parent = np.arange(len(counts)).repeat(most + 1)
        taken = np.arange(len(parent)) - parent.searchsorted(parent)
        counts, spent = counts[parent], spent[parent] + taken * cost
        counts[:, option] = taken
        counts[:, first] -= taken
    return counts
