"""Checks ranked plans against the simulation."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from problems.exhibits import Exhibit
from problems.maintenance.model import Model, figure
from problems.maintenance.plans import Plan
from problems.maintenance.process import Process
from problems.maintenance.simulation import TOTALS, simulate
from problems.maintenance.study import NEVER, MaintenanceStudy
from problems.maintenance.wording import tolerance
from problems.result import Variant
from problems.study import Options
from problems.units import HOURS_PER_YEAR
from problems.verification import VARIANTS, Prediction, Tally, Trial, verify

_EVENTS_PER_BATCH = 300_000
_MOST_EVENTS_PER_BATCH = 30_000_000
#: A batch forgets its start for this many of the process's longest time constants.
_WARM_UP = 10


def verify_variants(
    study: MaintenanceStudy, variants: Sequence[Variant], options: Options
) -> list[Exhibit]:
    """Simulate the top plans."""
    model, crews = Model(study, options.solver), {crew.crew: crew for crew in study.crews}
    trials, left_out = [], ""
    for variant in variants[:VARIANTS]:
        (row,) = variant.design
        plan = Plan(crews[str(row["crew"])], float(row["period"] or NEVER), variant.measures)
        groups = model.groups(plan.crew, plan.period)
        warm_up, hours = _lengths(groups[0][0], plan.measures["visits_per_year"] or 0.0, study)
        if math.isinf(hours):
            left_out += f" Rank {variant.rank} settles too slowly to be simulated."
            continue
        batch = partial(_batch, study, groups, warm_up, hours)
        trials.append(Trial(variant.rank, _predictions(model, plan), batch))
    process = "Every station's faults and each crew's rounds and repairs were simulated one by one."
    return verify(trials, options, process + left_out)


def _predictions(model: Model, plan: Plan) -> list[Prediction]:
    # A count of events refutes a rate; hours come in spells whose length is not known beforehand.
    sizes = {"emergency_rate": 2.0, "pre_emergency_rate": 2.0}
    names = ("unavailability", "latent_share", "emergency_rate", "pre_emergency_rate", "crew_load")
    return [
        Prediction(name, figure(plan.measures, name), tolerance(model, plan), sizes.get(name))
        for name in names
    ]


def _lengths(
    process: Process, visits_per_year: float, study: MaintenanceStudy
) -> tuple[float, float]:
    """The hours of a batch's warm-up, and those it observes; infinite if they cost too much."""
    visits = visits_per_year / HOURS_PER_YEAR / study.stations
    forgetting = process.turnover + process.detection * visits
    load = process.stations * process.neglected_rate * process.repair_time
    backlog = process.repair_time * min(4 * process.stations, 1 / max(1e-9, 1 - load**0.5) ** 2)
    memories = (1 / forgetting if process.hidden_rate else 0, 1 / visits if visits > 1e-9 else 0)
    warm_up = _WARM_UP * max(backlog, *memories)
    events = process.stations * 3 * (visits + process.hidden_rate + process.sudden_rate)
    events = events or 1 / warm_up
    hours = max(3 * warm_up, min(_EVENTS_PER_BATCH / events, 1e11))
    return warm_up, hours if hours * events < _MOST_EVENTS_PER_BATCH else math.inf


def _batch(
    study: MaintenanceStudy,
    groups: Sequence[tuple[Process, int]],
    warm_up: float,
    hours: float,
    rng: np.random.Generator,
) -> dict[str, Tally]:
    """One crew of each size; a random start keeps the batch from locking on to the calendar."""
    weighted, raw = np.zeros(len(TOTALS)), np.zeros(len(TOTALS))
    for process, many in groups:
        start = warm_up * (1 + rng.random())
        totals = simulate(
            rng, process, study.outage_share, study.latent_is_down, 0.0, start, start + hours
        )
        weighted, raw = weighted + many * totals, raw + totals
    total, count = dict(zip(TOTALS, weighted, strict=True)), dict(zip(TOTALS, raw, strict=True))
    emergencies, faults, visits = (int(count[key]) for key in TOTALS[3:])
    outages = emergencies + visits * (study.outage_share > 0) + faults * study.latent_is_down
    exposure, crew_hours = hours * study.stations, hours * sum(many for _, many in groups)
    repair, latency = np.max([many * np.array(_spells(process)) for process, many in groups], 0)
    longest = max(repair, latency) if study.latent_is_down else repair
    return {
        "unavailability": Tally(total["down_hours"], exposure, outages, longest),
        "latent_share": Tally(total["latent_hours"], exposure, faults),
        "emergency_rate": Tally(total["emergencies"], exposure, emergencies),
        "pre_emergency_rate": Tally(total["hidden_faults"], exposure, faults),
        "crew_load": Tally(total["busy_hours"], crew_hours, emergencies + visits, repair),
    }


def _spells(process: Process) -> tuple[float, float]:
    """Roughly the mean hours of a repair and of a latent fault; 0 for one that never comes."""
    ending = process.sudden_rate + process.escalation_rate + process.detection / process.period
    latency = 1 / ending if ending else math.inf
    return (
        process.repair_time if process.neglected_rate else 0.0,
        latency if process.hidden_rate else 0.0,
    )
