"""Answer a load-characteristic study."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from problems.errors import Fault, StudyError
from problems.formatting import listing, show
from problems.load_characteristic.exhibits import exhibits
from problems.load_characteristic.fitting import Fit, Slope, fit_study, fit_warnings
from problems.load_characteristic.study import LoadCharacteristicStudy
from problems.result import Result, SolverRun
from problems.study import Options

BAND_ASSUMPTION = (
    "A band is the narrowest set of parabolas that holds every sample, so a single wrong reading "
    "widens it. It is not a prediction interval: new samples can fall outside it."
)
SLOPE_ASSUMPTION = (
    "The slope is that of the parabola which takes the same share of each half-width to reach the "
    "operating point. Its ranges show what the samples allow; they are not confidence intervals."
)
_BOUNDS_ASSUMPTION = "The centres are kept within the published bounds."
_MOST_EXPORTED_VOLTAGES = 100_000


def solve(study: LoadCharacteristicStudy, options: Options) -> Result:
    """Fit every band, and give the slope of each band of Q."""
    from problems.load_characteristic.exact import optimum  # Pyomo is slow to import

    began, wanted = time.perf_counter(), study.samples()
    fits, slopes = fit_study(study, wanted, options, optimum)
    searched, gap = options.solver == "ga", max(fit.gap for fit in fits)
    if searched:
        how = f"The genetic search's bands are at most {show(gap, 'share')} wider than the LP's."
    else:
        within = " within the coefficient bounds" * any(fit.bounded for fit in fits)
        how = f"Each band is the narrowest{within} that holds its samples."
    result = Result(
        kind=study.kind,
        status="feasible" if searched else "optimal",
        solver=SolverRun("ga" if searched else "highs", time.perf_counter() - began, gap),
        headline=f"{_headline(fits, slopes)} {how}",
        measures=study.measures,
        summary={
            "width": sum(fit.width for fit in fits),
            "undetermined": sum(slope.sign == "undetermined" for slope in slopes),
            "lowest_slope": min(slope.at.slope for slope in slopes),
            "highest_slope": max(slope.at.slope for slope in slopes),
        }
        if slopes
        else {"width": sum(fit.width for fit in fits)},
        warnings=fit_warnings(study, fits, slopes),
        assumptions=[
            BAND_ASSUMPTION,
            *([_BOUNDS_ASSUMPTION] if any(fit.bounded for fit in fits) else []),
            *([SLOPE_ASSUMPTION] if slopes else []),
        ],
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


def _headline(fits: Sequence[Fit], slopes: Sequence[Slope]) -> str:
    if not slopes:
        feeders = listing([fit.samples.feeder for fit in fits])
        return f'P(U) is fitted for {feeders}. There is no "q", so there is no slope dQ/dU.'
    named = {
        sign: [_with_range(s) for s in slopes if s.sign == sign]
        for sign in ("negative", "positive")
    }
    unsettled = [s.samples.feeder for s in slopes if s.sign == "undetermined"]
    driven = [s.samples.feeder for s in slopes if s.load_driven]
    shaped = [f.samples.feeder for f in fits if f.samples.quantity == "q" and f.is_shaped_by_bounds]
    sentences = (
        ("dQ/dU is negative, which is unfavourable, on {}.", named["negative"]),
        ("dQ/dU is positive, which is favourable, on {}.", named["positive"]),
        ("The data do not settle the sign of dQ/dU on {}.", unsettled),
        ("The load is driving the voltage on {}.", driven),
        ("The coefficient bounds, more than the samples, shape the slope on {}.", shaped),
    )
    return " ".join(text.format(listing(names, 5)) for text, names in sentences if names)


def _with_range(slope: Slope) -> str:
    low, high = slope.span
    return f"{slope.samples.feeder} ({slope.at.slope:.3g} pu, range {low:.3g} to {high:.3g})"
