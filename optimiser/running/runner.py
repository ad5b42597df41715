"""Runs cases wherever is quickest, and answers from disk those that are finished already."""

import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol, Self

from optimiser.reading.draft import Draft
from optimiser.running.cases import Case, Outcome, Work, run_case
from optimiser.running.store import Store, forget_old_cases
from problems.result import Design
from problems.study import Options

#: With no `jobs` given, processes start only for work that would take longer than this.
_WORTH_PROCESSES_SECONDS = 3
_LARGEST_BATCH = 8


class Workers(Protocol):
    """Local processes or a cluster."""

    size: int

    def run(
        self, work: Work, batches: Sequence[Sequence[Case]]
    ) -> Iterator[tuple[int, list[Outcome]]]:
        """Each batch's index and outcomes, as it finishes."""

    def close(self) -> None:
        """Release the workers."""


class Runner:
    """Runs the cases of one draft. A scheduler is connected to at once, so as to fail early."""

    def __init__(
        self,
        draft: Draft,
        options: Options,
        jobs: int | None,
        scheduler: str | None,
        cache: bool,
        interrupted: threading.Event,
    ) -> None:
        self.draft, self.options, self.jobs, self.cache = draft, options, jobs, cache
        self.interrupted = interrupted
        self.warnings: list[str] = []
        self.workers: Workers | None = None
        if scheduler is not None:
            from optimiser.running.cluster import Cluster

            self.workers = Cluster(scheduler)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.workers:
            self.workers.close()
        if self.cache:
            forget_old_cases()

    def run(
        self, name: str, cases: Sequence[Case], designs: Sequence[Design], optimise: bool = True
    ) -> list[Outcome]:
        """The outcomes in the order of the cases; the same however they are run."""
        work = Work(self.draft, replace(self.options, top=1, progress=None), designs, optimise)
        store = Store(work) if self.cache else None
        done = {i: kept for i, case in enumerate(cases) if store and (kept := store.get(case))}
        resumed = f" ({len(done):,} from an earlier run)" if done else ""
        for index, outcome in self._each(
            work, cases, [i for i in range(len(cases)) if i not in done]
        ):
            if self.interrupted.is_set():
                raise KeyboardInterrupt
            done[index] = outcome
            if store and self.cache:
                self._keep(store, cases[index], outcome)
            if self.options.progress:
                self.options.progress(f"{name}: {len(done):,} of {len(cases):,} cases{resumed}")
        return [done[index] for index in range(len(cases))]

    def _each(
        self, work: Work, cases: Sequence[Case], indices: list[int]
    ) -> Iterator[tuple[int, Outcome]]:
        started, done = time.perf_counter(), 0
        while done < len(indices):
            each = (time.perf_counter() - started) / max(done, 1)
            if self.workers or self._start_processes(len(indices) - done, each):
                break
            yield indices[done], run_case(work, cases[indices[done]])
            done += 1
        if self.workers and (left := indices[done:]):
            size = min(_LARGEST_BATCH, max(1, len(left) // (8 * self.workers.size)))
            batches = [left[start : start + size] for start in range(0, len(left), size)]
            for batch, outcomes in self.workers.run(work, [[cases[i] for i in b] for b in batches]):
                yield from zip(batches[batch], outcomes, strict=True)

    def _start_processes(self, cases: int, seconds_each: float) -> bool:
        is_long = cases * seconds_each > _WORTH_PROCESSES_SECONDS
        if cases < 2 or self.jobs == 1 or not (self.jobs or is_long):
            return False
        from loky import cpu_count

        from optimiser.running.processes import Processes

        self.jobs = self.jobs or cpu_count()
        if self.jobs > 1:
            self.workers = Processes(self.jobs)
        return self.workers is not None

    def _keep(self, store: Store, case: Case, outcome: Outcome) -> None:
        was_cut_short = self.options.time_limit and outcome.status in ("feasible", "unknown")
        if outcome.status == "error" or was_cut_short:
            return
        try:
            store.put(case, outcome)
        except OSError as error:
            self.cache = False
            self.warnings.append(
                f"Finished cases cannot be kept for resuming ({error.strerror}). "
                "Set OPTIMISER_CACHE to a folder that can be written."
            )
