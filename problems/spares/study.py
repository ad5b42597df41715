"""The keys of a spares study, and what can be wrong across them."""

from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from problems.checks import frontier_faults, listed_twice, repeated_rows, unknown_measure
from problems.errors import Fault, Location, quoted, suggestion
from problems.fields import Amount, Duration, Name, PositiveCount, PositiveDuration, Ratio
from problems.formatting import listing, show
from problems.goal import Goal, canonical_measure
from problems.measures import AVAILABILITY, DOWNTIME, UNAVAILABILITY, Column
from problems.spares.rows import PER_SITE, DesignRow, ModuleRow, at_most
from problems.spares.sizes import size_faults
from problems.spares.stretches import Stretch, stretches
from problems.study import Study
from problems.units import HOURS_PER_YEAR

TCO = Column("tco", "TCO", "money")
CAPEX = Column("capex", "Capex", "money")
OPEX = Column("opex", "Opex", "money")
WARRANTY_AVAILABILITY = Column("warranty_availability", "Availability under warranty", "nines")
WARRANTY_UNAVAILABILITY = Column("warranty_unavailability", "Unavailability under warranty", "risk")
MEASURES = (
    TCO,
    AVAILABILITY,
    DOWNTIME,
    CAPEX,
    OPEX,
    UNAVAILABILITY,
    WARRANTY_AVAILABILITY,
    WARRANTY_UNAVAILABILITY,
)
MOST_SITES, MOST_YEARS = 1_000_000, 1000
#: Times other than 0 must lie between these hours, far beyond real ones on both sides.
SHORTEST, LONGEST = 1e-6, 1e30

_RISKS = ("unavailability", "warranty_unavailability")
_MONTH = HOURS_PER_YEAR / 12
_BARE = 'A bare number is in hours; write years like "10 y".'


