"""A cable's condition S, from 0 (bad) to 1 (good), by three blocks of fuzzy rules.

Load and temperature give the condition in service, the insulation test gives another, and the two
together give S.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from pydantic import Field

from problems.fields import Amount, Name, Number, Positive
from problems.tables import Model
from solvers.arrays import Floats
from solvers.mamdani import fuzzify, infer


@dataclass(frozen=True)
class Reading:
    """A measured input, with two terms: g = exp(-(x - x0)² / 2σ²) and 1 - g.

    g stays 1 on one side of x0. A reading worse than `alarm` raises one whatever the score.
    """

    terms: tuple[str, str]
    x0: float
    sigma: float
    alarm: float
    unit: str
    full_above: bool = True
    high_is_bad: bool = True


READINGS = {
    "load_factor": Reading(("overloaded", "acceptable"), 0.8, 0.2, 1.0, ""),
    "temperature": Reading(("hot", "normal"), 150, 25, 90, "°C"),
    "resistance": Reading(("normal", "low"), 1.2, 0.2, 0.5, "MΩ", high_is_bad=False),
    "test_voltage": Reading(("full", "reduced"), 10, 1.375, 6, "kV", high_is_bad=False),
    "leakage": Reading(("small", "large"), 200, 50, 300, "µA", full_above=False),
}

PARTIAL_TERMS = {
    "poor": (0.0, 0.0, 0.2, 0.5),
    "medium": (0.2, 0.5, 0.5, 0.8),
    "good": (0.5, 0.8, 1.0, 1.0),
}
FINAL_TERMS = {
    "very poor": (0.0, 0.0, 0.1, 0.28),
    "poor": (0.1, 0.28, 0.28, 0.5),
    "medium": (0.28, 0.5, 0.5, 0.72),
    "good": (0.5, 0.72, 0.72, 0.9),
    "very good": (0.72, 0.9, 1.0, 1.0),
}
#: From load factor and temperature.
ONLINE_RULES: dict[tuple[str, ...], str] = {
    ("acceptable", "normal"): "good",
    ("overloaded", "normal"): "medium",
    ("acceptable", "hot"): "poor",
    ("overloaded", "hot"): "poor",
}
#: From resistance, test voltage and leakage.
TEST_RULES: dict[tuple[str, ...], str] = {
    **{(*terms, "large"): "poor" for terms in product(("normal", "low"), ("full", "reduced"))},
    ("normal", "full", "small"): "good",
    ("normal", "reduced", "small"): "medium",
    ("low", "full", "small"): "medium",
    ("low", "reduced", "small"): "medium",
}
#: From the condition under test and the condition in service.
FINAL_RULES: dict[tuple[str, ...], str] = {
    ("good", "good"): "very good",
    ("good", "medium"): "good",
    ("good", "poor"): "poor",
    ("medium", "good"): "good",
    ("medium", "medium"): "medium",
    ("medium", "poor"): "poor",
    ("poor", "good"): "poor",
    ("poor", "medium"): "poor",
    ("poor", "poor"): "very poor",
}


class Term(Model):
    """Changes to how one reading is judged, in that reading's unit."""

    x0: Number | None = Field(None, description="Where the bell-shaped term reaches 1")
    sigma: Positive | None = Field(None, description="The width of the bell")
    alarm: Number | None = Field(None, description="A reading worse than this raises an alarm")


class Terms(Model):
    """Changes to how the five readings are judged."""

    load_factor: Term = Field(default_factory=Term, description="Load over rating")
    temperature: Term = Field(default_factory=Term, description="Conductor temperature, °C")
    resistance: Term = Field(default_factory=Term, description="Insulation resistance, MΩ")
    test_voltage: Term = Field(default_factory=Term, description="Test voltage withstood, kV")
    leakage: Term = Field(default_factory=Term, description="Leakage current under test, µA")


class CableModel(Terms):
    """The terms for all cables, and further changes for each type of cable."""

    types: dict[Name, Terms] = Field(
        default_factory=dict, description="Changes for the elements of each named type"
    )
    sensitivity: Amount = Field(
        5.5, description="k in the likelihood ratio exp(k·(0.5 - condition)); 0 ignores condition"
    )

    def setting(self, reading: str, key: str, types: Sequence[str]) -> Floats:
        """The `x0`, `sigma` or `alarm` of a reading, for a cable of each of the `types`."""

        def of_type(name: str) -> float:
            layers = (self.types.get(name, self), self)
            given = (getattr(getattr(layer, reading), key) for layer in layers)
            return float(next((x for x in given if x is not None), getattr(READINGS[reading], key)))

        values = {name: of_type(name) for name in set(types)}
        return np.array([values[name] for name in types])


@dataclass(frozen=True)
class Scores:
    """The condition of each cable in service, under test, and overall."""

    online: Floats
    test: Floats
    condition: Floats


@dataclass(frozen=True)
class Alarm:
    """A reading of the cable at `index` that is beyond its hard limit."""

    index: int
    reading: str
    value: float
    limit: float


def score(model: CableModel, types: Sequence[str], readings: Mapping[str, Floats]) -> Scores:
    """The condition of cables of these types, from an array of each of the five readings."""
    degrees = []
    for name, reading in READINGS.items():
        offset = readings[name] - model.setting(name, "x0", types)
        offset = np.minimum(offset, 0) if reading.full_above else np.maximum(offset, 0)
        with np.errstate(over="ignore"):
            bell = np.exp(-((offset / model.setting(name, "sigma", types)) ** 2) / 2)
        degrees.append(dict(zip(reading.terms, (bell, 1 - bell), strict=True)))
    online = infer(degrees[:2], ONLINE_RULES, PARTIAL_TERMS)
    test = infer(degrees[2:], TEST_RULES, PARTIAL_TERMS)
    partial = [fuzzify(test, PARTIAL_TERMS), fuzzify(online, PARTIAL_TERMS)]
    return Scores(online, test, infer(partial, FINAL_RULES, FINAL_TERMS))


def alarms(model: CableModel, types: Sequence[str], readings: Mapping[str, Floats]) -> list[Alarm]:
    """The readings beyond their hard limits, by cable. A fair score can hide any one of them."""
    raised = []
    for name, reading in READINGS.items():
        values, limits = readings[name], model.setting(name, "alarm", types)
        beyond = np.flatnonzero(values > limits if reading.high_is_bad else values < limits)
        raised += [Alarm(i, name, float(values[i]), float(limits[i])) for i in beyond.tolist()]
    return sorted(raised, key=lambda alarm: alarm.index)
