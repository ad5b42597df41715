"""The answer in words: the headline, the warnings and the assumptions."""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_DOWN, Context

import numpy as np

from problems.errors import quoted
from problems.formatting import listing, show
from problems.prognosis.assessment import Assessment, State, fewest_readings, is_beyond
from problems.prognosis.study import PrognosisStudy


def headline(study: PrognosisStudy, ranked: Sequence[Assessment]) -> str:
    """The series to attend to first and by when, or that none needs it."""
    due = [one for one in ranked if _is_due(one)]
    first = min(due, key=_time_to_act, default=ranked[0])
    name = "The parameter" if study.readings.names == ("value",) else quoted(first.record.name)
    counts = {state: sum(one.state is state for one in ranked) for state in State}
    others = _tally(counts) if len(ranked) > 1 else ""
    if first.state is State.BEYOND:
        return f"{name} is already beyond its limit: act now.{others}"
    if due and first.hours:
        return f"{_outlook(name, first.state, first.hours)}{_advice(study, first)}{others}"
    doubt = " But a last reading is beyond the limit: measure again."
    return _all_quiet(study, ranked, name) + doubt * any(map(_ends_beyond, ranked))


def _is_due(one: Assessment) -> bool:
    """Whether it is expected to meet a limit, or is too likely to for the accepted risk."""
    return bool(one.hours and (math.isfinite(one.hours[1]) or (one.latest_start or 0) < 0))


def _time_to_act(one: Assessment) -> float:
    """A remote risk may rank a series above one that must be attended to much sooner."""
    if one.latest_start is not None:
        return max(one.latest_start, 0.0)
    return one.hours[0] if one.hours else math.inf


def _ends_beyond(one: Assessment) -> bool:
    """Whether only the last reading or two, and not the fitted line, are beyond a limit."""
    is_judged = one.state not in (State.BEYOND, State.TOO_FEW)
    return is_judged and is_beyond(one.record.values[-1], one.bounds)


def _all_quiet(study: PrognosisStudy, ranked: Sequence[Assessment], name: str) -> str:
    states, others = {one.state for one in ranked}, len(ranked) > 1
    if states == {State.STEADY}:
        return f"No drift is detected{f' in any of the {len(ranked):,} series' if others else ''}."
    if states == {State.TOO_FEW}:
        return f"There are too few readings to judge: the method needs {fewest_readings(study):,}."
    if others:
        return f"None of the {len(ranked):,} series is seen heading for its limit."
    return f"{name} is not seen heading for its limit: {ranked[0].state}."


def _tally(counts: dict[State, int]) -> str:
    heading, beyond = counts[State.DRIFTING] + counts[State.TREND], counts[State.BEYOND]
    failed = f" and {beyond:,} beyond one" if beyond else ""
    verb = "is" if heading == 1 else "are"
    return f" Of {sum(counts.values()):,} series, {heading:,} {verb} heading for a limit{failed}."


def _outlook(name: str, state: State, hours: tuple[float, float, float]) -> str:
    low, middle, high = hours
    if math.isinf(middle):
        return f"{name} is not seen heading for its limit, but that cannot be ruled out."
    end = _rough_hours(high) if math.isfinite(high) else "never"
    verb = "has no clear drift, but may reach" if state is State.UNCLEAR else "reaches"
    return (
        f"{name} {verb} its limit about {_rough_hours(middle)} after the last reading "
        f"(90 % interval {_rough_hours(low)} to {end})."
    )


def _rough_hours(hours: float) -> str:
    """A time left for a sentence, rounded down to three digits."""
    return show(float(Context(3, ROUND_DOWN).create_decimal(f"{hours:.6e}")), "hours")


def _advice(study: PrognosisStudy, first: Assessment) -> str:
    if first.latest_start is None:
        if first.risk is None:
            return ""
        return f" Maintenance begun now has a risk of {show(first.risk, 'risk')} of being late."
    allowed = show(study.at_most["risk"], "share")
    if first.latest_start < 0:
        risk = round(first.risk, 3) if first.risk and first.risk > 0.99 else first.risk
        now = "" if risk is None else f"{show(risk, 'share')}, "
        return f" Start maintenance now: the risk of being late is already {now}above {allowed}."
    by = study.readings.moment(first.record.times[-1] + first.latest_start)
    date = f" (by {by[:16]})" if isinstance(by, str) else ""
    within = _rough_hours(first.latest_start)
    return f" Start maintenance within {within}{date} to keep the risk of being late to {allowed}."


