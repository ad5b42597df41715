"""The prognosis of one series: its state, the time left and the risk."""

import math
from dataclasses import dataclass
from enum import StrEnum

from problems.prognosis import published
from problems.prognosis.drift import Drift
from problems.prognosis.forecast import INTERVAL, Outlook, TimeLeft
from problems.prognosis.records import Record
from problems.prognosis.study import Bounds, PrognosisStudy
from solvers.drift.bend_fit import FEWEST_SAMPLES, Fit

#: This many last readings beyond a limit settle it, whatever line was fitted.
_LAST_READINGS = 3
#: The forecast of `best` does not resolve a smaller risk, which is given as 0.
_LEAST_RISK = 1e-9


class State(StrEnum):
    """What a series is doing, from the most pressing to the least."""

    BEYOND = "already beyond the limit"
    DRIFTING = "drifting towards the limit"
    TREND = "on its normal trend towards the limit"
    UNCLEAR = "changed, with no clear drift since"
    AWAY = "drifting away from the limit"
    UNCONFIRMED = "alarm not borne out"
    TOO_FEW = "too few readings"
    STEADY = "no drift"


@dataclass(frozen=True)
class Forecast:
    """The time to failure with its 90 % interval, and the law that risks are taken over."""

    low: float
    middle: float
    high: float
    time_left: TimeLeft


@dataclass(frozen=True)
class Assessment:
    """One series' answer. Times left count from its last reading."""

    record: Record
    bounds: Bounds
    state: State
    drift: Drift | None = None
    slope: float | None = None
    hours: tuple[float, float, float] | None = None
    risk: float | None = None
    latest_start: float | None = None
    #: A series without drift whose level may be beyond the limit.
    is_close: bool = False

    @property
    def urgency(self) -> tuple[float, ...]:
        """Sorts the riskiest first, and equal risks by the time left."""
        low, middle, _ = self.hours or (math.inf,) * 3
        return -(self.risk or 0), middle, low, list(State).index(self.state)


def fewest_readings(study: PrognosisStudy) -> int:
    """The shortest record that the study's method can judge."""
    return FEWEST_SAMPLES if study.method == "best" else study.window


def is_beyond(value: float, bounds: Bounds) -> bool:
    """Whether a value has reached either limit."""
    lower, upper = bounds
    return (lower is not None and value <= lower) or (upper is not None and value >= upper)


def assess(study: PrognosisStudy, record: Record, bounds: Bounds) -> Assessment:
    """Detect, forecast and weigh the risk for one series."""
    if len(record.times) < fewest_readings(study):
        if len(record.times) and is_beyond(record.values[-1], bounds):
            return _failed(study, record, bounds, None, None)
        return Assessment(record, bounds, State.TOO_FEW)
    drift = _find_drift(study, record)
    outlook = Outlook(drift.fit, float(record.times[-1]))
    slopes = outlook.slope()
    has_line = bool(drift.changes) or study.normal == "trend"
    slope = float(drift.fit.weights @ drift.fit.line[:, 1]) if has_line else None
    last = record.values[-_LAST_READINGS:]
    if is_beyond(outlook.level()[1], bounds) or all(is_beyond(value, bounds) for value in last):
        return _failed(study, record, bounds, drift, slope)
    ahead = forecast(drift.fit, outlook, bounds)
    state = _state(drift, slopes[0] * slopes[2] > 0, math.isfinite(ahead.middle))
    if state in (State.STEADY, State.UNCONFIRMED):
        risk = 0.0 if study.maintenance_time else None
        return Assessment(record, bounds, state, drift, slope, risk=risk, is_close=ahead.low == 0)
    risk, latest_start = _risks(study, ahead.time_left)
    hours = (ahead.low, ahead.middle, ahead.high)
    return Assessment(record, bounds, state, drift, slope, hours, risk, latest_start)


def forecast(fit: Fit, outlook: Outlook, bounds: Bounds) -> Forecast:
    """A mixture is averaged over; the one line of a published procedure is taken as sure."""
    time_left = outlook.time_left(*bounds)
    low, middle, high = map(time_left.quantile, INTERVAL)
    if len(fit.weights) > 1:
        return Forecast(low, middle, high, time_left)
    level, slope = fit.line[0]
    limit = bounds[int(slope > 0)]
    middle = math.inf if limit is None or slope == 0 else float((limit - level) / slope)
    middle = 0.0 if is_beyond(level, bounds) else middle
    return Forecast(min(low, middle), middle, max(high, middle), TimeLeft.exactly(middle))


def _find_drift(study: PrognosisStudy, record: Record) -> Drift:
    sloping = study.normal == "trend"
    if study.method != "best":
        return published.find_drift(record, study.method, study.window, sloping, study.false_alarm)
    from problems.prognosis import best  # loads Numba

    return best.find_drift(record, sloping, study.false_alarm)


def _state(drift: Drift, slopes_clearly: bool, meets_limit: bool) -> State:
    if drift.changes:
        if not slopes_clearly:
            return State.UNCLEAR
        return State.DRIFTING if meets_limit else State.AWAY
    if slopes_clearly and meets_limit:
        return State.TREND
    return State.UNCONFIRMED if drift.alarm else State.STEADY


def _risks(study: PrognosisStudy, time_left: TimeLeft) -> tuple[float | None, float | None]:
    """The risk of starting now, and the latest start; each None if the study does not define it."""
    law = study.maintenance_time.law if study.maintenance_time else 0.0
    risk = time_left.risk(law) if study.maintenance_time else None
    if risk is not None and risk < _LEAST_RISK and len(time_left.hours) > 1:
        risk = 0.0
    allowed = study.at_most.get("risk")
    return risk, None if allowed is None else time_left.latest_start(law, allowed)


def _failed(
    study: PrognosisStudy, record: Record, bounds: Bounds, drift: Drift | None, slope: float | None
) -> Assessment:
    latest_start = _risks(study, TimeLeft.exactly(0.0))[1]
    return Assessment(
        record, bounds, State.BEYOND, drift, slope, (0.0, 0.0, 0.0), 1.0, latest_start
    )
