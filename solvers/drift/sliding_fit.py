"""The F statistic of a regression in a sliding window, and its threshold for a whole record."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from solvers.arrays import Floats, Ints

_RECORDS, _STEPS = 400, 3


@dataclass(frozen=True)
class SlidingTest:
    """Tests the last `tested` columns of `design`, which has a row for each sample of a window."""

    design: Floats
    tested: int

    @property
    def freedom(self) -> int:
        """The degrees of freedom of a window's residuals."""
        return int(self.design.shape[0] - self.design.shape[1])

    def statistics(self, values: Floats, added_variance: float = 0.0) -> Floats:
        """F for each window along the last axis. The design's first column must be constant."""
        window, length = len(self.design), values.shape[-1]
        size = 1 << (length - 1).bit_length()
        values = values - values[..., :1]
        spectrum = np.fft.rfft(values, size)
        explained = [
            np.fft.irfft(spectrum * np.fft.rfft(column[::-1], size))[..., window - 1 : length] ** 2
            for column in np.linalg.qr(self.design)[0].T
        ]
        running = np.cumsum(np.insert(values**2, 0, 0, axis=-1), axis=-1)
        left = running[..., window:] - running[..., :-window] - sum(explained)
        rounding = 1e-13 * running[..., window:] + 1e-22 * running[..., -1:] + 1e-200
        variance = np.maximum(left, rounding) / self.freedom + added_variance
        return np.asarray(sum(explained[-self.tested :]) / self.tested / variance)

    def threshold(self, chance: float, windows: int) -> float:
        """The F that white noise passes with this chance in any of so many successive windows.

        P(any passes) = windows·p·E[1 / number that pass], where p is one window's chance and the
        mean is over records in which a window chosen at random is made to pass. This importance
        sampling is as precise for rare alarms as for common ones: within about 7 % of the chance.
        """
        random = np.random.default_rng(0)
        noise = random.standard_normal((_RECORDS, windows + len(self.design) - 1))
        chosen = random.integers(windows, size=(_RECORDS, 1)) + np.arange(len(self.design))
        depths = (np.arange(_RECORDS) + 0.5) / _RECORDS
        single = chance / windows
        for _ in range(_STEPS):
            forced = self._forced(noise, chosen, single * depths)
            passing = (self.statistics(forced) >= self._critical(single)).sum(axis=1)
            found = min(windows * single * np.mean(1 / np.maximum(passing, 1)), 0.99)
            single *= math.log1p(-chance) / math.log1p(-found)
        return self._critical(single)

    def _unexplained(self, chance: Floats | float) -> Floats:
        """The share of the squares left unexplained that one window falls below by this chance."""
        return np.asarray(special.betaincinv(self.freedom / 2, self.tested / 2, chance))

    def _critical(self, chance: float) -> float:
        return float((1 / self._unexplained(chance) - 1) * self.freedom / self.tested)

    def _forced(self, noise: Floats, chosen: Ints, chances: Floats) -> Floats:
        """The noise with each record's chosen window turned to have the given tail probability."""
        basis = np.linalg.qr(self.design)[0]
        window = np.take_along_axis(noise, chosen, axis=1)
        tested = window @ basis[:, -self.tested :] @ basis[:, -self.tested :].T
        left = window - window @ basis @ basis.T
        squares = np.stack([(tested**2).sum(axis=1), (left**2).sum(axis=1)])
        share = self._unexplained(chances)
        scales = np.sqrt(np.stack([1 - share, share]) * squares.sum(axis=0) / squares)[..., None]
        forced = noise.copy()
        turned = window + (scales[0] - 1) * tested + (scales[1] - 1) * left
        np.put_along_axis(forced, chosen, turned, axis=1)
        return forced
