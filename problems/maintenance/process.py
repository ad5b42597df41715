"""The process of one crew and its stations, and what a model of it answers."""

from typing import NamedTuple


class UnsettledError(ArithmeticError):
    """A fixed point was not reached."""


class Process(NamedTuple):
    """Rates are per hour and times in hours. `period` is infinite where there are no rounds."""

    stations: int
    sudden_rate: float
    hidden_rate: float
    escalation_rate: float
    travel_time: float
    inspection_time: float
    fix_time: float
    detection: float
    repair_time: float
    period: float

    @property
    def turnover(self) -> float:
        """The rate at which a working station forgets its condition when nobody visits it."""
        return self.sudden_rate + self.hidden_rate + self.escalation_rate

    @property
    def neglected_latent(self) -> float:
        """The share of working stations that are latent when nobody visits them."""
        return self.hidden_rate / self.turnover if self.hidden_rate else 0.0

    @property
    def neglected_rate(self) -> float:
        """The failure rate of a working station that nobody visits."""
        return self.sudden_rate + self.escalation_rate * self.neglected_latent


class Condition(NamedTuple):
    """Mean numbers of stations, in the long run or at one moment.

    `sound_off` and `latent_off` are under inspection or fix. `repairing` and `visiting` are the
    shares of the crew's time, and `visits` those completed per hour.
    """

    sound: float
    latent: float
    failed: float
    sound_off: float
    latent_off: float
    repairing: float
    visiting: float
    visits: float


class Steady(NamedTuple):
    """The long-run means, with the share of orders dropped and the mean hours a round takes."""

    condition: Condition
    dropped_orders: float = 0.0
    round_time: float = 0.0
