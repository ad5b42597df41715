"""List every way to build each stage. Stages with the same rules are listed together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from problems.errors import Fault, StudyError, quoted
from problems.redundancy.builds import Builds, alike
from problems.redundancy.options import StageOptions
from problems.redundancy.plant import Plant
from solvers.arrays import Floats, Ints

MOST_UNITS = 2_000
MOST_OPTIONS_PER_STAGE = 500_000
MOST_OPTIONS = 5_000_000

#: Up to this many, listing a stage's options in full is quicker than fitting them to the limits.
_FEW_OPTIONS, _FEW_UNITS = 1_000, 24
_ROUNDING = 1e-9


class TooManyOptionsError(StudyError):
    """The study allows more builds than can be listed."""


@dataclass(frozen=True)
class _Rules:
    """What decides a stage's compositions. The tuples have an entry per component."""

    need: int
    cap: int
    mixing: bool
    fewest: tuple[int, ...]
    most: tuple[int, ...]


#: The place of a composition's components among the stage's, and their units: one row each.
_Compositions = tuple[Ints, Ints]


def list_options(plant: Plant, ceilings: Mapping[str, float]) -> StageOptions:
    """All options, by stage. A stage with very many gets only those that `ceilings` could allow.

    Such a stage is left with no option at all if none fits.
    """
    pieces, total = [], 0
    for stages, rows, (slots, units) in _compositions_by_stage(plant, ceilings):
        modes = 1 + (plant.allows_hot & plant.allows_cold)[stages]
        total += int(modes.sum()) * len(units)
        if total > MOST_OPTIONS:
            raise _too_many("the stages together have", f"{MOST_OPTIONS:,} options")
        parts = rows[:, slots].reshape(-1, slots.shape[1])
        stage = np.repeat(stages, len(units))
        hot = np.zeros(len(stage), dtype=bool)
        pieces.append(Builds(plant, stage, parts, np.tile(units, (len(stages), 1)), hot))
    options = _with_standby_modes(StageOptions.joined(pieces))
    if (np.diff(options.stage) >= 0).all():
        return options
    return options.take(np.argsort(options.stage, kind="stable"))


def depends_on_ceilings(plant: Plant) -> bool:
    """Whether `list_options` may leave out options because of its ceilings."""
    return any(_few_compositions(rules) is None for _, _, rules in _groups(plant))


def _with_standby_modes(hot: StageOptions) -> StageOptions:
    plant = hot.plant
    if not plant.allows_cold.any():
        return hot
    reserved = hot.take(hot.has_reserve & plant.allows_cold[hot.stage])
    cold = Builds(plant, reserved.stage, reserved.parts, reserved.units, ~reserved.cold)
    return StageOptions.joined([hot.take(~hot.has_reserve | plant.allows_hot[hot.stage]), cold])


def _compositions_by_stage(
    plant: Plant, ceilings: Mapping[str, float]
) -> Iterator[tuple[Ints, Ints, _Compositions]]:
    """Groups of stages, their component rows, and the compositions that they share."""
    limited: tuple[Floats, Floats] | None = None
    for stages, rows, rules in _groups(plant):
        if (shared := _few_compositions(rules)) is not None:
            yield stages, rows, shared
            continue
        use, room = limited = limited or _room(plant, ceilings)
        for stage, own in zip(stages, rows, strict=True):
            name = f"stage {quoted(plant.stage_names[stage])}"
            yield stage[None], own[None], _fitted(name, rules, use[own], room[stage])


def _groups(plant: Plant) -> Iterator[tuple[Ints, Ints, _Rules]]:
    components, widths = plant.components, np.diff(plant.starts)
    for same in alike(widths, plant.need, plant.max_units, plant.mixing):
        first = same[0]
        need, cap = int(plant.need[first]), int(plant.max_units[first])
        rows = plant.service_order[plant.starts[same, None] + np.arange(widths[first])]
        fewest, most = components.min_units[rows], np.minimum(components.max_units[rows], cap)
        for group in alike(*fewest.T, *most.T):
            bounds = tuple(fewest[group[0]].tolist()), tuple(most[group[0]].tolist())
            yield same[group], rows[group], _Rules(need, cap, bool(plant.mixing[first]), *bounds)


