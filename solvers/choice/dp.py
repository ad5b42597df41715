"""Dynamic programming with reduced-cost pruning."""

from dataclasses import replace

import numpy as np

from solvers.choice.lumps import Splitter
from solvers.choice.problem import Search
from solvers.choice.race import Race
from solvers.choice.rounds import MOST_WIDTH, Rounds


def search(race: Race, most_width: int = MOST_WIDTH) -> bool:
    """Rank the best designs and prove it, or raise `StoppedError`."""
    race.offer(np.array(race.relaxation.met, dtype=np.int64))
    rounds = Rounds(race, race.form, race.relaxation, race.offer, most_width)
    splitter = Splitter(race, most_width)
    while not rounds.done:
        if rounds.widened and splitter.settles(rounds):
            break
        rounds.advance()
        race.raise_floor(min(race.relaxation.bound + rounds.proved, race.cutoff))
        if not rounds.done and _only_ties_are_open(race, rounds):
            return _settle_ties(race, most_width)
    return True


def _only_ties_are_open(race: Race, rounds: Rounds) -> bool:
    """Whether an unsearched design can at best tie the last, and a limited sum decides then.

    So it is with the least cost for a floor, in whole prices. The bound cannot prune designs of
    equal cost, but it can once the question is turned into the most availability for that cost.
    """
    form = race.form
    decided_by_limit = form.keys > 1 and form.limits[1] < np.inf
    return bool(form.whole[0] and decided_by_limit and max(rounds.proved, 0) > race.reach - 1)


def _settle_ties(race: Race, most_width: int) -> bool:
    """Rank the designs whose objective is at most the last one's, by the other keys."""
    assert race.last is not None
    form = race.form
    limits = np.array([form.ceiling(0, race.last[0]), np.inf, *form.limits[2:]])
    order = [*range(1, form.keys), 0, *range(form.keys, len(limits))]
    turned = replace(form, limits=limits).reordered(order, form.keys - 1)
    ties = Race(turned, Search(race.top), race.watch, f"{race.method}, among ties")
    ties.offer(race.designs)
    try:
        return search(ties, most_width)
    finally:
        race.offer(ties.designs)
