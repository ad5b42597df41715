"""Steepest descent: the best gain per unit of resource, then exchanges between two stages."""

import numpy as np

from solvers.choice.moves import Moves
from solvers.choice.race import Race

_MOST_EXCHANGES = 200


def search(race: Race) -> bool:
    """Offer good designs, and prove nothing."""
    moves = Moves(race.form, race.relaxation)
    for start in (race.form.cheapest(moves.burden), race.relaxation.design):
        design = moves.filled(moves.repaired(start))
        race.offer(design[None])
        for _ in range(_MOST_EXCHANGES):
            race.tick()
            near = moves.neighbours(design, race.top)
            race.offer(near)
            if not len(near):
                break
            totals = race.form.totals(np.array([design, near[0]]))
            if totals[0, 1] >= totals[0, 0] and not moves.breach(totals)[0]:
                break
            design = near[0]
    return False