def warnings(study: PrognosisStudy, ranked: Sequence[Assessment]) -> Iterator[str]:
    """Each doubt once, with the series it concerns."""
    newest = max(one.record.times[-1] for one in ranked if len(one.record.times))
    checks: dict[str, Callable[[Assessment], object]] = {
        f"Too few readings to judge, since the method needs {fewest_readings(study):,}": (
            lambda one: one.state is State.TOO_FEW
        ),
        "The last reading is beyond the limit, though the fitted line is not; measure again": (
            _ends_beyond
        ),
        "The last reading is far from those before it and was left out; measure again": (
            lambda one: one.drift and len(one.record.times) - 1 in one.drift.strays
        ),
        "There is no drift, but the level is too close to the limit to tell it is within": (
            lambda one: one.is_close
        ),
        "Signs of a drift that fall short of an alarm; keep watching": (
            lambda one: study.method == "best" and one.drift and one.drift.suspect
        ),
        'The record as a whole shows a drift that is too slow for the window to see; use "best"': (
            lambda one: study.method != "best" and one.drift and one.drift.suspect
        ),
        "The course changed more than once, as after a repair, along a curve or in a cycle. The "
        "forecast follows the latest slope, and is too hopeful if that goes on steepening": (
            lambda one: one.drift and len(one.drift.changes) > 1
        ),
        "Readings with the same time were averaged": lambda one: one.record.merged,
        "The readings stop well before those of other series, and times left count from then": (
            lambda one: one.drift and _is_stale(one, newest)
        ),
        f'"{study.method}" takes readings as evenly spaced, and these are not; use "best"': (
            lambda one: study.method != "best" and one.drift and _is_uneven(one)
        ),
    }
    for message, applies in checks.items():
        if names := [quoted(one.record.name) for one in ranked if applies(one)]:
            yield f"{message}." if len(ranked) == 1 else f"{message}: {listing(names, 6)}."
    if study.method == "linear":
        yield (
            '"linear" fits one line across the start of a drift, so soon after an alarm it '
            'promises about twice the time there is. Decide by "best".'
        )


def _is_stale(one: Assessment, newest: float) -> bool:
    times = one.record.times
    return bool(newest - times[-1] > 10 * (times[-1] - times[0]) / (len(times) - 1))


def _is_uneven(one: Assessment) -> bool:
    intervals = np.diff(one.record.times)
    return bool(intervals.max() > 1.5 * intervals.min())


def assumptions(study: PrognosisStudy, ranked: Sequence[Assessment]) -> Iterator[str]:
    """What the method takes for granted."""
    yield (
        "A drift goes on in a straight line, and failure comes when that line, not a single noisy "
        "reading, meets the limit. Times left count from each series' last reading."
    )
    expected = show(len(ranked) * study.false_alarm, "risk")
    many = f" If all {len(ranked):,} were healthy, up to {expected} would alarm on average."
    yield (
        f"A healthy series alarms with a chance of about {show(study.false_alarm, 'share')} "
        f"in 1,000 readings, or in the whole of a longer record.{many if len(ranked) > 1 else ''}"
    )
    if study.method == "best":
        strays = sum(len(one.drift.strays) for one in ranked if one.drift)
        yield (
            "The noise is Gaussian, of constant size, and may be correlated from one reading to "
            "the next. Daily and seasonal cycles are not modelled. "
            f"Stray readings left out: {strays:,}."
        )
    else:
        yield (
            "The noise is Gaussian and independent, with no stray readings; where it is "
            "correlated, most healthy series may alarm. The forecast uses the "
            f"last {study.window:,} readings, and the risk takes its time to failure as certain."
        )
    if study.maintenance_time is None:
        yield 'No "maintenance_time" is given, so series are ranked by their time to failure.'
