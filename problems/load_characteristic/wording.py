"""The answer in words: the headline, the warnings and the assumptions."""

from collections.abc import Sequence

import numpy as np

from problems.formatting import listing, show
from problems.load_characteristic.band import Quantity
from problems.load_characteristic.fitting import FEWEST_SAMPLES, Fit, Slope, opposes_voltage
from problems.load_characteristic.study import MeasuredStudy

BAND_ASSUMPTION = (
    "A band is the narrowest set of parabolas that holds every sample, so a single wrong reading "
    "widens it. It is not a prediction interval: new samples can fall outside it."
)
SLOPE_ASSUMPTION = (
    "The slope is that of the parabola which takes the same share of each half-width to reach the "
    "operating point. Its ranges show what the samples allow; they are not confidence intervals."
)
_BOUNDS_ASSUMPTION = "The centres are kept within the published bounds."
#: A range of voltages under this share of the voltage is too narrow to show a curve.
_NARROW = 0.02


def headline(fits: Sequence[Fit], slopes: Sequence[Slope], searched: bool) -> str:
    """The signs of the slopes, and how narrow the bands are; `searched` if by genetic search."""
    if searched:
        gap = max(fit.gap for fit in fits)
        how = f"The genetic search's bands are at most {show(gap, 'share')} wider than the LP's."
    else:
        within = " within the coefficient bounds" * any(fit.bounded for fit in fits)
        how = f"Each band is the narrowest{within} that holds its samples."
    return f"{_finding(fits, slopes)} {how}"


def _finding(fits: Sequence[Fit], slopes: Sequence[Slope]) -> str:
    if not slopes:
        feeders = listing([fit.samples.feeder for fit in fits])
        return f'P(U) is fitted for {feeders}. There is no "q", so there is no slope dQ/dU.'
    named = {
        sign: [_with_range(s) for s in slopes if s.sign == sign]
        for sign in ("negative", "positive")
    }
    unsettled = [s.samples.feeder for s in slopes if s.sign == "undetermined"]
    driven = [s.samples.feeder for s in slopes if s.load_driven]
    shaped = [f.samples.feeder for f in fits if f.samples.quantity == "q" and f.is_shaped_by_bounds]
    sentences = (
        ("dQ/dU is negative, which is unfavourable, on {}.", named["negative"]),
        ("dQ/dU is positive, which is favourable, on {}.", named["positive"]),
        ("The data do not settle the sign of dQ/dU on {}.", unsettled),
        ("The load is driving the voltage on {}.", driven),
        ("The coefficient bounds, more than the samples, shape the slope on {}.", shaped),
    )
    return " ".join(text.format(listing(names, 5)) for text, names in sentences if names)


def _with_range(slope: Slope) -> str:
    low, high = slope.span
    return f"{slope.samples.feeder} ({slope.at.slope:.3g} pu, range {low:.3g} to {high:.3g})"


def warnings(study: MeasuredStudy, fits: Sequence[Fit], slopes: Sequence[Slope]) -> list[str]:
    """Each doubt about the fits once, with the feeders it concerns."""
    opposed: dict[Quantity, list[str]] = {"p": [], "q": []}
    fitted = {fit.samples.feeder for fit in fits}
    measured = [samples for samples in study.samples() if samples.feeder in fitted]
    with_p = {s.feeder for s in measured if s.quantity == "p"}
    for samples in measured:
        if (samples.quantity == "p" or samples.feeder not in with_p) and opposes_voltage(samples):
            opposed[samples.quantity].append(samples.feeder)
    doubts = {
        "Active power rises as voltage falls on {}: the load is driving the voltage. The fit "
        "shows the supply's voltage drop, not how the load responds to voltage. Measure while the "
        "voltage is changed from outside, as by tap steps.": opposed["p"],
        "Reactive power rises as voltage falls on {}. The load may be driving the voltage, and "
        'then the slope is not its regulating effect; a column "p" would tell.': opposed["q"],
        f"The voltage range is too narrow to fit a curve (under {100 * _NARROW:g} %) on {{}}.": [
            f.samples.feeder
            for f in fits
            if np.ptp(f.samples.voltage) < _NARROW * f.samples.voltage.max()
        ],
        "There are fewer samples than the band's six coefficients for {}.": [
            _name(f) for f in fits if len(f.samples.power) < FEWEST_SAMPLES
        ],
        "The coefficient bounds are off for {}: they need a quantity that is positive at times.": [
            _name(f) for f in fits if not f.bounded and study.coefficient_bounds is None
        ],
        "The coefficient bounds widen the band of {}, so they shape it more than the samples do. "
        'Compare with "coefficient_bounds: false".': [
            f"{_name(f)} ({f'by {100 * f.widening:.0f} %' if f.widening < 9 else 'over tenfold'})"
            for f in fits
            if f.is_shaped_by_bounds
        ],
        "The band shows a sign of dQ/dU on {} that a least-squares fit does not bear out, so the "
        "sign is left undetermined.": [s.samples.feeder for s in slopes if s.within_noise],
        "The operating point lies outside the band on {}; the slope is that of the nearer edge.": [
            s.samples.feeder for s in slopes if s.at.consistent is None
        ],
        "The operating voltage lies outside the sampled voltages on {}; the slope is "
        "extrapolated.": [s.samples.feeder for s in slopes if s.extrapolated],
    }
    return [
        text.format(listing(list(dict.fromkeys(names)), 6))
        for text, names in doubts.items()
        if names
    ]


def _name(fit: Fit) -> str:
    return f"{fit.samples.quantity.upper()} of {fit.samples.feeder}"


def assumptions(fits: Sequence[Fit], slopes: Sequence[Slope]) -> list[str]:
    """What the bands and the slopes do and do not mean."""
    return [
        BAND_ASSUMPTION,
        *([_BOUNDS_ASSUMPTION] if any(fit.bounded for fit in fits) else []),
        *([SLOPE_ASSUMPTION] if slopes else []),
    ]
