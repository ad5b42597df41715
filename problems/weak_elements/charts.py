"""The charts of a weak-elements result, readable with five feeders or five thousand."""

import numpy as np

from problems.exhibits import Axis, Chart, Mark, Series
from problems.weak_elements.clusters import weak_share
from problems.weak_elements.failure import probability
from problems.weak_elements.survey import Survey
from solvers.arrays import Bools, Floats

_MOST_POINTS_PER_CLUSTER = 1000
_MOST_NAMED = 20
_PROBABILITY = Axis("Failure probability (%)")


def plane_chart(survey: Survey) -> Chart:
    """The feeders by slope and failure probability, coloured by cluster."""
    best = survey.groupings[0] if survey.groupings else None
    groups = {"Feeders": survey.fleet.ranking}
    if best:
        names = np.array(best.names)[best.cluster]
        groups = {
            name.capitalize(): [i for i in survey.fleet.ranking if names[i] == name]
            for name in best.names
        }
    series, caption = [], "Left of the line, reactive demand rises as voltage falls."
    for name, members in groups.items():
        drawn = members[:: len(members) // _MOST_POINTS_PER_CLUSTER + 1]
        slopes, chances = survey.points[drawn].T
        labels = [survey.fleet.feeders[i] for i in drawn]
        series.append(Series(name, slopes.tolist(), _per_cent(chances), "points", labels=labels))
    if (count := sum(len(each.x) for each in series)) < len(survey.points):
        caption += f" {count:,} of {len(survey.points):,} feeders are drawn."
    return Chart(
        "Feeders by slope and failure probability",
        Axis("dQ/dU over |Q|" if survey.study.relative_slope else "dQ/dU (pu)"),
        _PROBABILITY,
        tuple(each for each in series if each.x),
        marks=(Mark("x", 0.0),),
        caption=caption,
    )


def stability_chart(survey: Survey) -> Chart:
    """How often each candidate is weak, as the start, the scaling and the slopes change."""
    scalings = ("Standardised", "Raw")[:: 1 if survey.study.standardise else -1]
    shares = {f"{scalings[0]}, random starts": weak_share(survey.groupings)}
    if survey.other_groupings:
        shares[f"{scalings[1]}, random starts"] = weak_share(survey.other_groupings)
    if survey.weak_share_over_slopes is not None:
        shares["Slopes drawn within their ranges"] = survey.weak_share_over_slopes
    ever = np.any(list(shares.values()), axis=0)
    few = len(ever) <= _MOST_NAMED
    drawn = [i for i in survey.fleet.ranking if few or ever[i]]
    caption = "A feeder at 100 % throughout is weak however the clustering is done."
    if len(drawn) > _MOST_NAMED:
        return _stability_in_counts(survey.groupings[0].weak, shares)
    names = [survey.fleet.feeders[i] for i in drawn]
    return Chart(
        "How stable the weak set is",
        Axis("Feeder", "category"),
        Axis("Runs in which the feeder is weak (%)"),
        tuple(
            Series(name, names, _per_cent(share[drawn]), "bars") for name, share in shares.items()
        ),
        horizontal=True,
        caption=caption if few else f"{caption} Feeders that are never weak are left out.",
    )


def _stability_in_counts(weak: Bools, shares: dict[str, Floats]) -> Chart:
    """The same where there are too many candidates to name."""
    share = np.array(list(shares.values()))
    fates = {
        "Weak in every run": weak & (share == 1),
        "Weak in some runs": weak & (share > 0) & (share < 1),
        "Weak in no run": weak & (share == 0),
        "Other feeders, weak in some or all": ~weak & (share > 0),
    }
    return Chart(
        "How stable the weak set is",
        Axis("", "category"),
        Axis("Feeders"),
        tuple(
            Series(name, list(shares), among.sum(axis=1).tolist(), "bars")
            for name, among in fates.items()
        ),
        stacked=True,
        horizontal=True,
        caption=f"What becomes of the {weak.sum():,} weak feeders when the clustering is done "
        "otherwise, and how many others join them.",
    )


def drivers_chart(survey: Survey) -> Chart:
    """The likeliest elements to fail on the weak feeders, or on all if there is no weak set."""
    fleet, weak = survey.fleet, set(survey.weak)
    likeliest = np.argsort(-fleet.hazard, kind="stable").tolist()
    rows = [row for row in likeliest if not weak or fleet.elements[row].feeder in weak]
    drawn = rows[:_MOST_NAMED]
    names = [fleet.elements[row].label for row in drawn]
    cut = f" These are the first {len(drawn)} of {len(rows):,}." if len(rows) > len(drawn) else ""
    return Chart(
        "Elements that drive the weak set" if weak else "Elements likeliest to fail",
        Axis("Element", "category"),
        _PROBABILITY,
        (
            Series(
                "Given its condition", names, _per_cent(probability(fleet.hazard[drawn])), "bars"
            ),
            Series("From age alone", names, _per_cent(probability(fleet.prior[drawn])), "points"),
        ),
        horizontal=True,
        caption=f"A bar that passes its point is an element in worse condition than its age.{cut}",
    )


def _per_cent(shares: Floats) -> list[float | None]:
    return list((100 * shares).tolist())
