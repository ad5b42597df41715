"""What a result shows of a design: its block diagram, and where its cost and failures lie."""

from dataclasses import dataclass

import numpy as np

from problems.exhibits import (
    Axis,
    Block,
    BlockDiagram,
    Cell,
    Chart,
    Exhibit,
    Series,
    Table,
    table_of,
)
from problems.measures import COST, DOWNTIME, UNRELIABILITY, Column, Measures
from problems.redundancy.formulation import loss_of, system_of
from problems.redundancy.measures import MTTF
from problems.redundancy.options import StageOptions
from problems.redundancy.study import RedundancyStudy
from problems.redundancy.wording import build_text
from solvers.arrays import Floats
from solvers.diagram import Diagram

_MOST_BARS = 40
_COST_SHARE = Column("cost_share", "Share of cost", "share")
_EARLY_FAILURE = Column("early_failure", "Chance to fail within the MTTF", "risk")


@dataclass(frozen=True)
class Assessed:
    """A design, one build per stage, with its measures."""

    builds: StageOptions
    measures: Measures


@dataclass(frozen=True)
class _Burden:
    """A system's downtime or chance of failure, allotted to its stages."""

    column: Column
    share_column: Column
    shares: Floats
    total: float


def exhibits(study: RedundancyStudy, main: Assessed, baseline: Assessed | None) -> list[Exhibit]:
    """The exhibits of the main design; the chart sets the baseline beside it."""
    burdens = _burdens(study, main)
    found: list[Exhibit] = [_diagram(study, main.builds)]
    if burdens and not study.structure:
        before = _burdens(study, baseline) if baseline else []
        found.append(
            _chart(study, burdens[0], [b for b in before if b.column == burdens[0].column])
        )
    found.append(_stage_table(study, main.builds, burdens))
    if any(study.plant.subsystem):
        found.append(_subsystem_table(study, main.builds, burdens))
    if study.structure and burdens:
        from problems.redundancy.coupled.importance import importance_exhibits

        family = _families(study, main)[0]
        system = system_of(study, main.builds, [family])
        found += importance_exhibits(system, np.arange(len(main.builds)))
    return found


def _diagram(study: RedundancyStudy, design: StageOptions) -> BlockDiagram:
    plant, blocks = study.plant, []
    for stage, name in enumerate(plant.stage_names):
        held = sorted(zip(design.parts[stage].tolist(), design.units[stage].tolist(), strict=True))
        units = tuple((plant.components.names[part], count) for part, count in held if count)
        notes = ["cold standby"] * bool(design.cold[stage])
        notes += [f"{plant.copies[stage]:,} in series"] * bool(plant.copies[stage] > 1)
        blocks.append(Block(name, units, int(plant.need[stage]), ", ".join(notes)))
    if study.structure:
        return study.structure.diagram_of(blocks, "Block diagram")
    return BlockDiagram("Block diagram", tuple(blocks))


def _families(study: RedundancyStudy, design: Assessed) -> list[str]:
    """The measures that can be allotted to stages, the study's own first."""
    known = [f for f in ("unavailability", "unreliability", "mttf") if design.measures.get(f)]
    known = [f for f in known if f != "mttf" or design.measures["mttf"] != np.inf]
    wanted = [f for f in known if f != "mttf" or study.main_family == "mttf" or len(known) == 1]
    return sorted(wanted, key=lambda family: family != study.main_family)


def _burdens(study: RedundancyStudy, design: Assessed) -> list[_Burden]:
    builds, found = design.builds, []
    for family in _families(study, design):
        if family == "mttf":
            loss = builds.hazard(np.array([design.measures[MTTF.key]]))[:, 0]
            column, total = _EARLY_FAILURE, float(-np.expm1(-loss.sum()))
        else:
            loss = loss_of(builds, family)
            column = DOWNTIME if family == "unavailability" else UNRELIABILITY
            total = design.measures[column.key] or 0.0
        if study.structure:
            loss = _allotted_in_network(study.structure.diagram(study.plant.stage_names), loss)
            total = float(loss.sum()) if family == "mttf" else total
        title = f"Share of {'downtime' if column == DOWNTIME else 'failures'}"
        share = Column(f"{column.key}_share", title, "share")
        found.append(_Burden(column, share, _shares(loss), total))
    return found


