"""Checks predictions against a simulation: runs batches, forms intervals and gives verdicts.

A kind of study supplies a `Trial` for each variant; nothing here knows what is simulated.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from problems.exhibits import Axis, Chart, Exhibit, Mark, Record, Series, Table
from problems.formatting import show
from problems.measures import Column
from problems.study import Options

#: How many of the top variants a kind simulates.
VARIANTS = 3
#: With no time limit given, a run takes the first, or up to the second if that brings a verdict.
DEFAULT_SECONDS, MOST_DEFAULT_SECONDS = 10.0, 60.0
#: The chance that a table of correct predictions has any row flagged.
FALSE_ALARM = 0.001

_FEWEST_BATCHES = 20
_MOST_BATCHES = 2000
_FEWEST_EVENTS = 50
#: An interval that reaches further than this share from the estimate confirms nothing.
_WIDEST = 0.25
#: With more scatter a single long event may make up most of the total, and Student's t fails.
_ONE_EVENT_RULES = 1.0
_ROUNDING = 1e-9

COLUMNS = (
    Column("rank", "Rank", "count"),
    Column("measure", "Measure", "text"),
    Column("predicted", "Predicted"),
    Column("simulated", "Simulated"),
    Column("low", "Low"),
    Column("high", "High"),
    Column("agrees", "Agrees", "text"),
    Column("events", "Events seen", "count"),
    Column("tolerance", "Model tolerance", "share"),
    Column("verdict", "Verdict", "text"),
)


@dataclass(frozen=True)
class Prediction:
    """What the model says of a measure that is not negative; of a share near 1, its complement.

    `tolerance` is the relative error that an approximate model admits to. `event_size` is the most
    that one event adds to `Tally.total` on average, such as the mean length of an outage; given
    that, a lack of events can refute the prediction.
    """

    measure: str
    value: float
    tolerance: float = 0.0
    event_size: float | None = None


@dataclass(frozen=True)
class Tally:
    """What one batch saw: the measure is `total` / `exposure`, such as hours down / hours run.

    `events` counts the independent occurrences, such as outages, that make up the total. Where
    they are of several kinds, `longest` is what one of the longest kind would add to the total on
    average, whether or not any came: a million brief outages say nothing of a rare long one.
    """

    total: float
    exposure: float
    events: int
    longest: float = 0.0


@dataclass(frozen=True)
class Trial:
    """A variant's predictions, and a function that simulates one independent batch of it."""

    rank: int
    predictions: Sequence[Prediction]
    simulate: Callable[[np.random.Generator], Mapping[str, Tally]]


@dataclass
class _Evidence:
    """The batches seen so far of one prediction; `risk` is the chance to err on each side."""

    prediction: Prediction
    risk: float
    totals: list[float] = field(default_factory=list)
    exposures: list[float] = field(default_factory=list)
    events: int = 0
    longest: float = 0.0

    def add(self, tally: Tally) -> None:
        self.totals.append(float(tally.total))
        self.exposures.append(float(tally.exposure))
        self.events += int(tally.events)
        self.longest = max(self.longest, float(tally.longest))

    @property
    def estimate(self) -> float | None:
        return sum(self.totals) / sum(self.exposures) if any(self.exposures) else None

    @property
    def scatter(self) -> float:
        """Half the width of the interval of the estimate's logarithm, by Student's t."""
        batches, estimate = len(self.totals), self.estimate
        if batches < 2 or self.events < _FEWEST_EVENTS or not estimate:
            return math.inf
        residuals = np.array(self.totals) / estimate - np.array(self.exposures)
        error = float(residuals.std(ddof=1)) * math.sqrt(batches) / sum(self.exposures)
        # Batches that all came out alike still resolve no less than one event.
        return -float(special.stdtrit(batches - 1, self.risk)) * max(error, 1 / self.events)

    @property
    def unseen(self) -> float:
        """The most that events of the longest kind can add to the measure, and yet none come."""
        return -math.log(self.risk) * self.longest / sum(self.exposures) if self.longest else 0.0

    @property
    def reach(self) -> float:
        """About how far the truth may lie from the estimate, as a share of it."""
        estimate = self.estimate
        return self.scatter + self.unseen / estimate if estimate else math.inf

    @property
    def interval(self) -> tuple[float, float]:
        estimate, scatter, size = self.estimate, self.scatter, self.prediction.event_size
        if estimate is None:
            return 0.0, math.inf
        if scatter < _ONE_EVENT_RULES:
            return estimate * math.exp(-scatter), estimate * math.exp(scatter) + self.unseen
        # On thin evidence: Markov's inequality below, and the Poisson limit of the count above.
        most_events = float(special.gammainccinv(self.events + 1, self.risk))
        high = most_events * size / sum(self.exposures) if size else math.inf
        return estimate * self.risk, max(high, estimate)

    def is_settled(self, precision: float) -> bool:
        """Whether it is precise enough, or so rare that no further batches would settle it."""
        batches, size = len(self.totals), self.prediction.event_size
        expected = self.prediction.value * sum(self.exposures) / size if size else math.inf
        is_remote = self.prediction.value == 0 or expected / batches * _MOST_BATCHES < 1
        hopeless = is_remote and not self.events
        return hopeless or self.reach <= precision

    def awaits(self, times_longer: float) -> bool:
        """Whether it is too rough for a verdict now, but would not be after so long a run."""
        return _WIDEST < self.reach <= _WIDEST * math.sqrt(times_longer)

    def verdict(self) -> tuple[bool | None, str]:
        value, tolerance = self.prediction.value, self.prediction.tolerance
        low, high = self.interval
        allowed = 1 + tolerance + _ROUNDING
        if math.isnan(value):
            return False, "the prediction is not a number"
        if value > high * allowed:
            return False, "the prediction is too high"
        if value * allowed < low:
            return False, "the prediction is too low"
        if self.events >= _FEWEST_EVENTS and value == self.estimate == 0:
            return True, "agrees"
        if self.reach > _WIDEST:
            batches = len(self.totals)
            barely_begun = self.events >= _FEWEST_EVENTS and batches < _FEWEST_BATCHES
            cut_short = barely_begun or self.awaits(_MOST_BATCHES / batches)
            return None, "too little time to confirm" if cut_short else "too rare to confirm"
        return True, "agrees" if low <= value <= high else "agrees within the model's tolerance"


