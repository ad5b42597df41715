"""The keys of a weak-elements study, and what can be wrong between them."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from problems.checks import listed_twice, repeated_rows
from problems.errors import Fault, quoted, suggestion
from problems.fields import Flag, PositiveCount, PositiveDuration
from problems.formatting import listing
from problems.goal import Goal
from problems.load_characteristic.study import MeasuredStudy
from problems.measures import COST, Column
from problems.weak_elements import failure
from problems.weak_elements.cables import CableModel
from problems.weak_elements.rows import Element, Feeder

EXPECTED_LOSS = Column("expected_loss", "Expected loss")
REPLACEMENTS = Column("replacements", "Replacements", "count")

MOST_ELEMENTS = 200_000
MOST_PRICED_PER_FEEDER = 1000
MOST_CLUSTERS = 10
_THREE_MONTHS = 2190.0
#: Each suggestion compares a name with all others, so only the first few are offered.
_MOST_SUGGESTIONS = 20


class WeakElementsStudy(MeasuredStudy):
    """Which feeders are weak, which elements make them so, and what to replace."""

    measures: ClassVar[tuple[Column, ...]] = (EXPECTED_LOSS, COST, REPLACEMENTS)

    kind: Literal["weak-elements"] = "weak-elements"
    elements: tuple[Element, ...] = Field(description="The elements in series on each feeder")
    feeders: tuple[Feeder, ...] = Field((), description="Slopes given directly, and consequences")
    horizon: PositiveDuration = Field(_THREE_MONTHS, description="Planning horizon; default 3 mo")
    clusters: PositiveCount = Field(3, description=f"Number of clusters, 2 to {MOST_CLUSTERS}")
    standardise: Flag = Field(True, description="Give slope and probability equal weight")
    relative_slope: Flag = Field(
        False, description="Cluster on dQ/dU over |Q|, which does not grow with a feeder's size"
    )
    cable_model: CableModel = Field(
        default_factory=CableModel, description="Changes to how cable readings are judged"
    )

    @property
    def goal(self) -> Goal:
        """A budget alone asks for the least loss, and a limit on loss alone for the least cost."""
        goal = super().goal
        if goal.objective or not goal.limits:
            return goal
        return Goal("expected_loss" if "cost" in self.at_most else "cost", False, goal.limits)

    @property
    def given_slopes(self) -> dict[str, float]:
        """The slopes that need no fit."""
        return {row.feeder: row.slope for row in self.feeders if row.slope is not None}

    def assessed(self) -> failure.Fleet:
        """The feeders with the hazards of their elements."""
        return failure.assess(self.elements, self.feeders, self.horizon, self.cable_model)

    def faults(self) -> Iterator[Fault]:
        measuring = list(super().faults())
        yield from measuring
        if not 2 <= self.clusters <= MOST_CLUSTERS:
            yield Fault(("clusters",), f"{self.clusters} is not from 2 to {MOST_CLUSTERS}.")
        if not 0 < (count := len(self.elements)) <= MOST_ELEMENTS:
            yield Fault(("elements",), f"{count:,} rows; there must be 1 to {MOST_ELEMENTS:,}.")
            return
        yield from self._goal_faults()
        yield from list(self._element_faults()) or self._impossible_elements()
        yield from islice(self._name_faults(), _MOST_SUGGESTIONS)
        if not measuring:
            yield from islice(self._slope_faults(), _MOST_SUGGESTIONS)

    def _goal_faults(self) -> Iterator[Fault]:
        for key in ("maximise", "at_least"):
            if getattr(self, key):
                yield Fault((key,), 'cost and expected_loss take only "minimise" and "at_most".')
        named: list[tuple[tuple[str, ...], str]] = [(("at_most", m), m) for m in self.at_most]
        for at, measure in [*named, *([(("minimise",), self.minimise)] if self.minimise else [])]:
            if measure not in (known := ("cost", "expected_loss")):
                hint = suggestion(measure, known)
                yield Fault(at, f"{quoted(measure)} cannot be limited or minimised here.{hint}")
        for measure, limit in self.at_most.items():
            if limit < 0:
                yield Fault(("at_most", measure), f"{limit:g} must not be negative.")
        if not self.goal.objective:
            return
        priced = Counter(element.feeder for element in self.elements if element.cost is not None)
        if not priced:
            yield Fault(("elements",), 'a replacement plan needs a "cost", and no element has one.')
        for feeder, count in priced.items():
            if count > MOST_PRICED_PER_FEEDER:
                most = f"the most on one feeder is {MOST_PRICED_PER_FEEDER:,}"
                yield Fault(
                    ("elements",), f"{quoted(feeder)} has {count:,} priced elements; {most}."
                )

    def _element_faults(self) -> Iterator[Fault]:
        repeated = repeated_rows((element.feeder, element.element) for element in self.elements)
        for row, element in enumerate(self.elements):
            for column, message in element.faults():
                yield Fault(("elements", row, column), message)
            if row in repeated:
                twice = f"{quoted(element.element)} is on {quoted(element.feeder)} already."
                yield Fault(("elements", row, "element"), twice)

    def _impossible_elements(self) -> Iterator[Fault]:
        prior, _ = failure.ageing(self.elements, self.horizon)
        posterior = failure.updated(prior, failure.stated_evidence(self.elements))
        for row in np.flatnonzero(np.isnan(posterior)).tolist():
            element = self.elements[row]
            if element.cdf_now is None and not prior[row] >= 0:
                message = f"{element.age:g} h is an age that this lifetime cannot reach."
                yield Fault(("elements", row, "age"), message)
            else:
                column = (
                    "likelihood_survival" if element.likelihood_failure else "likelihood_failure"
                )
                chance = float(failure.probability(prior[row]))
                yield Fault(
                    ("elements", row, column),
                    f"with likelihoods {element.likelihood_failure:g} and "
                    f"{element.likelihood_survival:g} and a prior of {chance:g}, "
                    "the observed condition is impossible.",
                )

    def _name_faults(self) -> Iterator[Fault]:
        known = dict.fromkeys(element.feeder for element in self.elements)
        repeated = repeated_rows(feeder.feeder for feeder in self.feeders)
        for row, name in enumerate(feeder.feeder for feeder in self.feeders):
            at = ("feeders", row, "feeder")
            if name not in known:
                yield Fault(at, f"{quoted(name)} has no elements.{suggestion(name, known)}")
            elif row in repeated:
                yield listed_twice(at, name)
        types = dict.fromkeys(element.type for element in self.elements if element.has_readings)
        for name in self.cable_model.types:
            if name not in types:
                message = f"no element with readings is of type {quoted(name)}."
                yield Fault(("cable_model", "types", name), message + suggestion(name, types))

    def _slope_faults(self) -> Iterator[Fault]:
        given, points = self.given_slopes, self.points()
        if self.relative_slope and (given or not points):
            yield Fault(("relative_slope",), 'it needs every slope to come from "measurements".')
        if not given and self.measurements is None:
            return
        first_row = {e.feeder: row for row, e in reversed(list(enumerate(self.elements)))}
        spare = [name for name in points if name not in first_row]
        for name, row in sorted(first_row.items(), key=lambda pair: pair[1]):
            if name not in given and name not in points:
                yield Fault(
                    ("elements", row, "feeder"),
                    f'{quoted(name)} has no slope: give it measurements of "q", or a "slope" in '
                    f'"feeders".{suggestion(name, spare)}',
                )
            elif self.relative_slope and name in points and not points[name][1]:
                message = f'{quoted(name)} has a "q" of 0 at its operating point.'
                yield Fault(("relative_slope",), message)

    def cautions(self) -> Iterator[Fault]:
        yield from super().cautions()
        yield from self._element_cautions()
        known, measured = {e.feeder for e in self.elements}, self.points()
        if unused := [name for name in measured if name not in known]:
            yield Fault(("measurements",), f"left out for want of elements: {listing(unused)}.")
        if both := [name for name in self.given_slopes if name in measured]:
            yield Fault(("feeders",), f"the given slope is used, not a fit, for {listing(both)}.")
        plain = [row.feeder for row in self.feeders if "consequence" not in row.model_fields_set]
        if len(plain) < len(self.feeders):
            plain += sorted(known - {row.feeder for row in self.feeders})
            if plain:
                yield Fault(("feeders",), f"the consequence is taken as 1 for {listing(plain)}.")
        if self.horizon != _THREE_MONTHS and all(e.lifetime is None for e in self.elements):
            yield Fault(("horizon",), 'it changes nothing: "cdf_end" already fixes the horizon.')

    def _element_cautions(self) -> Iterator[Fault]:
        planning = self.goal.objective is not None
        doubts: tuple[tuple[str, Callable[[Element], bool], str], ...] = (
            ("cost", lambda e: planning and e.cost is None, "with no cost, it is never replaced"),
            (
                "mtbf",
                lambda e: (life := e.lifetime) is not None and life.mean < self.horizon,
                "the mean life is shorter than the horizon; a bare number is in hours",
            ),
            (
                "age",
                lambda e: e.mtbf is not None and 0 < (e.age or 0) < min(100, e.mtbf / 1000),
                "the age is under 100 h; a bare number is in hours",
            ),
            (
                "age",
                lambda e: e.cdf_now is not None and e.age is not None,
                "the CDF values are used, and the age is not",
            ),
            (
                "likelihood_failure",
                lambda e: (
                    e.likelihood_failure is not None and (e.condition is not None or e.has_readings)
                ),
                "the likelihoods set the probability; the condition or readings do not",
            ),
            (
                "condition",
                lambda e: e.condition is not None and e.has_readings,
                "the given condition is used; the readings only raise alarms",
            ),
            (
                "type",
                lambda e: e.has_readings and e.type.lower() in ("transformer", "breaker"),
                "its readings are judged as a cable's",
            ),
        )
        for column, applies, message in doubts:
            if rows := [row for row, element in enumerate(self.elements) if applies(element)]:
                others = f" (and in {len(rows) - 1:,} more rows)" if rows[1:] else ""
                yield Fault(("elements", rows[0], column), f"{message}{others}.")
