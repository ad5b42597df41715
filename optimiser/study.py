"""Loading a study: read it, change it as asked, and check it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from optimiser.reading.checking import COMMON_KEYS, cautions, check
from optimiser.reading.draft import Draft
from optimiser.reading.shapes import tables_of
from optimiser.reading.study_file import Source, StudyFile, read_study
from optimiser.whatif.changes import apply
from optimiser.whatif.plan import Plan, Planner
from problems import study as kinds
from problems.errors import Fault, StudyError, quoted
from problems.kinds import kind_named


@dataclass(frozen=True)
class Study:
    """A checked study, ready to solve. `inputs` holds its keys and tables in base units."""

    kind: str
    warnings: tuple[str, ...]
    inputs: kinds.Study = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    draft: Draft = field(repr=False)
    plan: Plan = field(repr=False)


def load(source: Source, changes: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study file, or a dict whose tables may be DataFrames.

    `changes` maps what-if paths to new values, as `--set` does. Raises `StudyError` with
    everything that is wrong.
    """
    changes = changes or {}
    if not isinstance(changes, Mapping) or not all(isinstance(path, str) for path in changes):
        message = f'{quoted(changes)} is not a dict like {{"at_most.cost": 9000}}.'
        raise StudyError(Fault(("changes",), message))
    read = read_study(source, changes)
    faults = [fault for faults in read.faults.values() for fault in faults]
    draft = read.draft if faults else _changed(read, changes)
    try:
        inputs = check(draft) if not faults else _check_the_rest(read)
    except StudyError as error:
        faults += error.faults
    planner = Planner(draft, read.sources)
    plan = Plan() if read.faults or not read.what_ifs else planner.plan(read.what_ifs)
    if faults or planner.faults:
        raise StudyError(*faults, *planner.faults)
    warnings = (*read.sources.warnings, *cautions(draft, inputs))
    return Study(draft.kind, warnings, inputs, tuple(read.sources.files), draft, plan)


def _changed(read: StudyFile, changes: Mapping[str, Any]) -> Draft:
    draft, faults = read.draft, []
    tables = tables_of(kind_named(draft.kind).study)
    for path, written in changes.items():
        if path in tables or path.partition(".")[0] in COMMON_KEYS:
            continue  # these were changed before reading
        try:
            draft = apply(draft, [(path, Planner(draft, read.sources).value((), path, written))])
        except ValueError as error:
            faults.append(Fault((path,), str(error), f"the change to {quoted(path)}"))
    if faults:
        raise StudyError(*faults)
    return draft


def _check_the_rest(read: StudyFile) -> kinds.Study:
    """Find the faults of form in what could be read, which do not follow from what could not."""
    try:
        return check(read.draft, across=False)
    except StudyError as error:
        raise StudyError(
            *(f for f in error.faults if f.at and f.at[0] not in read.faults)
        ) from None