class SparesStudy(Study):
    """Choose redundant modules, spares and check periods for sites that share one pool."""

    measures: ClassVar[tuple[Column, ...]] = MEASURES

    kind: str = "spares"
    sites: Annotated[PositiveCount, at_most(MOST_SITES)] = Field(
        1, description="Identical sites that share the pool"
    )
    horizon: Annotated[PositiveDuration, at_most(MOST_YEARS * HOURS_PER_YEAR, " h")] = Field(
        description="The time over which costs are counted"
    )
    warranty: Duration = Field(0.0, description="The first part of the horizon, under warranty")
    discount_rate: Ratio = Field(0.0, description="Yearly rate at which opex is discounted")
    downtime_cost: Amount = Field(0.0, description="Cost per hour that a site's group is down")
    modules: tuple[ModuleRow, ...] = Field(description="The module types of a site, in series")
    baseline: tuple[DesignRow, ...] | None = Field(None, description="The design in service")
    frontier: tuple[Name, ...] | None = Field(
        None, description="Measures over which to list every non-dominated design"
    )

    @property
    def goal(self) -> Goal:
        """Where no objective is named: the most availability for a budget, else the least TCO."""
        goal = super().goal
        if goal.objective:
            return goal
        limited = {limit.measure for limit in goal.canonical().limits}
        if limited & {"tco", "capex", "opex"} and not limited.intersection(_RISKS):
            return Goal("availability", True, goal.limits)
        return Goal("tco", False, goal.limits)

    @property
    def covered(self) -> float:
        """The hours of the horizon that are under warranty."""
        return min(self.warranty, self.horizon)

    @property
    def stretches(self) -> tuple[Stretch, ...]:
        """One or two, in order. The last one gives the study's `availability`."""
        return stretches(self.covered, self.horizon, self.discount_rate)

    @property
    def resources(self) -> list[str]:
        """The user's own columns that the goal or `frontier` names."""
        known = {column.key for column in MEASURES}
        return list(
            dict.fromkeys(name for _, name in self.mentions(self.frontier) if name not in known)
        )

    @property
    def asked_about(self) -> set[str]:
        """The measures behind the goal and `frontier`: unavailability for availability."""
        named = (self.goal.objective, *(name for _, name in self.mentions(self.frontier)))
        return {canonical_measure(name) for name in named if name}

    @property
    def rewards_for_buying(self) -> list[tuple[Location, str]]:
        """Where the goal asks for more of something that every spare adds to."""
        bought = (name for name in self.modules[0].resources if not name.endswith(PER_SITE))
        growing = {"tco", "capex", *bought}
        return [
            (at, name)
            for at, name in self.mentions(self.frontier)
            if name in growing
            and (at[0] == "maximise" or (at[0] == "at_least" and self.at_least[name] > 0))
        ]

    def faults(self) -> Iterator[Fault]:
        """What is wrong across keys and rows; failing that, what is too large to work out."""
        yield from [*super().faults(), *self._contradictions()] or size_faults(self, top=1)

    def _contradictions(self) -> Iterator[Fault]:
        if not self.modules:
            yield Fault(("modules",), "list at least one module type.")
            return
        yield from _repeats("modules", self.modules)
        for index, row in enumerate(self.modules):
            for least, most in (("min_redundant", "max_redundant"), ("min_spares", "max_spares")):
                low, high = getattr(row, least), getattr(row, most)
                if high is not None and high < low:
                    yield Fault(("modules", index, most), f'{high} is below "{least}", {low}.')
        for at, hours in self._times():
            if hours and not SHORTEST <= hours <= LONGEST:
                message = f"a time of {hours:g} h is not between {SHORTEST:g} h and {LONGEST:g} h."
                yield Fault(at, message)
        yield from self._measure_faults()
        yield from self._spending_faults()
        if self.baseline is not None:
            yield from self.design_faults("baseline", self.baseline)

    def design_faults(self, key: str, design: Sequence[DesignRow]) -> Iterator[Fault]:
        """Why the rows under `key` are not a design of this study."""
        mains = {row.module: row.main for row in self.modules}
        yield from _repeats(key, design)
        for index, row in enumerate(design):
            if row.module not in mains:
                hint = suggestion(row.module, mains)
                yield Fault((key, index, "module"), f"{quoted(row.module)} is not a module.{hint}")
            elif row.main not in (None, mains[row.module]):
                message = f"{row.main} differs from the {mains[row.module]} that a site needs."
                yield Fault((key, index, "main"), message)
        listed = {row.module for row in design}
        if absent := [quoted(name) for name in mains if name not in listed]:
            yield Fault((key,), f"there is no row for {listing(absent)}.")

    def cautions(self) -> Iterator[Fault]:
        """Input that is accepted but probably not meant."""
        if self.warranty > self.horizon:
            yield Fault(
                ("warranty",),
                f"{show(self.warranty, 'hours')} is longer than the horizon, so it is taken to end "
                f"with it, after {show(self.horizon, 'hours')}.",
            )
        for key, hours in (("horizon", self.horizon), ("warranty", self.warranty)):
            if 0 < hours < _MONTH:
                yield Fault((key,), f"{show(hours, 'hours')} is less than a month. {_BARE}")
        if self.discount_rate >= 1:
            message = f'it is {show(self.discount_rate, "share")} a year. Write a rate like "8 %".'
            yield Fault(("discount_rate",), message)
        has_choice = any(
            row.max_spares != row.min_spares or len(row.redundancies) > 1 for row in self.modules
        )
        if has_choice and not self.downtime_cost and self.asked_about.isdisjoint(_RISKS):
            yield Fault(
                (),
                "Nothing in this study values availability, so the barest design wins. Set a floor "
                'like "at_least: {availability: 0.9999}", or a "downtime_cost".',
            )
        for index, row in enumerate(self.modules):
            for key, message in _row_cautions(row, self.horizon):
                yield Fault(("modules", index, key), message)

    def _times(self) -> Iterator[tuple[Location, float | None]]:
        yield from ((("horizon",), self.horizon), (("warranty",), self.warranty))
        for index, row in enumerate(self.modules):
            yield from ((("modules", index, key), hours) for key, hours in row.times())
        for index, held in enumerate(self.baseline or ()):
            yield ("baseline", index, "check_period"), held.check_period

    def _measure_faults(self) -> Iterator[Fault]:
        columns = list(dict.fromkeys(name for row in self.modules for name in row.resources))
        known = [*(column.key for column in MEASURES), *columns]
        for at, name in self.mentions(self.frontier):
            if name == "cost" and name not in known:
                yield Fault(at, '"cost" is not a measure of this study. Use tco, capex or opex.')
            elif name not in known:
                yield unknown_measure(at, name, known)
            elif canonical_measure(name) == "warranty_unavailability" and not self.warranty:
                yield Fault(at, f'{quoted(name)} needs a "warranty".')
        yield from frontier_faults(self.frontier)
        for name in (name for name in self.resources if name in columns):
            for index, row in enumerate(self.modules):
                amount = row.resources.get(name)
                if amount is None:
                    yield Fault(("modules", index, name), "it is missing. Write 0 if it is 0.")
                elif amount < 0:
                    yield Fault(("modules", index, name), f"{amount:g} must not be negative.")

    def _spending_faults(self) -> Iterator[Fault]:
        """Where the goal rewards buying, spares that cannot help still count: it needs a bound."""
        unbounded = [quoted(row.module) for row in self.modules if row.max_spares is None]
        for at, name in self.rewards_for_buying if unbounded else ():
            yield Fault(
                at,
                f"every further spare adds to {quoted(name)}, so asking for more of it needs "
                f'"max_spares" for {listing(unbounded)}. Was it meant the other way round?',
            )


def _repeats(key: str, rows: Sequence[ModuleRow | DesignRow]) -> Iterator[Fault]:
    for index in sorted(repeated_rows(row.module for row in rows)):
        yield listed_twice((key, index, "module"), rows[index].module)


def _row_cautions(row: ModuleRow, horizon: float) -> Iterator[tuple[str, str]]:
    periods = [period for period in row.check_periods if period is not None]
    fails = row.failure_rate != 0
    intermittent = row.intermittent_lifetime()
    if not row.price:
        yield "price", "it is 0, so redundant modules and spares cost nothing to buy."
    if not fails:
        yield "failure_rate", "it is 0, so the module never fails for good."
    if periods and row.coverage == 1:
        yield (
            "check_periods",
            'with a "coverage" of 1 no failure is hidden, so checks find nothing.',
        )
    if periods and min(periods) < 24:
        yield "check_periods", f"{show(min(periods), 'hours')} is less than a day. {_BARE}"
    if periods and max(periods) > horizon:
        yield (
            "check_periods",
            f"{show(max(periods), 'hours')} is longer than the horizon. The long-run figures count "
            "on such checks, though none would fall within it.",
        )
    if fails and not (row.coverage or periods or (intermittent and intermittent.rate)):
        yield (
            "coverage",
            "it is 0, with no checks and no intermittent failures, so nothing ever reveals a "
            'failure and in the long run the module is always down. Give "check_periods".',
        )
