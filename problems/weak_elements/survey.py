"""Each feeder's two indicators, slope and failure probability, and the groups they form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from problems.formatting import listing, show
from problems.load_characteristic.fitting import Fit, Slope, fit_study
from problems.load_characteristic.wording import warnings as fit_warnings
from problems.study import Options
from problems.weak_elements import clusters
from problems.weak_elements.cables import READINGS, Alarm
from problems.weak_elements.failure import Fleet
from problems.weak_elements.study import WeakElementsStudy
from solvers.arrays import Bools, Floats


@dataclass(frozen=True)
class Survey:
    """The state of a fleet before anything is replaced. Arrays follow `fleet.feeders`."""

    study: WeakElementsStudy
    fleet: Fleet
    fits: Sequence[Fit]
    fitted: dict[str, Slope]
    seed: int
    #: Whether the time limit passed while the slopes were fitted, so that none is used.
    out_of_time: bool = False

    @cached_property
    def slopes(self) -> list[float | None]:
        """dQ/dU of each feeder. Either all have one or none has."""
        known = {name: s.at.slope for name, s in self.fitted.items()} | self.study.given_slopes
        return [None if self.out_of_time else known.get(name) for name in self.fleet.feeders]

    @property
    def has_slopes(self) -> bool:
        """Whether there are two indicators, or only the probability."""
        return self.slopes[0] is not None

    @cached_property
    def _sizes(self) -> Floats:
        """What each slope is divided by before clustering."""
        if not (self.study.relative_slope and self.has_slopes):
            return np.ones(len(self.fleet.feeders))
        return np.abs([self.fitted[name].at.power for name in self.fleet.feeders])

    @cached_property
    def points(self) -> Floats:
        """The (slope, probability) that each feeder is clustered on."""
        slopes = np.array([slope or 0.0 for slope in self.slopes])
        return np.column_stack([slopes / self._sizes, self.fleet.failure_probability])

    @cached_property
    def groupings(self) -> list[clusters.Grouping]:
        """Where the random starts end, best first; empty if the feeders cannot be clustered."""
        study = self.study
        return clusters.groupings(self.points, study.clusters, study.standardise, self.seed)

    @cached_property
    def other_groupings(self) -> list[clusters.Grouping]:
        """The same with the other scaling of the two indicators."""
        if not self.has_slopes:
            return []
        study = self.study
        return clusters.groupings(self.points, study.clusters, not study.standardise, self.seed)

    @cached_property
    def weak_share_over_slopes(self) -> Floats | None:
        """How often each feeder is weak as the fitted slopes vary within their ranges."""
        if not self.fitted:
            return None
        spans = [
            self.fitted[name].span if name in self.fitted else (slope, slope)
            for name, slope in zip(self.fleet.feeders, self.slopes, strict=True)
        ]
        study, scaled = self.study, np.array(spans) / self._sizes[:, None]
        return clusters.weak_share_over_slopes(
            self.points, scaled, study.clusters, study.standardise, self.seed
        )

    def named(self, chosen: Bools) -> list[str]:
        """The chosen feeders, likeliest to fail first."""
        return [self.fleet.feeders[i] for i in self.fleet.ranking if chosen[i]]

    @cached_property
    def weak(self) -> list[str]:
        """The weak feeders, likeliest to fail first."""
        return self.named(self.groupings[0].weak) if self.groupings else []

    def warnings(self) -> list[str]:
        """Alarms first, then doubts about the groups and the slopes."""
        alarms = [self._alarm_text(alarm) for alarm in self.fleet.alarms]
        unsettled = [name for name, slope in self.fitted.items() if slope.sign == "undetermined"]
        found = [
            alarms and f"Hard-limit alarms, whatever the scores: {listing(alarms, 5)}.",
            self.out_of_time and "The time limit passed while slopes were fitted; none is used.",
            *self._grouping_warnings(),
            unsettled and f"The sign of dQ/dU is undetermined on {listing(unsettled, 6)}.",
            *fit_warnings(self.study, self.fits, list(self.fitted.values())),
        ]
        return [text for text in found if isinstance(text, str)]

    def _alarm_text(self, alarm: Alarm) -> str:
        value = f"{alarm.value:g} {READINGS[alarm.reading].unit}".strip()
        reading = alarm.reading.replace("_", " ")
        return (
            f"{self.fleet.elements[alarm.index].label} ({reading} {value}, limit {alarm.limit:g})"
        )

    def _grouping_warnings(self) -> list[str]:
        if not self.groupings:
            return [
                f"The feeders are only ranked: {self.study.clusters} clusters need more distinct "
                "feeders than that, with failure probabilities that differ."
            ]
        best, warnings = self.groupings[0], []
        if not self.has_slopes:
            warnings.append("With no slopes, feeders are clustered on failure probability alone.")
        agreeing = sum(g.share for g in self.groupings if (g.weak == best.weak).all())
        if wavering := self.named(np.any([g.weak != best.weak for g in self.groupings], axis=0)):
            warnings.append(
                f"The weak set is not stable: {show(round(agreeing, 9), 'share')} of "
                f"{clusters.STARTS} random starts find it, and the others differ on "
                f"{listing(wavering)}. The ranking by failure probability does not depend on it."
            )
        if best.nearly_tied:
            first, second = (show(p, "share") for p in best.centres[:2, 1].tolist())
            warnings.append(
                "Which cluster is weak is nearly a tie: the two likeliest to fail have "
                f"probabilities of {first} and {second} at their centres."
            )
        leans_weak = best.memberships[0] >= np.sort(best.memberships, axis=0)[-2]
        if borderline := self.named(best.borderline & leans_weak):
            warnings.append(f"Nearly tied between weak and another cluster: {listing(borderline)}.")
        if not best.weak[likeliest := self.fleet.ranking[0]]:
            warnings.append(
                f"{self.fleet.feeders[likeliest]} is the likeliest to fail, but its slope puts it "
                "outside the weak cluster."
            )
        return warnings


def survey(study: WeakElementsStudy, options: Options) -> Survey:
    """Assess the elements, and fit the slopes that are not given, always exactly."""
    fleet = study.assessed()
    unknown = set(fleet.feeders) - set(study.given_slopes)
    wanted = [s for s in study.samples() if s.quantity == "q" and s.feeder in unknown]
    if not wanted:
        return Survey(study, fleet, (), {}, options.seed)
    from problems.load_characteristic.exact import remembered_optimum  # Pyomo is slow to import

    fits, slopes = fit_study(study, wanted, replace(options, solver="highs"), remembered_optimum)
    if len(fits) < len(wanted):
        return Survey(study, fleet, (), {}, options.seed, out_of_time=True)
    return Survey(study, fleet, fits, {s.samples.feeder: s for s in slopes}, options.seed)