def _allotted_in_network(diagram: Diagram, loss: Floats) -> Floats:
    """Each stage's part of the chance that the network is down; a cut's stages share it evenly.

    The parts are ∫ q·∂Q/∂q as all stages' chances q grow together from 0 (Aumann and Shapley).
    """
    nodes, weights = np.polynomial.legendre.leggauss(min(len(loss) // 2 + 1, 32))
    down = -np.expm1(-loss)
    growing = np.outer(down, (1 + nodes) / 2)
    return np.asarray(down * (diagram.pivotal(growing, 1 - growing) @ weights) / 2)


def _shares(parts: Floats) -> Floats:
    """Shares of the sum; stages that are sure to fail share it all."""
    if np.isinf(parts).any():
        parts = np.isinf(parts).astype(float)
    return parts / parts.sum() if parts.any() else parts


def _chart(study: RedundancyStudy, burden: _Burden, before: list[_Burden]) -> Chart:
    drawn = dict(zip(("Rank 1", "Baseline"), (burden, *before), strict=False))
    order = np.argsort(-burden.shares, kind="stable")[:_MOST_BARS]
    names = [study.plant.stage_names[stage] for stage in order]
    is_downtime = burden.column == DOWNTIME
    caption = f"The {_MOST_BARS} largest of {len(burden.shares):,} stages."
    return Chart(
        title=f"{'Downtime' if is_downtime else 'Chance of failure'} by stage",
        x=Axis("Stage", "category"),
        y=Axis("Downtime (min/y)" if is_downtime else burden.column.title),
        series=tuple(
            Series(
                name if study.goal.objective else "Baseline",
                names,
                _parts(b)[order].tolist(),
                "bars",
            )
            for name, b in drawn.items()
        ),
        horizontal=True,
        caption=caption if len(burden.shares) > _MOST_BARS else "",
    )


def _parts(burden: _Burden) -> Floats:
    return burden.shares * burden.total


def _figures(design: StageOptions, burdens: list[_Burden]) -> dict[Column, Floats]:
    """The figures by stage that add up to the system's."""
    cost = design.use("cost")
    figures = {COST: cost, _COST_SHARE: _shares(cost)}
    for burden in burdens:
        figures |= {burden.column: _parts(burden), burden.share_column: burden.shares}
    return figures


def _stage_table(study: RedundancyStudy, design: StageOptions, burdens: list[_Burden]) -> Table:
    plant = study.plant
    columns: dict[Column, list[Cell]] = {
        Column("stage", "Stage", "text"): list(plant.stage_names),
        Column("build", "Build", "text"): [build_text(design, s) for s in range(len(design))],
    }
    for key, counts in (("need", plant.need), ("copies", plant.copies)):
        if (counts > 1).any():
            columns[Column(key, key.title(), "count")] = counts.tolist()
    columns |= {column: values.tolist() for column, values in _figures(design, burdens).items()}
    for name in plant.resources:
        columns.setdefault(study.column(name), design.use(name).tolist())
    caption = "The stages of rank 1" if study.goal.objective else "The stages of the baseline"
    caption += ". An outage of several stages at once is shared among them."
    if (plant.copies > 1).any():
        caption += " A row covers all copies of its stage."
    return table_of("stages", "Stages", columns, caption)


def _subsystem_table(study: RedundancyStudy, design: StageOptions, burdens: list[_Burden]) -> Table:
    index = {name: number for number, name in enumerate(dict.fromkeys(study.plant.subsystem))}
    group = np.array([index[name] for name in study.plant.subsystem])
    columns: dict[Column, list[Cell]] = {
        Column("subsystem", "Subsystem", "text"): [name or "(other stages)" for name in index]
    }
    for column, values in _figures(design, burdens).items():
        columns[column] = np.bincount(group, values).tolist()
    caption = "What the design allots to each subsystem, over all its stages and their copies."
    return table_of("subsystems", "Subsystems", columns, caption)
