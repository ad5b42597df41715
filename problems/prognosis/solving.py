"""From a prognosis study to its result."""

import time
from collections.abc import Sequence

from problems.measures import Measures
from problems.prognosis import wording
from problems.prognosis.assessment import Assessment, assess
from problems.prognosis.exhibits import exhibits
from problems.prognosis.study import PrognosisStudy
from problems.result import Result, SolverRun
from problems.study import Options


def solve(study: PrognosisStudy, options: Options) -> Result:
    """Assess every series, and rank them riskiest first."""
    started, bounds = time.perf_counter(), study.bounds()
    ranked = []
    for record in study.readings.records():
        ranked.append(assess(study, record, bounds[record.name]))
        if options.progress and len(ranked) % 200 == 0:
            options.progress(f"{len(ranked):,} of {len(bounds):,} series")
    ranked.sort(key=lambda one: one.urgency)
    return Result(
        kind="prognosis",
        status="evaluated",
        solver=SolverRun(study.method, time.perf_counter() - started),
        headline=wording.headline(study, ranked),
        goal=study.goal,
        measures=study.measures,
        summary=_summary(ranked),
        warnings=list(wording.warnings(study, ranked)),
        assumptions=list(wording.assumptions(study, ranked)),
        make_exhibits=lambda: exhibits(study, ranked),
        terminal_tables=("series",),
    )


def _summary(ranked: Sequence[Assessment]) -> Measures:
    """The worst of each measure over all series."""
    starts = [one.latest_start for one in ranked if one.latest_start is not None]
    return {
        "risk": max((one.risk for one in ranked if one.risk is not None), default=None),
        "time_to_failure": min((one.hours[1] for one in ranked if one.hours), default=None),
        "latest_start": min(starts, default=None),
        "alarms": sum(bool(one.drift and one.drift.alarm) for one in ranked),
    }
