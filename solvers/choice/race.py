"""What a search knows so far: the best designs, exactly evaluated, and a bound on any other."""

import math

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.choice.dominance import NOISE, best_first, padded
from solvers.choice.problem import Search
from solvers.choice.relaxation import relax
from solvers.choice.standard import Standard
from solvers.choice.watch import Watch

#: No gap wider than this share is put down to rounding.
_CLOSED = 1e-10


class Race:
    """Every method offers its designs here, so none reports one that breaks a limit."""

    def __init__(self, form: Standard, search: Search, watch: Watch, method: str) -> None:
        self.form, self.top, self.seed, self.method = form, search.top, search.seed, method
        self.relaxation = relax(form)
        self.notes: list[str] = []
        self.designs: Ints = np.zeros((0, form.stages), dtype=np.int64)
        self.watch = watch
        self._floor = self.relaxation.bound
        self._totals: Floats = np.zeros((len(form.values), 0))

    def offer(self, designs: Ints) -> None:
        """Rank those of the designs that meet the limits among the best so far."""
        distinct = {design.tobytes(): design for design in (*self.designs, *designs)}
        if len(distinct) == len(self.designs):
            return
        field = np.array(list(distinct.values()))
        totals = self.form.totals(field)
        met = np.flatnonzero((self.form.limits >= totals.T).all(axis=1))
        best = met[best_first(totals[: self.form.keys, met])[: self.top]]
        self.designs, self._totals = field[best], totals[:, best]

    @property
    def last(self) -> Floats | None:
        """The sums of the design that another must beat to be ranked, once the ranking is full."""
        return self._totals[:, -1] if len(self.designs) == self.top else None

    @property
    def all_tied(self) -> bool:
        """Whether the ranking is full of designs that are equal in every key."""
        keys = self._totals[: self.form.keys]
        return self.last is not None and bool((keys[:, -1] <= padded(keys[:, 0])).all())

    @property
    def cutoff(self) -> float:
        """The greatest objective that a design may have and still be ranked."""
        if self.last is None:
            return math.inf
        objective = float(self.last[0])
        return objective + 2 * NOISE * abs(objective)

    @property
    def reach(self) -> float:
        """How far the cutoff lies above the relaxation's bound."""
        return self.cutoff - self.relaxation.bound

    @property
    def hopeless(self) -> bool:
        """Whether the bound lies above even the worst design, so that none meets the limits."""
        worst = self.form.most(self.form.values[0])
        return bool(self.relaxation.bound > worst.sum() + NOISE * np.abs(worst).sum())

    def raise_floor(self, objective: float) -> None:
        """Record a proof that any design not yet offered has at least this objective."""
        self._floor = max(self._floor, objective)

    @property
    def bound(self) -> float:
        """The least objective that any design can have, as far as has been proved."""
        bound = float(np.ceil(self._floor)) if self.form.whole[0] else self._floor
        bound = max(bound, float(self.form.least(self.form.values[0]).sum()))
        if not len(self.designs):
            return bound
        best = float(self._totals[0, 0])
        return (
            best if best - bound <= min(2 * self.relaxation.noise, _CLOSED * abs(best)) else bound
        )

    @property
    def gap(self) -> float | None:
        """How far the best design may be from the optimum, as a share of its objective."""
        if not len(self.designs):
            return None
        best, bound = float(self._totals[0, 0]), self.bound
        if best == bound:
            return 0.0
        return (best - bound) / abs(best) if best else None

    def tick(self) -> None:
        """Raise `StoppedError` if time is up, and now and then report progress."""
        self.watch.tick(self._news)

    def _news(self) -> str:
        if (gap := self.gap) is None:
            return f"{self.method}: searching"
        if gap == 0:
            return f"{self.method}: best design found, settling the ranking"
        return f"{self.method}: within {100 * gap:.2g} % of the optimum"
