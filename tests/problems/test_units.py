import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems import units

PARSERS = [
    *(units.parse_number, units.parse_count, units.parse_duration, units.parse_rate),
    *(units.parse_ratio, units.parse_share, units.parse_downtime),
]


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (units.parse_duration, "30 min", 0.5),
        (units.parse_duration, "2 w", 336),
        (units.parse_duration, "6 mo", 4380),
        (units.parse_duration, "10y", 87600),
        (units.parse_duration, "50 000", 50000),
        (units.parse_duration, "1,5 d", 36),
        (units.parse_rate, "2e-6 /h", 2e-6),
        (units.parse_rate, "0.876 /y", 1e-4),
        (units.parse_rate, "500 FIT", 5e-7),
        (units.parse_rate, "12 /Mh", 1.2e-5),
        (units.parse_share, "99.99 %", 0.9999),
        (units.parse_share, "99,999 %", 0.99999),
        (units.parse_downtime, "2 h/y", 120),
        (units.parse_number, "1.234.567,5", 1234567.5),
        (units.parse_number, "1,234,567", 1234567),
        (units.parse_number, "0,125", 0.125),
        (units.parse_number, "−3", -3),
        (units.parse_count, 3.0, 3),
    ],
)
def test_figures_are_read_exactly(parse, text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (units.parse_duration, "5 m"),
        (units.parse_duration, "500 FIT"),
        (units.parse_rate, "5 h"),
        (units.parse_share, "101 %"),
        (units.parse_share, "0.99999999999999999999"),
        (units.parse_count, "2.5"),
        *(
            (units.parse_number, text)
            for text in ("1,250", "12 34", "nan", "1e999", "1e-999", True)
        ),
    ],
)
def test_what_would_be_a_guess_is_refused_with_its_value(parse, text):
    with pytest.raises(ValueError, match=str(text)):
        parse(text)


def test_a_complement_is_taken_in_decimal():
    assert units.complement(0.99998) == 2e-5


@settings(max_examples=1000)
@given(st.text("0123456789.,' eE+-/%hyFIT", max_size=12) | st.text() | st.floats() | st.integers())
def test_no_value_ends_in_a_traceback(value):
    for parse in PARSERS:
        with contextlib.suppress(ValueError):
            assert math.isfinite(parse(value))
