"""The columns and cells that the tables of cases share."""

from collections.abc import Sequence

from optimiser.running.cases import Outcome
from problems.exhibits import Cell, Record, Table
from problems.kinds import kind_named
from problems.measures import Column
from problems.result import Design, Result, headline_measures

STATUS = Column("status", "Status", "text")
DESIGN = Column("design", "Best design", "text")
NOTE = Column("note", "Note", "text")
WARNINGS = Column("warnings", "Warnings", "text")


def recommended(base: Result) -> list[Design]:
    """Rank 1's design, if there is one."""
    return [variant.design for variant in base.variants[:1]]


def column_of(base: Result, key: str) -> Column:
    """How a measure is named and shown."""
    known = (column for column in base.measures if column.key == key)
    return next(known, None) or kind_named(base.kind).study.column(key)


def cost_key(base: Result) -> str | None:
    """The measure that counts as this study's cost."""
    money = [column.key for column in base.measures if column.style == "money"]
    objective = base.goal.objective
    return objective if objective in money else next(iter(money), None)


def telling_measures(base: Result) -> list[str]:
    """The objective, the limited measures and the cost; else the first headline figures."""
    goal, values = base.goal.canonical(), headline_measures(base)
    named = [goal.objective, *(limit.measure for limit in goal.limits), cost_key(base)]
    defined = [key for key in dict.fromkeys(named) if key and values.get(key) is not None]
    return defined[:3] or [key for key, value in values.items() if value is not None][:2]


def own_warnings(outcome: Outcome, base: Result) -> str:
    """What a case warns of that the study as written does not."""
    return " ".join(warning for warning in outcome.warnings if warning not in base.warnings)


def cases_table(
    key: str,
    title: str,
    leading: Sequence[Column],
    cases: Sequence[tuple[Record, Outcome]],
    base: Result,
    caption: str,
) -> Table:
    """A row for each case: what it is, its best design, and how the base design fares in it."""
    outcomes = [outcome for _, outcome in cases]
    found = {name for outcome in outcomes for name in outcome.measures}
    order = dict.fromkeys([*(c.key for c in base.measures), *sorted(found)])
    measures = [column_of(base, name) for name in order if name in found]
    kept = _kept_columns(base, outcomes)
    columns = (*leading, STATUS, *measures[:2], *kept[:2], DESIGN, *measures[2:], *kept[2:])
    columns += (NOTE, WARNINGS)
    if kept:
        caption += (
            " Base design is rank 1 of the study as written, kept under the case's inputs; its "
            "regret is how much worse it is than the case's best, where it meets the limits."
        )
    rows = []
    for first, outcome in cases:
        given = (outcome.given[0] if outcome.given else None) or {}
        cells: dict[str, Cell] = {
            "status": outcome.status,
            "design": outcome.label,
            **outcome.measures,
            **{f"base_{name}": value for name, value in given.items()},
            "base_meets_limits": outcome.meets[0] if outcome.meets else None,
            "regret": outcome.regret,
            "note": outcome.note,
            "warnings": own_warnings(outcome, base),
        }
        rows.append({**{c.key: cells.get(c.key) for c in columns}, **first})
    brief = (*(column.key for column in leading), "status", *(c.key for c in measures[:2]))
    brief += ("base_meets_limits", "regret") if kept else ()
    return Table(key, title, columns, rows, caption.strip(), brief)


def _kept_columns(base: Result, outcomes: Sequence[Outcome]) -> list[Column]:
    if not any(measures for outcome in outcomes for measures in outcome.given[:1]):
        return []
    goal = base.goal.canonical()
    names = dict.fromkeys(filter(None, [goal.objective, *(limit.measure for limit in goal.limits)]))
    shown = [column_of(base, name) for name in names]
    objectives = {outcome.objective for outcome in outcomes if outcome.objective}
    regret = Column("regret", "Regret")
    if len(objectives) == 1:
        objective = column_of(base, objectives.pop())
        regret = Column("regret", f"Regret ({objective.title})", objective.style)
    return [
        Column("base_meets_limits", "Base meets limits", "text"),
        regret,
        *(Column(f"base_{c.key}", f"Base design: {c.title}", c.style) for c in shown),
    ]
