"""Time one piece of work in a process of its own, and hold it against a peer and a target."""

import math
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

#: Work returns its answer, such as the optimum, where there is one to compare.
Work = Callable[[], float | None]

#: Work is repeated until it has taken so long, or so often, and its best time counts.
_ENOUGH_SECONDS, _MOST_REPEATS = 1.5, 30
_SECONDS_TO_PREPARE = 300
_AGREEMENT = 1e-9


class SkippedError(Exception):
    """The work cannot be done here; the message says what is missing."""


@dataclass(frozen=True)
class Timing:
    """Wall time and the process's peak memory. If `capped`, the work takes longer than that."""

    seconds: float = math.nan
    megabytes: float | None = None
    answer: float | None = None
    capped: bool = False
    skipped: str = ""
    failed: str = ""


@dataclass(frozen=True)
class Row:
    """Our timing, that of whatever it is held `against`, and any targets.

    `faster` is the least that their time may be over ours, and `slower` the most that ours may be
    over theirs. Answers that both give must agree to 1e-9, relatively, unless `agree` is false.
    """

    work: str
    ours: Timing
    against: str = ""
    theirs: Timing | None = None
    faster: float | None = None
    slower: float | None = None
    seconds: float | None = None
    megabytes: float | None = None
    agree: bool = True
    note: str = ""

    @property
    def agrees(self) -> bool | None:
        """Whether the two answers are the same; None where there are not two to compare."""
        ours, theirs = self.ours.answer, self.theirs and self.theirs.answer
        if not self.agree or ours is None or theirs is None:
            return None
        return math.isclose(ours, theirs, rel_tol=_AGREEMENT)


def public_data(name: str) -> Path:
    """A folder of other people's benchmark data, which is not part of the project."""
    default = Path(__file__).parent.parent.parent / "shared/data/public"
    folder = Path(os.environ.get("OPTIMISER_PUBLIC_DATA", default)) / name
    if not folder.is_dir():
        raise SkippedError(f'no public data "{name}"; set OPTIMISER_PUBLIC_DATA to its parent')
    return folder


def measure(
    prepare: Callable[..., Work], *arguments: object, cap: float = 60.0, warm_up: bool = True
) -> Timing:
    """Time the work that `prepare(*arguments)` returns, in a fresh process.

    Preparing is not timed, nor is the warm-up run. No run may take more than `cap` seconds.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, prepare, arguments, warm_up))
    process.start()
    sender.close()
    try:
        return _await(receiver, cap)
    finally:
        process.join(1)
        process.kill()
        process.join()


def _await(receiver: Connection, cap: float) -> Timing:
    """The worker sends None before each run, and then its timing."""
    try:
        if not receiver.poll(_SECONDS_TO_PREPARE):
            return Timing(failed="preparing took too long")
        while (timing := receiver.recv()) is None:
            if not receiver.poll(cap):
                return Timing(cap, capped=True)
    except EOFError:
        return Timing(failed="the process died")
    assert isinstance(timing, Timing)
    return timing


def _serve(
    sender: Connection, prepare: Callable[..., Work], arguments: tuple[object, ...], warm_up: bool
) -> None:
    try:
        work = prepare(*arguments)
        if warm_up:
            sender.send(None)
            work()
        times: list[float] = []
        while sum(times) < _ENOUGH_SECONDS and len(times) < _MOST_REPEATS:
            sender.send(None)
            began = time.perf_counter()
            answer = work()
            times.append(time.perf_counter() - began)
        sender.send(Timing(min(times), _peak_megabytes(), answer))
    except SkippedError as reason:
        sender.send(Timing(skipped=str(reason)))
    except ModuleNotFoundError as missing:
        sender.send(Timing(skipped=f'no module "{missing.name}"; install the extra "bench"'))
    except Exception as error:
        sender.send(Timing(failed=f"{type(error).__name__}: {str(error)[:120]}"))


def _peak_megabytes() -> float:
    # On Linux `ru_maxrss` starts from the parent's peak, so the kernel's own figure is read.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
