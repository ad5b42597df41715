import csv
from pathlib import Path

import pytest

from problems.spares import KIND
from problems.spares.groups import Holding, Workshop
from problems.spares.study import SparesStudy

CARD = {"module": "card", "price": 800, "mtbf": 20000, "replace_time": 4, "turnaround": 720}


def pytest_generate_tests(metafunc):
    if "reference" in metafunc.fixturenames:
        with (Path(__file__).parent / "reference.csv").open() as file:
            metafunc.parametrize("reference", list(csv.DictReader(file)))


@pytest.fixture
def study_of():
    """A study of modules that differ from a plain card as given; None takes a cell away."""

    def build(*modules, **keys):
        rows = [
            {k: v for k, v in {**CARD, **row}.items() if v is not None} for row in modules or [{}]
        ]
        return SparesStudy.model_validate({"horizon": "10 y", "modules": rows, **keys})

    return build


@pytest.fixture
def holding_of(study_of):
    """One module type with a given choice."""

    def build(redundant=0, spares=0, period=None, sites=1, **row):
        workshop = Workshop(study_of(row, sites=sites))
        return Holding(workshop.groups(0, redundant, [period])[0], spares)

    return build


@pytest.fixture
def reference_holding(reference, holding_of):
    """The case that a row of the simulated reference table describes."""
    columns = "failure_rate coverage intermittent_rate replace_time intermittent_time main"
    return holding_of(
        int(reference["redundant"]),
        int(reference["spares"]),
        float(reference["check_period"] or 0) or None,
        reference["sites"],
        mtbf=None,
        **{key: reference[key] for key in [*columns.split(), "turnaround"]},
    )


@pytest.fixture
def measured():
    """The measures of a one-module study under a given choice."""

    def measure(study, redundant=0, spares=0, period=None):
        row = {"module": "card", "redundant": redundant, "spares": spares, "check_period": period}
        return KIND.evaluate(study, [[row]])[0]

    return measure
