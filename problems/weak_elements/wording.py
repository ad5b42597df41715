"""The answer in words: the headline and the assumptions."""

from problems.formatting import listing, show
from problems.load_characteristic.wording import BAND_ASSUMPTION, SLOPE_ASSUMPTION
from problems.result import Variant
from problems.weak_elements.survey import Survey


def decision(best: Variant, baseline: Variant) -> str:
    """What the best plan replaces, for how much, and what that does to the expected loss."""
    now, then = (_rounded(plan.measures["expected_loss"]) for plan in (baseline, best))
    if not best.design:
        return f"Replace nothing: the expected loss stays at {now}."
    cost = show(best.measures["cost"], "money")
    return f"{best.label} for {cost}: the expected loss falls from {now} to {then}."


def _rounded(loss: float | None) -> str:
    return show(round(loss) if loss and loss >= 1000 else float(f"{loss:.4g}"))


def finding(state: Survey) -> str:
    """The weak feeders, the one likeliest to fail, and any alarms."""
    fleet = state.fleet
    first = fleet.ranking[0]
    chance = show(float(fleet.failure_probability[first]), "share")
    text = f"{fleet.feeders[first]} is the likeliest to fail ({chance})."
    if not fleet.failure_probability[first]:
        text = "No feeder can fail within the horizon."
    if state.weak:
        weak = "feeders are" if state.weak[1:] else "feeder is"
        best, tie = state.groupings[0], ""
        if best.nearly_tied and (rivals := state.named(best.cluster == 1)):
            tie = f", nearly tied with {listing(rivals, 3)}"
        text = f"The weak {weak} {listing(state.weak)}{tie}; {text}"
    if alarmed := dict.fromkeys(fleet.elements[alarm.index].label for alarm in fleet.alarms):
        text += f" Readings are beyond hard limits for {listing(list(alarmed), 2)}."
    return text


def assumptions(state: Survey) -> list[str]:
    """Those of the models that this study calls for."""
    study = state.study
    by_condition = [e for e in study.elements if e.likelihood_failure is None]
    notes = {
        "A feeder fails when any of its elements does, and elements fail independently. "
        "A feeder's loss counts once, however many of its elements fail.": True,
        f"Probabilities are for a horizon of {show(study.horizon, 'hours')}.": any(
            e.lifetime for e in study.elements
        ),
        "CDF values are taken as given, so they set their own horizon.": any(
            e.cdf_now is not None for e in study.elements
        ),
        "A condition S multiplies the odds of failure by "
        f"exp({study.cable_model.sensitivity:g}·(0.5 - S)). This is a stand-in, whose default was "
        "fitted to four cables; give likelihoods where they are known.": any(
            e.condition is not None or e.has_readings for e in by_condition
        ),
        "Cables are scored by fuzzy rules. Four of the five default widths are our own choices, "
        'and by default up to about 120 °C counts as normal: set "cable_model" to suit.': any(
            e.has_readings for e in study.elements
        ),
        "A replaced element starts at age 0 with no evidence on its condition; one given only by "
        "CDF values then cannot fail within the horizon. Losses after the horizon are not "
        "counted.": bool(study.goal.objective),
        "The weak cluster is the one likeliest to fail at its centre. It is relative to the other "
        "feeders, and takes no account of consequences.": bool(state.groupings),
        BAND_ASSUMPTION: bool(state.fits),
        SLOPE_ASSUMPTION: bool(state.fits),
    }
    return [note for note, applies in notes.items() if applies]
