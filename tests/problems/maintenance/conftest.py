import pytest

from problems.maintenance import KIND
from problems.maintenance.model import Model
from problems.study import Options

KEYS = {
    "stations": 7,
    "sudden_rate": 2e-5,
    "hidden_rate": 2e-4,
    "escalation_rate": 1e-3,
    "travel_time": 1.5,
    "inspection_time": 1,
    "fix_time": 2,
    "period": {"from": "1 w", "to": "1 y"},
}


@pytest.fixture
def study():
    """Seven stations and one crew, with any keys changed."""

    def make(repair_time=5, count=1, **keys):
        crews = [{"crew": "ours", "repair_time": repair_time, "count": count, "cost": 1000}]
        return KIND.study.model_validate({**KEYS, "crews": crews, **keys})

    return make


@pytest.fixture
def measures(study):
    def of(period, solver="auto", **keys):
        made = study(**keys)
        return Model(made, solver).measures(made.crews[0], period)

    return of


@pytest.fixture
def solve(study):
    def solved(options=None, **keys):
        return KIND.solve(study(**keys), options or Options())

    return solved
