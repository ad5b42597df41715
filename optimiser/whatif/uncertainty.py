"""Inputs drawn at random: how often each design meets the limits, and what it may cost."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from optimiser.provenance import fingerprint
from optimiser.reading.draft import Draft
from optimiser.running.cases import Case, Outcome
from optimiser.running.runner import Runner
from optimiser.whatif.changes import Scale
from optimiser.whatif.keys import Uncertainty
from optimiser.whatif.paths import Cells, resolve
from optimiser.whatif.rows import cases_table, column_of, cost_key, recommended
from problems.exhibits import Axis, Cell, Chart, Exhibit, Mark, Record, Series, Table
from problems.formatting import show
from problems.measures import Column
from problems.result import Design, Result

#: Besides the ranked variants, this many of the samples' own best designs are tried in all samples.
_MOST_FOUND = 200
_Z95 = NormalDist().inv_cdf(0.95)


def uncertainty(keys: Uncertainty, base: Result, runner: Runner) -> list[Exhibit]:
    """The tables `uncertainty` (each sample), `robustness` and `robust_design`."""
    cases = draw(keys, runner.draft, runner.options.seed)
    outcomes = runner.run("Uncertainty", cases, recommended(base))
    rows = [({"sample": number}, outcome) for number, outcome in enumerate(outcomes, 1)]
    leading = [Column("sample", "Sample", "count")]
    caption = "Each sample draws the uncertain inputs and is optimised afresh."
    samples = cases_table("uncertainty", "Uncertainty: the samples", leading, rows, base, caption)
    found = _designs_found(base, outcomes)
    if not found:
        return [samples]
    designs = [design for _, design in found]
    tried = runner.run("Uncertainty, every design", cases, designs, optimise=False)
    return [*_robustness(keys, base, found, outcomes, tried), samples]


def draw(keys: Uncertainty, draft: Draft, seed: int) -> list[Case]:
    """Lognormal factors with median 1, for each row apart. More samples extend the same ones."""
    draws = {}
    for number, (path, spread) in enumerate(keys.inputs.items()):
        target = resolve(draft, path)
        shape = keys.samples, len(target.rows) if isinstance(target, Cells) else 1
        sigma = math.log(spread.error_factor) / _Z95
        draws[path] = np.random.default_rng([seed, number]).lognormal(0, sigma, shape)
    return [
        tuple(
            (path, Scale(tuple(rows[sample].tolist()), odds=True)) for path, rows in draws.items()
        )
        for sample in range(keys.samples)
    ]


def wilson_interval(hits: int, trials: int) -> tuple[float, float]:
    """The 90 % score interval of a chance."""
    centre = hits + _Z95**2 / 2
    half = _Z95 * math.sqrt(hits * (trials - hits) / trials + _Z95**2 / 4)
    total = trials + _Z95**2
    return max(0.0, (centre - half) / total), min(1.0, (centre + half) / total)


def _designs_found(base: Result, outcomes: Sequence[Outcome]) -> list[tuple[Record, Design]]:
    """The ranked variants, then the samples' best designs, each with what names it."""
    found: dict[str, tuple[Record, Design]] = {
        _identity(v.design): ({"rank": v.rank, "design": v.label}, v.design) for v in base.variants
    }
    for outcome in outcomes:
        if outcome.design is not None and len(found) < len(base.variants) + _MOST_FOUND:
            names: Record = {"rank": None, "design": outcome.label}
            found.setdefault(_identity(outcome.design), (names, outcome.design))
    return list(found.values())


def _identity(design: Design) -> str:
    return fingerprint([dict(row) for row in design])


