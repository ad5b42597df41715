"""The method `best`: leave out strays, scan for changes of course, and fit the latest course."""

import math
from dataclasses import dataclass

import numpy as np

from problems.prognosis.calibration import threshold
from problems.prognosis.drift import Alarm, Drift, rounding_variance
from problems.prognosis.records import Record
from solvers.arrays import Floats
from solvers.drift import bend_fit
from solvers.drift.bend_fit import FEWEST_SAMPLES, Fit
from solvers.drift.bend_scan import scan_for_bend
from solvers.drift.strays import END_SAMPLES, tame


@dataclass(frozen=True)
class _Stretch:
    """Successive readings without strays, on a baseline that is level unless `sloping`."""

    times: Floats
    values: Floats
    sloping: bool
    variance: float

    def part(self, start: int, stop: int | None = None) -> "_Stretch":
        """Any part but the first follows a change, so it may slope."""
        rows = slice(start, stop)
        return _Stretch(
            self.times[rows], self.values[rows], self.sloping or start > 0, self.variance
        )

    def scan(self, critical: float = math.inf) -> tuple[int, float, float]:
        return scan_for_bend(self.times, self.values, self.sloping, self.variance, critical)

    def line(self) -> Fit:
        return bend_fit.fit_line(self.times, self.values, self.sloping, self.variance)

    def bend(self) -> Fit:
        return bend_fit.fit_bend(self.times, self.values, self.sloping, self.variance)


def find_drift(record: Record, sloping: bool, false_alarm: float) -> Drift:
    """The drift of a record of at least `FEWEST_SAMPLES` readings."""
    values, stray = tame(record.times, record.values)
    if len(stray) - stray.sum() < FEWEST_SAMPLES:
        stray[:] = False
    kept, strays = np.flatnonzero(~stray), np.flatnonzero(stray)
    whole = _Stretch(
        record.times[kept], values[kept], sloping, rounding_variance(record.values[kept])
    )
    critical = threshold(sloping, false_alarm, len(record.times))
    alarms, evidence = _alarms(whole, critical)
    if not alarms:
        suspect = evidence > critical / 2
        return Drift(whole.line(), float(whole.times[0]), suspect=suspect, strays=strays)

    def raised_at(alarm: int) -> float:
        """A reading is known not to be a stray only once a few later ones are in."""
        return float(record.times[min(kept[alarm] + END_SAMPLES, len(record.times) - 1)])

    borne_out, fit, since = _latest_course(whole, alarms, critical)
    chosen, change_at = 0, since
    if len(borne_out) != 1:
        chosen, change_at = _main_change(whole, borne_out or alarms[:1], critical)
    at = raised_at(alarms[chosen])
    known = whole.part([0, *alarms][chosen], int(np.searchsorted(whole.times, at, "right")))
    changes = tuple(map(raised_at, borne_out))
    return Drift(fit, since, Alarm(at, change_at, known.bend), changes, strays=strays)


def _alarms(whole: _Stretch, critical: float) -> tuple[list[int], float]:
    """Every alarm of a monitor that starts afresh after each, and the evidence at the end."""
    alarms: list[int] = []
    while True:
        start = alarms[-1] if alarms else 0
        alarm, _, evidence = whole.part(start).scan(critical)
        if alarm < 0:
            return alarms, evidence
        alarms.append(start + alarm)


def _latest_course(
    whole: _Stretch, alarms: list[int], critical: float
) -> tuple[list[int], Fit, float]:
    """The alarms up to the last that is borne out, the line since that change, and its time.

    The change is a jump if that is clearly better than a bend. It is borne out if all readings
    since still give half the evidence that an alarm takes.
    """
    starts = [0, *alarms]
    for count in range(len(alarms), 0, -1):
        stretch = whole.part(starts[count - 1])
        bend = stretch.bend()
        jump = bend_fit.least_squares_jump(stretch.times, stretch.values, stretch.sloping)
        before, after = stretch.part(0, jump).line(), stretch.part(jump).line()
        if bend.evidence_against(before.squares + after.squares) < -critical:
            return alarms[:count], after, float(stretch.times[jump])
        if bend.evidence_against(stretch.line().squares) > critical / 2:
            return alarms[:count], bend, bend.knot
    return [], whole.line(), float(whole.times[0])


def _main_change(whole: _Stretch, alarms: list[int], critical: float) -> tuple[int, float]:
    """Which of the alarms marks the start of the drift, and when that change came.

    It is the first, unless the record bends mainly after it and was normal until then: level, or
    under `normal: trend` following any gentler course.
    """
    knee = bend_fit.least_squares_knot(whole.times, whole.values, whole.sloping)
    is_later = alarms[0] < knee < alarms[-1]
    if is_later and (whole.sloping or whole.part(0, knee).scan()[2] < critical / 2):
        return int(np.searchsorted(alarms, knee, "right")), float(whole.times[knee])
    stop = sum(alarms[:2]) // len(alarms[:2]) + 1
    return 0, whole.part(0, stop).bend().knot
