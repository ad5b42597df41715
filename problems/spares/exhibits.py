"""The tables and charts of a spares result."""

import math
from collections.abc import Sequence

from problems.exhibits import (
    Axis,
    Block,
    BlockDiagram,
    Cell,
    Chart,
    Exhibit,
    Record,
    Series,
    Table,
)
from problems.measures import AVAILABILITY, DOWNTIME, UNAVAILABILITY, Column, availability_measures
from problems.result import Variant
from problems.spares import wording
from problems.spares.groups import Holding
from problems.spares.stretches import present_hours
from problems.spares.study import CAPEX, OPEX, TCO, SparesStudy
from problems.units import HOURS_PER_YEAR, MINUTES_PER_YEAR

_MODULE = Column("module", "Module", "text")
_CHOICE = Column("choice", "m-n-q", "text")
_CAUSES = (
    Column("hidden_downtime", "Hidden failure", "minutes"),
    Column("restoration_downtime", "Restoration", "minutes"),
    Column("waiting_downtime", "Waiting for a spare", "minutes"),
)
_RUNNING_COSTS = (
    Column("removals", "Labour and transport", "money"),
    Column("repairs", "Repairs", "money"),
    Column("checks", "Checks", "money"),
    Column("outages", "Cost of downtime", "money"),
)
_MOST_VARIANTS_DRAWN, _MOST_BLOCKS_DRAWN = 20, 40


def exhibits(
    study: SparesStudy,
    variants: Sequence[Variant],
    best: Sequence[Holding],
    baseline: Variant | None,
    today: Sequence[Holding],
) -> list[Exhibit]:
    """What rank 1 is made of, where its downtime and money go, and how it beats the baseline."""
    if not best:
        return []
    modules, cash_flow = _modules(best), _cash_flow(study, best)
    return [
        _variants_chart(variants, baseline),
        *([_site(best)] if len(best) <= _MOST_BLOCKS_DRAWN else []),
        _causes_chart(modules.rows),
        modules,
        *([_savings(best, today)] if today else []),
        _cash_chart(cash_flow.rows),
        cash_flow,
        _purchases(best),
    ]


def _variants_chart(variants: Sequence[Variant], baseline: Variant | None) -> Chart:
    drawn = [*variants[:_MOST_VARIANTS_DRAWN], *([baseline] if baseline else [])]
    names = [f"Rank {variant.rank}" if variant.rank else "Baseline" for variant in drawn]
    labels = [variant.label for variant in drawn]
    if all(len(label) <= 12 for label in labels):
        names = [f"{name}: {label}" for name, label in zip(names, labels, strict=True)]

    def values(column: Column) -> list[float | None]:
        return [variant.measures[column.key] for variant in drawn]

    downtimes = [downtime or 0.0 for downtime in values(DOWNTIME)]
    is_wide = 0 < 30 * min(downtimes) < max(downtimes)
    return Chart(
        "Cost and availability of each variant",
        Axis("", "category"),
        Axis("Cost of ownership"),
        (
            *(Series(c.title, names, values(c), "bars", labels=labels) for c in (CAPEX, OPEX)),
            Series("Downtime", names, downtimes, "points", labels=labels, on_second_axis=True),
        ),
        y2=Axis("Downtime of a site (min/y)", "log" if is_wide else "linear"),
        stacked=True,
        caption="Availability is drawn as downtime, so lower is better on both axes.",
    )


def _site(design: Sequence[Holding]) -> BlockDiagram:
    blocks = tuple(
        Block(
            held.name,
            ((held.name, held.group.size),),
            need=held.group.row.main,
            note=f"{held.spares:,} in the pool",
        )
        for held in design
    )
    return BlockDiagram("One site", blocks)


def _modules(design: Sequence[Holding]) -> Table:
    columns = (
        _MODULE,
        _CHOICE,
        DOWNTIME,
        *_CAUSES,
        Column("fill_rate", "Fill rate", "share"),
        Column("backorders", "Expected backorders"),
        Column("removals_per_year", "Removals a year"),
        TCO,
        CAPEX,
        OPEX,
        AVAILABILITY,
        UNAVAILABILITY,
    )
    caption = (
        "Downtime is that of one site's group. Waiting is the part that ample spares would take "
        "away. The fill rate is the share of removals that find a spare on the shelf, and "
        "backorders are the positions, over all sites, that wait for one."
    )
    return Table("modules", "Module types of rank 1", columns, list(map(_module, design)), caption)


def _module(held: Holding) -> Record:
    service, at = held.service, held.service.at(held.spares)
    causes = service.hidden, service.restoration, float(service.waiting[at])
    return {
        "module": held.name,
        "choice": wording.choice_text(held),
        **availability_measures(held.unavailability),
        **{c.key: share * MINUTES_PER_YEAR for c, share in zip(_CAUSES, causes, strict=True)},
        "fill_rate": float(service.fill_rate[at]) if service.removals[at] else None,
        "backorders": float(service.backorders[at]),
        "removals_per_year": float(service.removals[at]) * HOURS_PER_YEAR,
        **_costs(held),
    }


