"""From a load-characteristic study to its result."""

import time
from dataclasses import replace
from pathlib import Path

from problems.errors import Fault, StudyError
from problems.load_characteristic import wording
from problems.load_characteristic.exhibits import exhibits
from problems.load_characteristic.fitting import fit_study
from problems.load_characteristic.study import LoadCharacteristicStudy
from problems.result import Result, SolverRun
from problems.study import Options

_MOST_EXPORTED_VOLTAGES = 100_000


def solve(study: LoadCharacteristicStudy, options: Options) -> Result:
    """Fit every band, and give the slope of each band of Q."""
    from problems.load_characteristic.exact import optimum  # Pyomo is slow to import

    began, wanted = time.perf_counter(), study.samples()
    fits, slopes = fit_study(study, wanted, options, optimum)
    searched, gap = options.solver == "ga", max(fit.gap for fit in fits)
    result = Result(
        kind=study.kind,
        status="feasible" if searched else "optimal",
        solver=SolverRun("ga" if searched else "highs", time.perf_counter() - began, gap),
        headline=wording.headline(fits, slopes, searched),
        measures=study.measures,
        summary={
            "width": sum(fit.width for fit in fits),
            "undetermined": sum(slope.sign == "undetermined" for slope in slopes),
            "lowest_slope": min(slope.at.slope for slope in slopes),
            "highest_slope": max(slope.at.slope for slope in slopes),
        }
        if slopes
        else {"width": sum(fit.width for fit in fits)},
        warnings=wording.warnings(study, fits, slopes),
        assumptions=wording.assumptions(fits, slopes),
        make_exhibits=lambda: exhibits(fits, slopes, searched),
        terminal_tables=("slopes", "fits") if slopes else ("fits",),
    )
    if len(fits) == len(wanted):
        return result
    cut = f"The time limit passed after {len(fits):,} of {len(wanted):,} bands."
    return replace(
        result,
        status="unknown",
        solver=replace(result.solver, gap=None),
        headline=f"{cut} The tables hold only those; allow more time for the rest.",
        summary={},
    )


def export(study: LoadCharacteristicStudy, path: Path) -> None:
    """Write the linear programmes of all bands as one, numbered as the rows of table `fits`."""
    from problems.load_characteristic.exact import write_bands

    measured = study.samples()
    if (count := sum(len(set(s.voltage.tolist())) for s in measured)) > _MOST_EXPORTED_VOLTAGES:
        message = f"{count:,} distinct voltages; the most to export is {_MOST_EXPORTED_VOLTAGES:,}."
        raise StudyError(Fault(("measurements",), message))
    write_bands([(samples, study.is_bounded(samples)) for samples in measured], path)
