"""A study's options in the forms that the searches take, and the measures of chosen designs."""

from collections.abc import Collection
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from problems.measures import Measures
from problems.redundancy.builds import alike
from problems.redundancy.coupled.quadrature import mean_lives
from problems.redundancy.measures import FAMILIES
from problems.redundancy.options import StageOptions
from problems.redundancy.scope import gaps, is_modelled
from problems.redundancy.study import RedundancyStudy
from problems.selection import Menu
from problems.units import MINUTES_PER_YEAR
from solvers.arrays import Floats, Ints

if TYPE_CHECKING:
    from problems.redundancy.coupled.system import System


def searched_families(study: RedundancyStudy, options: StageOptions) -> list[str]:
    """The measures that a search needs of every option: those named, and one to break ties."""
    named = study.named_families
    if set(named) - {"mttf"}:
        return named
    others = (f for f in ("unavailability", "unreliability", "mttf") if f in study.plant.defined)
    usable = (f for f in others if f not in named and not gaps(options, f) and holds(study, f))
    return [*named, *islice(usable, 1)]


def holds(study: RedundancyStudy, family: str) -> bool:
    """Whether a stage's figure combines into the system's: not where a network hides a repair."""
    if study.structure is None or family == "unavailability":
        return True
    plant = study.plant
    return not study.structure.repaired_on_detours(
        plant.stage_names, plant.names_of(plant.is_repaired)
    )


def menu_of(study: RedundancyStudy, options: StageOptions) -> Menu:
    """The sums that add along a series."""
    risks = [family for family in searched_families(study, options) if family != "mttf"]
    sums = {name: options.use(name) for name in options.plant.resources}
    sums |= {risk: loss_of(options, risk) for risk in risks}
    return Menu(options.starts, sums, risk=risks[0] if risks else None)


def system_of(study: RedundancyStudy, options: StageOptions, families: Collection[str]) -> "System":
    """The options as a series or network, able to give these families of measures."""
    from problems.redundancy.coupled.system import System

    plant = options.plant
    return System(
        stages=tuple(plant.stage_names),
        starts=options.starts,
        resources={name: options.use(name) for name in plant.resources},
        availability_loss=options.availability_loss if "unavailability" in families else None,
        reliability_loss=options.mission_loss if "unreliability" in families else None,
        outage_rate=options.outage_rate if "mean_up_time" in families else None,
        hazard=(lambda rows, t: options.take(rows).hazard(t)) if "mttf" in families else None,
        repaired=options.has(plant.components.repair_rate > 0),
        structure=study.structure,
    )


def loss_of(options: StageOptions, risk: str) -> Floats:
    """The losses behind `unavailability` or `unreliability`."""
    return options.availability_loss if risk == "unavailability" else options.mission_loss


def only_chosen(options: StageOptions, choices: Ints) -> tuple[StageOptions, Ints]:
    """The options that some design uses, and the designs as choices among those."""
    is_used = np.zeros(len(options), dtype=bool)
    is_used[choices] = True
    if is_used.all():
        return options, choices
    return options.take(is_used), (np.cumsum(is_used) - 1)[choices]


def measures_of(
    study: RedundancyStudy, options: StageOptions, choices: Ints, families: Collection[str]
) -> list[Measures]:
    """Each design's resources and its measures of these families; None where not modelled."""
    modelled = {
        family: np.asarray(is_modelled(options, family)[choices].all(axis=1)) for family in families
    }
    keys = [*options.plant.resources, *(c.key for family in families for c in FAMILIES[family])]
    table = np.full((len(keys), len(choices)), np.nan)
    for designs in alike(np.zeros(len(choices), dtype=bool), *modelled.values()):
        known = [family for family in families if modelled[family][designs[0]]]
        chosen, among = only_chosen(options, choices[designs])
        if study.structure:
            found = system_of(study, chosen, known).measures(among)
            table[:, designs] = [[measures.get(key, np.nan) for measures in found] for key in keys]
        else:
            for key, values in _series_measures(chosen, among, known).items():
                table[keys.index(key), designs] = values
    cells = table.T.astype(object)
    cells[np.isnan(table.T)] = None
    return [dict(zip(keys, row, strict=True)) for row in cells.tolist()]


def _series_measures(
    options: StageOptions, choices: Ints, families: Collection[str]
) -> dict[str, Floats]:
    resources = {name: options.use(name) for name in options.plant.resources}
    columns = Menu(options.starts, resources).totals(choices)
    if "unavailability" in families:
        loss = options.availability_loss[choices].sum(axis=1)
        down = 0.0 - np.expm1(-loss)
        columns |= {"availability": np.exp(-loss), "unavailability": down}
        columns["downtime"] = down * MINUTES_PER_YEAR
        if "mean_up_time" in families:
            with np.errstate(all="ignore"):
                up_time = 1 / options.outage_rate[choices].sum(axis=1)
                columns |= {"mean_up_time": up_time, "mean_down_time": np.expm1(loss) * up_time}
    if "unreliability" in families:
        loss = options.mission_loss[choices].sum(axis=1)
        columns |= {"reliability": np.exp(-loss), "unreliability": 0.0 - np.expm1(-loss)}
    if "mttf" in families:
        columns["mttf"] = mean_lives(options.hazard, partial(_in_series, choices))
    return columns


def _in_series(choices: Ints, hazard: Floats) -> Floats:
    """Each design's -ln R(t). The stages in which all designs agree are added up once."""
    differs = (choices != choices[0]).any(axis=0)
    shared = hazard[choices[0, ~differs]].sum(axis=0)
    return np.array([shared + hazard[own].sum(axis=0) for own in choices[:, differs]])
