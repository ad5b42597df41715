"""Mamdani inference for many cases at once: min for AND and implication, max, then the centroid."""

from collections.abc import Mapping, Sequence

import numpy as np

from solvers.arrays import Floats

#: Where a term starts to rise, reaches 1, starts to fall and ends. A triangle repeats its peak.
Trapezoid = tuple[float, float, float, float]
#: The degree to which each case belongs to each term of one input.
Degrees = Mapping[str, Floats]
#: From one term of every input to a term of the output.
Rules = Mapping[tuple[str, ...], str]

_GRID = np.linspace(0, 1, 1001)
_WEIGHTS = np.concatenate([[0.5], np.ones(len(_GRID) - 2), [0.5]])  # the trapezoid rule
_CASES_AT_ONCE = 128  # stays in the processor's cache


def fuzzify(values: Floats, terms: Mapping[str, Trapezoid]) -> dict[str, Floats]:
    """The degree of each value in each term."""
    degrees = {}
    for name, (start, top, top_end, end) in terms.items():
        rising = (values - start) / (top - start) if top > start else values >= start
        falling = (end - values) / (end - top_end) if end > top_end else values <= end
        degrees[name] = np.clip(np.minimum(rising, falling), 0.0, 1.0)
    return degrees


def infer(inputs: Sequence[Degrees], rules: Rules, output: Mapping[str, Trapezoid]) -> Floats:
    """The crisp output of each case, on [0, 1]. Some rule must fire in every case."""
    strengths: dict[str, Floats] = {}
    for premises, conclusion in rules.items():
        firing = np.min([terms[name] for terms, name in zip(inputs, premises, strict=True)], axis=0)
        strengths[conclusion] = np.maximum(strengths.get(conclusion, 0.0), firing)
    shapes = fuzzify(_GRID, output)
    crisp = np.empty(len(firing))
    for first in range(0, len(crisp), _CASES_AT_ONCE):
        cases = slice(first, first + _CASES_AT_ONCE)
        union = np.zeros((len(crisp[cases]), len(_GRID)))
        for name, strength in strengths.items():
            np.maximum(union, np.minimum(strength[cases, None], shapes[name]), out=union)
        crisp[cases] = np.einsum("cg,g", union, _WEIGHTS * _GRID) / np.einsum(
            "cg,g", union, _WEIGHTS
        )
    return crisp
