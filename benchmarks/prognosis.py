"""Prognosis: false alarms, delay and coverage by seeded simulation, and a million readings."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.harness import Row, Timing, Work, measure
from problems.prognosis import KIND
from problems.prognosis.assessment import Assessment, assess
from problems.prognosis.calibration import correlated_noise
from problems.prognosis.records import Readings, Record
from problems.prognosis.study import PrognosisStudy
from problems.study import Options
from problems.tables import Times
from solvers.arrays import Floats

LIMIT = 15.0


@dataclass(frozen=True)
class Case:
    """Records with noise 1 that rise by `slope` a sample from the time `change` to a limit of 15.

    A share `strays` of the readings is 6 to 30 off. `uneven` records are sampled at random times.
    """

    length: int = 1000
    slope: float = 0.0
    change: float = 500.0
    correlation: float = 0.0
    strays: float = 0.0
    uneven: bool = False
    method: str = "best"
    normal: str = "flat"
    false_alarm: float = 0.01

    def assessments(self, records: int, seed: int = 1) -> Iterator[Assessment]:
        """The answer for each of so many simulated records."""
        random = np.random.default_rng(seed)
        keys = {"method": self.method, "normal": self.normal, "false_alarm": self.false_alarm}
        study = study_of(np.zeros(1), **keys)
        for _ in range(records):
            times = np.arange(float(self.length))
            if self.uneven:
                times = np.sort(random.uniform(0, self.length, self.length))
            values = correlated_noise(random, self.length, self.correlation)
            values += self.slope * np.maximum(times - self.change, 0)
            sizes = random.uniform(6, 30, self.length) * random.choice([-1, 1], self.length)
            values += sizes * (random.random(self.length) < self.strays)
            yield assess(study, Record("value", times, values), (None, LIMIT))

    def alarm_share(self, records: int) -> float:
        """The share of records with an alarm."""
        return float(np.mean([bool(a.drift and a.drift.alarm) for a in self.assessments(records)]))

    def median_delay(self, records: int) -> float:
        """Samples from the change to the alarm; a missed drift counts as the longest."""
        alarms = [a.drift.alarm if a.drift else None for a in self.assessments(records)]
        return float(np.median([alarm.at if alarm else np.inf for alarm in alarms])) - self.change

    def coverage(self, records: int) -> float:
        """The share of the 90 % intervals that hold the true time left."""
        failure = self.change + LIMIT / self.slope
        held = [
            a.hours is not None and a.hours[0] <= failure - a.record.times[-1] <= a.hours[2]
            for a in self.assessments(records)
        ]
        return float(np.mean(held))


def study_of(values: Floats, **keys: object) -> PrognosisStudy:
    """A study of hourly readings."""
    readings = Readings(time=Times(np.arange(float(len(values)))), value=values)
    return PrognosisStudy.model_validate(
        {"kind": "prognosis", "readings": readings, "upper": LIMIT, **keys}
    )


def million(method: str) -> Work:
    """A million readings whose drift begins a hundred before the end."""
    values = np.random.default_rng(0).standard_normal(10**6)
    values[-100:] += 0.1 * np.arange(100)
    study = study_of(values, method=method)
    return lambda: KIND.solve(study, Options()).summary["time_to_failure"]


_CHECKS: list[tuple[str, Callable[[int], float], int, float, float]] = [
    ("Alarms in white noise", Case().alarm_share, 2000, 0, 0.02),
    ("Alarms at correlation 0.6", Case(correlation=0.6).alarm_share, 2000, 0, 0.04),
    ("Alarms, 2 % strays, uneven", Case(strays=0.02, uneven=True).alarm_share, 1000, 0, 0.02),
    ("Alarms by linear", Case(method="linear").alarm_share, 2000, 0, 0.02),
    ("Alarms by two-segment", Case(method="two-segment").alarm_share, 2000, 0, 0.02),
    ("Median delay in samples", Case(slope=0.1).median_delay, 400, 0, 25),
    ("Median delay at correlation 0.6", Case(slope=0.1, correlation=0.6).median_delay, 400, 0, 35),
    ("Coverage, 35 samples on", Case(535, 0.1).coverage, 400, 0.85, 0.95),
    ("Coverage, 100 samples on", Case(600, 0.1).coverage, 400, 0.85, 0.95),
    (
        "Coverage, correlation 0.6, 2 % strays, uneven",
        Case(570, 0.1, correlation=0.6, strays=0.02, uneven=True).coverage,
        400,
        0.85,
        0.95,
    ),
]


def run() -> Iterator[Row]:
    """The scans against their time, then each statistic against its range."""
    for method in ("best", "two-segment"):
        yield Row(f"A million readings, {method}", measure(million, method), seconds=5)
    for name, statistic, records, low, high in _CHECKS:
        began = time.perf_counter()
        found = statistic(records)
        note = f"{found:.3g} (target {low:g} to {high:g})"
        timing = Timing(time.perf_counter() - began, failed="" if low <= found <= high else note)
        yield Row(f"{name}, {records:,} records", timing, note=note)
