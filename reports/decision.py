"""The decision in words: the goal, what is proved, the key figures and the alternatives."""

from dataclasses import dataclass

from problems import measures as shared
from problems.formatting import listing, show
from problems.goal import Limit
from problems.measures import COMPLEMENTS, Column, Measures
from problems.result import Result, Variant, headline_measures
from reports.cells import cell, figure, in_full, in_sentence, is_number, plain
from reports.changes import changes

#: How many measures a report leads with, unless the goal names more.
KEY_FIGURES = 4

_SHARED = (
    shared.COST,
    shared.AVAILABILITY,
    shared.UNAVAILABILITY,
    shared.DOWNTIME,
    shared.RELIABILITY,
    shared.UNRELIABILITY,
)
_VERDICTS = {
    "optimal": ("Proved optimal", "No better answer exists{within}."),
    "feasible": ("Not proved optimal", "A better answer may exist{within}."),
    "infeasible": ("Cannot be met", "No design meets all the limits at once."),
    "unknown": ("No answer found", "No design was found, nor is it proved that none exists."),
    "evaluated": ("Evaluated", "The figures describe what was given; nothing was optimised."),
}


@dataclass(frozen=True)
class KeyFigure:
    """A headline measure, with the limits on it as its `note`."""

    title: str
    value: str
    note: str
    missed: bool


def title_of(result: Result) -> str:
    """The study's title, or else one made from its kind."""
    return plain(result.title or f"{result.kind.replace('-', ' ').capitalize()} study")


def column_of(result: Result, measure: str) -> Column:
    """How a measure is named and shown."""
    known = (*result.measures, *_SHARED)
    return next((column for column in known if column.key == measure), shared.resource(measure))


def verdict(result: Result) -> tuple[str, str]:
    """The status in two or three words, and what it means in a sentence."""
    name, meaning = _VERDICTS[result.status]
    gap = result.solver.gap
    if result.status == "feasible" and gap == 0:
        meaning = "No answer{within} beats rank 1's value, but ties and later ranks are unproved."
    elif result.status == "feasible" and is_number(gap):
        meaning = f"The best answer{{within}} is at most {show(100 * gap, 'risk')} % better."
    return name, meaning.format(within=" within the limits" if result.goal.limits else "")


def limit_in_words(result: Result, limit: Limit) -> str:
    """Such as "availability at least 0.99998"."""
    column = column_of(result, limit.measure)
    return f"{_name(column)} {_bound(limit, column)}"


def goal_in_words(result: Result) -> str:
    """Such as "Minimise cost, with availability at least 0.99998."; empty if there is no goal."""
    goal = result.goal
    limits = listing([limit_in_words(result, limit) for limit in goal.limits], most=20)
    if goal.objective is None:
        return limits and f"Keep {limits}."
    aim = (
        f"{'Maximise' if goal.maximise else 'Minimise'} {_name(column_of(result, goal.objective))}"
    )
    return f"{aim}, with {limits}." if limits else f"{aim}."


def goal_measures(result: Result) -> set[str | None]:
    """The measures that the objective and the limits name."""
    return {result.goal.objective, *(limit.measure for limit in result.goal.limits)}


def key_columns(result: Result, most: int) -> list[Column]:
    """The measures in the goal and the downtime, then the most telling others up to `most`."""
    measures = headline_measures(result) or (result.baseline.measures if result.baseline else {})
    order = dict.fromkeys([*(column.key for column in result.measures), *measures])
    keys = [key for key in order if key in measures]
    wanted = goal_measures(result) | {"downtime"}
    repeated = {COMPLEMENTS[key] for key in keys if key in COMPLEMENTS}
    chosen = [key for key in keys if key in wanted]
    others = [k for k in keys if k not in wanted | repeated and measures[k] is not None]
    chosen += others[: max(0, most - len(chosen))]
    return [column_of(result, key) for key in keys if key in chosen]


