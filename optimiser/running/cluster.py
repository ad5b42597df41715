"""Cases on an existing Dask cluster. Its workers need optimiser installed, but no shared disk."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from optimiser.running.cases import Case, Outcome, Work, run_cases
from optimiser.running.store import code_hash
from problems.errors import Fault, StudyError, quoted

_CONNECT_SECONDS = 3
_WORKERLESS_SECONDS = 30
_RESUME = "Finished cases are kept; run again to resume."


class Cluster:
    """A connection to the scheduler at an address."""

    def __init__(self, address: str) -> None:
        self.address = address
        try:
            from distributed import Client
        except ImportError:
            raise self._error(
                'Dask is missing: install optimiser with its extra "cluster".'
            ) from None
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise self._error(f"no Dask scheduler answers there ({error}).") from None
        self.size = max(2, sum(self.client.nthreads().values()))

    def run(
        self, work: Work, batches: Sequence[Sequence[Case]]
    ) -> Iterator[tuple[int, list[Outcome]]]:
        """Each batch's index and outcomes, as it finishes. Dask reruns what a lost worker held."""
        # A task, unlike scattered data, can be made again when its worker is lost.
        shared = self.client.submit(_opened, _Sealed(work), pure=False)
        pending = {
            self.client.submit(_run_remotely, shared, _Sealed(batch), code_hash(), pure=False): i
            for i, batch in enumerate(batches)
        }
        while pending:
            for future in self._finished(list(pending)):
                index = pending.pop(future)
                yield index, self._outcomes(future, len(batches[index]))

    def close(self) -> None:
        """Leave the cluster running, and withdraw our tasks."""
        self.client.close()

    def _finished(self, futures: list[Any]) -> list[Any]:
        last_seen = next_look = time.monotonic()
        while not (done := [future for future in futures if future.done()]):
            time.sleep(0.02)
            if (now := time.monotonic()) < next_look:
                continue
            next_look = now + 1
            try:
                last_seen = now if self.client.nthreads() else last_seen
            except Exception:
                raise self._error(f"the scheduler was lost. {_RESUME}") from None
            if now - last_seen > _WORKERLESS_SECONDS:
                raise self._error(f"it has had no worker for {_WORKERLESS_SECONDS} s. {_RESUME}")
        return done

    def _outcomes(self, future: Any, count: int) -> list[Outcome]:
        from distributed import KilledWorker

        try:
            outcomes: list[Outcome] = future.result()
        except KilledWorker:
            return [Outcome("error", "Every worker that took this case's batch died.")] * count
        except Exception as error:
            raise self._error(f"the cluster failed: {error!r}. {_RESUME}") from None
        return outcomes

    def _error(self, message: str) -> StudyError:
        return StudyError(Fault(("scheduler",), message, f"scheduler {quoted(self.address)}"))


class _Sealed:
    """Keeps Dask from reading users' names and tuples as its own keys and tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _opened(sealed: _Sealed) -> Any:
    return sealed.content


def _run_remotely(work: Work, batch: _Sealed, code: str) -> list[Outcome]:
    if code != code_hash():
        raise RuntimeError("a worker has another version of optimiser; install the same one")
    return run_cases(work, batch.content)