def verify(
    trials: Sequence[Trial], options: Options, process: str, precision: float = 0.02
) -> list[Exhibit]:
    """The table `verification` and its chart. `process` says in a sentence what is simulated.

    Batches run until every interval is within `precision` of its estimate, or the time is spent.
    """
    risk = FALSE_ALARM / 2 / max(1, sum(len(trial.predictions) for trial in trials))
    evidence = [[_Evidence(each, risk) for each in trial.predictions] for trial in trials]
    in_time = _run(trials, evidence, options, precision)
    rows = [
        _row(trial.rank, seen)
        for trial, of_trial in zip(trials, evidence, strict=True)
        for seen in of_trial
    ]
    caption = (
        f"{process} The intervals hold all together with {show(1 - FALSE_ALARM, 'share')} "
        f"confidence; the precision sought was ±{show(precision, 'share')} (seed {options.seed})."
    )
    if not in_time:
        caption += " The time limit cut the simulation short, so another run may differ."
    elif any(seen.reach > precision for of_trial in evidence for seen in of_trial):
        caption += " Some measures are too rare to reach that precision."
    brief = ("rank", "measure", "predicted", "simulated", "low", "high", "verdict")
    table = Table("verification", "Check by simulation", COLUMNS, rows, caption, brief)
    return [table, *_chart(rows)]


def _run(
    trials: Sequence[Trial], evidence: list[list[_Evidence]], options: Options, precision: float
) -> bool:
    """Simulate the trials in turn, each from its own stream. False if the clock stopped them."""
    streams = [np.random.default_rng([options.seed % 2**64, trial.rank]) for trial in trials]
    running = list(zip(trials, evidence, streams, strict=True))
    began = math.inf
    for batch in range(1, _MOST_BATCHES + 1):
        if not running:
            break
        if _is_time_up(time.monotonic() - began, options.time_limit, evidence):
            return False
        for trial, of_trial, stream in running:
            tallies = trial.simulate(stream)
            for seen in of_trial:
                seen.add(tallies[seen.prediction.measure])
        if batch == 1:  # the first batch may have had to compile
            began = time.monotonic()
        if batch % _FEWEST_BATCHES == 0:
            running = [r for r in running if not all(s.is_settled(precision) for s in r[1])]
            if options.progress:
                options.progress(f"Simulating: {batch:,} batches")
    return True


def _is_time_up(seconds: float, limit: float | None, evidence: list[list[_Evidence]]) -> bool:
    if limit is not None:
        return seconds > limit
    return seconds > DEFAULT_SECONDS and not any(
        seen.awaits(MOST_DEFAULT_SECONDS / seconds) for of_trial in evidence for seen in of_trial
    )


def _row(rank: int, seen: _Evidence) -> Record:
    (low, high), (agrees, verdict) = seen.interval, seen.verdict()
    return {
        "rank": rank,
        "measure": seen.prediction.measure,
        "predicted": float(seen.prediction.value),
        "simulated": seen.estimate,
        "low": low,
        "high": high,
        "agrees": agrees,
        "events": seen.events,
        "tolerance": seen.prediction.tolerance,
        "verdict": verdict,
    }


def _chart(rows: Sequence[Record]) -> list[Chart]:
    """Simulated against predicted, for the rows that have a verdict and a finite ratio."""
    drawn = [
        r for r in rows if r["agrees"] is not None and r["predicted"] and r["high"] != math.inf
    ]
    if not drawn:
        return []

    def excess(key: str) -> list[float | None]:
        return [100 * (float(r[key] or 0) / float(r["predicted"] or 1) - 1) for r in drawn]

    names = [f"Rank {r['rank']}: {str(r['measure']).replace('_', ' ')}" for r in drawn]
    chart = Chart(
        "Simulation against prediction",
        Axis("", "category"),
        Axis("Simulated above predicted (%)"),
        (
            Series("Confidence interval", names, excess("low"), "bars", excess("high")),
            Series("Simulated", names, excess("simulated"), "points"),
        ),
        marks=(Mark("y", 0.0, "Predicted"),),
        horizontal=True,
        caption="Measures that are too rare to confirm are left out.",
    )
    return [chart]
