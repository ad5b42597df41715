from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.formatting import show, show_nines
from problems.goal import Limit


@pytest.mark.parametrize(
    ("missing", "text"),
    [(2e-5, "0.99998"), (2.0001e-5, "0.9999799"), (1.4e-23, "1 - 1.4e-23"), (0, "1"), (1, "0")],
)
def test_availability_is_shown_from_its_complement(missing, text):
    assert show_nines(missing) == text


@given(st.floats(1e-12, 1))
def test_rounding_never_flatters(missing):
    least = Decimal(missing) * (1 - Decimal("1e-12"))
    assert 1 - Decimal(show_nines(missing)) >= least
    assert Decimal(show(missing, "risk")) >= least


def test_limits_are_inclusive_and_no_wider():
    assert Limit("cost", False, 0.3).met_by({"cost": 0.1 + 0.2})
    floor = Limit("availability", True, 0.99998)
    assert floor.met_by({"unavailability": 2e-5})
    assert not floor.met_by({"unavailability": 2.00000001e-5})
