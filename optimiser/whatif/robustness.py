"""How often each design meets the limits over the samples, and what it may cost."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from optimiser.running.cases import Outcome
from optimiser.whatif.keys import Uncertainty
from optimiser.whatif.rows import column_of, cost_key
from problems.exhibits import Axis, Cell, Chart, Exhibit, Mark, Record, Series, Table
from problems.formatting import show
from problems.measures import Column
from problems.result import Design, Result

Z95 = NormalDist().inv_cdf(0.95)


def decisions(base: Result) -> list[Column]:
    """The design's columns that are chosen, without those worked out from a case's inputs."""
    return [c for c in base.design_columns if c.style in ("text", "count", "hours")]


def identity(design: Design, base: Result) -> frozenset[tuple[Cell, ...]]:
    """What tells one design from another."""
    keys = [column.key for column in decisions(base)]
    return frozenset(tuple(row.get(key) for key in keys) for row in design)


def robustness(
    keys: Uncertainty,
    base: Result,
    found: Sequence[tuple[Record, Design]],
    outcomes: Sequence[Outcome],
    tried: Sequence[Outcome],
) -> list[Exhibit]:
    """From each sample's best design in `outcomes`, and all `found` designs as `tried` in each."""
    cost = column_of(base, cost_key(base) or "cost")
    wins = Counter(identity(o.design, base) for o in outcomes if o.design is not None)
    rows: list[dict[str, Cell]] = [
        {
            **names,
            **_fared(index, cost.key, tried),
            "best_share": wins[identity(design, base)] / len(tried),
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
    brief = ("rank", "chance", "cost_mean", "cost_low", "cost_high", "robust_choice")
    table = Table(
        "robustness",
        "How the designs stand up to uncertainty",
        _columns(cost),
        shown,
        caption,
        brief,
    )
    exhibits: list[Exhibit] = [table, _chart(rows, cost, keys.confidence)]
    if chosen is not None:
        title = f"The cheapest design found with {show(keys.confidence, 'share')} confidence"
        columns = tuple(decisions(base))
        design = [{c.key: row.get(c.key) for c in columns} for row in found[chosen][1]]
        exhibits.append(Table("robust_design", title, columns, design))
    return exhibits


def _fared(index: int, cost: str, tried: Sequence[Outcome]) -> Record:
    hits = sum(bool(outcome.meets and outcome.meets[index]) for outcome in tried)
    given = (outcome.given[index] for outcome in tried if outcome.given)
    costs = [value for measures in given if measures and (value := measures.get(cost)) is not None]
    low, high = _wilson_interval(hits, len(tried))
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
    mean = f"{cost.title}, mean: {show(row['cost_mean'], cost.style)}"
    figures = f"{show(row['chance'], 'share')} ({mean})"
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
        "Other designs found": [row for row in rows if not row["rank"]],
        "Other variants": [row for row in rows if row["rank"] not in (None, 1)],
        "Rank 1": [row for row in rows if row["rank"] == 1],
        "Cheapest safe design": [row for row in rows if row["robust_choice"]],
    }
    series = tuple(
        Series(
            name,
            [row["cost_mean"] for row in group],
            [100 * _figure(row, "chance") for row in group],
            "points",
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


def _wilson_interval(hits: int, trials: int) -> tuple[float, float]:
    """The 90 % score interval of a chance."""
    centre = hits + Z95**2 / 2
    half = Z95 * math.sqrt(hits * (trials - hits) / trials + Z95**2 / 4)
    total = trials + Z95**2
    return max(0.0, (centre - half) / total), min(1.0, (centre + half) / total)
