"""Histories of the whole system: its blocks' changes in order of time."""

import math
from typing import NamedTuple

import numpy as np

from problems.redundancy.simulation.blocks import Records, advance, start
from solvers.arrays import Floats, Ints
from solvers.jit import compiled


class Routes(NamedTuple):
    """A directed graph from node 0 to node 1; it is empty for stages in series.

    Any other node n is a place of stage `stages[n]`, and leads to `heads[starts[n]:starts[n + 1]]`.
    """

    stages: Ints
    starts: Ints
    heads: Ints


class Layout(NamedTuple):
    """A design, as the simulation takes it."""

    blocks: Records
    units: Records
    curves: Floats
    routes: Routes


@compiled
def histories(
    rng: np.random.Generator,
    layout: Layout,
    to_first_failure: bool,
    warm_up: float,
    horizon: float,
    most_runs: int,
    enough_events: int,
    longest_run: int,
) -> tuple[int, int, float, float]:
    """The runs made, and their failures, hours up and hours down after the warm-up.

    A run ends at the horizon or after `longest_run` events. None begins after `enough_events`.
    """
    blocks, units, curves, routes = layout
    count = len(blocks)
    due, queue = np.empty(count), np.arange(-count, count)
    blocks_down = np.empty(blocks[-1]["stage"] + 1, np.int64)
    trail = np.empty((2, len(routes.stages)), np.int64)
    runs, failures, events, hours = 0, 0, 0, np.zeros(2)
    while runs < most_runs and events < enough_events:
        runs, events = runs + 1, events + len(units) - count
        for index in range(count):
            start(rng, blocks[index], units, curves, warm_up > 0)
            due[index], taken = advance(rng, blocks[index], units, horizon)
            events += taken
        for place in range(count - 1, 0, -1):
            _play(queue, due, place)
        blocks_down[:] = 0
        all_down, up, since, last_event = 0, 1, warm_up, events + longest_run
        while True:
            index = queue[1]
            now, block = min(due[index], horizon), blocks[index]
            if now == horizon or events >= last_event:
                break
            change, block["seen_up"] = block["seen_up"] - block["up"], block["up"]
            blocks_down[block["stage"]] += change
            all_down += change
            # The system can only follow a block: down with it, or up with it.
            if change and block["up"] != up:
                works = _joins(routes, blocks_down, trail) if trail.size else all_down == 0
                if works != up and now >= warm_up:
                    hours[up] += now - since
                    failures, since = failures + up, now
                up = 1 if works else 0
            if to_first_failure and not up:
                break
            due[index], taken = math.inf, 0
            if block["up"] or not to_first_failure:
                due[index], taken = advance(rng, block, units, horizon)
            events, place = events + taken, (count + index) // 2
            while place:
                _play(queue, due, place)
                place //= 2
        hours[up] += max(now - since, 0.0)
    return runs, failures, hours[1], hours[0]


@compiled
def _play(queue: Ints, due: Floats, place: int) -> None:
    """The queue is a tournament: each place holds whichever of the two below it is due first."""
    left, right = queue[2 * place], queue[2 * place + 1]
    queue[place] = left if due[left] <= due[right] else right


@compiled
def _joins(routes: Routes, blocks_down: Ints, trail: Ints) -> bool:
    """Whether a route of working stages leads from node 0 to node 1, by a depth-first search."""
    seen, stack = trail[0], trail[1]
    seen[:] = 0
    stack[0], depth = 0, 1
    while depth:
        depth -= 1
        node = stack[depth]
        for arc in range(routes.starts[node], routes.starts[node + 1]):
            head = routes.heads[arc]
            if head == 1:
                return True
            if head and not seen[head] and not blocks_down[routes.stages[head]]:
                seen[head], stack[depth], depth = 1, head, depth + 1
    return False
