import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def written_out(mtbf, fitting, turnaround, main, redundant, spares, sites):
    """The chain, the hypergeometric and the binomial in full, in 120 digits."""
    with localcontext(prec=120):
        size, cycle = main + redundant, Decimal(mtbf) + fitting
        total, down = sites * size, fitting / cycle
        weights = [Decimal(1)]
        for away in range(total + spares):
            weights.append(
                weights[-1] * (total - max(away - spares, 0)) / cycle * turnaround / (away + 1)
            )
        up_with = [
            sum(
                math.comb(size - h, k) * down**k * (1 - down) ** (size - h - k)
                for k in range(redundant - h + 1)
            )
            for h in range(redundant + 1)
        ]
        up = holes = 0
        for away, weight in enumerate(weights):
            b = max(away - spares, 0)
            ways = [math.comb(b, h) * math.comb(total - b, size - h) for h in range(redundant + 1)]
            up += weight * sum(w * u for w, u in zip(ways, up_with, strict=True))
            holes += weight * b
        asked = [weight * (total - max(j - spares, 0)) for j, weight in enumerate(weights)]
        return (
            float(1 - up / math.comb(total, size) / sum(weights)),
            float(holes / sum(weights)),
            float(sum(asked[:spares]) / sum(asked)),
        )


def test_the_model_is_within_two_per_cent_of_the_simulated_reference(reference, reference_holding):
    assert reference_holding.unavailability == close(float(reference["unavailability"]), 0.02)


@pytest.mark.parametrize(
    ("mtbf", "fitting", "turnaround", "main", "redundant", "spares", "sites"),
    [
        (20000, 4, 720, 4, 1, 1, 1),
        (20000, 4, 720, 3, 2, 9, 40),
        (10**9, 1, 100, 1, 3, 1, 30),  # an unavailability of about 1e-31
        (10**7, 1, 2000, 2, 2, 4, 200),
        (2000, 4, 1000, 2, 1, 3, 800),  # a pool far too small
        (2000, 4, 1000, 2, 1, 1150, 800),
        (10, 4, 5000, 1, 1, 300, 1),  # away far longer than it lasts
        (50000, 8, 720, 200, 12, 5, 2),
    ],
)
def test_truncation_loses_nothing_against_the_full_sums(
    holding_of, mtbf, fitting, turnaround, main, redundant, spares, sites
):
    held = holding_of(
        redundant, spares, sites=sites, mtbf=mtbf, replace_time=fitting, turnaround=turnaround,
        main=main,
    )  # fmt: skip
    found = held.unavailability, held.service.backorders[spares], held.service.fill_rate[spares]
    expected = written_out(mtbf, fitting, turnaround, main, redundant, spares, sites)
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("sites", [1, 7, 500, 20_000])
@pytest.mark.parametrize("redundant", [0, 1, 3])
def test_no_spares_leave_independent_positions_and_ample_ones_no_waiting(
    holding_of, sites, redundant
):
    for spares, away in ((0, 724), (10**6, 4)):
        expected = stats.binom.sf(redundant, 3 + redundant, away / (20000 + away))
        assert holding_of(redundant, spares, sites=sites, main=3).unavailability == close(expected)


def test_checks_average_the_groups_chance_not_the_modules(holding_of):
    held = holding_of(1, 99, 8760, coverage=0.5, mtbf=1e5, replace_time=0)
    pair = integrate.quad(lambda s: (0.5 * math.expm1(-1e-5 * s)) ** 2, 0, 8760)[0] / 8760
    assert held.unavailability == close(pair)
    single = holding_of(0, 99, 8760, coverage=0.5, mtbf=1e5, replace_time=0).unavailability
    assert held.unavailability / single**2 == close(4 / 3, 0.01)


@pytest.mark.parametrize("law", [{}, {"life": "weibull", "shape": 2}])
def test_rare_checks_tend_to_none_and_frequent_ones_to_full_coverage(holding_of, law):
    def unavailability(period, coverage):
        return holding_of(1, 2, period, sites=5, coverage=coverage, **law).unavailability

    assert unavailability(1e12, 0.8) == close(unavailability(None, 0.8), 1e-4)
    assert unavailability(1e-3, 0.8) == close(unavailability(None, 1), 1e-4)


rows = st.fixed_dictionaries(
    {
        "mtbf": st.sampled_from([300, 2e4, 1e6, 1e12]),
        "coverage": st.sampled_from([0, 0.5, 0.99, 1]),
        "intermittent_rate": st.sampled_from([0, 1e-5]),
        "replace_time": st.sampled_from([0, 4, 200]),
        "turnaround": st.sampled_from([0, 0.01, 72, 2000]),
        "main": st.sampled_from([1, 4]),
        "sites": st.sampled_from([1, 3, 40]),
        "period": st.sampled_from([None, 1, 720, 1e5]),
    }
)
laws = st.sampled_from(
    [
        {},
        {},
        {"life": "weibull", "shape": 0.5},
        {"life": "dn", "shape": 0.05},
        {"life": "lognormal", "shape": 5},
        {"life": "weibull", "shape": 100},
    ]
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(row=rows, law=laws, redundant=st.integers(0, 3))
def test_another_spare_never_lowers_availability(holding_of, row, law, redundant):
    service = holding_of(redundant, **row, **law).service
    down = service.unavailability(np.arange(service.ample + 2))
    assert ((down >= 0) & (down <= 1)).all()
    assert (np.diff(down) <= 1e-13 * down[1:]).all()
    assert (np.diff(service.fill_rate) >= -1e-9).all()
    assert service.waiting[-1] <= 1e-12 * down[-1]


@settings(max_examples=60)
@given(row=rows, law=laws, spares=st.sampled_from([0, 10**6]))
def test_another_redundant_module_never_lowers_availability(holding_of, row, law, spares):
    down = np.array([holding_of(n, spares, **row, **law).unavailability for n in range(4)])
    assert (np.diff(down) <= 1e-11 * down[1:]).all()


@pytest.mark.parametrize("sites", [1, 10, 40])
@pytest.mark.parametrize("main", [1, 4])
def test_nor_does_it_with_any_spares_while_few_modules_are_away(holding_of, sites, main):
    services = [holding_of(n, sites=sites, main=main, mtbf=2e5).service for n in range(4)]
    down = np.array([service.unavailability(np.arange(40)) for service in services])
    assert (np.diff(down, axis=0) < 0).all()
