from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import optimiser

VALUES = [40 + day / 1000 for day in range(1, 29)]


def load(readings):
    return optimiser.load({"kind": "prognosis", "upper": 1e6, "readings": readings})


def test_dotted_dates_do_not_make_a_decimal_point_a_thousands_mark(tmp_path):
    lines = [f"{day:02}.03.2025,{value:.3f}" for day, value in enumerate(VALUES, 1)]
    (tmp_path / "r.csv").write_text("\n".join(["time,bias", *lines]))
    readings = load(tmp_path / "r.csv").inputs.readings
    assert list(readings.others["bias"]) == pytest.approx(VALUES)


@pytest.mark.parametrize(
    "time",
    [
        pd.date_range("2025-03-20", periods=28, freq="24h", tz="Europe/Berlin"),
        np.arange(28).astype("m8[D]").astype("m8[ns]"),
        np.arange(28).astype("M8[D]"),
    ],
)
@pytest.mark.parametrize("table", [dict, pd.DataFrame])
def test_arrays_of_dates_and_durations_give_hours(table, time):
    readings = load(table({"time": time, "bias": VALUES})).inputs.readings
    assert list(readings.time.hours) == list(range(0, 28 * 24, 24))


def test_dates_that_a_spreadsheet_half_converted_are_refused(errors):
    swapped = [datetime(2025, day, 3) for day in range(1, 13)]
    time = swapped + [f"{day}/03/2025" for day in range(13, 29)]
    assert "day and month swapped" in errors(load, {"time": time, "bias": VALUES})


def test_dates_without_separators_are_not_silently_hours():
    study = load({"time": range(20250301, 20250329), "bias": VALUES})
    assert "write them like 2025-03-31" in study.warnings[0]
