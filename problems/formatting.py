"""Figures as text. Rounding never flatters: availability goes down, downtime goes up."""

import math
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

from problems.measures import COMPLEMENTS, Column, Measures, Style
from problems.units import complement

_MOST_NINES = 12


def show(value: object, style: Style = "number") -> str:
    """A value with its unit, for a sentence or a cell."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if not isinstance(value, int | float) or style == "text":
        return str(value)
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    match style:
        case "nines":
            return show_nines(complement(value))
        case "risk":
            return _digits(value, 4, ROUND_CEILING)
        case "minutes":
            return f"{_digits(value, 4, ROUND_CEILING)} min/y"
        case "share":
            return f"{_digits(100 * value, 3 if not 0.99 < value < 1 else _places(value))} %"
        case "hours":
            return f"{_digits(value, 5)} h"
        case "rate":
            return f"{_digits(value, 4, ROUND_CEILING)} /h"
        case "money" if abs(value) >= 10_000 and abs(value - round(value, 2)) > 1e-7:
            return (
                f"{value:,.0f}"  # an estimate, not a sum of prices: cents would be false precision
            )
        case "money" if abs(value) >= 1:
            return f"{value:,.2f}".removesuffix(".00")
    return _digits(value, 6)


def show_measure(measures: Measures, column: Column) -> str:
    """One of a design's measures, taking the digits of a share near 1 from its complement."""
    missing = measures.get(COMPLEMENTS.get(column.key, ""))
    if missing is not None:
        return show_nines(missing)
    return show(measures.get(column.key), column.style)


def show_nines(missing: float) -> str:
    """One minus `missing`, to three digits past the nines, rounded down."""
    if 0 < missing < 10.0**-_MOST_NINES:
        return f"1 - {_digits(missing, 3, ROUND_CEILING)}"
    return f"{(1 - _rounded(missing, 3, ROUND_CEILING)).normalize():f}"


def noun(column: Column) -> str:
    """A measure's title as it stands within a sentence."""
    title = column.title
    return title if title[:2].isupper() else title[:1].lower() + title[1:]


def listing(names: list[str], most: int = 4) -> str:
    """Names in a sentence: "a, b and c", or "a, b, c, d and 7 more"."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _places(share: float) -> int:
    return min(17, 2 - math.floor(math.log10(1 - share)))


def _rounded(value: float, digits: int, rounding: str) -> Decimal:
    # Thirteen digits first, so that floating-point noise is not rounded up into a whole digit.
    return Context(prec=digits, rounding=rounding).create_decimal(f"{value:.12e}")


def _digits(value: float, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    if value and not 1e-3 <= abs(value) < 1e15:
        return f"{_rounded(value, digits, rounding).normalize():e}"
    whole = len(str(int(abs(value))))
    return f"{_rounded(value + 0.0, max(digits, whole), rounding).normalize():,f}"
