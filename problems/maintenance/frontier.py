"""The plans that no other beats on every measure of a trade-off."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from problems.goal import Goal
from problems.maintenance.model import Model, figure
from problems.maintenance.plans import Found, Plan, search
from problems.maintenance.windows import Scan
from problems.pacing import OutOfTimeError
from problems.result import Frontier
from problems.study import Options


def frontier(model: Model) -> Frontier:
    """The study's `frontier`, or cost against unavailability, with the limits on those lifted."""
    study = model.study
    axes = study.frontier or ("cost", "unavailability")
    lifted = [_aim(axis).objective for axis in axes]
    kept = tuple(limit for limit in study.goal.limits if limit.canonical().measure not in lifted)
    aims = [replace(_aim(axis), limits=kept) for axis in axes]
    found = search(model, aims[0], Options(top=1))
    plans = [plan for plan in found.looked_at() if not aims[0].missed_by(plan.measures)]
    note = "The time limit cut the frontier short."
    if found.is_complete and study.listed_periods:
        note = ""
    elif found.is_complete:
        with suppress(OutOfTimeError):
            plans = list(_sampled(found, aims))
            note = "The frontier is sampled from the range of periods."
    return Frontier(axes, [plan.variant(0) for plan in _unbeaten(plans, aims)], note)


def _aim(measure: str) -> Goal:
    """The goal of doing well on a measure."""
    return Goal(measure, maximise=measure in ("availability", "period")).canonical()


def _sampled(found: Found, aims: Sequence[Goal]) -> Iterator[Plan]:
    """The scanned periods of each window, with its ends and its best on each measure."""
    for scan in found.scans:
        for window in found.windows[scan.crew.crew]:
            bests = [Scan(scan.model, scan.crew, each, scan.seen).best(window) for each in aims]
            inside = (p for p in scan.sweep() if window.low < p < window.high)
            periods = {window.low, window.high, *bests, *inside}
            yield from (Plan(scan.crew, period, scan.at(period)) for period in sorted(periods))


def _unbeaten(plans: Sequence[Plan], aims: Sequence[Goal]) -> list[Plan]:
    """Best first on the first measure. Digits beyond the tenth are the models' own noise."""

    def losses(plan: Plan) -> list[float]:
        signed = (figure(plan.measures, str(a.objective)) * (-1) ** a.maximise for a in aims)
        return [float(f"{loss:.9e}") for loss in signed]

    kept: list[Plan] = []
    front = np.empty((len(plans), len(aims)))
    for plan in sorted(plans, key=losses):
        front[len(kept)] = losses(plan)
        if not (front[: len(kept)] <= front[len(kept)]).all(axis=1).any():
            kept.append(plan)
    return kept
