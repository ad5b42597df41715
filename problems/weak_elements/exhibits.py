"""The tables of a weak-elements result, and the order of its exhibits."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from problems.exhibits import Cell, Exhibit, Table, table_of
from problems.formatting import listing
from problems.load_characteristic.exhibits import FEEDER, SIGN, SLOPE, fits_table, slopes_table
from problems.measures import COST, Column
from problems.weak_elements import charts
from problems.weak_elements.cables import READINGS
from problems.weak_elements.clusters import STARTS, weak_share
from problems.weak_elements.failure import Fleet, probability
from problems.weak_elements.study import EXPECTED_LOSS
from problems.weak_elements.survey import Survey
from solvers.arrays import Floats

_PROBABILITY = Column("failure_probability", "Failure probability", "risk")
_ELEMENT = Column("element", "Element", "text")
_CLUSTER = Column("cluster", "Cluster", "text")


def exhibits(survey: Survey) -> list[Exhibit]:
    """Alarms first; then the feeders, their clusters, their elements and their slopes."""
    shown: list[Exhibit] = [alarms_table(survey.fleet)] if survey.fleet.alarms else []
    if survey.has_slopes:
        shown.append(charts.plane_chart(survey))
    shown.append(feeders_table(survey))
    if survey.groupings:
        shown += [clusters_table(survey), charts.stability_chart(survey)]
        shown.append(stability_table(survey))
    shown += [charts.drivers_chart(survey), elements_table(survey.fleet)]
    if (negative := negative_slopes_table(survey)).rows:
        shown.append(negative)
    if survey.fits:
        shown += [slopes_table(list(survey.fitted.values())), fits_table(survey.fits, False)]
    return shown


def in_money(columns: Iterable[Column], fleet: Fleet) -> tuple[Column, ...]:
    """Losses as money where they are large. Small ones, such as counts, need all their digits."""
    large = fleet.expected_loss() >= 1000
    losses = ("expected_loss", "loss_avoided", "consequence")
    return tuple(replace(c, style="money") if large and c.key in losses else c for c in columns)


def feeders_table(survey: Survey) -> Table:
    """The plain ranking by failure probability, with each feeder's cluster."""
    fleet, nothing = survey.fleet, [None] * len(survey.fleet.feeders)
    best = survey.groupings[0] if survey.groupings else None
    driver = {fleet.feeder_of[row]: row for row in np.argsort(fleet.hazard, kind="stable").tolist()}
    cells: dict[Column, Sequence[Cell]] = {
        FEEDER: fleet.feeders,
        SLOPE: survey.slopes,
        _PROBABILITY: _cells(fleet.failure_probability),
        _CLUSTER: np.array(best.names)[best.cluster].tolist() if best else nothing,
        Column("membership", "Membership"): (
            _cells(best.memberships.max(axis=0)) if best else nothing
        ),
        Column("borderline", "Between clusters", "text"): best.borderline.tolist()
        if best
        else nothing,
        Column("weak_share", "Weak in starts", "share"): (
            _cells(weak_share(survey.groupings)) if best else nothing
        ),
        Column("consequence", "Consequence"): _cells(fleet.consequence),
        EXPECTED_LOSS: _cells(fleet.consequence * fleet.failure_probability),
        Column("weakest_element", "Weakest element", "text"): [
            fleet.elements[driver[feeder]].element for feeder in range(len(fleet.feeders))
        ],
    }
    caption = "Likeliest to fail within the horizon first, before any replacement."
    table = table_of("feeders", "Feeders", cells, caption, fleet.ranking)
    return replace(table, columns=in_money(cells, fleet))


