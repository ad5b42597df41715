"""The checks across keys and rows that several kinds of study make."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

from problems.errors import Fault, Location, quoted, suggestion
from problems.goal import canonical_measure


def repeated_rows(names: Iterable[Hashable]) -> set[int]:
    """The rows whose name an earlier row has."""
    first: dict[Hashable, int] = {}
    return {row for row, name in enumerate(names) if first.setdefault(name, row) != row}


def listed_twice(at: Location, name: str) -> Fault:
    """The fault of a row that repeats a name."""
    return Fault(at, f"{quoted(name)} is listed twice.")


def unknown_measure(at: Location, name: str, known: Iterable[str]) -> Fault:
    """The fault of a goal that names neither a measure nor a resource column."""
    return Fault(at, f"{quoted(name)} is not a measure of this study.{suggestion(name, known)}")


def frontier_faults(frontier: Sequence[str] | None) -> Iterator[Fault]:
    """A frontier needs two measures that are not one in two forms."""
    if frontier is not None and len(set(map(canonical_measure, frontier))) < 2:
        yield Fault(("frontier",), "name at least two different measures.")
