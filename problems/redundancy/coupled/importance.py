"""How much each stage of a network matters to the whole."""

import numpy as np

from problems.exhibits import Axis, Chart, Exhibit, Series, Table
from problems.formatting import show
from problems.measures import Column
from problems.redundancy.coupled.system import System
from solvers.arrays import Floats, Ints
from solvers.diagram import FALSE

_MOST_BARS = 30


def importance_exhibits(system: System, choice: Ints) -> list[Exhibit]:
    """The table and the chart of one design's stages, the most critical first."""
    basis = _basis(system, choice)
    if basis is None:
        return []
    measure, losses, when = basis
    down, birnbaum, critical = _importance(system, losses)
    essential = system.diagram.essential()
    order = np.lexsort((-birnbaum, -critical)).tolist()
    table = Table(
        "importance",
        "Importance of each stage",
        (
            Column("stage", "Stage", "text"),
            Column(measure, f"Stage {measure}", "risk"),
            Column("birnbaum", "Birnbaum importance", "number"),
            Column("criticality", "Criticality", "share"),
            Column("on_every_route", "On every route", "text"),
        ),
        [
            {
                "stage": system.stages[stage],
                measure: float(down[stage]),
                "birnbaum": float(birnbaum[stage]),
                "criticality": float(critical[stage]),
                "on_every_route": bool(essential[stage]),
            }
            for stage in order
        ],
        f"Birnbaum importance is the chance that the stage alone decides whether the system works"
        f"{when}. Criticality is the share of the system's {measure} that would go if the stage "
        "never failed; the shares overlap, so they may add up to more than 100 %.",
    )
    shown = order[:_MOST_BARS]
    bars = [system.stages[stage] for stage in shown], (100 * critical[shown]).tolist()
    chart = Chart(
        "Where an improvement would count most",
        Axis("Stage", "category"),
        Axis("Criticality (%)"),
        (Series("Criticality", *bars, style="bars"),),
        horizontal=True,
        caption=f"The share of the system's {measure}{when} that would go if one stage never failed"
        + (f", for the {_MOST_BARS} most critical stages." if len(order) > _MOST_BARS else "."),
    )
    return [chart, table] if critical.any() else [table]


def _basis(system: System, choice: Ints) -> tuple[str, Floats, str] | None:
    """The risk by which stages are judged, their losses, and the time if it needs saying."""
    for measure, losses in system.risks.items():
        if not np.isnan(losses[choice]).any():
            return measure, losses[choice], ""
    life = system.mttf(choice[None])
    if system.hazard is None or not np.isfinite(life[0]):
        return None
    when = f" at the age of its MTTF ({show(float(life[0]), 'hours')})"
    return "unreliability", system.hazard(choice, life)[:, 0], when


def _importance(system: System, losses: Floats) -> tuple[Floats, Floats, Floats]:
    """Each stage's chance of being down, its Birnbaum importance and its criticality."""
    down, up = -np.expm1(-losses) + 0.0, np.exp(-losses)
    birnbaum = system.diagram.pivotal(down, up)
    failed = system.diagram.probability(FALSE, down, up)
    return down, birnbaum, birnbaum * down / failed if failed else np.zeros(len(down))
