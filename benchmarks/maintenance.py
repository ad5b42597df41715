"""Maintenance: the admissible periods and repair times of three crews, with every exhibit."""

from collections.abc import Iterator

import optimiser
from benchmarks.harness import Row, Work, measure


def limits(stations: int, repair_times: tuple[float, ...], keys: dict[str, object]) -> Work:
    """Solve over a week to a year; the answer is the longest admissible period."""
    crews = [
        {"crew": f"{hours:g} h", "repair_time": hours, "cost": 40_000 + 40_000 / hours}
        for hours in repair_times
    ]
    visit = {"travel_time": 1.5, "inspection_time": 1, "fix_time": 2, "visit_cost": 120}
    study = optimiser.load(
        {"kind": "maintenance", "stations": stations, "crews": crews, "emergency_cost": 4000}
        | {"period": {"from": "1 w", "to": "1 y"}, "at_least": {"availability": 0.997}}
        | visit
        | keys
    )
    return lambda: float(optimiser.solve(study).tables["limits"]["max_period"].max())


def run() -> Iterator[Row]:
    """Seven stations with rare faults; then 200 with frequent ones, whose rounds can overrun."""
    rare: dict[str, object] = {"sudden_rate": 5e-7, "hidden_rate": 1e-5, "escalation_rate": 5e-4}
    rare["at_most"] = {"emergency_rate": 2e-6}
    frequent: dict[str, object] = {"sudden_rate": 2e-5, "hidden_rate": 2e-4}
    frequent |= {"escalation_rate": 1e-3, "at_most": {"emergency_rate": 1.4e-4}}
    yield Row("3 stations (exact chain), 3 crews", measure(limits, 3, (2, 5, 15), rare))
    yield Row("7 stations, 3 crews", measure(limits, 7, (2, 5, 15), rare), seconds=3)
    yield Row("200 stations, 3 crews", measure(limits, 200, (2, 5, 15), frequent), seconds=30)
