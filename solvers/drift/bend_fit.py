"""Fits of a line, straight or with one bend, in noise with lag-one correlation φ.

The coefficients and the variance are integrated out exactly and the knot and φ on a grid, so a
fit is a mixture of Student laws for the line's last level and slope. Times ascend strictly,
and `added_variance` is white noise that a fit sees besides that in the values.
Sums run from the last sample backwards, which keeps the digits of a short ramp in a long record.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats

#: No bend is looked for in fewer samples than this.
FEWEST_SAMPLES = 8
#: A ramp, and a sloping baseline before it, each cover at least this many samples.
SHORTEST_LEG = 3

_KNOTS_A_ROUND, _ROUNDS, _CORRELATIONS = 24, 4, 9
#: The prior odds that a ramp was under way at the first sample, so that no baseline is seen.
_ALREADY_BEGUN = 0.1


@dataclass(frozen=True)
class Fit:
    """Weighted candidates for the line at the time `end`, each Student with `freedom`.

    `line` holds (level, slope) and `spread` its 2 × 2 scale matrix. `squares` is the least sum of
    squared whitened residuals.
    """

    end: float
    weights: Floats
    knots: Floats
    line: Floats
    spread: Floats
    freedom: int
    squares: float

    @property
    def knot(self) -> float:
        """The median knot."""
        return float(self.knots[np.searchsorted(np.cumsum(self.weights), 0.5)])

    def evidence_against(self, squares: float) -> float:
        """The likelihood ratio, on the scale of χ², over a fit that leaves these `squares`."""
        return self.freedom * math.log(squares / self.squares)


def fit_line(times: Floats, values: Floats, sloping: bool, added_variance: float) -> Fit:
    """A straight line, level unless `sloping`, through at least three samples."""
    record = _Record(times, values, sloping, added_variance)
    log_weights, *parts = record.fit(None, record.correlations(record.residuals))
    return record.mixture(np.ones(1), log_weights, *parts, freedom=len(times) - 1 - sloping)


def fit_bend(times: Floats, values: Floats, sloping: bool, added_variance: float) -> Fit:
    """A baseline, level unless `sloping`, plus a ramp from a knot that may lie between samples."""
    record = _Record(times, values, sloping, added_variance)
    first, last = record.knot_range()
    guess = record.least_squares_knot()
    correlations = record.correlations(record.residuals_with(record.ages[guess]))
    spaced = np.geomspace(first, last, _KNOTS_A_ROUND).round().astype(int)
    knots = np.unique(record.ages[[*spaced, guess]])
    for _ in range(_ROUNDS):
        log_weights = record.fit(knots, correlations)[0]
        edges = _edges(knots)
        mass = np.exp(log_weights - log_weights.max()).sum(axis=1) * _widths(knots)
        # The root of the mass puts some of the new knots into the tails.
        shares = np.concatenate([[0], np.cumsum(np.sqrt(mass))])
        wanted = (np.arange(_KNOTS_A_ROUND) + 0.5) / _KNOTS_A_ROUND * shares[-1]
        knots = np.union1d(knots, np.interp(wanted, shares, edges))
    knots = knots[::-1]
    log_weights, *parts = record.fit(knots, correlations)
    widths = _widths(knots)
    widths[0] += 0 if sloping else _ALREADY_BEGUN
    log_weights += np.log(widths)[:, None]
    return record.mixture(knots, log_weights, *parts, freedom=len(times) - 2 - sloping)


def least_squares_knot(times: Floats, values: Floats, sloping: bool) -> int:
    """The sample at which one bend describes the whole record best."""
    return len(times) - 1 - _Record(times, values, sloping, 0.0).least_squares_knot()


def least_squares_jump(times: Floats, values: Floats, sloping: bool) -> int:
    """The first sample of the second of two unjoined lines; the first is level unless `sloping`."""
    before = _explained(times - times[0], values - values.mean(), sloping)
    after = _explained((times[-1] - times)[::-1], (values - values.mean())[::-1], True)
    starts = np.arange(SHORTEST_LEG, len(times) - SHORTEST_LEG + 1)
    return int(starts[np.argmax(before[starts - 1] + after[len(times) - 1 - starts])])


def _explained(x: Floats, y: Floats, sloping: bool) -> Floats:
    """The sum of squares that a line explains in each leading part of a record."""
    count, sum_x, sum_y = np.arange(1, len(x) + 1), np.cumsum(x), np.cumsum(y)
    spread = np.maximum(np.cumsum(x * x) - sum_x**2 / count, np.finfo(float).tiny)
    tilt = (np.cumsum(x * y) - sum_x * sum_y / count) ** 2 / spread if sloping else 0
    return np.asarray(sum_y**2 / count + tilt)


def _edges(knots: Floats) -> Floats:
    return np.concatenate([knots[:1], (knots[1:] + knots[:-1]) / 2, knots[-1:]])


def _widths(knots: Floats) -> Floats:
    return np.asarray(np.maximum(np.abs(np.diff(_edges(knots))), np.finfo(float).tiny))


class _Record:
    """A record from its last sample backwards, less its least-squares baseline.

    Ages run from 0 to 1. The columns are (1, age, ramp, residual) with ramp = max(0, knot - age).
    """

    def __init__(self, times: Floats, values: Floats, sloping: bool, added_variance: float) -> None:
        self.end, self.span, self.sloping = float(times[-1]), float(times[-1] - times[0]), sloping
        self.ages = (self.end - times[::-1]) / self.span
        self.baseline, self.residuals = self._less_baseline(values[::-1])
        columns = np.stack([np.ones(len(times)), self.ages, self.residuals])
        steps = np.diff(columns)
        self._columns = columns
        self._totals = np.stack(
            [columns @ columns.T, steps @ steps.T, columns[:, [0, -1]] @ columns[:, [0, -1]].T]
        )
        self._added_squares = len(times) * added_variance
        self._totals[:2, 2, 2] += self._added_squares, 2 * self._added_squares
        self._sums = np.cumsum(columns, axis=1)
        self._age_sums = np.cumsum(columns * self.ages, axis=1)
        self._step_sums = np.cumsum(np.pad(steps * steps[1], ((0, 0), (1, 0))), axis=1)

    def _less_baseline(self, column: Floats) -> tuple[Floats, Floats]:
        centred = self.ages - self.ages.mean()
        level = column.mean()
        tilt = centred @ (column - level) / (centred @ centred) if self.sloping else 0.0
        baseline = np.array([level - tilt * self.ages.mean(), -tilt / self.span])
        return baseline, column - level - tilt * centred

    def knot_range(self) -> tuple[int, int]:
        return SHORTEST_LEG, len(self.ages) - 1 - SHORTEST_LEG * self.sloping

    def least_squares_knot(self) -> int:
        first, last = self.knot_range()
        knots, part = self.ages[first : last + 1], slice(first, last + 1)
        total, with_age, with_residual = knots * self._sums[:, part] - self._age_sums[:, part]
        free = knots * total - with_age - total**2 / len(self.ages)
        if self.sloping:
            free -= (with_age - total * self.ages.mean()) ** 2 / self.ages.var() / len(self.ages)
        # What is left of a ramp that nearly equals the baseline is rounding error.
        free = np.maximum(free, 1e-11 * knots * total)
        return first + int(np.argmax(with_residual**2 / free))

    def residuals_with(self, knot: float) -> Floats:
        ramp = self._less_baseline(np.maximum(knot - self.ages, 0))[1]
        return np.asarray(self.residuals - ramp * (ramp @ self.residuals) / (ramp @ ramp))

    def correlations(self, residuals: Floats) -> Floats:
        """Likely values of φ, even in arcsin φ, whose standard error is 1 / sqrt(n)."""
        squares = residuals @ residuals + self._added_squares
        error = 1 / math.sqrt(len(residuals))
        lagged = float(residuals[1:] @ residuals[:-1])
        centre = math.asin(lagged / squares) if lagged > 0 else 0.0
        low, high = max(centre - 3.5 * error, -0.5), min(centre + 4.5 * error, math.pi / 2)
        return np.sin(low + (high - low) * (np.arange(_CORRELATIONS) + 0.5) / _CORRELATIONS)

    def _products(self, knots: Floats) -> Floats:
        """For each knot Σ z·z', Σ Δz·Δz' and the two ends' z·z', as in `bend_scan`."""
        last = np.searchsorted(self.ages, knots) - 1
        squares = knots * self._sums[:, last] - self._age_sums[:, last]
        edge = knots - self.ages[last]
        steps = -self._step_sums[:, last]
        steps -= edge * (self._columns[:, last + 1] - self._columns[:, last])
        ends = knots * self._columns[:, :1]
        own = [knots * squares[0] - squares[1], self._step_sums[1, last] + edge**2, knots**2]
        products = np.empty((len(knots), 3, 4, 4))
        others = np.array([0, 1, 3])
        products[:, :, others[:, None], others] = self._totals
        crossed = np.stack([squares, steps, ends]).transpose(2, 0, 1)
        products[:, :, 2, others] = products[:, :, others, 2] = crossed
        products[:, :, 2, 2] = np.transpose(own)
        return products

    def fit(self, knots: Floats | None, correlations: Floats) -> list[Floats]:
        """By knot and φ: the log posterior density, the line, its spread and the squares."""
        used = [0, *[1] * self.sloping, *[2] * (knots is not None)]
        knots = np.ones(1) if knots is None else knots
        count, rest = len(self.ages), 1 - correlations
        factors = np.stack([rest**2, correlations, correlations * rest], axis=1)
        products = np.einsum("cs,ksij->kcij", factors, self._products(knots))
        normal, right = products[..., used, :][..., used], products[..., used, 3:]
        normal *= 1 + 1e-13 * np.eye(len(used))
        inverse = np.linalg.inv(normal)
        coefficients = inverse @ right
        total = products[..., 3, 3]
        squares = total - (coefficients * right).sum(axis=(-2, -1))
        squares = np.maximum(squares, 1e-12 * total.max() + 1e-200)
        freedom = count - len(used)
        # Priors: φ uniform, and a ramp's slope on the scale that the record resolves at its knot.
        occam = np.linalg.slogdet(normal)[1]
        occam -= occam[:, [_CORRELATIONS // 2]]
        log_weights = np.log1p(-(correlations**2)) - (occam + freedom * np.log(squares)) / 2
        to_line = np.zeros((len(knots), 1, 2, 3))
        to_line[..., 0, 0], to_line[:, 0, 0, 2] = 1, knots
        to_line[..., 1, 1], to_line[..., 1, 2] = -1 / self.span, 1 / self.span
        to_line = to_line[..., used]
        line = (to_line @ coefficients)[..., 0] + self.baseline
        spread = to_line @ inverse @ to_line.swapaxes(-2, -1) * (squares / freedom)[..., None, None]
        return [log_weights, line, spread, squares]

    def mixture(self, knots: Floats, log_weights: Floats, *parts: Floats, freedom: int) -> Fit:
        line, spread, squares = parts
        weights = np.exp(log_weights - log_weights.max()).ravel()
        return Fit(
            self.end,
            weights / weights.sum(),
            np.repeat(self.end - knots * self.span, _CORRELATIONS),
            line.reshape(-1, 2),
            spread.reshape(-1, 2, 2),
            freedom,
            float(squares.min()),
        )