def key_figures(result: Result, most: int = KEY_FIGURES) -> list[KeyFigure]:
    """What the recommendation costs and achieves."""
    measures = headline_measures(result)
    missed = {limit.measure for limit in result.goal.missed_by(measures)}
    return [
        KeyFigure(
            plain(column.title),
            cell(measures, column),
            _limits_on(result, column, measures),
            column.key in missed,
        )
        for column in (key_columns(result, most) if measures else ())
    ]


def missed_limits(result: Result, variant: Variant) -> str:
    """The limits that a design breaks, in words; empty if it keeps them all."""
    missed = result.goal.missed_by(variant.measures)
    return listing([limit_in_words(result, limit) for limit in missed])


def alternatives(result: Result) -> list[tuple[str, list[str]]]:
    """Titled lines on rank 1 against the baseline, and on what the runner-up would change."""
    found = []
    if baseline := result.baseline:
        missed = missed_limits(result, baseline)
        breach = [f"The baseline misses {missed}."] if missed else []
        if result.variants:
            found.append(
                ("Against the baseline", _step(result, baseline, result.variants[0]) + breach)
            )
        else:
            figures = [f"{_name(c)} {cell(baseline.measures, c)}" for c in key_columns(result, 3)]
            found.append(("The baseline", [f"It has {listing(figures)}.", *breach]))
    if len(result.variants) > 1:
        found.append(("The runner-up", _step(result, result.variants[0], result.variants[1])))
    return found


def run_facts(result: Result) -> list[tuple[str, str]]:
    """What it takes to get this result again."""
    solver, source = result.solver, result.provenance
    facts = [
        ("Method", f"{solver.name}, {show(max(0.001, round(solver.seconds, 3)))} s"),
        ("Version of optimiser", source.version),
        ("SHA-256 of the inputs", source.sha256),
    ]
    return [(name, value) for name, value in facts if value]


def _step(result: Result, old: Variant, new: Variant) -> list[str]:
    effects = [
        f"the same {_name(column)}"
        if column.key == result.goal.objective and _equal(column, old.measures, new.measures)
        else _effect(column, old.measures, new.measures)
        for column in key_columns(result, 3)
    ]
    outcome = "; ".join(filter(None, effects)) or "the key figures agree in every digit shown"
    return [f"{outcome[0].upper()}{outcome[1:]}.", changes(result, old.design, new.design)]


def _equal(column: Column, old: Measures, new: Measures) -> bool:
    return all(
        old.get(key) == new.get(key) for key in (column.key, COMPLEMENTS.get(column.key, ""))
    )


def _effect(column: Column, old: Measures, new: Measures) -> str:
    before, after = old.get(column.key), new.get(column.key)
    told_as_downtime = column.key == "availability" and new.get("downtime") is not None
    if told_as_downtime or cell(old, column) == cell(new, column):
        return ""
    if column.style != "money" or not is_number(before) or not is_number(after):
        return f"{_name(column)} {cell(new, column)} instead of {cell(old, column)}"
    amount = figure(abs(after - before), "money")
    if before > 0:
        amount += f" ({show(abs(after - before) / before, 'share')})"
    return f"{'saves' if after < before else 'adds'} {amount} in {_name(column)}"


def _limits_on(result: Result, column: Column, measures: Measures) -> str:
    notes = [
        f"{_bound(limit, column)}: {'met' if limit.met_by(measures) else 'missed'}"
        for limit in result.goal.limits
        if limit.measure == column.key
    ]
    if column.key == result.goal.objective and result.status in ("optimal", "feasible"):
        notes.insert(0, "maximised" if result.goal.maximise else "minimised")
    return "; ".join(notes)


def _bound(limit: Limit, column: Column) -> str:
    return f"{'at least' if limit.at_least else 'at most'} {in_full(limit.value, column.style)}"


def _name(column: Column) -> str:
    return plain(in_sentence(column.title))
