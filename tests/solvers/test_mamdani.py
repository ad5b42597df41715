import numpy as np
import pytest
import skfuzzy

from solvers.mamdani import fuzzify, infer

TERMS = {"low": (0, 0, 0.2, 0.5), "middle": (0.2, 0.5, 0.5, 0.8), "high": (0.5, 0.8, 1, 1)}
GRID = np.linspace(0, 1, 1001)


def test_terms_are_those_of_scikit_fuzzy():
    for name, degrees in fuzzify(GRID, TERMS).items():
        assert degrees == pytest.approx(skfuzzy.trapmf(GRID, TERMS[name]), abs=1e-12)


def test_inference_is_that_of_scikit_fuzzy_across_blocks_of_cases():
    random = np.random.default_rng(0)
    rules = {(a, b): str(random.choice(list(TERMS))) for a in TERMS for b in TERMS}
    first, second = (fuzzify(values, TERMS) for values in random.random((2, 300)))
    crisp = infer([first, second], rules, TERMS)
    for case in range(0, 300, 13):
        cut = [
            np.fmin(min(first[a][case], second[b][case]), skfuzzy.trapmf(GRID, TERMS[then]))
            for (a, b), then in rules.items()
        ]
        expected = skfuzzy.defuzz(GRID, np.max(cut, axis=0), "centroid")
        assert crisp[case] == pytest.approx(expected, abs=1e-6)


def test_no_cases_give_no_outputs():
    assert infer([fuzzify(np.array([]), TERMS)], {("low",): "high"}, TERMS).shape == (0,)
