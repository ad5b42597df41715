import math

import numpy as np
import pytest
from scipy import linalg

from solvers import markov


def line(levels, up, down, jump=lambda k: k):
    def rules(k):
        return [(k + 1, up)] * (k < levels) + [(k - 1, down)] * (k > 0)

    return markov.explore([0], rules, jump)


def close(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel, abs=0)


def test_rules_add_up_and_leave_out_what_cannot_happen():
    rules = {"a": [("b", 1.0), ("b", 2.0), ("a", 5.0), ("c", 0.0)], "b": []}
    chain = markov.explore(["a"], rules.get)
    assert chain.states == ["a", "b"]
    assert chain.rates.toarray().tolist() == [[0, 3], [0, 0]]


def test_an_endless_chain_is_refused_by_its_limit():
    with pytest.raises(markov.ChainError, match="more than 4,000 states"):
        line(math.inf, 1.0, 1.0)


@pytest.mark.parametrize("rate", [-1.0, math.nan, math.inf])
def test_an_impossible_rate_is_refused(rate):
    with pytest.raises(markov.ChainError, match="the rate from 0 to 1"):
        line(1, rate, 1.0)


@pytest.mark.parametrize(("up", "down"), [(1e-9, 10.0), (10.0, 1e-9)])
def test_stationary_probabilities_keep_their_digits_on_a_stiff_chain(up, down):
    weights = (up / down) ** np.arange(11.0)
    assert markov.stationary(line(10, up, down)) == close(weights / weights.sum())


def test_states_that_are_left_for_good_have_no_share():
    assert markov.stationary(line(2, 1.0, 0.0)).tolist() == [0, 0, 1]


def test_a_chain_with_two_steady_states_gets_no_answer():
    chain = markov.explore([0], lambda k: [(1, 1.0), (2, 1.0)] * (k == 0))
    with pytest.raises(markov.ChainError, match="2 steady states"):
        markov.stationary(chain)
    with pytest.raises(markov.ChainError, match="2 steady states"):
        markov.periodic(chain, 1.0, np.eye(3))


@pytest.mark.parametrize("time", [1e-6, 0.1, 1e4, 1e12])
def test_a_stiff_transient_matches_its_closed_form(time):
    rows = markov.transient(line(1, 1e-9, 10.0), np.array([1.0, 0]), [time], np.eye(2))
    assert rows[1, 1] == close(1e-9 / (10 + 1e-9) * -math.expm1(-(10 + 1e-9) * time))


def test_far_states_keep_their_digits_in_a_transient():
    rows = markov.transient(line(40, 0.1, 0.0), np.eye(41)[0], [1.0], np.eye(41))
    assert rows[1, :40] == close([math.exp(-0.1) * 0.1**k / math.factorial(k) for k in range(40)])


@pytest.mark.parametrize("rate", [1e-3, 1e-9])
def test_a_periodic_proof_test_leaves_half_a_period_of_hidden_failure(rate):
    before, means = markov.periodic(line(1, rate, 0.0, lambda k: 0), 100.0, np.eye(2))
    x = rate * 100
    assert before[1] == close(-math.expm1(-x))
    assert means[1] == close(
        sum((-1) ** (n + 1) * x**n / math.factorial(n + 1) for n in range(1, 20))
    )


def test_a_random_chain_agrees_with_scipy_and_tends_to_its_periodic_state():
    rates = np.random.default_rng(0).random((6, 6)) * (1 - np.eye(6))
    chain = markov.explore(range(6), lambda i: enumerate(rates[i]), lambda i: i // 2)
    rows = markov.transient(chain, np.eye(6)[5], [0.1, 0.2], np.eye(6), periods=60)
    assert rows[2] == close(linalg.expm((rates - np.diag(rates.sum(axis=1))) * 0.3)[5])
    assert rows[-1] == close(markov.periodic(chain, 0.3, np.eye(6))[0])
