"""The published procedures: a linear or a two-segment regression in a sliding window."""

import math
from functools import cache

import numpy as np

from problems.prognosis import calibration
from problems.prognosis.drift import REFERENCE_LENGTH, Alarm, Drift, rounding_variance
from problems.prognosis.records import Record
from solvers.drift.bend_fit import FEWEST_SAMPLES, Fit, fit_bend, fit_line
from solvers.drift.sliding_fit import SlidingTest


def window_test(method: str, window: int, sloping: bool) -> SlidingTest:
    """y = c0 + c1·i, and for two segments + c2·max(0, i - n/2). A normal slope is not tested."""
    index = np.arange(window, dtype=float)
    columns = [np.ones(window), index]
    if method == "two-segment":
        columns.append(np.maximum(index - window / 2, 0))
    return SlidingTest(np.stack(columns, axis=1), len(columns) - 1 - sloping)


def threshold(method: str, window: int, sloping: bool, false_alarm: float, length: int) -> float:
    """The F that a healthy record passes with chance `false_alarm`.

    The length is rounded up to a power of sqrt(2), so that like records share one calibration.
    """
    multiple = 2 ** (math.ceil(2 * math.log2(max(length / REFERENCE_LENGTH, 1))) / 2)
    return _threshold(method, window, sloping, -math.expm1(math.log1p(-false_alarm) / multiple))


@cache
def _threshold(method: str, window: int, sloping: bool, chance: float) -> float:
    return window_test(method, window, sloping).threshold(chance, REFERENCE_LENGTH)


def find_drift(
    record: Record, method: str, window: int, sloping: bool, false_alarm: float
) -> Drift:
    """Alarm at the first window whose F passes the threshold, and forecast from the last."""
    times, values = record.times, record.values
    test, variance = window_test(method, window, sloping), rounding_variance(values)
    critical = threshold(method, window, sloping, false_alarm, len(times))
    passing = np.flatnonzero(test.statistics(values, variance) > critical)
    if not len(passing):
        line = fit_line(times, values, sloping, variance)
        suspect = len(times) >= FEWEST_SAMPLES and (
            fit_bend(times, values, sloping, variance).evidence_against(line.squares)
            > calibration.threshold(sloping, false_alarm, len(times))
        )
        return Drift(line, float(times[0]), suspect=suspect)
    first = _window_fit(record, test, int(passing[0]))
    last = _window_fit(record, test, len(times) - window)
    return Drift(last, last.knot, Alarm(first.end, first.knot, lambda: first), (first.end,))


def _window_fit(record: Record, test: SlidingTest, start: int) -> Fit:
    """The line at the end of one window, whose readings are taken as evenly spaced."""
    design = test.design
    times, values = (
        column[start : start + len(design)] for column in (record.times, record.values)
    )
    interval = (times[-1] - times[0]) / (len(design) - 1)
    offset, values = values[-1], values - values[-1]
    solver = np.linalg.pinv(design)
    squares = float(np.sum((values - design @ (solver @ values)) ** 2))
    to_line = np.stack([design[-1], (design[-1] - design[-2]) / interval]) @ solver
    knot = times[0] if design.shape[1] == 2 else times[len(design) // 2]
    return Fit(
        end=float(times[-1]),
        weights=np.ones(1),
        knots=np.array([knot]),
        line=(to_line @ values)[None] + [offset, 0],
        spread=(to_line @ to_line.T * squares / test.freedom)[None],
        freedom=test.freedom,
        squares=squares,
    )
