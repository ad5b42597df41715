"""The regulating effect r = dQ/dU at an operating point. Positive is favourable."""

from dataclasses import dataclass

import numpy as np

from problems.load_characteristic.band import Band, gradient, powers
from solvers.arrays import Floats

_EDGE = 1e-9


@dataclass(frozen=True)
class Regulation:
    """The parabola f of a band that passes through, or nearest to, an operating point.

    `position` is λ, which runs from -1 at the band's lower edge to 1 at its upper; None where the
    band has no width. `consistent` is the range of slopes of all the band's parabolas through the
    point, and None where the point is outside the band.
    """

    voltage: float
    power: float
    position: float | None
    coefficients: Floats
    consistent: tuple[float, float] | None

    @property
    def slope(self) -> float:
        """r = f1 + 2·f2·u."""
        return float(gradient(self.voltage) @ self.coefficients)

    @property
    def nominal_power(self) -> float:
        """Q0, the parabola's value at u = 1, which is not the measured Q."""
        return float(self.coefficients.sum())

    @property
    def normalised(self) -> Floats | None:
        """b = f / Q0, which sums to 1; None where Q0 is 0."""
        if abs(self.nominal_power) <= 1e-12 * np.abs(self.coefficients).max():
            return None
        return self.coefficients / self.nominal_power

    @property
    def relative_slope(self) -> float | None:
        """r / |Q|, which does not grow with the feeder's size."""
        return self.slope / abs(self.power) if self.power else None


def regulation(band: Band, voltage: float, power: float) -> Regulation:
    """f = c + clip(λ, -1, 1)·w, with λ = (y - φ·c) / (φ·w)."""
    terms = powers(voltage)
    offset, reach = power - float(terms @ band.centres), float(terms @ band.widths)
    rounding = 1e-14 * float(terms @ np.abs(band.centres))
    position = offset / reach if reach > rounding else None
    coefficients = band.centres + np.clip(position or 0.0, -1, 1) * band.widths
    inside = abs(offset) <= reach * (1 + _EDGE) + 2 * rounding
    consistent = _consistent_range(band, voltage, offset) if inside else None
    return Regulation(voltage, power, position, coefficients, consistent)


def _consistent_range(band: Band, voltage: float, offset: float) -> tuple[float, float]:
    """The two linear programmes in closed form.

    Each term of φ adds to the slope in proportion to its power, so the steepest parabola through
    the point spends the height above the lower edge on u² first, and the flattest on 1 first.
    """
    terms = powers(voltage)
    spans = 2 * terms * band.widths
    height = offset + spans.sum() / 2

    def slope(order: list[int]) -> float:
        spent = np.empty(3)
        spent[order] = np.diff(np.clip(height, 0, np.cumsum(spans[order])), prepend=0)
        return float(gradient(voltage) @ (band.centres - band.widths + spent / terms))

    flattest, steepest = sorted([slope([0, 1, 2]), slope([2, 1, 0])])
    return flattest, steepest