def elements_table(fleet: Fleet) -> Table:
    """Every element, likeliest to fail first."""
    alarms: dict[int, list[str]] = {}
    for alarm in fleet.alarms:
        alarms.setdefault(alarm.index, []).append(alarm.reading)
    known: dict[Column, Sequence[Cell]] = {
        FEEDER: [element.feeder for element in fleet.elements],
        _ELEMENT: [element.element for element in fleet.elements],
        Column("type", "Type", "text"): [element.type for element in fleet.elements],
        Column("condition_online", "In service"): _cells(fleet.scores.online),
        Column("condition_test", "Under test"): _cells(fleet.scores.test),
        Column("condition", "Condition"): _cells(fleet.scores.condition),
        Column("prior", "From age alone", "risk"): _cells(probability(fleet.prior)),
        _PROBABILITY: _cells(probability(fleet.hazard)),
        Column("share", "Share of feeder's risk", "share"): _cells(fleet.share),
        Column("loss_avoided", "Loss avoided if replaced"): _cells(fleet.loss_avoided),
        COST: [element.cost for element in fleet.elements],
        Column("alarms", "Alarms", "text"): [
            ", ".join(alarms.get(row, ())) or None for row in range(len(fleet.elements))
        ],
    }
    cells = {key: cells for key, cells in known.items() if any(c is not None for c in cells)}
    order = np.argsort(-fleet.hazard, kind="stable").tolist()
    caption = (
        "The failure probability is that from age, updated by the observed condition. "
        "The loss avoided is for replacing that element alone; it does not add within a feeder."
    )
    table = table_of("elements", "Elements", cells, caption, order)
    return replace(table, columns=in_money(cells, fleet))


def alarms_table(fleet: Fleet) -> Table:
    """The cable readings beyond their hard limits."""
    alarms = fleet.alarms
    cells: dict[Column, Sequence[Cell]] = {
        FEEDER: [fleet.elements[alarm.index].feeder for alarm in alarms],
        _ELEMENT: [fleet.elements[alarm.index].element for alarm in alarms],
        Column("reading", "Reading", "text"): [alarm.reading for alarm in alarms],
        Column("value", "Value"): [alarm.value for alarm in alarms],
        Column("limit", "Limit"): [alarm.limit for alarm in alarms],
        Column("unit", "Unit", "text"): [READINGS[alarm.reading].unit for alarm in alarms],
    }
    caption = "One bad reading can hide in a fair score, and plans do not act on alarms."
    return table_of("alarms", "Hard-limit alarms", cells, caption)


def stability_table(survey: Survey) -> Table:
    """Every grouping that a random start reached, under both scalings."""
    standard = survey.study.standardise
    runs = [(standard, g) for g in survey.groupings]
    runs += [(not standard, g) for g in survey.other_groupings]
    cells: dict[Column, Sequence[Cell]] = {
        Column("scaling", "Scaling", "text"): ["standardised" if s else "raw" for s, _ in runs],
        Column("weak", "Weak set", "text"): [listing(survey.named(g.weak), 12) for _, g in runs],
        Column("feeders", "Feeders", "count"): [int(g.weak.sum()) for _, g in runs],
        Column("share", "Share of starts", "share"): [g.share for _, g in runs],
        Column("objective", "Objective J"): [g.objective for _, g in runs],
        Column("reported", "Reported", "text"): [g is runs[0][1] for _, g in runs],
    }
    caption = (
        f"Where {STARTS} random starts of fuzzy c-means end. "
        "Within one scaling, the least objective is the best grouping."
    )
    return table_of("stability", "Groupings found", cells, caption)


def clusters_table(survey: Survey) -> Table:
    """The centre and size of each cluster."""
    best = survey.groupings[0]
    slope = Column("slope", "dQ/dU over |Q|") if survey.study.relative_slope else SLOPE
    cells: dict[Column, Sequence[Cell]] = {
        _CLUSTER: best.names,
        **({slope: _cells(best.centres[:, 0])} if survey.has_slopes else {}),
        _PROBABILITY: _cells(best.centres[:, 1]),
        Column("feeders", "Feeders", "count"): [
            int((best.cluster == number).sum()) for number in range(len(best.names))
        ],
    }
    return table_of("clusters", "Cluster centres", cells)


def negative_slopes_table(survey: Survey) -> Table:
    """The feeders whose reactive demand rises as voltage falls, steepest first."""
    fleet, fitted = survey.fleet, survey.fitted
    cells: dict[Column, Sequence[Cell]] = {
        FEEDER: fleet.feeders,
        SLOPE: survey.slopes,
        SIGN: [fitted[name].sign if name in fitted else "negative" for name in fleet.feeders],
        _PROBABILITY: _cells(fleet.failure_probability),
    }
    negative = sorted((slope, i) for i, slope in enumerate(survey.slopes) if slope and slope < 0)
    caption = "Their reactive demand rises as voltage falls, which deepens a sag."
    order = [i for _, i in negative]
    return table_of("negative_slopes", "Feeders with a negative slope", cells, caption, order)


def _cells(values: Floats) -> list[Cell]:
    return [None if math.isnan(value) else value for value in values.tolist()]
