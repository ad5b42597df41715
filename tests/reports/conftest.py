"""Results built by hand, so that the reports are tested apart from any kind of study."""

import io
import math
import zipfile
from dataclasses import replace

import pytest

from problems.exhibits import Axis, Block, BlockDiagram, Chart, Mark, Series, StateGraph, Table
from problems.goal import Goal, Limit
from problems.measures import (
    AVAILABILITY,
    COST,
    DOWNTIME,
    UNAVAILABILITY,
    Column,
    availability_measures,
)
from problems.result import Frontier, Provenance, Result, Shortfall, SolverRun, Variant

STAGE = Column("stage", "Stage", "text")
DESIGN = (STAGE, Column("component", "Component", "text"), Column("units", "Units", "count"))
NAMES = ("router", "power", "antenna")
HOSTILE = (
    '</script><img src=x onerror="window.hacked=1"><b>[red]a[/red]</b>',
    "=1+1|*b*_`c` [d](e) &amp; %{x} {{7*7}} \\N \x1b[31m\u202e\nnext",
    "__proto__",
)


def variant(rank, names, units, cost, unavailability):
    design = [
        {"stage": name, "component": "commodity", "units": count}
        for name, count in zip(names, units, strict=True)
    ]
    measures = {"cost": cost, **availability_measures(unavailability)}
    return Variant(rank, "-".join(map(str, units[:5])), design, measures)


def exhibits(names):
    rows = [
        {"stage": name, "downtime": downtime, "mttf": mttf}
        for name, downtime, mttf in zip(names, (5.5, 0.25, 12), (1e5, math.inf, None), strict=True)
    ]
    stages = Table("stages", "Stages", (STAGE, DOWNTIME, Column("mttf", "MTTF", "hours")), rows)
    bars = Chart(
        f"Downtime of {names[0]}",
        Axis("Stage", "category"),
        Axis(f"Downtime of {names[1]}"),
        tuple(Series(name, names, [5.5, 0.25, 12], "bars") for name in names[:2]),
        (Mark("y", 10, names[0]),),
        stacked=True,
        horizontal=True,
        caption=names[1],
    )
    days = ["2025-01-01", "2025-02-01", "2025-03-01"]
    curves = Chart(
        "Over time",
        Axis("Date", "date"),
        Axis("Availability"),
        (
            Series("range", days, [0.9999, 0.9998, 0.9997], "band", [1, 1, 0.9999], group="a"),
            Series("mean", days, [0.99999996, 0.9999, None], "line", labels=names, group="a"),
            Series("trend", days, [0.99995, 0.99985, math.nan], "dashed"),
            Series("readings", days, [0.99993, 0.99991, 0.9998], "points", labels=names),
            Series("rate", days, [1e-6, 1e-5, 1e-3], "steps", on_second_axis=True),
        ),
        (Mark("x", days[0], "window", days[1]), Mark("y2", 1e-4, "ceiling")),
        y2=Axis("Rate (/h)", "log"),
    )
    blocks = tuple(Block(name, ((name, 2),), note="hot") for name in names)
    return [BlockDiagram("Block diagram", blocks), bars, stages, curves]


