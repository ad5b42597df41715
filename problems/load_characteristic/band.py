"""The interval load model: a band of parabolas that holds every sample of a quantity.

With φ(u) = (1, u, u²), the band runs from φ·(c - w) to φ·(c + w). Everything is per unit.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Ints

Quantity = Literal["p", "q"]

#: The published least and greatest centres, as multiples of the largest sample.
CENTRE_BOUNDS = {
    "p": ((-0.5, 0.3, 0.0), (0.7, 1.5, 0.5)),
    "q": ((5.4, -26.2, 9.6), (13.1, -14.4, 14.1)),
}


def powers(voltage: ArrayLike) -> Floats:
    """φ(u) = (1, u, u²), along a new last axis."""
    u = np.asarray(voltage, dtype=float)
    return np.stack([np.ones_like(u), u, u * u], axis=-1)


def gradient(voltage: float) -> Floats:
    """dφ/du = (0, 1, 2u)."""
    return np.array([0.0, 1.0, 2 * voltage])


@dataclass(frozen=True)
class Band:
    """The centres c and half-widths w of the three coefficients."""

    centres: Floats
    widths: Floats

    def edges(self, voltage: Floats) -> tuple[Floats, Floats]:
        """The band's lower and upper edge at each voltage."""
        terms = powers(voltage)
        return terms @ (self.centres - self.widths), terms @ (self.centres + self.widths)


@dataclass(frozen=True)
class Optimum:
    """The narrowest band, and the least and greatest c1 + 2·c2·u of those nearly as narrow."""

    band: Band
    slope_range: tuple[float, float] | None


@dataclass(frozen=True)
class Samples:
    """One quantity of one feeder against its voltage, in the order measured."""

    feeder: str
    quantity: Quantity
    voltage: Floats
    power: Floats

    @cached_property
    def terms(self) -> Floats:
        """φ(u) of each sample."""
        return powers(self.voltage)

    @cached_property
    def size(self) -> float:
        """The largest magnitude, by which a search divides the samples; 1 if all are 0."""
        return float(np.abs(self.power).max()) or 1.0

    @cached_property
    def basis(self) -> Floats:
        """The matrix B for which φ(u) @ B = (1, t, t²), with t from -1 to 1 over the samples.

        Near u = 1 the columns of φ are almost equal, so searches work in t, with c = B @ a.
        """
        low, high = self.voltage.min(), self.voltage.max()
        scale, shift = 2 / (high - low), -(high + low) / (high - low)
        return np.array([[1, shift, shift**2], [0, scale, 2 * shift * scale], [0, 0, scale**2]])

    @cached_property
    def trend(self) -> Floats:
        """The coefficients of the least-squares parabola."""
        return self.basis @ np.linalg.lstsq(self.terms @ self.basis, self.power)[0]

    def trend_slope(self, voltage: float) -> tuple[float, float]:
        """The least-squares parabola's slope at a voltage, and its standard error."""
        residuals = (self.power - self.terms @ self.trend) / self.size
        scatter = self.size * np.sqrt(residuals @ residuals / max(len(residuals) - 3, 1))
        weights = gradient(voltage) @ self.basis @ np.linalg.pinv(self.terms @ self.basis)
        return float(weights @ self.power), float(scatter * np.linalg.norm(weights))

    def centre_bounds(self, bounded: bool) -> tuple[Floats, Floats]:
        """The least and greatest centres: the published ones if `bounded`, else infinite."""
        if not bounded:
            return np.full(3, -np.inf), np.full(3, np.inf)
        low, high = np.array(CENTRE_BOUNDS[self.quantity]) * self.power.max()
        return low, high

    def width(self, band: Band) -> float:
        """J, the band's half-width summed over the samples."""
        return float(self.terms.sum(axis=0) @ band.widths)

    def held_by(self, band: Band) -> Band:
        """The band, widened by as much as the worst sample lies outside it."""
        excess = np.abs(self.power - self.terms @ band.centres) - self.terms @ band.widths
        widths, widest = band.widths.copy(), band.widths.argmax()
        widths[widest] += max((excess / self.terms[:, widest]).max(), 0.0)
        return Band(band.centres, widths)

    def outermost(self, bins: int) -> Ints:
        """The samples furthest above and below the trend in each of so many steps of voltage.

        They span three voltages at least. A short record is returned whole.
        """
        u = self.voltage
        if len(u) <= 2 * bins:
            return np.arange(len(u))
        step = ((u - u.min()) / np.ptp(u) * bins).astype(np.int64)
        inner = np.flatnonzero((u > u.min()) & (u < u.max()))
        chosen = [np.array([u.argmin(), u.argmax(), inner[0]])]
        above = self.power - self.terms @ self.trend
        for distance in (above, -above):
            furthest = np.full(bins + 1, -np.inf)
            np.maximum.at(furthest, step, distance)
            reaching = np.flatnonzero(distance == furthest[step])
            chosen.append(reaching[np.unique(step[reaching], return_index=True)[1]])
        return np.unique(np.concatenate(chosen))
