import pytest

import optimiser


def test_every_public_name_exists():
    assert all(getattr(optimiser, name).__name__ == name for name in optimiser.__all__)
    assert not hasattr(optimiser, "nothing")


def test_a_result_gives_dataframes(plant):
    result = optimiser.solve(optimiser.load(plant), top=3)
    frame = result.to_frame()
    assert list(frame["rank"]) == [1, 2, 3]
    assert list(frame["cost"]) == [260, 290, 320]
    assert frame["unavailability"][0] == pytest.approx(1 - (1 - 0.01**2) * (1 - 0.02**2))
    assert list(result.frontier.columns[:2]) == ["cost", "unavailability"]
    assert result.frontier["cost"][0] == 130
    assert result.frontier["unavailability"].is_monotonic_decreasing
    assert result.tables.keys() == result.to_dict()["tables"].keys()
    assert "260" in result._repr_html_()


def test_the_frontier_waits_until_it_is_asked_for(plant):
    result = optimiser.solve(plant)
    assert "optimal" in repr(result)
    assert "trade_off" not in vars(result)


def test_a_report_never_replaces_an_input(plant, tmp_path):
    table = tmp_path / "parts.csv"
    table.write_text("stage,component,cost,availability\na,A,1,0.99\n")
    with pytest.raises(optimiser.StudyError, match="own files"):
        optimiser.solve({**plant, "components": table}).write(table)
    assert table.read_text().startswith("stage")
