"""The whole command from a cold start, and a sweep in one process against two."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import optimiser
from benchmarks.harness import Row, Work, measure

EXAMPLES = Path(__file__).parent.parent / "examples"


def command(*arguments: str) -> Work:
    """One run of the command in a new interpreter."""

    def work() -> None:
        line = [sys.executable, "-m", "optimiser", *arguments]
        subprocess.run(line, check=True, capture_output=True)

    return work


def sweep(jobs: int) -> Work:
    """1,000 cases of the radio network, with starting the processes and nothing kept on disk."""
    axes = {
        "modules.*.mtbf": {"from": "x0.5", "to": "x2", "steps": 40},
        "modules.*.turnaround": {"from": "x0.5", "to": "x2", "steps": 25},
    }
    changes = {"scenarios": None, "uncertainty": None, "sensitivity": None, "sweep": axes}
    study = optimiser.load(EXAMPLES / "radio-network/study.yaml", changes)

    def work() -> float:
        result = optimiser.solve(study, top=1, jobs=jobs, cache=False)
        return float(result.tables["sweep"]["tco"].sum())

    return work


def run() -> Iterator[Row]:
    """The rows."""
    note = "memory is not the command's"
    yield Row("`optimiser --help`", measure(command, "--help"), seconds=0.5, note=note)
    study = str(EXAMPLES / "signalling-monitor/study.yaml")
    yield Row(
        "`optimiser run`, signalling monitor", measure(command, "run", study), seconds=1, note=note
    )
    two, one = (measure(sweep, jobs, cap=300, warm_up=False) for jobs in (2, 1))
    yield Row("Sweep of 1,000 spares cases, two processes", two, "one process", one, faster=1.7)
