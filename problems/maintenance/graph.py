"""The state graph of a plan's model."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from problems.exhibits import StateGraph
from problems.maintenance import exact
from problems.maintenance.model import Method
from problems.maintenance.process import Process
from solvers import markov

_MOST_STATIONS_DRAWN = 12
_MOST_FAILED_DRAWN = 3


class _CrewState(NamedTuple):
    """`position` counts the stations from 1, and is 0 between rounds."""

    position: int = 0
    phase: str = "travel"
    failed: int = 0


def state_graph(process: Process, method: Method) -> StateGraph:
    """The exact chain; or the crew's chain of the decomposition, beside one station's."""
    if method == "exact":
        title = f"The exact chain of a crew with {process.stations} stations; rates are per hour"
        return _drawn(title, exact.chain_of(process)[0])
    return _decomposed(process)


def _drawn(title: str, chain: markov.Chain[exact.State]) -> StateGraph:
    rates = chain.rates.tocoo()
    moves = zip(
        rates.row.tolist(), rates.col.tolist(), map("{:.4g}".format, rates.data), strict=True
    )
    orders = [(i, j, "order") for i, j in enumerate(chain.jumps.tolist()) if i != j]
    return StateGraph(title, [_exact_name(state) for state in chain.states], [*moves, *orders])


def _exact_name(state: exact.State) -> str:
    def numbers(stations: list[int]) -> str:
        return " ".join(str(station + 1) for station in stations)

    parts = ["no round" if state.position is None else f"{state.phase} {state.position + 1}"]
    if state.failed:
        parts = [f"repair {numbers(list(state.failed))}", f"then {parts[0]}"]
    return ", ".join(parts + [f"latent {numbers(sorted(state.latent))}"] * bool(state.latent))


def _decomposed(process: Process) -> StateGraph:
    """Rates that the fixed point sets are written as symbols."""
    size, numbers = process.stations, {_CrewState(): 0}
    states, transitions = [_CrewState()], []
    for source, state in enumerate(states):  # grows as states are found
        for target, label in _crew_moves(process, state):
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            transitions.append((source, numbers[target], label))
    sound, latent, failed = range(len(states), len(states) + 3)
    transitions += [
        (sound, latent, f"{process.hidden_rate:.4g}"),
        (sound, failed, f"{process.sudden_rate:.4g}"),
        (latent, failed, f"{process.sudden_rate + process.escalation_rate:.4g}"),
        (failed, sound, "repair"),
        *[(latent, sound, "fix")] * math.isfinite(process.period),
    ]
    names = [_crew_name(state, size > _MOST_STATIONS_DRAWN) for state in states]
    title = (
        f"The chains of a crew with {size:,} stations and of one station; rates are per hour, e is "
        "the emergency rate of a working station and p the chance that a visit meets a latent fault"
    )
    if size > _MOST_FAILED_DRAWN:
        title += f"; states with more than {_MOST_FAILED_DRAWN} failed are not drawn"
    return StateGraph(
        title, [*names, "station sound", "station latent", "station failed"], transitions
    )


def _crew_moves(process: Process, state: _CrewState) -> Iterator[tuple[_CrewState, str]]:
    size, (position, phase, failed) = process.stations, state
    if failed < min(size, _MOST_FAILED_DRAWN):
        yield _CrewState(position, "travel", failed + 1), f"{size - failed}·e"
    if failed:
        yield state._replace(failed=failed - 1), _rate(process.repair_time)
    if not position and math.isfinite(process.period):
        yield state._replace(position=1), "order"
    if failed or not position:
        return
    onward = [(_CrewState((position + 1) % (size + 1)), "")]
    if size > _MOST_STATIONS_DRAWN:
        onward = [(_CrewState(1), ", next station"), (_CrewState(), ", last station")]
    if phase == "travel":
        yield state._replace(phase="inspect"), _rate(process.travel_time)
    elif phase == "inspect":
        rate, found = _rate(process.inspection_time), f"{process.detection:.4g}·p"
        yield state._replace(phase="fix"), f"{rate}·{found}"
        yield from ((after, f"{rate}·(1 - {found}){which}") for after, which in onward)
    else:
        yield from ((after, _rate(process.fix_time) + which) for after, which in onward)


def _rate(mean: float) -> str:
    return f"{1 / mean:.4g}" if mean else "at once"


def _crew_name(state: _CrewState, folded: bool) -> str:
    place = "a station" if folded else state.position
    doing = f"{state.phase} {place}" if state.position else "no round"
    return f"repair, {state.failed} failed, then {doing}" if state.failed else doing
