"""Inputs drawn at random, and the search for designs that stand up to them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimiser.reading.draft import Draft
from optimiser.running.cases import Case, Outcome
from optimiser.running.runner import Runner
from optimiser.whatif.changes import Scale
from optimiser.whatif.keys import Uncertainty
from optimiser.whatif.paths import Cells, limit_path, resolve
from optimiser.whatif.robustness import Z95, identity, robustness
from optimiser.whatif.rows import cases_table, recommended
from problems.exhibits import Exhibit, Record
from problems.goal import Limit
from problems.measures import Column
from problems.result import Design, Result

#: Besides the ranked variants, this many of the samples' own best designs are tried in all samples.
_MOST_FOUND = 200
_MARGIN_POWERS = (0.25, 0.5, 0.7, 0.85, 1, 1.15, 1.3, 1.5, 1.75, 2, 2.5, 3)


def uncertainty(keys: Uncertainty, base: Result, runner: Runner) -> list[Exhibit]:
    """The tables `uncertainty` (each sample), `robustness` and `robust_design`."""
    cases = draw(keys, runner.draft, runner.options.seed)
    outcomes = runner.run("Uncertainty", cases, recommended(base))
    rows = [({"sample": number}, outcome) for number, outcome in enumerate(outcomes, 1)]
    leading = [Column("sample", "Sample", "count")]
    caption = "Each sample draws the uncertain inputs and is optimised afresh."
    samples = cases_table("uncertainty", "Uncertainty: the samples", leading, rows, base, caption)
    samples = replace(samples, brief=())
    cautious = runner.run("Safety margins", _margins(base, outcomes, keys.confidence), [])
    found = _designs_found(base, [*cautious, *outcomes])
    if not found:
        return [samples]
    designs = [design for _, design in found]
    tried = runner.run("Uncertainty, every design", cases, designs, optimise=False)
    return [*robustness(keys, base, found, outcomes, tried), samples]


def draw(keys: Uncertainty, draft: Draft, seed: int) -> list[Case]:
    """Lognormal factors with median 1, for each row apart. More samples extend the same ones."""
    draws = {}
    for number, (path, spread) in enumerate(keys.inputs.items()):
        target = resolve(draft, path)
        shape = keys.samples, len(target.rows) if isinstance(target, Cells) else 1
        sigma = math.log(spread.error_factor) / Z95
        draws[path] = np.random.default_rng([seed, number]).lognormal(0, sigma, shape)
    return [
        tuple(
            (path, Scale(tuple(rows[sample].tolist()), odds=True)) for path, rows in draws.items()
        )
        for sample in range(keys.samples)
    ]


def _margins(base: Result, outcomes: Sequence[Outcome], confidence: float) -> list[Case]:
    """The study with its limits tightened, by about as much as rank 1 strays in bad samples.

    A sample's own best design only just meets the limits, so few of those are safe in others.
    """
    strays: dict[Limit, float] = {}
    for limit in base.goal.canonical().limits if base.variants else ():
        given = (o.given[0].get(limit.measure) for o in outcomes if o.given and o.given[0])
        values = [value for value in given if value is not None and 0 < value < math.inf]
        if values and (nominal := base.variants[0].measures.get(limit.measure)):
            bad = float(np.quantile(values, 1 - confidence if limit.at_least else confidence))
            if (bad < nominal) == limit.at_least and not math.isclose(bad, nominal):
                strays[limit] = bad / nominal
    return [
        tuple((limit_path(limit), limit.value / stray**power) for limit, stray in strays.items())
        for power in (_MARGIN_POWERS if strays else ())
    ]


def _designs_found(base: Result, outcomes: Sequence[Outcome]) -> list[tuple[Record, Design]]:
    """The ranked variants, then the samples' best designs, each with what names it."""
    found: dict[object, tuple[Record, Design]] = {
        identity(v.design, base): ({"rank": v.rank, "design": v.label}, v.design)
        for v in base.variants
    }
    for outcome in outcomes:
        if outcome.design is not None and len(found) < len(base.variants) + _MOST_FOUND:
            names: Record = {"rank": None, "design": outcome.label}
            found.setdefault(identity(outcome.design, base), (names, outcome.design))
    return list(found.values())
