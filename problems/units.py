"""Numbers, durations, rates and shares as people write them. Hours are the base unit."""

import math
import numbers
import re
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from problems.errors import quoted

HOURS_PER_YEAR = 8760.0
MINUTES_PER_YEAR = 525_600.0

DecimalMark = Literal["point", "comma"]

# Russian "год" is left out: it is a year there, but the Ukrainian abbreviation of an hour.
_SPELLINGS = {
    Decimal(1) / 3600: "s sec secs second seconds с сек",
    Decimal(1) / 60: "min mins minute minutes мин",
    Decimal(1): "h hr hrs hour hours ч час часа часов часы",
    Decimal(24): "d day days сут сутки суток дн день дня дней дни",
    Decimal(168): "w wk wks week weeks нед",
    Decimal(730): "mo month months мес",
    Decimal(8760): "y yr yrs year years лет года годы",
    Decimal(1000): "kh",
    Decimal(10**6): "mh",
}
_HOURS = {word: hours for hours, words in _SPELLINGS.items() for word in words.split()}
_NUMBER = re.compile(
    r"([+-]?(?:[0-9]+(?:[ '.,][0-9]+)*[.,]?|[.,][0-9]+))([eE][+-]?[0-9]{1,4})? *(.*)", re.S
)
_TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "’": "'"})
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
#: In threes, or as in India: 1,25,000.
_GROUPED = re.compile(
    r"[+-]?[1-9](?:[0-9]{0,2}([ '.,])[0-9]{3}(?:\1[0-9]{3})*|[0-9]?(?:,[0-9]{2})+,[0-9]{3})"
)
_SIMPLE = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,20})?")
_LONGEST = 200


class AmbiguousNumberError(ValueError):
    """A number such as 1,250, which reads differently in different countries."""

    def __init__(self, text: str) -> None:
        digits = next(iter(re.findall(r"[0-9]+[.,][0-9]+", text)), "0")
        whole, part = re.sub("[.,]", "", digits), float(digits.replace(",", "."))
        super().__init__(
            f"{quoted(text)} is ambiguous: it may be {whole} or {part:g}. "
            'Set "decimal: point" or "decimal: comma" in the study to say which mark is decimal.'
        )


def decimal_mark(text: str) -> DecimalMark | Literal["either"] | None:
    """The decimal mark that a written number shows; None if it shows none."""
    match = _match(text)
    marks = re.findall("[.,]", match[1]) if match else []
    if not match or not marks:
        return None
    # Nobody means 99,999 % as a hundred thousand per cent.
    if not match[2] and match[3] != "%" and _EITHER_WAY.fullmatch(match[1]):
        return "either"
    is_grouping = len(marks) > 1 and len(set(marks)) == 1
    mark: DecimalMark = "point" if (marks[-1] == ".") != is_grouping else "comma"
    return mark if _digits(match[1], mark) else None  # 31.03.2025 is no number


def plain(text: str, mark: DecimalMark | None = None) -> str:
    """Rewrite a number with a decimal point and no grouping; other text is returned as it is.

    `mark` settles only what could be read either way.
    """
    match = _match(text)
    if not match:
        return text
    shown = decimal_mark(text)
    if shown == "either":
        if mark is None and "," in match[1]:
            raise AmbiguousNumberError(text)
        shown = mark
    digits = _digits(match[1], shown)
    return f"{digits}{match[2] or ''} {match[3]}".rstrip() if digits else text


def parse_number(value: object) -> float:
    """A finite number with no unit."""
    if (simple := _simple(value)) is not None:
        return simple
    number, unit = _split(value)
    if number is None or unit:
        raise ValueError(f"{quoted(value)} is not a number.")
    return _finite(number, value)


def parse_count(value: object) -> int:
    """A whole number."""
    number, unit = _split(value)
    if number is None or unit or number != number.to_integral_value():
        raise ValueError(f"{quoted(value)} is not a whole number.")
    if abs(number) > 10**15:
        raise ValueError(f"{quoted(value)} is too large.")
    return int(number)


def parse_duration(value: object) -> float:
    """Hours, from `4 h`, `30 d` or a bare number of hours."""
    if (simple := _simple(value)) is not None:
        return simple
    if isinstance(value, timedelta):
        return value.total_seconds() / 3600
    number, unit = _split(value)
    hours = _HOURS.get(unit.rstrip(".") or "h")
    if number is None or hours is None:
        raise ValueError(f'{quoted(value)} is not a duration. Write it like "50000 h" or "5.7 y".')
    return _finite(number * hours, value)


