"""Solving a study: the base case, then its what-if cases and its check by simulation."""

import numbers
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path

from optimiser.files import check_destination, replacing
from optimiser.interrupts import watching
from optimiser.reading.study_file import Source
from optimiser.result import Result
from optimiser.study import Study, load
from problems import result
from problems.errors import Fault, StudyError, quoted, refusal, suggestion
from problems.exhibits import Exhibit, Table
from problems.formatting import listing
from problems.kinds import kind_named
from problems.study import Options

MOST_VARIANTS = 10_000


def solve(
    study: Study | Source,
    solver: str = "auto",
    top: int = 10,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    verify: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Find the `top` best designs of a study, and run its what-if cases.

    `time_limit` is in seconds, for each search. `verify` checks the best designs by simulation.
    What-if cases run in `jobs` local processes, or on the Dask cluster at `scheduler`, and are
    kept on disk unless `cache` is false. `progress` is called with a line of text in long runs.
    """
    loaded = study if isinstance(study, Study) else load(study)
    options = Options(solver, top, time_limit, seed, progress)
    _check_options(loaded, options, jobs)
    kind = kind_named(loaded.kind)
    exhibits: list[Exhibit] = []
    warnings: list[str] = []
    with watching() as interrupted, _placing_faults(loaded):
        if loaded.plan:
            from optimiser.running.runner import Runner
            from optimiser.whatif.views import what_ifs

            with Runner(loaded.draft, options, jobs, scheduler, cache, interrupted) as runner:
                base = kind.solve(loaded.inputs, options)
                if not interrupted.is_set():
                    exhibits, warnings = what_ifs(loaded, base, runner)
        else:
            base = kind.solve(loaded.inputs, options)
            if scheduler:
                warnings.append("The study has no what-if cases, so the scheduler was not used.")
        if interrupted.is_set() and (loaded.plan or verify):
            warnings.append("The run was interrupted before its what-if cases or simulation.")
        elif verify:
            exhibits += _verified(loaded, base, options, warnings)
    return _public(loaded, base, options, exhibits, warnings)


def export(study: Study | Source, path: str | os.PathLike[str]) -> None:
    """Write a study's optimisation model as LP or MPS, by the path's suffix."""
    loaded, file = study if isinstance(study, Study) else load(study), Path(path)
    write = kind_named(loaded.kind).export
    if write is None:
        raise StudyError(Fault((), f"a {loaded.kind} study has no linear model to export."))
    if file.suffix not in (".lp", ".mps"):
        raise refusal(str(file), "a model is written as .lp or .mps.")
    check_destination(file, loaded.files)
    with _placing_faults(loaded), replacing(file) as temporary:
        write(loaded.inputs, temporary)


def _check_options(study: Study, options: Options, jobs: int | None) -> None:
    faults = []
    solvers = kind_named(study.kind).solvers
    if options.solver not in solvers:
        hint = suggestion(str(options.solver), solvers)
        message = f"{quoted(options.solver)} does not solve a {study.kind} study.{hint}"
        faults.append(Fault(("solver",), message))
    for name, value, least, most in (
        ("top", options.top, 1, MOST_VARIANTS),
        ("seed", options.seed, 0, 2**32 - 1),
        ("jobs", 1 if jobs is None else jobs, 1, 1024),
    ):
        if not isinstance(value, numbers.Integral) or not least <= value <= most:
            message = f"{quoted(value)} is not a whole number from {least} to {most:,}."
            faults.append(Fault((name,), message))
    limit = options.time_limit
    if limit is not None and not (isinstance(limit, numbers.Real) and 0 < limit < 1e9):
        faults.append(Fault(("time limit",), f"{quoted(limit)} is not a positive time in seconds."))
    if options.progress and not callable(options.progress):
        message = f"{quoted(options.progress)} is not a function, such as print."
        faults.append(Fault(("progress",), message))
    if faults:
        raise StudyError(*faults)


@contextmanager
def _placing_faults(study: Study) -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise StudyError(*map(study.draft.placed, error.faults)) from None


def _verified(
    study: Study, base: result.Result, options: Options, warnings: list[str]
) -> Sequence[Exhibit]:
    simulate = kind_named(study.kind).verify
    if simulate is None:
        warnings.append(f"Nothing was verified: a {study.kind} study has no process to simulate.")
        return ()
    if not base.variants:
        warnings.append("Nothing was verified: there is no design to simulate.")
        return ()
    exhibits = simulate(study.inputs, base.variants, options)
    tables = (e for e in exhibits if isinstance(e, Table) and e.key == "verification")
    rows = [row for table in tables for row in table.rows if row["agrees"] is False]
    if rows:
        where = listing([f"the {row['measure']} of rank {row['rank']}" for row in rows])
        warnings.append(f"The simulation disagrees with the model on {where}. Do not rely on it.")
    return exhibits


def _public(
    study: Study,
    base: result.Result,
    options: Options,
    exhibits: list[Exhibit],
    warnings: list[str],
) -> Result:
    def make_provenance() -> result.Provenance:
        from optimiser.provenance import provenance

        return provenance(study, options)

    values = {field.name: getattr(base, field.name) for field in fields(base)}
    values["title"] = study.inputs.title or base.title
    values["warnings"] = list(dict.fromkeys([*study.warnings, *base.warnings, *warnings]))
    values["what_ifs"] = [*base.what_ifs, *exhibits]
    values["make_provenance"] = make_provenance
    return Result(**values, input_files=tuple(file.absolute() for file in study.files))
