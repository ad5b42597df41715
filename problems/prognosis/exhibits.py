"""The tables and charts of a prognosis."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from problems.exhibits import Axis, Cell, Chart, Exhibit, Mark, Series, Table
from problems.formatting import show
from problems.measures import Column, Style
from problems.prognosis.assessment import Assessment, State, forecast
from problems.prognosis.drift import Drift
from problems.prognosis.forecast import Outlook
from problems.prognosis.records import Readings
from problems.prognosis.study import LATEST_START, RISK, TIME_TO_FAILURE, PrognosisStudy
from solvers.arrays import Floats, Ints

_MOST_URGENT, _MOST_CHARTS, _MOST_POINTS = 15, 6, 2000

_SERIES = Column("series", "Series", "text")
_STATE = Column("state", "State", "text")
_LOW = Column("time_to_failure_low", "Earliest, 5 %", "hours")
_HIGH = Column("time_to_failure_high", "Latest, 95 %", "hours")


def exhibits(study: PrognosisStudy, ranked: Sequence[Assessment]) -> list[Exhibit]:
    """The most urgent series first, in brief and drawn; then every series in full."""
    rows = [_row(study.readings, one) for one in ranked]
    urgent = _urgent(study, rows)
    drawn = [one for one in ranked if len(one.record.times)][:_MOST_CHARTS]
    return [
        urgent,
        *_ranking(ranked),
        *(_record_chart(study.readings, one) for one in drawn),
        Table(
            "series",
            "Every series, riskiest first",
            _columns(study.readings),
            rows,
            "Times left count from the series' last reading, but the forecast at the alarm counts "
            "from the alarm. A negative latest start has passed.",
            brief=tuple(column.key for column in urgent.columns),
        ),
    ]


def _columns(readings: Readings) -> tuple[Column, ...]:
    moment: Style = "text" if readings.time.origin else "hours"
    return (
        _SERIES,
        _STATE,
        Column("detected", "Alarm", "text"),
        Column("detected_at", "Alarm at", moment),
        Column("change_at", "Change at", moment),
        Column("slope", "Slope per hour"),
        TIME_TO_FAILURE,
        _LOW,
        _HIGH,
        RISK,
        LATEST_START,
        Column("start_by", "Start by", moment),
        Column("time_to_failure_at_alarm", "Forecast at the alarm", "hours"),
        Column("time_to_failure_at_alarm_low", "Earliest at the alarm", "hours"),
        Column("time_to_failure_at_alarm_high", "Latest at the alarm", "hours"),
        Column("last_reading_at", "Last reading at", moment),
        Column("readings", "Readings", "count"),
        Column("strays", "Strays", "count"),
    )


def _row(readings: Readings, one: Assessment) -> dict[str, Cell]:
    moment, times = readings.moment, one.record.times
    alarm = one.drift.alarm if one.drift else None
    now = float(times[-1]) if len(times) else None
    low, middle, high = one.hours or (None, None, None)
    then = None
    if alarm:
        fit = alarm.make_fit()
        then = forecast(fit, Outlook(fit, alarm.at), one.bounds)
    start = None if now is None or one.latest_start is None else now + one.latest_start
    return {
        "series": one.record.name,
        "state": one.state.value,
        "detected": alarm is not None,
        "detected_at": moment(alarm.at) if alarm else None,
        "change_at": moment(alarm.change_at) if alarm else None,
        "slope": one.slope,
        "time_to_failure": middle,
        "time_to_failure_low": low,
        "time_to_failure_high": high,
        "risk": one.risk,
        "latest_start": one.latest_start,
        "start_by": moment(start),
        "time_to_failure_at_alarm": then.middle if then else None,
        "time_to_failure_at_alarm_low": then.low if then else None,
        "time_to_failure_at_alarm_high": then.high if then else None,
        "last_reading_at": moment(now),
        "readings": len(times),
        "strays": len(one.drift.strays) if one.drift else 0,
    }


def _urgent(study: PrognosisStudy, rows: Sequence[dict[str, Cell]]) -> Table:
    columns = [_SERIES, _STATE, TIME_TO_FAILURE, _LOW, _HIGH]
    columns += [RISK] if study.maintenance_time else []
    columns += [LATEST_START] if "risk" in study.at_most else []
    brief = [{column.key: row[column.key] for column in columns} for row in rows[:_MOST_URGENT]]
    cut = f"The first {len(brief)} of {len(rows):,} series." if len(brief) < len(rows) else ""
    return Table("urgent", "What to attend to first", tuple(columns), brief, cut)


def _ranking(ranked: Sequence[Assessment]) -> Iterator[Chart]:
    """The time left of the series that have some, if there are several to compare."""
    ahead = [one for one in ranked if one.hours and one.hours[0] > 0 and one.hours[2] < math.inf]
    shown = ahead[:_MOST_URGENT]
    if len(shown) < 2:
        return
    names = [one.record.name for one in shown]
    low, middle, high = zip(*(one.hours for one in shown if one.hours), strict=True)
    risks = ["" if one.risk is None else f"risk {show(one.risk, 'risk')}" for one in shown]
    series = [
        Series("90 % interval", names, low, "bars", y_high=high),
        Series("Time to failure", names, middle, "points", labels=risks if any(risks) else ()),
    ]
    starts = [one.latest_start if (one.latest_start or 0) > 0 else None for one in shown]
    if any(starts):
        series.append(Series("Latest start", names, starts, "points"))
    yield Chart(
        "Time left, riskiest first",
        Axis("Series", "category"),
        Axis("Hours after the last reading", "log" if max(high) > 30 * min(low) else "linear"),
        tuple(series),
        horizontal=True,
        caption=f"{len(shown)} of the {len(ahead):,} series with a bounded time left. One that is "
        "beyond its limit, or may never reach it, is in the tables only.",
    )


def _record_chart(readings: Readings, one: Assessment) -> Chart:
    """Readings, limits, the change, the alarm and the forecast."""
    times, values, drift = one.record.times, one.record.values, one.drift
    strays = drift.strays if drift else np.zeros(0, np.int64)
    kept = np.delete(np.arange(len(times)), strays)
    shown, strays = kept[_thinned(values[kept])], strays[_thinned(values[strays])]
    series = [Series("Readings", _moments(readings, times[shown]), values[shown].tolist(), "line")]
    marks = [
        Mark("y", limit, f"{side} limit")
        for side, limit in zip(("Lower", "Upper"), one.bounds, strict=True)
        if limit is not None
    ]
    if drift and one.slope is not None:
        series.extend(_fan(readings, one, drift))
    if len(strays):
        at = _moments(readings, times[strays])
        series.append(Series("Strays, left out", at, values[strays].tolist(), "points"))
    if drift and drift.alarm:
        change, alarm = _moments(readings, np.array([drift.alarm.change_at, drift.alarm.at]))
        if isinstance(change, float | str) and isinstance(alarm, float | str):
            marks.append(Mark("x", change, "Change to alarm", alarm))
    return Chart(
        f"{one.record.name}: {one.state}",
        Axis("Time", "date") if readings.time.origin else Axis("Time (h)"),
        Axis("Reading"),
        tuple(series),
        tuple(marks),
        caption="Thinned, keeping the highest and lowest readings." * (len(shown) < len(kept)),
    )


def _fan(readings: Readings, one: Assessment, drift: Drift) -> Iterator[Series]:
    """The fitted line, and its forecast until it has met the limit, for at most two spans."""
    now, span = float(one.record.times[-1]), float(np.ptp(one.record.times))
    outlook = Outlook(drift.fit, now)
    fitted = np.array([drift.since, now])
    levels = [outlook.level(at - now)[1] for at in fitted]
    yield Series("Fitted line", _moments(readings, fitted), levels, group="line")
    if one.state is State.BEYOND:
        return
    _, middle, high = one.hours or (math.inf,) * 3
    reach = min(1.1 * high, 2 * middle, 2 * span) if high < math.inf else (now - drift.since) / 3
    ahead = np.linspace(0, reach, 25)
    low, centre, top = zip(*map(outlook.level, ahead), strict=True)
    at = _moments(readings, now + ahead)
    yield Series("90 % interval", at, low, "band", y_high=top, group="line")
    yield Series("Forecast", at, centre, "dashed", group="line")


def _moments(readings: Readings, times: Floats) -> list[Cell]:
    return [readings.moment(hours) for hours in times.tolist()]


def _thinned(values: Floats) -> Ints:
    """The places of at most about `_MOST_POINTS` values: the extremes of each run of them."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    run = math.ceil(2 * len(values) / _MOST_POINTS)
    runs = np.pad(values, (0, -len(values) % run), "edge").reshape(-1, run)
    starts = np.arange(len(runs)) * run
    return np.unique(
        [*(starts + runs.argmin(axis=1)), *(starts + runs.argmax(axis=1)), len(values) - 1]
    )