def _costs(held: Holding) -> dict[str, float]:
    sums = held.group.sums(held.spares, ())
    return {column.key: float(sums[column.key]) for column in (CAPEX, OPEX, TCO)}


def _causes_chart(modules: Sequence[Record]) -> Chart:
    rows = sorted(modules, key=lambda row: -float(row["downtime"] or 0))
    return Chart(
        "Where the downtime comes from",
        Axis("", "category"),
        Axis("Downtime of a site (min/y)"),
        tuple(_bars(rows, "module", cause) for cause in _CAUSES),
        stacked=True,
        horizontal=True,
        caption="Checks cut the hidden part and spares the waiting; redundancy cuts all three.",
    )


def _savings(design: Sequence[Holding], today: Sequence[Holding]) -> Table:
    columns = (
        _MODULE,
        Column("baseline", "Baseline", "text"),
        Column("choice", "Rank 1", "text"),
        Column("capex_saving", "Capex saved", "money"),
        Column("opex_saving", "Opex saved", "money"),
        Column("tco_saving", "TCO saved", "money"),
        Column("baseline_downtime", "Downtime of the baseline", "minutes"),
        Column("downtime", "Downtime of rank 1", "minutes"),
    )
    rows: list[Record] = []
    for new, old in zip(design, today, strict=True):
        after, before = _costs(new), _costs(old)
        rows.append(
            {
                "module": new.name,
                "baseline": wording.choice_text(old),
                "choice": wording.choice_text(new),
                **{f"{key}_saving": before[key] - after[key] for key in after},
                "baseline_downtime": old.unavailability * MINUTES_PER_YEAR,
                "downtime": new.unavailability * MINUTES_PER_YEAR,
            }
        )
    caption = "A negative saving is money that rank 1 spends and the baseline does not."
    return Table("savings", "Saving against the baseline, by module type", columns, rows, caption)


def _cash_flow(study: SparesStudy, design: Sequence[Holding]) -> Table:
    keys = [column.key for column in _RUNNING_COSTS]
    hourly = {stretch: dict.fromkeys(keys, 0.0) for stretch in study.stretches}
    for held in design:
        for stretch, costs in held.group.hourly_costs(held.spares):
            for key in keys:
                hourly[stretch][key] += float(costs[key])

    def spent(year: int, discount_rate: float) -> dict[str, float]:
        amounts = dict.fromkeys(keys, 0.0)
        for stretch, rates in hourly.items():
            start = max(stretch.start, (year - 1) * HOURS_PER_YEAR)
            end = min(stretch.end, year * HOURS_PER_YEAR)
            for key in keys if start < end else ():
                amounts[key] += rates[key] * present_hours(start, end, discount_rate)
        return amounts

    rows: list[Record] = []
    so_far = 0.0
    for year in range(math.ceil(study.horizon / HOURS_PER_YEAR) + 1):
        capex = 0.0 if year else sum(_costs(held)["capex"] for held in design)
        running = spent(year, 0.0)
        discounted = capex + sum(spent(year, study.discount_rate).values())
        so_far += discounted
        total = capex + sum(running.values())
        sums = {"total": total, "discounted": discounted, "cumulative": so_far}
        rows.append({"year": year, "capex": capex, **running, **sums})
    columns = (
        Column("year", "Year", "count"),
        CAPEX,
        *_RUNNING_COSTS,
        Column("total", "Total", "money"),
        Column("discounted", "Discounted", "money"),
        Column("cumulative", "Discounted, to date", "money"),
    )
    caption = "Year 0 is the purchase. The discounted totals add up to the TCO."
    return Table("cash_flow", "Cash flow of rank 1", columns, rows, caption)


def _cash_chart(cash_flow: Sequence[Record]) -> Chart:
    years = cash_flow[1:]
    return Chart(
        "Running costs by year",
        Axis("Year"),
        Axis("Cost, not discounted"),
        tuple(_bars(years, "year", cost) for cost in _RUNNING_COSTS),
        stacked=True,
    )


def _purchases(design: Sequence[Holding]) -> Table:
    columns = (
        _MODULE,
        Column("per_site", "Per site", "count"),
        Column("installed", "At all sites", "count"),
        Column("spares", "Spares", "count"),
        Column("quantity", "To buy", "count"),
        Column("price", "Price", "money"),
        CAPEX,
    )
    rows: list[Record] = [
        {
            "module": held.name,
            "per_site": held.group.size,
            "installed": held.group.installed,
            "spares": held.spares,
            "quantity": held.group.installed + held.spares,
            "price": held.group.row.price,
            "capex": _costs(held)["capex"],
        }
        for held in design
    ]
    return Table("purchases", "Purchase list", columns, rows)


def _bars(rows: Sequence[Record], along: str, column: Column) -> Series:
    places: list[Cell] = [row[along] for row in rows]
    return Series(column.title, places, [float(row[column.key] or 0) for row in rows], "bars")
