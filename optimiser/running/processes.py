"""Cases in local processes. Loky's need no `__main__` guard in the user's script."""

import os
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import as_completed

from loky import BrokenProcessPool, ProcessPoolExecutor

from optimiser.running.cases import Case, Outcome, Work, run_cases

# The processes fill the cores already; more threads would only contend.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Processes:
    """A pool of `size` workers."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.pool = self._new_pool()

    def run(
        self, work: Work, batches: Sequence[Sequence[Case]]
    ) -> Iterator[tuple[int, list[Outcome]]]:
        """Each batch's index and outcomes, as it finishes."""
        futures = {self.pool.submit(run_cases, work, b): i for i, b in enumerate(batches)}
        lost = []
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
        if lost:
            self._restart()
        for index in lost:
            yield index, [self._alone(work, case) for case in batches[index]]

    def close(self) -> None:
        """Stop the workers at once."""
        self.pool.shutdown(kill_workers=True)

    def _alone(self, work: Work, case: Case) -> Outcome:
        """After a worker has died, cases run one at a time, to find the one that kills it."""
        try:
            outcome: Outcome = self.pool.submit(run_cases, work, [case]).result()[0]
        except BrokenProcessPool:
            self._restart()
            return Outcome("error", "The process that ran this case died, perhaps out of memory.")
        return outcome

    def _restart(self) -> None:
        self.close()
        self.pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(
            self.size, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
        )


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle; but a parent that is killed cannot stop its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
