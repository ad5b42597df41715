"""Dynamic programming with reduced-cost pruning."""

import numpy as np

from solvers.choice.lumps import Splitter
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
    return True