def build(names=NAMES):
    points = [
        variant(0, names, (1, 1, 1), 8000, 1.3e-3),
        variant(0, names, (2, 1, 1), 11000, 2.1e-4),
        variant(0, names, (2, 2, 1), 15600, 1.63e-5),
        variant(0, names, (2, 2, 2), 19000, 4e-9),
        variant(0, names, (3, 3, 3), 30000, 1.4e-23),
    ]
    inputs = Table("components", names[0], (STAGE,), [{"stage": name} for name in names])
    scenarios = Table(
        "scenarios",
        "Scenarios",
        (Column("scenario", "Scenario", "text"), COST),
        [{"scenario": "base", "cost": 15600}, {"scenario": names[1], "cost": 18720.5}],
    )
    return Result(
        kind="redundancy",
        status="optimal",
        solver=SolverRun("dp", 0.004, 0.0),
        title=f"Monitor with {names[0]}",
        headline=f"Duplicate {names[0]} and {names[1]} for 15,600.",
        goal=Goal("cost", False, (Limit("availability", True, 0.99998),)),
        variants=[
            replace(points[2], rank=1),
            variant(2, names, (3, 2, 1), 17100, 1.5e-5),
            replace(points[3], rank=3),
        ],
        measures=(COST, AVAILABILITY, UNAVAILABILITY, DOWNTIME),
        design_columns=DESIGN,
        baseline=variant(0, names, (4, 1, 1), 19500, 2.00001e-5),
        warnings=[f"The price of {names[1]} is old."],
        assumptions=[f"Failures of {names[0]} are independent."],
        make_exhibits=lambda: exhibits(names),
        make_frontier=lambda: Frontier(("cost", "unavailability"), points),
        make_state_graph=lambda: StateGraph(names[0], names, [(0, 1, names[1]), (1, 2, "μ")]),
        make_provenance=lambda: Provenance("1.2.3", "ab" * 32, {"title": names[1]}, (inputs,)),
        what_ifs=[scenarios],
    )


@pytest.fixture
def result():
    return build()


@pytest.fixture
def hostile():
    """A result whose names try to be markup, formulas and control codes."""
    return build(HOSTILE)


@pytest.fixture
def infeasible():
    return replace(
        build(),
        status="infeasible",
        headline="No design reaches 0.99998 within 12,000.",
        goal=Goal(
            "cost", False, (Limit("availability", True, 0.99998), Limit("cost", False, 12e3))
        ),
        variants=(),
        baseline=None,
        shortfalls=(Shortfall("availability", 0.99998, 0.99979), Shortfall("cost", 12e3, 15600)),
        make_exhibits=tuple,
        what_ifs=(),
    )


@pytest.fixture
def evaluated():
    return Result(
        kind="load-characteristic",
        status="evaluated",
        solver=SolverRun("lp", 0.1),
        headline="The slope is 1.25.",
        measures=(Column("slope", "Slope"),),
        summary={"slope": 1.25, "samples": 40},
        make_exhibits=lambda: exhibits(NAMES)[1:],
        terminal_tables=("stages",),
    )


@pytest.fixture
def unknown():
    return Result("spares", "unknown", SolverRun("ga", 1.0), "Nothing was found in time.")


@pytest.fixture(scope="session")
def large():
    """5,000 stages and 6,000 frontier points, which share their rows as a kind's do."""
    names = [f"stage {number}" for number in range(5000)]
    single, double = (variant(0, names, [units] * 5000, 0, 0).design for units in (1, 2))
    designs = [double[:count] + single[count:] for count in range(0, 5000, 50)]
    points = [
        Variant(0, "", designs[i // 60], {"cost": 1e4 + i, **availability_measures(0.998**i / 2)})
        for i in range(6000)
    ]
    rows = [{"stage": name, "downtime": 1 / (1 + i)} for i, name in enumerate(names)]
    bars = Series("Downtime", names, [row["downtime"] for row in rows], "bars")
    shown = [
        BlockDiagram("Blocks", tuple(Block(name, (("commodity", 2),)) for name in names)),
        Chart("Bars", Axis("Stage", "category"), Axis("Downtime"), (bars,), horizontal=True),
        Table("stages", "Stages", (STAGE, DOWNTIME), rows),
    ]
    return replace(
        build(),
        variants=[replace(points[5100 + 60 * i], rank=i + 1) for i in range(10)],
        baseline=points[0],
        make_exhibits=lambda: shown,
        make_frontier=lambda: Frontier(("cost", "unavailability"), points),
    )


@pytest.fixture
def text_of():
    """All the text in a report."""

    def read(content, suffix):
        if suffix != ".xlsx":
            return content.decode()
        return zipfile.ZipFile(io.BytesIO(content)).read("xl/sharedStrings.xml").decode()

    return read


@pytest.fixture(scope="session")
def make_result():
    return build


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE
