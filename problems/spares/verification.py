"""Checks the top variants against the simulation of their module types. Load it on demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from problems.exhibits import Exhibit, Record, Table
from problems.result import Variant
from problems.spares.groups import Holding, Workshop
from problems.spares.rows import hours_between
from problems.spares.simulation import Fleet, Seen
from problems.spares.solving import holdings_of
from problems.spares.stretches import Stretch
from problems.spares.study import SparesStudy
from problems.study import Options
from problems.units import HOURS_PER_YEAR
from problems.verification import COLUMNS, VARIANTS, Prediction, Tally, Trial, verify

#: The relative error that the model admits to.
TOLERANCE = 0.05
#: A design with more positions than this could not be warmed up in any usual time limit.
MOST_POSITIONS = 200_000

_RENEWALS_PER_BATCH = 40_000
#: Module types that together have less than this share of the downtime need show no outage.
_NEGLIGIBLE = 0.01
_REMOVALS = "removals_per_year"
_PROCESS = (
    "Every position and spare of each module type is simulated, event by event, with exponential "
    "turnarounds and fixed fitting times. The outages counted are those of the type that limits "
    "the precision."
)


@dataclass(frozen=True)
class _Plan:
    """The fleets of a design, how long to run each, and whose outages limit the precision.

    `longest` holds the mean hours of each fleet's longest kind of outage.
    """

    fleets: Sequence[Fleet]
    renewals: Sequence[int]
    limiting: int
    longest: Sequence[float]

    def run(self, rng: np.random.Generator) -> list[Seen]:
        return [fleet.run(rng, n) for fleet, n in zip(self.fleets, self.renewals, strict=True)]

    def unavailability(self, seen: Sequence[Seen]) -> Tally:
        down = 0.0
        for each in seen:
            down += (1 - down) * each.down_hours / each.site_hours
        longest = max(h / each.site_hours for h, each in zip(self.longest, seen, strict=True))
        return Tally(down, 1.0, seen[self.limiting].outages, longest)


def verify_variants(
    study: SparesStudy, variants: Sequence[Variant], options: Options
) -> list[Exhibit]:
    """The table `verification`: unavailability and removals, predicted and simulated."""
    workshop, top = Workshop(study), variants[:VARIANTS]
    designs = [holdings_of(workshop, variant.design) for variant in top]
    if any(sum(held.group.installed for held in design) > MOST_POSITIONS for design in designs):
        return [_too_large(top)]
    trials = [_trial(study, *pair) for pair in zip(top, designs, strict=True)]
    return verify(trials, options, _PROCESS, precision=0.03)


def _trial(study: SparesStudy, variant: Variant, design: Sequence[Holding]) -> Trial:
    plans = {"unavailability": _plan(study, design, -1)}
    if "warranty_unavailability" in study.asked_about:
        plans["warranty_unavailability"] = _plan(study, design, 0)
    predicted = {measure: variant.measures[measure] or 0.0 for measure in plans}
    if removals := sum(float(h.service.removals[h.service.at(h.spares)]) for h in design):
        predicted[_REMOVALS] = removals * HOURS_PER_YEAR

    def simulate(rng: np.random.Generator) -> dict[str, Tally]:
        seen = {measure: plan.run(rng) for measure, plan in plans.items()}
        fleets = seen["unavailability"]
        hourly = sum(each.removals / each.site_hours for each in fleets) * study.sites
        return {
            **{measure: plan.unavailability(seen[measure]) for measure, plan in plans.items()},
            _REMOVALS: Tally(hourly * HOURS_PER_YEAR, 1.0, sum(each.removals for each in fleets)),
        }

    predictions = [Prediction(measure, value, TOLERANCE) for measure, value in predicted.items()]
    return Trial(variant.rank, predictions, simulate)


def _plan(study: SparesStudy, design: Sequence[Holding], part: int) -> _Plan:
    """Share the effort by each type's standard error. The model only steers; it adds no figure."""
    stretch = study.stretches[part]
    fleets = [
        Fleet(
            held.group.module,
            sites=study.sites,
            main=held.group.row.main,
            redundant=held.group.redundant,
            spares=held.spares,
            turnaround=held.group.row.time_away(stretch.under_warranty),
            period=hours_between(held.group.period),
            interval=stretch.interval,
        )
        for held in design
    ]
    down = np.array([held.group.services[part].unavailability(held.spares) for held in design])
    redundant = np.array([held.group.redundant for held in design])
    # About U^(n/(n+1)) of a group's failures bring it down.
    errors = down ** (1 - redundant / (redundant + 1) / 2) + 1e-300
    ascending = np.sort(down)
    notable = down >= ascending[np.searchsorted(ascending.cumsum(), _NEGLIGIBLE * down.sum())]
    longest = np.where(notable, [_longest_outage(held, stretch) for held in design], 0.0)
    renewals = (_RENEWALS_PER_BATCH * errors / errors.sum()).astype(int).tolist()
    return _Plan(fleets, renewals, int(np.argmax(errors * notable)), longest.tolist())


def _longest_outage(held: Holding, stretch: Stretch) -> float:
    """Roughly the longest mean time that a site is down: to fit, to wait, or to find a failure."""
    group, module = held.group, held.group.module
    revealed, hidden, intermittent = (hazard.rate for hazard in module.hazards.each)
    by_itself = 1 / (revealed + intermittent) if revealed + intermittent else math.inf
    unnoticed = min(hours_between(group.period) / 2, stretch.interval, by_itself)
    waiting = group.row.time_away(stretch.under_warranty)
    spell = max(module.replace_time, module.intermittent_time, waiting, unnoticed if hidden else 0)
    return spell / (group.redundant + 1)


def _too_large(variants: Sequence[Variant]) -> Table:
    rows: list[Record] = [
        {
            **dict.fromkeys(column.key for column in COLUMNS),
            "rank": variant.rank,
            "measure": "unavailability",
            "predicted": variant.measures["unavailability"],
            "verdict": "too large to simulate",
        }
        for variant in variants
    ]
    caption = (
        f"Designs of up to {MOST_POSITIONS:,} positions are simulated. Module types are "
        "independent, so those with the most downtime can be checked in a study of their own."
    )
    return Table("verification", "Check by simulation", COLUMNS, rows, caption)
