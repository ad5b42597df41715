import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import integrate, stats

import optimiser
from optimiser import (
    Lifetime,
    Module,
    module_long_run,
    module_over_interval,
    module_with_checks,
    simulate_module,
)

LAWS = {"revealed": "2e-5 /h", "hidden": "2e-6 /h", "intermittent": "1e-5 /h"}
TIMES = {"replace_time": "4 h", "intermittent_time": "60 min"}
STATES = ("working", "hidden", "intermittent_restoration", "permanent_restoration")
AGEING = [("weibull", 0.6), ("weibull", 3), ("gamma", 2.5), ("lognormal", 1.2), ("dn", 0.7)]
EXTREME = [
    *(("weibull", shape) for shape in (0.1, 100)),
    *(("gamma", shape) for shape in (0.05, 1000)),
    *((law, shape) for law in ("lognormal", "dn") for shape in (0.01, 20)),
]


def module(**changes):
    return Module(**{**LAWS, **TIMES, **changes})


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=0)


def test_the_three_models_give_the_worked_values():
    assert astuple(module_long_run(module())) == close((31250, 6250 / 3, 0.3125, 2.75))
    assert module_long_run(module()).unavailability == close(0.0625861249)
    assert module_with_checks(module(), 1 / 720).unavailability == close(0.00150528434)
    assert module_over_interval(module(), "2 y").unavailability == close(0.0160752142)
    dn, weibull = Lifetime(1e5, "dn", 0.8), Lifetime(5e4, "weibull", 2)
    assert module_long_run(module(intermittent=dn)).unavailability == close(0.0609899793)
    assert module_long_run(module(revealed=weibull)).unavailability == close(0.0512098205)


@pytest.mark.parametrize("rate", [0, 1e-9, 1e-5, 1e-3, 10, 1e6])
def test_integration_meets_the_closed_form_at_any_check_rate(rate):
    almost = module(hidden=Lifetime(5e5, "weibull", 1 + 1e-12))
    exact = module_with_checks(module(), rate)
    assert astuple(module_with_checks(almost, rate)) == close(astuple(exact), 1e-9)


@pytest.mark.parametrize(("law", "shape"), AGEING + EXTREME)
def test_a_lone_law_lasts_its_mean_and_a_check_finds_it_in_the_mean_time(law, shape):
    life = Lifetime(1e4, law, shape)
    assert astuple(module_long_run(Module(life, replace_time=4))) == close((1e4, 0, 0, 4))
    for rate in (1e-6, 1e-3, 1.0):
        cycle = module_with_checks(Module(life, coverage=0, replace_time=4), rate)
        assert astuple(cycle) == close((1e4, 1 / rate, 0, 4))


@pytest.mark.parametrize(("law", "shape"), AGEING + EXTREME)
@pytest.mark.parametrize("coverage", [0.01, 0.9])
def test_coverage_splits_the_hazard_without_changing_the_life(law, shape, coverage):
    cycle = module_long_run(Module(Lifetime(1e4, law, shape), coverage=coverage, replace_time=4))
    assert (cycle.working, cycle.permanent_restoration) == close((1e4, 4))


def test_split_laws_over_an_interval_match_scipy():
    life, glitch = stats.gamma(2.5, scale=3e4 / 2.5), stats.invgauss(0.49, scale=5e4 / 0.49)
    cycle = module_over_interval(
        Module(
            Lifetime(3e4, "gamma", 2.5),
            coverage="80 %",
            intermittent=Lifetime(5e4, "dn", 0.7),
            **TIMES,
        ),
        40_000,
    )

    def integral(function):
        return integrate.quad(function, 0, 40_000, epsabs=0, epsrel=1e-11)[0]

    p = integral(lambda t: life.sf(t) * glitch.pdf(t))
    working = integral(lambda t: life.sf(t) * glitch.sf(t))
    hidden = integral(lambda t: (life.sf(t) ** 0.8 - life.sf(t)) * glitch.sf(t))
    assert astuple(cycle) == close((working, hidden, p, 4 * (1 - p)))


