"""The designs that no other beats: cost against reliability, or over the measures named."""

from problems.pacing import OutOfTimeError, time_limit_of
from problems.redundancy import formulation
from problems.redundancy.listing import TooManyOptionsError, depends_on_ceilings, list_options
from problems.redundancy.options import StageOptions
from problems.redundancy.search import can_search, is_coupled
from problems.redundancy.study import RedundancyStudy
from problems.redundancy.variants import variants_of
from problems.result import Frontier
from problems.selection import TradeOff, trade_off
from problems.study import Options


def frontier_of(study: RedundancyStudy, options: StageOptions, run: Options) -> Frontier:
    """The frontier; `options` are those that were listed for the study's own limits."""
    caveat = ""
    if not study.frontier and "cost" in study.at_most and depends_on_ceilings(study.plant):
        options, caveat = _with_cost_lifted(study, options)
    families = formulation.searched_families(study, options)
    try:
        with time_limit_of(run):
            front = _trade_off(study, options, families, run)
    except OutOfTimeError:
        note = "The time limit passed before the options of the frontier were all worked out."
        return Frontier(study.frontier or ("cost", families[0]), (), note)
    points = variants_of(study, options, front.choices, families, ranked=False)
    return Frontier(front.axes, points, " ".join(filter(None, (front.note, caveat))))


def _trade_off(
    study: RedundancyStudy, options: StageOptions, families: list[str], run: Options
) -> TradeOff:
    named = study.frontier or ()
    if is_coupled(study) or "mttf" in (*named, families[0]):
        from problems.redundancy.coupled import frontier as coupled

        system = formulation.system_of(study, options, families)
        return coupled.trade_off(system, study.goal, run, named)
    return trade_off(formulation.menu_of(study, options), study.goal, run, named)


def _with_cost_lifted(study: RedundancyStudy, fitted: StageOptions) -> tuple[StageOptions, str]:
    try:
        options = list_options(study.plant, {n: v for n, v in study.at_most.items() if n != "cost"})
        if can_search(study, options):
            return options, ""
    except TooManyOptionsError:
        pass
    return (
        fitted,
        "Above the limit on cost there are too many options to list, so points may be missing.",
    )