def _room(plant: Plant, ceilings: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Each component's use of the limited resources, and the most that each stage could use."""
    names = [n for n, use in plant.resources.items() if n in ceilings and (use >= 0).all()]
    use = (
        np.array([plant.resources[name] for name in names]).reshape(-1, len(plant.service_order)).T
    )
    least = np.minimum.reduceat(use[plant.service_order], plant.starts[:-1]) * plant.need[:, None]
    limits = np.array([ceilings[name] for name in names])
    spare = limits + _ROUNDING * np.abs(limits) - plant.copies @ least
    return use, least + spare / plant.copies[:, None]


@lru_cache(maxsize=512)
def _few_compositions(rules: _Rules) -> _Compositions | None:
    if min(rules.cap, sum(rules.most)) > _FEW_UNITS:
        return None
    return _compositions(rules, np.zeros((len(rules.most), 0)), np.zeros(0), _FEW_OPTIONS)


def _fitted(name: str, rules: _Rules, use: Floats, room: Floats) -> _Compositions:
    if _most_units(rules, use, room).max() > MOST_UNITS:
        raise _too_many(f"{name} may have", f"{MOST_UNITS:,} units of a component")
    fitted = _compositions(rules, use, room, MOST_OPTIONS_PER_STAGE)
    if fitted is None:
        raise _too_many(f"{name} has", f"{MOST_OPTIONS_PER_STAGE:,} options")
    return fitted


def _most_units(rules: _Rules, use: Floats, room: Floats) -> Ints:
    return np.minimum(rules.most, _fitting(use, room))


def _fitting(use: Floats, room: Floats) -> Ints:
    """How many units fit; the last axis of both arguments is the resource."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        fit = np.where(use > 0, room / use, np.inf).min(axis=-1, initial=np.inf)
    return np.asarray(np.floor(fit.clip(0, MOST_UNITS + 1)), dtype=np.int64)


def _compositions(rules: _Rules, use: Floats, room: Floats, limit: int) -> _Compositions | None:
    """The compositions within `room`; None, before they are listed, if there are over `limit`."""
    if not rules.mixing:
        fewest = np.maximum(rules.fewest, rules.need)
        counts = np.maximum(_most_units(rules, use, room) - fewest + 1, 0)
        if counts.sum() > limit:
            return None
        slots, extra = _ranges(counts)
        return slots[:, None], (fewest[slots] + extra)[:, None]
    return _mixtures(rules, use, room, limit)


def _mixtures(rules: _Rules, use: Floats, room: Floats, limit: int) -> _Compositions | None:
    """Add one component after another to every partial composition that has room for it."""
    # A composition of w components comes with all 2^w of its subsets.
    width = min(len(rules.most), rules.cap, limit.bit_length())
    slots, units = np.zeros((2, 1, width), dtype=np.int32)
    size, filled = np.zeros((2, 1), dtype=np.int64)
    left = room[None]
    for slot, (fewest, most) in enumerate(zip(rules.fewest, rules.most, strict=True)):
        fit = np.minimum(np.minimum(rules.cap - size, most), _fitting(use[slot], left))
        counts = np.maximum(fit - fewest + 1, 0)
        if len(size) + counts.sum() > limit + 1:
            return None
        parent, extra = _ranges(counts)
        added, new = fewest + extra, len(size) + np.arange(len(parent))
        slots, units = np.vstack([slots, slots[parent]]), np.vstack([units, units[parent]])
        slots[new, filled[parent]], units[new, filled[parent]] = slot, added
        size = np.concatenate([size, size[parent] + added])
        filled = np.concatenate([filled, filled[parent] + 1])
        left = np.vstack([left, left[parent] - added[:, None] * use[slot]])
    enough, used = size >= rules.need, max(filled.max(), 1)
    slots = np.where(units > 0, slots, slots[:, :1])
    return slots[enough, :used].astype(np.int64), units[enough, :used].astype(np.int64)


def _ranges(counts: Ints) -> tuple[Ints, Ints]:
    """The pairs (i, j) with j < counts[i]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _too_many(subject: str, limit: str) -> TooManyOptionsError:
    advice = 'Lower "max_units", turn "mixing" off, or limit a resource with "at_most".'
    return TooManyOptionsError(Fault(("max_units",), f"{subject} more than {limit}. {advice}"))
