"""Stages in series or in a network, and what a choice of their options achieves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from problems.measures import availability_measures
from problems.redundancy.coupled.quadrature import Hazard, mean_lives
from problems.redundancy.coupled.structure import Structure
from problems.redundancy.voting import loss_from
from problems.selection import Menu
from solvers.arrays import Bools, Floats, Ints
from solvers.diagram import FALSE, TRUE, Diagram, conjunction

#: Entries of the largest array made while evaluating designs over time.
_BATCH = 2_000_000


@dataclass(frozen=True)
class System:
    """The options of all stages; stage s owns entries `starts[s]:starts[s + 1]` of each array.

    A loss is -ln P(up), and `hazard(options, hours)` is that of the reliability over time.
    `outage_rate` is 1 / mean up time. None or NaN marks what the data do not define. A choice is
    one option per stage.
    """

    stages: tuple[str, ...]
    starts: Ints
    resources: Mapping[str, Floats]
    availability_loss: Floats | None = None
    reliability_loss: Floats | None = None
    outage_rate: Floats | None = None
    hazard: Callable[[Ints, Floats], Floats] | None = None
    repaired: Bools | None = None
    structure: Structure | None = None

    @cached_property
    def diagram(self) -> Diagram:
        """Whether the system works, as a function of whether each stage does."""
        if self.structure is None:
            return conjunction(range(len(self.stages)))
        return self.structure.diagram(self.stages)

    @cached_property
    def is_series(self) -> bool:
        """Whether every stage is needed, even if a structure says so."""
        return self.structure is None or bool(self.diagram.essential().all())

    @cached_property
    def repaired_on_detours(self) -> list[str]:
        """The stages whose repair, while another route holds, stage reliabilities cannot show."""
        if self.structure is None or self.repaired is None:
            return []
        owners = np.searchsorted(self.starts, np.flatnonzero(self.repaired), side="right") - 1
        repaired = {self.stages[stage] for stage in owners.tolist()}
        return self.structure.repaired_on_detours(self.stages, repaired)

    @cached_property
    def risks(self) -> dict[str, Floats]:
        """The options' losses behind each measure of risk that the system has."""
        losses = {
            "unavailability": self.availability_loss,
            "unreliability": None if self.repaired_on_detours else self.reliability_loss,
        }
        return {name: loss for name, loss in losses.items() if loss is not None}

    @property
    def has_mttf(self) -> bool:
        """Whether the time to the system's first failure is modelled."""
        return self.hazard is not None and not self.repaired_on_detours

    def loss(self, stage_losses: Floats) -> Floats:
        """The system's loss from those of its stages, which run along the first axis."""
        if self.is_series:
            return np.asarray(stage_losses.sum(axis=0))
        down, up = -np.expm1(-stage_losses), np.exp(-stage_losses)
        fails, works = (self.diagram.probability(end, down, up) for end in (FALSE, TRUE))
        return loss_from(fails, works)

    def curves_of(self, choices: Ints) -> tuple[Hazard, Callable[[Floats], Floats]]:
        """-ln R(t) of the options that the choices use, and what joins those into the system's."""
        assert self.hazard is not None
        options, places = np.unique(choices, return_inverse=True)
        places = places.reshape(choices.shape)

        def joined(curves: Floats) -> Floats:
            step = max(1, _BATCH // (curves.shape[1] * len(self.stages)))
            batches = (places[start : start + step] for start in range(0, len(places), step))
            return np.vstack([self.loss(curves[batch.T]) for batch in batches])

        return partial(self.hazard, options), joined

    def mttf(self, choices: Ints) -> Floats:
        """∫ R(t) dt for each choice; NaN where a stage's life is not modelled."""
        lives = np.full(len(choices), np.nan)
        if len(choices) and self.has_mttf:
            hazard, joined = self.curves_of(choices)
            known = ~np.isnan(joined(hazard(np.ones(1)))[:, 0])
            if known.any():
                lives[known] = mean_lives(*self.curves_of(choices[known]))
        return lives

    def measures(self, choices: Ints) -> list[dict[str, float]]:
        """Every measure that the data define, for each choice."""
        columns = Menu(self.starts, self.resources).totals(choices)
        if "unavailability" in self.risks:
            loss = self.loss(self.risks["unavailability"][choices.T])
            columns |= availability_measures(-np.expm1(-loss) + 0.0)  # type: ignore[arg-type]
            columns["availability"] = np.exp(-loss)
            columns |= self._mean_times(choices, loss)
        if "unreliability" in self.risks:
            loss = self.loss(self.risks["unreliability"][choices.T])
            columns |= {"reliability": np.exp(-loss), "unreliability": -np.expm1(-loss) + 0.0}
        columns["mttf"] = self.mttf(choices)
        return [
            {name: float(cell[row]) for name, cell in columns.items() if not np.isnan(cell[row])}
            for row in range(len(choices))
        ]

    def assumptions(self) -> list[str]:
        """What a network's figures rest on."""
        if self.structure is None:
            return []
        told = ["Stages fail independently, and a stage on several routes counts once."]
        if self.structure.edges:
            way = "both ways" if self.structure.two_way else "one way, from its first name"
            told.append(f"Each edge works {way} and never fails; rerouting takes no time.")
        if self.repaired_on_detours:
            told.append(
                "Reliability and MTTF are not given, since a stage can be repaired while another "
                "route holds. The mean up time is exact."
            )
        return told

    def _mean_times(self, choices: Ints, loss: Floats) -> dict[str, Floats]:
        """The system fails whenever a stage does so while it alone decides the outcome."""
        if self.outage_rate is None:
            return {}
        losses, rates = self.risks["unavailability"][choices.T], self.outage_rate[choices.T]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if not self.is_series:
                up = np.exp(-losses)
                rates = rates * up * self.diagram.pivotal(-np.expm1(-losses), up) * np.exp(loss)
            rate = rates.sum(axis=0)
            return {"mean_up_time": 1 / rate, "mean_down_time": np.expm1(loss) / rate}
