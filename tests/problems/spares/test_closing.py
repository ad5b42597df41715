import pytest

import optimiser

CARD = {
    "module": "card",
    "main": 2,
    "price": 5400,
    "mtbf": 5e5,
    "replace_time": 4,
    "turnaround": 720,
}
STUDY = {"kind": "spares", "at_least": {"availability": 0.9999}, "sites": 25, "horizon": "3 y"}


@pytest.mark.parametrize(("warranty", "redundant"), [("2.9 y", 0), ("3 y", 1)])
def test_redundancy_bought_only_for_the_closing_restoration_is_named(warranty, redundant):
    result = optimiser.solve({**STUDY, "warranty": warranty, "modules": [CARD]})
    assert result.variants[0].design[0]["redundant"] == redundant
    assert any("fewer may do" in warning for warning in result.warnings) == bool(redundant)
