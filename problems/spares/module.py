"""One module with a spare always at hand: its states, and three models of the time in each."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from problems import units
from problems.errors import Fault, StudyError, quoted
from problems.lifetimes import Lifetime
from problems.spares.hazards import Hazard, Hazards, Race, race

#: Hours, or text with a unit.
Hours = float | str | timedelta
#: A `Lifetime`, or an exponential one written with its unit: "50000 h" or "2e-5 /h".
Law = Lifetime | str


@dataclass(frozen=True, init=False)
class Module:
    """How a module fails, and how long it takes to restore.

    Give its permanent failures as a `lifetime`, of which monitoring sees the share `coverage`
    (default 1), or as separate `revealed` and `hidden` laws. A law left out never strikes.

        Module("5 y", coverage=0.9, intermittent="1e-5 /h", replace_time="4 h")
        Module(revealed=Lifetime(5e4, "weibull", 2), hidden="2e-6 /h", replace_time=4)
    """

    hazards: Hazards
    replace_time: float
    intermittent_time: float

    def __init__(
        self,
        lifetime: Law | None = None,
        *,
        coverage: float | str | None = None,
        revealed: Law | None = None,
        hidden: Law | None = None,
        intermittent: Law | None = None,
        replace_time: Hours,
        intermittent_time: Hours | None = None,
    ) -> None:
        if lifetime is None:
            if coverage is not None:
                raise _refused("coverage", 'it is a share of a "lifetime", and none is given.')
            permanent = Hazard(_law("revealed", revealed)), Hazard(_law("hidden", hidden))
        elif revealed is not None or hidden is not None:
            raise _refused("lifetime", 'give it, or "revealed" and "hidden", not both.')
        else:
            whole = _law("lifetime", lifetime)
            seen = 1.0 if coverage is None else argument("coverage", coverage, units.parse_share)
            permanent = Hazard(whole, seen), Hazard(whole, units.complement(seen))
        hazards = Hazards(*permanent, Hazard(_law("intermittent", intermittent)))
        object.__setattr__(self, "hazards", hazards)
        for name, hours in (
            ("replace_time", replace_time),
            ("intermittent_time", replace_time if intermittent_time is None else intermittent_time),
        ):
            object.__setattr__(self, name, argument(name, hours, units.parse_duration))


@dataclass(frozen=True)
class ModuleCycle:
    """Mean hours in each state from one renewal to the next: T1, T2, T3 and T4."""

    working: float
    hidden: float
    intermittent_restoration: float
    permanent_restoration: float

    @property
    def down(self) -> float:
        """T2 + T3 + T4."""
        return self.hidden + self.intermittent_restoration + self.permanent_restoration

    @property
    def length(self) -> float:
        """The whole cycle; infinite if the module never fails, or is never found to have."""
        return self.working + self.down

    @property
    def unavailability(self) -> float:
        """The share of time not working, with all its digits."""
        return 1.0 if self.down == math.inf else self.down / self.length

    @property
    def availability(self) -> float:
        """K = T1 / (T1 + T2 + T3 + T4)."""
        return 1.0 if self.working == math.inf else self.working / self.length


def module_long_run(module: Module) -> ModuleCycle:
    """Model 1: a hidden failure lasts until a revealed or an intermittent one.

    With exponential laws 1/K = 1 + λ/(μ + θ) + θ·tI + (μ + λ)·tR.
    """
    return cycle_of(module, race(module.hazards))


def module_with_checks(module: Module, check_rate: float | str) -> ModuleCycle:
    """Model 2: full checks, at random times at `check_rate` ρ, find hidden failures too.

    With exponential laws 1/K = 1 + λ/(μ + θ + ρ) + θ·tI + (μ + λ)·tR.
    """
    rate = argument("check_rate", check_rate, units.parse_rate)
    return cycle_of(module, race(module.hazards, check_rate=rate))


def module_over_interval(module: Module, interval: Hours) -> ModuleCycle:
    """Model 3: a cycle that lasts to `interval` is closed there by a restoration."""
    return cycle_of(module, race(module.hazards, interval=read_interval(interval)))


def cycle_of(module: Module, run: Race) -> ModuleCycle:
    """Add the restorations: T3 = tI·p and T4 = tR·(1 - p), with 1 - p summed, not subtracted."""
    otherwise = run.revealed_first + run.hidden_first + run.unbroken
    return ModuleCycle(
        run.working,
        run.hidden,
        module.intermittent_time * run.intermittent_first,
        module.replace_time * otherwise,
    )


def argument(name: str, value: object, parse: Callable[[object], float]) -> float:
    """A caller's quantity that may not be negative; an error names the argument."""
    try:
        number = parse(value)
    except ValueError as error:
        raise _refused(name, str(error)) from None
    if number < 0:
        raise _refused(name, f"{quoted(value)} must not be negative.")
    return number


def read_interval(interval: Hours) -> float:
    """The hours of a caller's finite interval."""
    hours = argument("interval", interval, units.parse_duration)
    if not hours:
        raise _refused("interval", "0 must be more than 0.")
    return hours


def _law(name: str, law: Law | None) -> Lifetime:
    if law is None or isinstance(law, Lifetime):
        return law or Lifetime(math.inf)
    unit = units.unit_of(law)
    if not unit:
        raise _refused(
            name,
            f"{quoted(law)} is not a law. Give a Lifetime, a mean with its unit like "
            '"50000 h", or a rate like "2e-5 /h".',
        )
    try:
        units.parse_rate(f"1 {unit}")
    except ValueError:
        if mean := argument(name, law, units.parse_duration):
            return Lifetime(mean)
        raise _refused(name, "a mean lifetime must be more than 0.") from None
    rate = argument(name, law, units.parse_rate)
    return Lifetime(1 / rate if rate else math.inf)


def _refused(name: str, message: str) -> StudyError:
    return StudyError(Fault((name,), message))
