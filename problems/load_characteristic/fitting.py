"""Fit the bands of a study, and say how far each can be trusted."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from problems.errors import Fault, StudyError, quoted
from problems.load_characteristic.band import Band, Optimum, Samples
from problems.load_characteristic.regulation import Regulation, regulation
from problems.load_characteristic.study import MeasuredStudy
from problems.study import Options

Sign = Literal["positive", "negative", "undetermined"]
#: Gives the narrowest band of some samples, with or without bounds, and its slopes at a voltage.
Solver = Callable[[Samples, bool, float | None], Optimum]

#: However short the time limit, an ordinary study gets all its bands.
LEAST_SECONDS = 2.0
#: The bounds matter when they make the band this many times as wide.
_MUCH_WIDER = 1.25
#: A band has six coefficients.
FEWEST_SAMPLES = 6
#: Power and voltage go opposite ways if their correlation is below this, at 1 % significance.
_OPPOSED, _ONE_PER_CENT = -0.1, -2.33
#: Half-widths and slopes under this share of the largest sample are taken as 0.
_NEGLIGIBLE = 1e-7
#: A least-squares slope bears a sign out if it is this many standard errors from 0.
_ERRORS = 3


@dataclass(frozen=True)
class Fit:
    """A band, with J of the narrowest one and of the narrowest with no bounds on its centres."""

    samples: Samples
    bounded: bool
    band: Band
    least_width: float
    free_width: float

    @property
    def width(self) -> float:
        """J of this band."""
        return self.samples.width(self.band)

    @property
    def gap(self) -> float:
        """The share by which this band is wider than the narrowest."""
        return self._over(self.width, self.least_width)

    @property
    def widening(self) -> float:
        """The share by which the bounds widen the narrowest band."""
        return self._over(self.least_width, self.free_width)

    @property
    def is_shaped_by_bounds(self) -> bool:
        """Whether the bounds widen the band so much that they, not the samples, give its shape."""
        return 1 + self.widening > _MUCH_WIDER

    def _over(self, width: float, least: float) -> float:
        floor = _NEGLIGIBLE * self.samples.size * len(self.samples.power)
        return max(width - least, 0.0) / max(least, floor) if width > floor else 0.0


@dataclass(frozen=True)
class Slope:
    """A feeder's regulating effect, and the range of slopes of bands nearly as narrow."""

    samples: Samples
    at: Regulation
    near_optimal: tuple[float, float]
    load_driven: bool

    @property
    def extrapolated(self) -> bool:
        """Whether the operating voltage lies outside the sampled ones."""
        u = self.samples.voltage
        return not bool(u.min() * (1 - 1e-12) <= self.at.voltage <= u.max() * (1 + 1e-12))

    @property
    def span(self) -> tuple[float, float]:
        """The least range that holds the slope and both its ranges."""
        slopes = (self.at.slope, *self.near_optimal, *(self.at.consistent or ()))
        return min(slopes), max(slopes)

    @cached_property
    def within_noise(self) -> bool:
        """Whether the ranges show a sign that the bulk of the samples does not bear out.

        A band rests on a few outermost samples, which chance alone often tilts one way.
        """
        (low, high), zero = self.span, _NEGLIGIBLE * self.samples.size
        trend, error = self.samples.trend_slope(self.at.voltage)
        return (low > zero or high < -zero) and trend * math.copysign(1, low) <= _ERRORS * error

    @property
    def sign(self) -> Sign:
        """The sign of the regulating effect, where the data settle it."""
        if self.load_driven or self.within_noise or len(self.samples.power) < FEWEST_SAMPLES:
            return "undetermined"
        (low, high), zero = self.span, _NEGLIGIBLE * self.samples.size
        return "positive" if low > zero else "negative" if high < -zero else "undetermined"


def fit_study(
    study: MeasuredStudy, wanted: Sequence[Samples], options: Options, optimum: Solver
) -> tuple[list[Fit], list[Slope]]:
    """The band of each of the `wanted` samples, and the slope of each band of Q.

    If the time limit passes, only the first bands are given, but always one.
    """
    began, limit = time.monotonic(), options.time_limit or math.inf
    points = study.points()
    fits, ranges = [], []
    for number, samples in enumerate(wanted, 1):
        if options.progress:
            options.progress(f"Fitting band {number:,} of {len(wanted):,}")
        voltage = points[samples.feeder][0] if samples.quantity == "q" else None
        fit, near_optimal = _exact_fit(samples, study.is_bounded(samples), voltage, optimum)
        fits.append(fit)
        ranges.append(near_optimal)
        if time.monotonic() - began >= max(limit, LEAST_SECONDS):
            break
    if options.solver == "ga":
        fits = list(_evolved(fits, options, began + limit))
    driven = {s.feeder for s in study.samples() if s.quantity == "p" and opposes_voltage(s)}
    slopes = []
    for fit, near_optimal in zip(fits, ranges, strict=True):
        if near_optimal:
            at = regulation(fit.band, *points[fit.samples.feeder])
            slopes.append(Slope(fit.samples, at, near_optimal, fit.samples.feeder in driven))
    return fits, slopes


def _exact_fit(
    samples: Samples, bounded: bool, voltage: float | None, optimum: Solver
) -> tuple[Fit, tuple[float, float] | None]:
    try:
        best = optimum(samples, bounded, voltage)
        free = optimum(samples, False, None) if bounded else best
    except ArithmeticError as error:
        what = f"{samples.quantity.upper()} of feeder {quoted(samples.feeder)}"
        message = f"{what} cannot be fitted ({error}): its voltages are too close together."
        raise StudyError(Fault(("measurements",), message)) from error
    fit = Fit(samples, bounded, best.band, samples.width(best.band), samples.width(free.band))
    return fit, best.slope_range


def _evolved(fits: Sequence[Fit], options: Options, deadline: float) -> Iterator[Fit]:
    """The fits with the bands of a genetic search, which share the time that is left."""
    from problems.load_characteristic.genetic import evolved_band  # PyGAD is slow to import

    for done, fit in enumerate(fits):
        if options.progress:
            options.progress(f"Evolving band {done + 1:,} of {len(fits):,}")
        now = time.monotonic()
        until = now + (deadline - now) / (len(fits) - done)
        yield replace(fit, band=evolved_band(fit.samples, fit.bounded, options.seed, until))


def opposes_voltage(samples: Samples) -> bool:
    """Whether the power is clearly higher when the voltage is lower."""
    count, power = len(samples.power), samples.power / samples.size
    if count <= 3 or np.ptp(power) < _NEGLIGIBLE:
        return False
    correlation = max(float(np.corrcoef(samples.voltage, power)[0, 1]), -0.999999)
    return correlation < _OPPOSED and math.atanh(correlation) * (count - 3) ** 0.5 < _ONE_PER_CENT
