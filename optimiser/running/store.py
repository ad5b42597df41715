"""Finished cases on disk, under a hash of their inputs and of the code that solved them."""

import hashlib
import json
import os
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from optimiser.provenance import fingerprint
from optimiser.running.cases import Case, Outcome, Work

_KEPT_DAYS = 30


@cache
def code_hash() -> str:
    """A hash of the source that answers depend on, so that other code never answers for it."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in ("optimiser", "problems", "solvers"):
        for file in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def cache_folder() -> Path:
    """`OPTIMISER_CACHE`, or the user's cache folder."""
    if folder := os.environ.get("OPTIMISER_CACHE"):
        return Path(folder)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(home or os.path.expanduser("~/.cache")) / "optimiser"  # noqa: PTH111


class Store:
    """The outcomes of one `Work`, a line each, so that a run cut off mid-write loses one line."""

    def __init__(self, work: Work) -> None:
        draft = work.draft
        inputs = [draft.settings, draft.tables, work.options, work.designs, work.optimise]
        self.file = cache_folder() / f"cases-{fingerprint([code_hash(), inputs])}.jsonl"
        self.outcomes: dict[str, Outcome] = {}
        with suppress(OSError):
            for line in self.file.read_bytes().splitlines():
                with suppress(ValueError, TypeError):
                    key, outcome = json.loads(line)
                    self.outcomes[key] = Outcome(**outcome)

    def get(self, case: Case) -> Outcome | None:
        """The outcome kept for a case, if any."""
        return self.outcomes.get(fingerprint(case)) if self.outcomes else None

    def put(self, case: Case, outcome: Outcome) -> None:
        """Keep an outcome. Raises `OSError` if the folder cannot be written."""
        self.file.parent.mkdir(parents=True, exist_ok=True)
        with self.file.open("a", encoding="ascii") as file:
            file.write("\n" + json.dumps([fingerprint(case), vars(outcome)], default=float))


def forget_old_cases() -> None:
    """Delete what has not been added to for a month."""
    with suppress(OSError):
        for file in cache_folder().glob("cases-*.jsonl"):
            if file.stat().st_mtime < time.time() - _KEPT_DAYS * 86400:
                file.unlink()
