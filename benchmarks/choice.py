"""The whole of `solve` on a loaded redundancy study, against each peer's search alone."""

from collections.abc import Iterator
from functools import cache

import optimiser
from benchmarks import choice_peers as peers
from benchmarks.choice_studies import STUDIES
from benchmarks.harness import Row, Timing, Work, measure

FYFFE, DECIMALS, FIFTY, LONG, LONGEST, *HARD = STUDIES

_HARD_CAP = 20


def solving(name: str, top: int = 1, solver: str = "auto") -> Work:
    """Our answer is the unreliability of rank 1, which an exact solver must have proved."""
    study = optimiser.load(STUDIES[name]())

    def work() -> float | None:
        result = optimiser.solve(study, solver=solver, top=top)
        if solver == "auto" and result.status != "optimal":
            raise RuntimeError(f"the status is {result.status}")
        return result.variants[0].measures["unreliability"]

    return work


def frontier(name: str, axes: list[str] | None) -> Work:
    """Solve, and make the table of the frontier; the answer is its number of points."""
    study = optimiser.load(STUDIES[name]() | ({"frontier": axes} if axes else {}))
    return lambda: len(optimiser.solve(study, top=1).frontier)


def run() -> Iterator[Row]:
    """The targets, then the heuristics, then the hard cases."""
    yield from _against_peers()
    yield from _scaling()
    yield from _heuristics()
    for name in HARD:
        yield Row(f"Hard: {name}", _ours(name, _HARD_CAP), "highspy", _highspy(name, _HARD_CAP))


def _against_peers() -> Iterator[Row]:
    yield Row(FYFFE, _ours(FYFFE), "RePyability", _repyability(FYFFE, 60), faster=100)
    yield Row(FYFFE, _ours(FYFFE), "highspy", _highspy(FYFFE), faster=10)
    theirs = _repyability(DECIMALS, 40)
    yield Row(DECIMALS, _ours(DECIMALS), "RePyability", theirs, faster=100, megabytes=300)
    yield Row(DECIMALS, _ours(DECIMALS), "highspy", _highspy(DECIMALS))
    yield Row(FIFTY, _ours(FIFTY), "highspy", _highspy(FIFTY), faster=10)
    yield Row(FIFTY, _ours(FIFTY), "RePyability", _repyability(FIFTY, 10))
    yield Row(LONG, _ours(LONG), "highspy", _highspy(LONG), faster=20)
    ours = measure(frontier, FYFFE, ["cost", "weight", "reliability"])
    theirs = measure(peers.repyability_front, FYFFE, warm_up=False)
    yield Row("Fyffe's cost-weight-reliability front", ours, "RePyability", theirs, faster=20)


def _scaling() -> Iterator[Row]:
    for name in (FYFFE, FIFTY, LONG):
        yield Row(f"{name}, top 10", measure(solving, name, 10), "top 1", _ours(name), slower=3)
    yield Row(LONGEST, _ours(LONGEST), LONG, _ours(LONG), slower=15, megabytes=2000, agree=False)
    yield Row(f"{LONG}, thinned frontier", measure(frontier, LONG, None))


def _heuristics() -> Iterator[Row]:
    optimum = _ours(FYFFE).answer
    pymoo = measure(peers.pymoo_ga, FYFFE, warm_up=False)
    for solver in ("ga", "descent"):
        ours = measure(solving, FYFFE, 1, solver)
        note = ""
        if optimum and ours.answer and pymoo.answer:
            mine, theirs = (100 * (answer / optimum - 1) for answer in (ours.answer, pymoo.answer))
            note = f"unreliability above the optimum: ours {mine:z.1f} %, theirs {theirs:z.1f} %"
        yield Row(f"{FYFFE}, {solver}", ours, "pymoo GA", pymoo, agree=False, note=note)


@cache
def _ours(name: str, cap: float = 60) -> Timing:
    return measure(solving, name, cap=cap)


def _repyability(name: str, cap: float) -> Timing:
    return measure(peers.repyability_allocation, name, cap=cap, warm_up=False)


def _highspy(name: str, cap: float = 30) -> Timing:
    """The better of presolve on and off."""
    first = measure(peers.highspy_model, name, "on", cap=cap, warm_up=False)
    if first.skipped or first.failed:
        return first
    # The cap holds for every repeat, so it must leave room for a slow one.
    cap = min(cap, 2 * first.seconds + 1)
    second = measure(peers.highspy_model, name, "off", cap=cap, warm_up=False)
    return second if second.seconds < first.seconds else first
