"""The what-if keys checked against the study, so that a bad path stops a run before it starts."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import ValidationError

from optimiser.reading.checking import faults_in
from optimiser.reading.conventions import settled
from optimiser.reading.draft import Draft, key_place
from optimiser.reading.grid import Unreadable
from optimiser.reading.shapes import tables_of
from optimiser.reading.sources import TableSources
from optimiser.whatif.changes import Change, Scale, apply, written_change
from optimiser.whatif.keys import MOST_CASES, Sensitivity, Steps, Uncertainty, WhatIfKeys
from optimiser.whatif.paths import Cells, PathError, resolve
from problems import units
from problems.errors import Fault, Location, StudyError, quoted
from problems.kinds import kind_named

MOST_DRAWS = 20_000_000


@dataclass(frozen=True)
class Plan:
    """The cases to run. A sweep's values are pairs: as shown in its table, and as applied."""

    scenarios: Mapping[str, tuple[Change, ...]] = field(default_factory=dict)
    sweep: Mapping[str, tuple[tuple[Any, Any], ...]] = field(default_factory=dict)
    uncertainty: Uncertainty | None = None
    sensitivity: Sensitivity | None = None

    def __bool__(self) -> bool:
        return bool(self.scenarios or self.sweep or self.uncertainty or self.sensitivity)


class Planner:
    """Reads changes for one draft, and gathers the faults in them."""

    def __init__(self, draft: Draft, sources: TableSources) -> None:
        self.draft, self.sources = draft, sources
        self.faults: list[Fault] = []

    def plan(self, written: Mapping[str, Any]) -> Plan:
        """The plan for a study's what-if keys."""
        written = {key: _plain(value) for key, value in written.items()}
        try:
            keys = WhatIfKeys.model_validate(written)
        except ValidationError as error:
            for fault in faults_in(error, WhatIfKeys, written):
                self.fault(fault.at, fault.message)
            return Plan()
        if "base" in keys.scenarios:
            self.fault(("scenarios", "base"), '"base" is the study as written; use another name.')
        scenarios = {name: self.scenario(name, paths) for name, paths in keys.scenarios.items()}
        sweep = {path: self.axis(path, values) for path, values in keys.sweep.items()}
        if (cases := math.prod(map(len, sweep.values()))) > MOST_CASES:
            self.fault(("sweep",), f"{cases:,} cases are over the limit of {MOST_CASES:,}.")
        if keys.uncertainty:
            self.check_uncertainty(keys.uncertainty)
        if keys.sensitivity:
            self.check_sensitivity(keys.sensitivity)
        return Plan(scenarios, sweep, keys.uncertainty, keys.sensitivity)

    def value(self, at: Location, path: str, written: Any) -> Any:
        """A written value, ready to apply: a table is read, and `x1.2` is a scale."""
        tables = tables_of(kind_named(self.draft.kind).study)
        if path in tables and written is not None:
            return self.sources.read(at, written, tables[path])
        value = settled(written, self.sources.conventions)
        if isinstance(value, Unreadable):
            raise PathError(value.message)
        return written_change(value) if resolve(self.draft, path).parse else value

    def scenario(self, name: str, paths: Mapping[str, Any]) -> tuple[Change, ...]:
        changes, draft = [], self.draft
        for path, written in paths.items():
            with self.at(at := ("scenarios", name, path)):
                changes.append((path, self.value(at, path, written)))
                draft = apply(draft, changes[-1:])
        return tuple(changes)

    def axis(self, path: str, written: Any) -> tuple[tuple[Any, Any], ...]:
        with self.at(at := ("sweep", path)):
            parse = resolve(self.draft, path).parse
            if isinstance(written, Mapping):
                written = self.steps(at, path, written)
            if not isinstance(written, list) or not written:
                raise PathError(f"{quoted(written)} is not a list, nor like {{from, to, steps}}.")
            values = [self.value(at, path, item) for item in written]
            for example in {type(value): value for value in values}.values():
                apply(self.draft, [(path, example)])
            return tuple(
                (_shown(item, value, parse), value)
                for item, value in zip(written, values, strict=True)
            )
        return ()

    def steps(self, at: Location, path: str, written: Mapping[str, Any]) -> list[Any]:
        try:
            steps = Steps.model_validate(written)
        except ValidationError as error:
            faults = faults_in(error, Steps, written)
            raise StudyError(*(Fault((*at, *f.at), f.message) for f in faults)) from None
        if not 2 <= steps.steps <= MOST_CASES:
            raise PathError(
                f"steps must be from 2 to the limit of {MOST_CASES:,}, not {steps.steps}."
            )
        parse = resolve(self.draft, path).parse
        ends = [self.value(at, path, end) for end in (steps.start, steps.to)]
        scales = [end.factors[0] for end in ends if isinstance(end, Scale)]
        if parse is None or len(scales) == 1:
            raise PathError('"from" and "to" must both be figures, or both scales like x1.2.')
        low, high = scales or [parse(end) for end in ends]
        if steps.scale == "log" and min(low, high) <= 0:
            raise PathError(f"a log scale cannot reach {min(low, high):g}.")
        values = (np.geomspace if steps.scale == "log" else np.linspace)(low, high, steps.steps)
        if scales:
            return [f"x{value:.14g}" for value in values]
        if parse is units.parse_count:
            return list(dict.fromkeys(round(value) for value in values))
        return [float(f"{value:.14g}") for value in values]

    def check_uncertainty(self, uncertainty: Uncertainty) -> None:
        drawn = sum(self.varied(("uncertainty", "inputs", p), p) for p in uncertainty.inputs)
        at, samples = ("uncertainty", "samples"), uncertainty.samples
        if samples > MOST_CASES:
            self.fault(at, f"{samples:,} samples are over the limit of {MOST_CASES:,}.")
        elif samples * drawn > MOST_DRAWS:
            self.fault(at, f"{samples * drawn:,} draws are over the limit of {MOST_DRAWS:,}.")

    def check_sensitivity(self, sensitivity: Sensitivity) -> None:
        for index, path in enumerate(sensitivity.inputs):
            self.varied(("sensitivity", "inputs", index), path)

    def varied(self, at: Location, path: str) -> int:
        """How many figures a path varies, if they can be varied smoothly."""
        with self.at(at):
            target = resolve(self.draft, path)
            if target.parse is units.parse_count:
                raise PathError("a whole number cannot be varied smoothly; sweep it instead.")
            apply(self.draft, [(path, Scale((1.0,), odds=True))])
            return len(target.rows) if isinstance(target, Cells) else 1
        return 0

    @contextmanager
    def at(self, at: Location) -> Iterator[None]:
        """Note a fault in the change at this place, and go on to the next."""
        try:
            yield
        except StudyError as error:
            for fault in error.faults:
                self.fault(fault.at, fault.message, fault.place)
        except ValueError as error:
            self.fault(at, str(error))

    def fault(self, at: Location, message: str, place: str = "") -> None:
        place = place or key_place(self.draft.source, self.draft.lines, at)
        self.faults.append(Fault(at, message, place))


def _plain(value: Any, depth: int = 0) -> Any:
    """Ranges and arrays as lists, so that Python callers may sweep over them."""
    if isinstance(value, Mapping) and depth < 3:
        return {key: _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, tuple | range):
        return list(value[: MOST_CASES + 1])
    return value.tolist() if getattr(value, "ndim", 0) == 1 else value


def _shown(written: Any, value: Any, parse: Any) -> Any:
    """A swept value for its table: a figure in base units, else what was written."""
    try:
        return parse(value)
    except (TypeError, ValueError):
        return written if isinstance(written, str | bool | int | None) else str(written)[:200]
