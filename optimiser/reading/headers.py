"""Headers as people write them: in any case, with spaces, or with a unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

from optimiser.reading.shapes import TableModel, keys_of, measured
from problems import units
from problems.errors import quoted
from problems.fields import Measured

_WITH_UNIT = re.compile(r"(.+?) ?(?:\((.*)\)|\[(.*)\]|, ?(.+)|(%))")
_PARSERS = {"duration": units.parse_duration, "rate": units.parse_rate, "share": units.parse_ratio}


@dataclass(frozen=True)
class Header:
    """A header's `text`, the known column it names if any, and the unit written in it."""

    text: str
    key: str | None
    name: str
    unit: str
    is_renamed: bool = False


def bare(name: str) -> str:
    """A name without case, spaces or punctuation: `Failure rate` and `failure_rate` are one."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def name_and_unit(text: str) -> tuple[str, str]:
    """The two parts of `MTBF (y)` or `MTBF, y`; the unit is empty if there is none."""
    if len(text) <= 200 and (match := _WITH_UNIT.fullmatch(text.rstrip(":*"))):
        unit = next(filter(None, match.groups()[1:]), "").strip()
        return match[1], unit.removeprefix("in ")
    return text, ""


class HeaderReader:
    """Reads the headers of one table. `renamed` maps a column's key to the header it has there."""

    def __init__(self, model: TableModel, renamed: Mapping[str, str]) -> None:
        self.fields = keys_of(model)
        self.renamed = {bare(header): name_and_unit(key) for key, header in renamed.items()}
        taken = {key for key, _ in self.renamed.values()}
        self.keys = {bare(key): key for key in self.fields if key not in taken}

    def is_known(self, cell: object) -> bool:
        """Whether a cell is the header of a known column."""
        return isinstance(cell, str) and self.read(" ".join(cell[:200].split())).key is not None

    def read(self, text: str) -> Header:
        """Split a header into its name and unit."""
        name, unit = name_and_unit(text)
        if found := self.renamed.get(bare(text)) or self.renamed.get(bare(name)):
            new_name, stated = found
            if new_name not in self.fields:
                return Header(text, None, new_name, stated or unit)
            unit = stated or unit or self._unit_at_end(new_name, text)
            return Header(text, new_name, new_name, unit, is_renamed=True)
        if key := self.keys.get(bare(name)):
            return Header(text, key, name, unit)
        return self._with_trailing_unit(text) or Header(text, None, name, unit)

    def _with_trailing_unit(self, text: str) -> Header | None:
        """`mtbf_hours`, `MTBF in y` or `failure rate per year`."""
        for gap in re.finditer(r"[ _]+(?:in[ _])?|(?=/)", text[:60]):
            key, unit = self.keys.get(bare(text[: gap.start()])), text[gap.end() :]
            if key and (spelt := self._as_unit(key, unit)):
                return Header(text, key, text[: gap.start()], spelt)
        return None

    def _unit_at_end(self, key: str, text: str) -> str:
        """The unit of a header of the user's own, such as `Lead time days`. A letter is none."""
        ends = (text[gap.end() :] for gap in re.finditer(r"[ _]+|(?=/)", text[:200]))
        return next((u for end in ends if len(end) > 1 and (u := self._as_unit(key, end))), "")

    def _as_unit(self, key: str, words: str) -> str:
        figure = measured(self.fields[key])
        dimension = figure.dimension if figure else ""
        spellings = (words.replace("_", " "), words.lstrip("/ "))
        return next((spelt for spelt in spellings if spelt and _is_unit(spelt, dimension)), "")


def unit_fault(unit: str, figure: Measured) -> str | None:
    """Why a header's unit cannot be that of its column, if it cannot."""
    if not unit or unit == "-":
        return None
    if figure.spellings and unit not in figure.spellings:
        spelt = unit.casefold() in map(str.casefold, figure.spellings) and unit[0] not in "mM"
        return None if spelt else f"give this column in {figure.spellings[0]}, not {quoted(unit)}."
    if figure.dimension == "number" or _is_unit(unit, figure.dimension):
        return None
    examples = {
        "duration": '"h", "d" or "y"',
        "rate": '"1/h", "1/Mh", "1/y" or "FIT"',
        "share": '"%"',
    }
    return (
        f"{quoted(unit)} is not a unit of a {figure.dimension}. Use {examples[figure.dimension]}."
    )


def misspelling_of(name: str, keys: Iterable[str]) -> str | None:
    """The key that a header is a slip of the pen away from."""
    word = bare(name)[:100]
    likeness = {key: SequenceMatcher(None, word, bare(key)).ratio() for key in keys}
    nearest = max(likeness, key=likeness.__getitem__, default=None)
    if nearest and likeness[nearest] >= (0.75 if len(bare(nearest)) <= 4 else 0.8):
        return nearest
    return None


def _is_unit(unit: str, dimension: str) -> bool:
    try:
        _PARSERS[dimension](f"1 {unit}")
    except (KeyError, ValueError):
        return False
    return not unit[0].isdigit() or unit.startswith("1/")