def parse_rate(value: object) -> float:
    """Events per hour, from `2e-6 /h`, `0.1 /y`, `500 FIT` or a bare number per hour."""
    number, unit = _split(value)
    per = re.fullmatch(r"(?:1? ?/|per )\s*(\w+)|(\w+?)(?:\^?-1|⁻¹)", unit or "/h")
    hours = _HOURS.get(per[1] or per[2]) if per else None
    hours = {"fit": Decimal(10**9), "fits": Decimal(10**9), "fpmh": _HOURS["mh"]}.get(unit, hours)
    if number is None or hours is None:
        raise ValueError(
            f'{quoted(value)} is not a rate. Write it like "2e-6 /h", "0.1 /y" or "500 FIT".'
        )
    return _finite(number / hours, value)


def parse_ratio(value: object) -> float:
    """A bare number or a percentage."""
    number, unit = _split(value)
    if number is None or unit not in ("", "%"):
        raise ValueError(f'{quoted(value)} is not a share. Write it like "0.9999" or "99.99 %".')
    share = number / 100 if unit else number
    if share < 1 and float(share) == 1:
        raise ValueError(
            f"{quoted(value)} has too many nines to tell from 1. "
            "Give its complement instead: the unavailability or unreliability."
        )
    return _finite(share, value)


def parse_share(value: object) -> float:
    """A share from 0 to 1, from `0.9999` or `99.99 %`."""
    share = parse_ratio(value)
    if not 0 <= share <= 1:
        raise ValueError(f"{quoted(value)} is not a share from 0 to 1 (0 % to 100 %).")
    return share


def parse_downtime(value: object) -> float:
    """Minutes a year, from a bare number of them, `5 min` or `2 h/y`."""
    number, unit = _split(value)
    hours = _HOURS.get(re.sub(r" ?(?:/|per |a ) ?(?:y|yr|year)$", "", unit) or "min")
    if number is None or hours is None:
        raise ValueError(f'{quoted(value)} is not a yearly downtime. Write it like "5 min".')
    return _finite(number * hours * 60, value)


def parse_flag(value: object) -> bool:
    """True or false, also written yes or no."""
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "1", "1.0", "false", "no", "off", "0", "0.0"):
        raise ValueError(f"{quoted(value)} is neither true nor false.")
    return word in ("true", "yes", "on", "1", "1.0")


def unit_of(value: object) -> str | None:
    """The unit written after a number, empty for a bare one; None if it is no number."""
    number, unit = _split(value)
    return None if number is None else unit


def items_in(text: str) -> list[str]:
    """The items of a list written in one cell, such as `none; 3 mo; 1 y`."""
    return [item.strip() for item in re.split(r"[;|]|, ", text) if item.strip()]


def scaled(value: object, factor: float) -> str | None:
    """A figure times a factor, in its own unit and in decimal; None if it is not one figure."""
    number, unit = _split(parse_duration(value) if isinstance(value, timedelta) else value)
    if number is None or re.search(r"[0-9]", unit.replace("-1", "")):
        return None
    product = float(number * Decimal(repr(float(factor))))
    return f"{repr(product).removesuffix('.0')} {unit}".rstrip()


def complement(share: float) -> float:
    """One minus a share that someone wrote, in decimal: 0.99998 gives exactly 2e-05."""
    return float(1 - Decimal(repr(float(share))))


def _simple(value: object) -> float | None:
    """The commonest case, read quickly: an unsigned number of ordinary size."""
    if isinstance(value, str):
        return float(value) if _SIMPLE.fullmatch(value) else None
    if isinstance(value, int | float) and not isinstance(value, bool) and 1e-99 < value < 1e99:
        return float(value)
    return None


def _digits(written: str, mark: DecimalMark | None) -> str | None:
    """A number's digits with a decimal point; None if its marks and groups make no number."""
    whole, point, fraction = written.partition("," if mark == "comma" else ".")
    if _GROUPED.fullmatch(whole):
        whole = re.sub("[ '.,]", "", whole)
    digits = whole + ("." if point else "") + fraction
    return digits if re.fullmatch(r"[+-]?[0-9]*\.?[0-9]*", digits) else None


def _match(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    # In "2e-6 1/h" the 1 belongs to the unit.
    return _NUMBER.fullmatch(text.translate(_TYPOGRAPHY).strip().replace(" 1/", " /"))


def _split(value: object) -> tuple[Decimal | None, str]:
    """The number and its unit in lower case; no number if there is none."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        return None, ""
    return _split_text(str(value))


@lru_cache(maxsize=4096)
def _split_text(text: str) -> tuple[Decimal | None, str]:
    match = _match(plain(text))
    if not match or not re.fullmatch(r"[+-]?[0-9]*\.?[0-9]*", match[1]):
        return None, ""
    return Decimal(match[1] + (match[2] or "")), match[3].lower()


def _finite(number: Decimal, value: object) -> float:
    result = float(number) + 0.0  # no negative zero
    if not math.isfinite(result) or abs(result) > 1e100:
        raise ValueError(f"{quoted(value)} is too large.")
    if number and abs(result) < 1e-300:
        raise ValueError(f"{quoted(value)} is too small to tell from 0.")
    return result
