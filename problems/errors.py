"""What is wrong with a study, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

Location = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """One thing wrong. `at` is a path into the study, such as `("modules", 5, "mtbf")`.

    The reader of the study turns that path into a `place`: a file with its row and column.
    """

    at: Location
    message: str
    place: str = ""

    def __str__(self) -> str:
        place = self.place or ".".join(map(str, self.at))
        return f"{place}: {self.message}" if place else self.message


class StudyError(ValueError):
    """Bad input. `faults` holds everything that was found wrong."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def refusal(place: str, message: str) -> StudyError:
    """The error for one fault whose place, such as a file, is known already."""
    return StudyError(Fault((), message, place))


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, on one line, and cut if long."""
    text = str(value)
    cut = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in cut) + '"'


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence, led by a space, that offers the nearest known word or else lists them."""
    words = list(known)
    if near := get_close_matches(word[:100], words, n=1):
        return f" Did you mean {quoted(near[0])}?"
    if not words:
        return ""
    return f" Known: {', '.join(words[:30])}{', ...' if len(words) > 30 else ''}."