def test_laws_of_very_different_scales_race_without_overflow():
    glitch, never = Lifetime(0.01, "gamma", 0.05), Lifetime(1e30, "weibull", 2)
    cycle = module_long_run(Module(never, intermittent=glitch, replace_time=1))
    assert (cycle.working, cycle.intermittent_restoration) == close((0.01, 1))
    assert cycle.permanent_restoration < 1e-50


def test_a_tiny_unavailability_keeps_its_digits():
    assert module_long_run(Module("1e20 h", replace_time=1)).unavailability == close(1e-20)
    brief = module_over_interval(Module(hidden="1e-20 /h", replace_time=0), 2)
    assert brief.unavailability == close(1e-20)


@pytest.mark.parametrize("life", [Lifetime(1e4), Lifetime(1e4, "weibull", 2)])
def test_a_failure_that_nothing_reveals_lasts_for_ever(life):
    cycle = module_long_run(Module(life, coverage=0, replace_time=4))
    assert (cycle.hidden, cycle.availability, cycle.unavailability) == (math.inf, 0, 1)


def test_a_module_that_never_fails_is_always_up():
    cycle = module_long_run(Module("0 /h", replace_time=4))
    assert (cycle.availability, cycle.unavailability) == (1, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Module("5 y", coverage=1.2, replace_time=4), 'coverage: "1.2" is not a share'),
        (lambda: Module(50000, replace_time=4), 'lifetime: "50000" is not a law'),
        (lambda: Module("5 km", replace_time=4), 'lifetime: "5 km" is not a duration'),
        (lambda: Module("0 h", replace_time=4), "must be more than 0"),
        (lambda: Module("5 y", hidden="9 y", replace_time=4), "not both"),
        (lambda: module(coverage=0.9), "none is given"),
        (lambda: module(replace_time=-1), 'replace_time: "-1" must not be negative'),
        (lambda: module_with_checks(module(), "30 d"), 'check_rate: "30 d" is not a rate'),
        (lambda: module_over_interval(module(), 0), "interval: 0 must be more than 0"),
        (lambda: simulate_module(module(), cycles=10**12), "cycles"),
        (lambda: simulate_module(module(), confidence=1), "confidence"),
        (lambda: simulate_module(Module(hidden="1 y", replace_time=4)), "never ends"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(optimiser.StudyError, match=message):
        call()


@pytest.mark.parametrize(("law", "shape"), [("exponential", 1), *AGEING])
def test_the_simulation_brackets_each_model_state_by_state(law, shape):
    ageing = Module(
        Lifetime(3e4, law, shape), coverage=0.7, intermittent=Lifetime(6e4, law, shape), **TIMES
    )
    for cycle, keys in (
        (module_long_run(ageing), {}),
        (module_with_checks(ageing, "2 /y"), {"check_rate": "2 /y"}),
        (module_over_interval(ageing, "4 y"), {"interval": "4 y"}),
    ):
        seen = simulate_module(ageing, cycles=200_000, confidence=0.9999, **keys)
        for name in (*STATES, "unavailability"):
            estimate = getattr(seen, name)
            assert estimate.low <= getattr(cycle, name) <= estimate.high < 1.12 * estimate.low


def test_the_simulated_interval_covers_as_often_as_it_claims():
    truth = module_long_run(module()).unavailability
    runs = [simulate_module(module(), cycles=5000, confidence=0.8, seed=s) for s in range(300)]
    covered = np.mean([run.unavailability.low <= truth <= run.unavailability.high for run in runs])
    assert 0.72 < covered < 0.88


def test_a_state_too_rare_to_see_gets_an_open_interval():
    seen = simulate_module(Module("1 y", coverage=1 - 1e-9, replace_time=4), cycles=1000)
    assert astuple(seen.hidden) == (0, 0, math.inf)
    assert astuple(seen.intermittent_restoration) == (0, 0, 0)
