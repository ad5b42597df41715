"""Stray samples: those far from the running median, which a ramp or a step leaves unchanged."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solvers.arrays import Bools, Floats

#: A sample is judged by this many neighbours on each side, so a burst as long is still found.
NEIGHBOURS = 3
#: A stray lies more than this many standard deviations of the noise away.
DEVIATIONS = 4.0

_SPAN = 2 * NEIGHBOURS + 1
_MEDIAN_OF_HALF_NORMAL = 0.6744897501960817


def resolution(values: Floats) -> float:
    """The step to which values are rounded, if it is so coarse that successive ones repeat."""
    if np.diff(values).all():
        return 0.0
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > 1e-13 * np.abs(values).max()]
    return float(gaps.min()) if len(gaps) else 0.0


def find_strays(times: Floats, values: Floats) -> Bools:
    """Mark the strays of a record whose times ascend strictly."""
    if len(values) <= _SPAN:
        return np.zeros(len(values), dtype=bool)
    reach = DEVIATIONS * _noise(times, values)
    windows = np.sort(sliding_window_view(values, _SPAN), axis=1)
    first = _off_line(times[: _SPAN + 2], values[: _SPAN + 2])[:NEIGHBOURS]
    last = _off_line(times[-_SPAN - 2 :], values[-_SPAN - 2 :])[-NEIGHBOURS:]
    inner = values[NEIGHBOURS:-NEIGHBOURS] - windows[:, NEIGHBOURS]
    return np.abs(np.concatenate([first, inner, last])) > reach


def _noise(times: Floats, values: Floats) -> float:
    """The noise's standard deviation, from each sample's distance to its neighbours' chord."""
    share = (times[1:-1] - times[:-2]) / (times[2:] - times[:-2])
    off = values[1:-1] - values[:-2] - share * (values[2:] - values[:-2])
    typical = np.median(np.abs(off) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    # Coarsely rounded values mostly repeat, which hides noise of up to half a step.
    least = max(resolution(values) / 2, 1e-12 * np.abs(values).max())
    return float(max(typical / _MEDIAN_OF_HALF_NORMAL, least))


def _off_line(times: Floats, values: Floats) -> Floats:
    """Distances from the repeated-median line, for the ends, where a median would lag a ramp."""
    others = ~np.eye(len(times), dtype=bool)
    slopes = (values - values[:, None])[others] / (times - times[:, None])[others]
    slope = np.median(np.median(slopes.reshape(len(times), -1), axis=1))
    level = values - slope * (times - times[0])
    return np.asarray(level - np.median(level))
