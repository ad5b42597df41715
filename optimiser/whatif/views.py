"""Runs a study's what-if plan, and gathers the tables and charts."""

from optimiser.running.runner import Runner
from optimiser.study import Study
from optimiser.whatif.nines import nines
from optimiser.whatif.scenarios import scenarios, sweep
from optimiser.whatif.sensitivity import sensitivity
from optimiser.whatif.uncertainty import uncertainty
from problems.exhibits import Exhibit, Table
from problems.formatting import show
from problems.result import Result


def what_ifs(study: Study, base: Result, runner: Runner) -> tuple[list[Exhibit], list[str]]:
    """The exhibits of every what-if key that the study has, and warnings about them."""
    plan, exhibits = study.plan, list[Exhibit]()
    if plan.scenarios:
        exhibits += scenarios(plan.scenarios, base, runner)
    if plan.sweep:
        exhibits += sweep(plan.sweep, base, runner)
    if plan.uncertainty:
        exhibits += uncertainty(plan.uncertainty, base, runner)
    if plan.sensitivity:
        exhibits += nines(base, runner)
        exhibits += sensitivity(plan.sensitivity, study, base, runner)
    warnings = list(runner.warnings)
    for table in (exhibit for exhibit in exhibits if isinstance(exhibit, Table)):
        if failed := [row for row in table.rows if row.get("status") == "error"]:
            warnings.append(
                f'{len(failed):,} of the {len(table.rows):,} cases in the table "{table.key}" '
                f"could not be solved. The first: {failed[0]['note']}"
            )
        warned = [row for row in table.rows if row.get("warnings")]
        if warned and table.key != "uncertainty":
            case = show(warned[0][table.columns[0].key], "text")
            warnings.append(
                f'Cases in the table "{table.key}" have warnings of their own, {len(warned):,} of '
                f"{len(table.rows):,}. The first ({case}): {warned[0]['warnings']}"
            )
    return exhibits, warnings