def _robustness(
    keys: Uncertainty,
    base: Result,
    found: Sequence[tuple[Record, Design]],
    outcomes: Sequence[Outcome],
    tried: Sequence[Outcome],
) -> list[Exhibit]:
    cost = column_of(base, cost_key(base) or "cost")
    wins = Counter(_identity(o.design) for o in outcomes if o.design is not None)
    rows: list[dict[str, Cell]] = [
        {
            **names,
            **_fared(index, cost.key, tried),
            "best_share": wins[_identity(design)] / len(tried),
        }
        for index, (names, design) in enumerate(found)
    ]
    safe = [i for i, row in enumerate(rows) if _figure(row, "chance") >= keys.confidence]
    chosen = min(safe, key=lambda index: _figure(rows[index], "cost_mean"), default=None)
    surest = max(range(len(rows)), key=lambda index: _figure(rows[index], "chance"))
    for index, row in enumerate(rows):
        row["robust_choice"] = index == chosen
    extra = surest if chosen is None else chosen
    shown = [row for index, row in enumerate(rows) if row["rank"] or index == extra]
    caption = (
        f"{_verdict(keys.confidence, rows[extra], chosen is not None, cost)} The chances come from "
        f"{len(tried):,} samples and have 90 % intervals; a sample that could not be evaluated "
        f"counts as a miss. {len(rows):,} designs were tried, so a cheaper safe one may exist, and "
        "the chosen one's chance leans high because it was chosen on these samples."
    )
    table = Table(
        "robustness", "How the designs stand up to uncertainty", _columns(cost), shown, caption
    )
    exhibits: list[Exhibit] = [table, _chart(rows, cost, keys.confidence)]
    if chosen is not None:
        title = f"The cheapest design found with {show(keys.confidence, 'share')} confidence"
        exhibits.append(Table("robust_design", title, base.design_columns, found[chosen][1]))
    return exhibits


def _fared(index: int, cost: str, tried: Sequence[Outcome]) -> Record:
    hits = sum(bool(outcome.meets and outcome.meets[index]) for outcome in tried)
    given = (outcome.given[index] for outcome in tried if outcome.given)
    costs = [value for measures in given if measures and (value := measures.get(cost)) is not None]
    low, high = wilson_interval(hits, len(tried))
    return {
        "chance": hits / len(tried),
        "chance_low": low,
        "chance_high": high,
        "cost_mean": math.fsum(costs) / len(costs) if costs else None,
        "cost_low": float(np.quantile(costs, 0.05)) if costs else None,
        "cost_high": float(np.quantile(costs, 0.95)) if costs else None,
    }


def _figure(row: Record, key: str) -> float:
    cell = row[key]
    return cell if isinstance(cell, int | float) else math.inf


def _verdict(confidence: float, row: Record, is_safe: bool, cost: Column) -> str:
    name = f"rank {row['rank']}" if row["rank"] else "one outside the ranking"
    figures = (
        f"{show(row['chance'], 'share')}, at a mean cost of {show(row['cost_mean'], cost.style)}"
    )
    wanted = f"meets the limits in at least {show(confidence, 'share')} of samples"
    if is_safe:
        return f"The cheapest design found that {wanted} is {name}: {figures}."
    return f"No design found {wanted}. The nearest is {name}: {figures}."


def _columns(cost: Column) -> tuple[Column, ...]:
    return (
        Column("rank", "Rank", "count"),
        Column("design", "Design", "text"),
        Column("chance", "Meets the limits", "share"),
        Column("chance_low", "Low", "share"),
        Column("chance_high", "High", "share"),
        Column("cost_mean", f"{cost.title}, mean", cost.style),
        Column("cost_low", "5th percentile", cost.style),
        Column("cost_high", "95th percentile", cost.style),
        Column("best_share", "Is the best", "share"),
        Column("robust_choice", "Cheapest safe", "text"),
    )


def _chart(rows: Sequence[Record], cost: Column, confidence: float) -> Chart:
    groups = {
        "Best in some sample": [row for row in rows if not row["rank"]],
        "Ranked variants": [row for row in rows if row["rank"]],
        "Cheapest safe design": [row for row in rows if row["robust_choice"]],
    }
    series = tuple(
        Series(
            name,
            [row["cost_mean"] for row in group],
            [100 * _figure(row, "chance") for row in group],
            "points",
            labels=[f"Rank {row['rank']}" if row["rank"] else str(row["design"]) for row in group],
        )
        for name, group in groups.items()
        if group
    )
    return Chart(
        "What confidence costs",
        Axis(f"{cost.title}, mean"),
        Axis("Chance of meeting the limits (%)"),
        series,
        (Mark("y", 100 * confidence, "Wanted confidence"),),
    )
