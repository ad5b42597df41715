"""Stray samples: those far from the running median, which a ramp or a step leaves unchanged."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solvers.arrays import Bools, Floats

#: A sample is judged by this many neighbours on each side, so a burst as long is still found.
_NEIGHBOURS = 7
#: Near an end there are fewer, and so many samples at the very end are judged by a line instead.
END_SAMPLES = 3
#: In standard deviations of the noise: a stray lies further off than the first, and any other
#: sample is drawn in to the second, so that heavy tails and near strays weigh no more than noise.
_STRAY, _DRAWN_IN = 4.0, 2.25

_END_LINE = 3 * END_SAMPLES
_MEDIAN_OF_HALF_NORMAL = 0.6744897501960817


def resolution(values: Floats) -> float:
    """The step to which values are rounded, if it is so coarse that successive ones repeat."""
    if np.diff(values).all():
        return 0.0
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > 1e-13 * np.abs(values).max()]
    return float(gaps.min()) if len(gaps) else 0.0


def tame(times: Floats, values: Floats) -> tuple[Floats, Bools]:
    """The values drawn in towards the running median, and which are strays. Times ascend."""
    if len(values) <= 2 * END_SAMPLES + 1:
        return values, np.zeros(len(values), dtype=bool)
    noise = _noise(times, values)
    first = _off_line(times[:_END_LINE], values[:_END_LINE])[:END_SAMPLES]
    last = _off_line(times[-_END_LINE:], values[-_END_LINE:])[-END_SAMPLES:]
    inner = (values - _running_median(values))[END_SAMPLES:-END_SAMPLES]
    off = np.concatenate([first, inner, last])
    excess = off - np.clip(off, -_DRAWN_IN * noise, _DRAWN_IN * noise)
    return values - excess, np.abs(off) > _STRAY * noise


def _running_median(values: Floats) -> Floats:
    """Over a centred window, which narrows towards the ends."""
    medians, most = values.copy(), min(_NEIGHBOURS, (len(values) - 1) // 2)
    medians[most:-most] = np.sort(sliding_window_view(values, 2 * most + 1), axis=1)[:, most]
    for reach in range(1, most):
        medians[reach] = np.sort(values[: 2 * reach + 1])[reach]
        medians[-1 - reach] = np.sort(values[-1 - 2 * reach :])[reach]
    return medians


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
