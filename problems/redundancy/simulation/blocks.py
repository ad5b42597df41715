"""The events within one block, which is one copy of a stage: failures, repairs and changeovers.

Blocks do not affect one another, so each runs ahead by itself until it goes down or comes up.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.sampling import draw, draw_remaining
from solvers.arrays import Floats
from solvers.jit import compiled

Records = NDArray[Any]

#: The first four fields describe a unit, and the rest is its state. `clock` is the time of its
#: next failure or repair; while it waits cold that is infinite, and `left` holds its life.
UNIT = np.dtype(
    [
        *((name, float) for name in ("law", "scale", "shape", "mttr", "clock", "left")),
        ("works", np.int64),
    ]
)
#: A block's units are `first` up to `shock`, in service order. The unit `shock` stands for the
#: common cause. A switch that is `tried_once` works always or never in a run.
BLOCK = np.dtype(
    [
        *((name, np.int64) for name in ("stage", "first", "shock", "need", "cold", "tried_once")),
        *((name, float) for name in ("switch_success", "failover_time", "switch", "changed_at")),
        *((name, np.int64) for name in ("working", "phase", "up", "seen_up")),
    ]
)

#: The law of a life whose cumulative hazard is `scale` times that in row `shape` of `curves`.
#: A row holds the logarithm of the age at which the hazard's logarithm is each of `LOG_HAZARDS`.
TABULATED = -1.0
LOG_HAZARDS = np.linspace(-30, 15, 4501)

_SETTLED, _CHANGING, _STUCK = range(3)
_MOST_EVENTS_AHEAD = 16


@compiled
def _tabulated_life(rng: np.random.Generator, share: float, curve: Floats) -> float:
    if share == 0:
        return math.inf
    return math.exp(np.interp(math.log(rng.standard_exponential() / share), LOG_HAZARDS, curve))


@compiled
def start(rng: np.random.Generator, block: Any, units: Records, curves: Floats, aged: bool) -> None:
    """All units work at time 0: new, or `aged` as they are met in the long run."""
    for index in range(block["first"], block["shock"] + 1):
        unit = units[index]
        if unit["law"] == TABULATED:
            life = _tabulated_life(rng, unit["scale"], curves[int(unit["shape"])])
        elif aged:
            life = draw_remaining(rng, unit["law"], unit["scale"], unit["shape"])
        else:
            life = draw(rng, unit["law"], unit["scale"], unit["shape"])
        waits = block["cold"] and block["first"] + block["need"] <= index < block["shock"]
        unit["works"], unit["left"], unit["clock"] = 1, life, math.inf if waits else life
    block["working"], block["phase"] = block["shock"] - block["first"], _SETTLED
    block["up"], block["seen_up"], block["changed_at"] = 1, 1, math.inf
    block["switch"] = block["switch_success"]
    if block["tried_once"] and block["switch"] < 1:
        block["switch"] = 1.0 if rng.random() < block["switch"] else 0.0


@compiled
def advance(
    rng: np.random.Generator, block: Any, units: Records, horizon: float
) -> tuple[float, int]:
    """Run until `up` changes, or for a few events: the time reached, and the events it took.

    The time is infinite if nothing changes before the horizon.
    """
    now = 0.0
    for events in range(_MOST_EVENTS_AHEAD):
        now, index = block["changed_at"], -1
        for other in range(block["first"], block["shock"] + 1):
            if units[other]["clock"] < now:
                now, index = units[other]["clock"], other
        if now >= horizon:
            return math.inf, events
        if index < 0:
            _settle(block)
        elif index == block["shock"]:
            _strike(rng, block, units, now)
        elif units[index]["works"]:
            _fail(rng, block, units, index, now)
        else:
            _repair(rng, block, units[index], now)
        if block["cold"]:
            _run_only_those_in_service(block, units, now)
        up = block["phase"] == _SETTLED and block["working"] >= block["need"]
        if up != block["up"]:
            block["up"] = up
            return now, events + 1
    return now, _MOST_EVENTS_AHEAD


@compiled
def _settle(block: Any) -> None:
    block["phase"], block["changed_at"] = _SETTLED, math.inf


@compiled
def _send_to_repair(rng: np.random.Generator, block: Any, unit: Any, now: float) -> None:
    unit["works"], unit["clock"] = 0, now + unit["mttr"] * rng.standard_exponential()
    block["working"] -= 1


@compiled
def _fail(rng: np.random.Generator, block: Any, units: Records, index: int, now: float) -> None:
    _send_to_repair(rng, block, units[index], now)
    if block["working"] < block["need"]:
        _settle(block)
    elif block["phase"] == _SETTLED and (block["switch"] < 1 or block["failover_time"] > 0):
        ahead = 0
        for other in range(block["first"], index):
            ahead += units[other]["works"]
        if ahead >= block["need"]:
            return
        if rng.random() >= block["switch"]:
            block["phase"] = _STUCK
        elif block["failover_time"] > 0:
            block["phase"] = _CHANGING
            block["changed_at"] = now + block["failover_time"] * rng.standard_exponential()


@compiled
def _repair(rng: np.random.Generator, block: Any, unit: Any, now: float) -> None:
    unit["works"], unit["clock"] = 1, now + draw(rng, unit["law"], unit["scale"], unit["shape"])
    block["working"] += 1
    if block["phase"] == _STUCK:
        _settle(block)


@compiled
def _strike(rng: np.random.Generator, block: Any, units: Records, now: float) -> None:
    for index in range(block["first"], block["shock"]):
        if units[index]["works"]:
            _send_to_repair(rng, block, units[index], now)
    shock = units[block["shock"]]
    shock["clock"] = now + draw(rng, shock["law"], shock["scale"], shock["shape"])
    _settle(block)


@compiled
def _run_only_those_in_service(block: Any, units: Records, now: float) -> None:
    ahead = 0
    for index in range(block["first"], block["shock"]):
        unit = units[index]
        if not unit["works"]:
            continue
        if ahead < block["need"] and unit["clock"] == math.inf:
            unit["clock"] = now + unit["left"]
        elif ahead >= block["need"] and unit["clock"] < math.inf:
            unit["left"], unit["clock"] = unit["clock"] - now, math.inf
        ahead += 1
