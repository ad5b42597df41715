"""Designs in words: a build, a variant's label and the headline."""

from collections import defaultdict

import numpy as np

from problems.formatting import listing, noun, show, show_measure
from problems.measures import DOWNTIME, Column, Measures
from problems.redundancy.builds import Builds
from problems.redundancy.measures import FAMILIES, FAMILY_OF
from problems.redundancy.study import RedundancyStudy
from problems.result import Status
from solvers.arrays import Ints

_LONGEST_LABEL = 72
_LONGEST_DECISION = 260
_MOST_STAGES_NAMED = 24
_UNITS = {1: "single", 2: "paired", 3: "tripled"}


def build_text(builds: Builds, row: int) -> str:
    """A build, such as "2 × commodity + 1 × industrial (cold)"."""
    names = builds.plant.components.names
    held = sorted(zip(builds.parts[row].tolist(), builds.units[row].tolist(), strict=True))
    text = " + ".join(f"{units} × {_called('type', names[part])}" for part, units in held if units)
    return f"{text} (cold)" if builds.cold[row] else text


def ranked_labels(builds: Builds, choices: Ints) -> list[str]:
    """A short label for each design: all of it if that fits.

    Otherwise the first gets its outline, and the others are told by how they differ from it.
    """
    found = []
    for rank, choice in enumerate(choices):
        is_small = len(choice) <= _MOST_STAGES_NAMED
        whole = _whole(builds, [build_text(builds, row) for row in choice]) if is_small else ""
        if whole and len(whole) <= _LONGEST_LABEL:
            found.append(whole)
        elif rank:
            found.append(_change(builds, choice[choice != choices[0]]))
        else:
            found += outlines(builds, choice[None])
    return found


def outlines(builds: Builds, choices: Ints) -> list[str]:
    """Each design's units by stage, such as "Units 2-2-1", or a count of stages by their units."""
    if choices.shape[1] <= _MOST_STAGES_NAMED:
        sizes = builds.size.astype(str).astype(object)
        return [f"Units {'-'.join(row)}" for row in sizes[choices].tolist()]
    found = []
    for choice in choices:
        counts = np.bincount(builds.size[choice].clip(max=len(_UNITS) + 1)).tolist()
        kinds = [f"{n:,} {_UNITS.get(size, 'with more')}" for size, n in enumerate(counts) if n]
        found.append(f"Stages: {', '.join(kinds)}")
    return found


def headline(study: RedundancyStudy, design: Builds, measures: Measures, status: Status) -> str:
    """The decision, what it costs and achieves, and how good that is known to be."""
    goal = study.goal
    named = [FAMILY_OF.get(name, name) for name in (study.main_family, *study.named_measures)]
    columns = [FAMILIES[n][0] if n in FAMILIES else study.column(n) for n in dict.fromkeys(named)]
    figures = listing([_figure(c, measures) for c in columns if c.key != "cost"], most=6)
    outcome = f"costs {show(measures['cost'], 'money')}, with {figures}"
    if goal.objective is None:
        return f"The baseline {outcome}."
    best = f"{'highest' if goal.maximise else 'lowest'} {noun(study.column(goal.objective))}"
    known = "possible" if status == "optimal" else "found"
    within = f" within the limit{'s' * (len(goal.limits) > 1)}" if goal.limits else ""
    return f"Use {_decision(design)}. It {outcome}: the {best} {known}{within}."


def _called(kind: str, name: str) -> str:
    """A name that is only a number needs a noun to be read as a name."""
    return f"{kind} {name}" if name.isdigit() else name


def _figure(column: Column, measures: Measures) -> str:
    text = f"{noun(column)} {show_measure(measures, column)}"
    if column.key == "availability":
        return f"{text} ({show_measure(measures, DOWNTIME)} of downtime)"
    return text


def _by_build(builds: Builds, texts: list[str]) -> list[tuple[str, list[str]]]:
    """The stages that share each build, the commonest build first."""
    stages = defaultdict(list)
    for name, text in zip(builds.plant.stage_names, texts, strict=True):
        stages[text].append(_called("stage", name))
    return sorted(stages.items(), key=lambda group: -len(group[1]))


def _whole(builds: Builds, texts: list[str]) -> str:
    (usual, stages), *others = _by_build(builds, texts)
    if len(stages) <= len(texts) / 2 or len(texts) == 1:
        return ", ".join(texts)
    if not others:
        return f"{usual} throughout"
    return "; ".join([*(f"{', '.join(names)}: {text}" for text, names in others), f"rest: {usual}"])


def _change(builds: Builds, changed: Ints) -> str:
    names = builds.plant.stage_names
    told = [
        f"{_called('stage', names[builds.stage[row]])}: {build_text(builds, row)}"
        for row in changed[:3]
    ]
    while True:
        rest = len(changed) - len(told)
        text = f"Rank 1 with {'; '.join(told)}" + (f" and {rest:,} more" if rest else "")
        if len(text) <= _LONGEST_LABEL or len(told) == 1:
            return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
        told.pop()


def _decision(design: Builds) -> str:
    if len(design) <= _MOST_STAGES_NAMED:
        groups = _by_build(design, [build_text(design, row) for row in range(len(design))])
        told = "; ".join(f"{text} for {listing(names, most=len(design))}" for text, names in groups)
        if len(told) <= _LONGEST_DECISION:
            return told
    sizes, counts = np.unique(design.size, return_counts=True)
    if len(sizes) > 4:
        return f"{sizes[0]} to {sizes[-1]:,} units in each of the {len(design):,} stages, as listed"
    told = listing(
        [
            f"{size:,} unit{'s' * (size > 1)} in "
            + (f"each of {count:,} stages" if count > 1 else "1 stage")
            for size, count in zip(sizes.tolist(), counts.tolist(), strict=True)
        ]
    )
    return f"{told}, with the components listed"
