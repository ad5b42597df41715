"""The narrowest band as a linear programme: minimise J = Σ φ(u)·w with every sample inside."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from problems.load_characteristic.band import Band, Optimum, Samples, gradient
from solvers.arrays import Floats
from solvers.linear import TOLERANCE, LinearProgramme, Polyhedron, write_programmes

#: Bands up to this many times as wide as the narrowest fit the samples about as well.
NEAR_OPTIMAL = 1.05
_FIRST_BINS = 8
_MOST_REMEMBERED = 20_000

_remembered: dict[tuple[bytes, str, bool, float | None], Optimum] = {}


def remembered_optimum(samples: Samples, bounded: bool, voltage: float | None) -> Optimum:
    """`optimum`, for studies whose what-ifs ask again and again about the same samples."""
    digest = hashlib.sha256(np.concatenate([samples.voltage, samples.power]).data).digest()
    key = (digest, samples.quantity, bounded, voltage)
    if (found := _remembered.get(key)) is None:
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        found = _remembered[key] = optimum(samples, bounded, voltage)
    return found


def optimum(samples: Samples, bounded: bool, voltage: float | None) -> Optimum:
    """The narrowest band, with the range of slopes at a `voltage` if one is given.

    The variables are the centres in the samples' basis and the half-widths, over their size.
    """
    region = _scaled_region(samples, bounded)
    count, first = len(samples.power), samples.outermost(_FIRST_BINS)
    bounds = np.arange(2 * count, len(region.limits))
    programme = LinearProgramme(region, np.concatenate([first, count + first, bounds]))
    mean_width = np.concatenate([np.zeros(3), samples.terms.mean(axis=0)])
    best = programme.minimise(mean_width) * samples.size
    centres = samples.basis @ best[:3]
    for bound in samples.centre_bounds(bounded):  # undo the rounding of the change of basis
        centres = np.where(np.abs(centres - bound) < 10 * TOLERANCE * samples.size, bound, centres)
    band = samples.held_by(Band(centres, best[3:]))
    if voltage is None:
        return Optimum(band, None)
    programme.restrict(mean_width, NEAR_OPTIMAL * samples.width(band) / (count * samples.size))
    slope = np.concatenate([gradient(voltage) @ samples.basis, np.zeros(3)])
    cost = slope / np.abs(slope).max()
    low, high = sorted(slope @ programme.minimise(way * cost) * samples.size for way in (1, -1))
    return Optimum(band, (float(low), float(high)))


def write_bands(fits: Iterable[tuple[Samples, bool]], path: Path) -> None:
    """Write the programmes of (samples, bounded) pairs, in the variables c0, c1, c2, w0, w1, w2."""
    programmes = {}
    for number, (samples, bounded) in enumerate(fits, 1):
        # Of the samples at one voltage, only the least and the greatest can bind.
        order = np.lexsort((samples.power, samples.voltage))
        changes = np.diff(samples.voltage[order], prepend=-np.inf, append=np.inf) > 0
        kept = order[changes[:-1] | changes[1:]]
        rows, limits = _holding(samples.terms[kept], samples.terms[kept], samples.power[kept])
        low, high = samples.centre_bounds(bounded)
        region = Polyhedron(rows, limits, np.r_[low, np.zeros(3)], np.r_[high, np.full(3, np.inf)])
        cost = np.r_[np.zeros(3), samples.terms.sum(axis=0)]
        programmes[f"{samples.quantity}{number}"] = (cost, region)
    write_programmes(programmes, path)


def _holding(centre: Floats, width: Floats, power: Floats) -> tuple[Floats, Floats]:
    """Rows and limits that put each sample above the lower edge, then each below the upper."""
    return np.block([[centre, -width], [-centre, -width]]), np.concatenate([power, -power])


def _scaled_region(samples: Samples, bounded: bool) -> Polyhedron:
    terms, basis = samples.terms, samples.basis
    rows, limits = _holding(terms @ basis, terms, samples.power / samples.size)
    if bounded:
        low, high = samples.centre_bounds(bounded)
        # In multiples of the centres themselves, so that the tolerance applies to those.
        centres = np.hstack([basis, np.zeros((3, 3))])
        rows = np.vstack([rows, centres, -centres])
        limits = np.concatenate([limits, high / samples.size, -low / samples.size])
    return Polyhedron(rows, limits, np.repeat([-np.inf, 0.0], 3), np.full(6, np.inf))
