import contextlib
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimiser


@pytest.fixture
def readings(tmp_path):
    def load(table, **keys):
        if isinstance(table, str):
            (tmp_path / "log.csv").write_text(table)
            table = tmp_path / "log.csv"
        study = {"kind": "prognosis", "upper": 9, "readings": table, **keys}
        return optimiser.load(study).draft.tables["readings"]

    return load


def log(*times, header="time"):
    return f"{header};value\n" + "".join(f"{time};1\n" for time in times)


@pytest.mark.parametrize(
    "times",
    [
        ("2025-03-12 18:00", "2025-03-13T06:30:00"),
        ("2025-03-12T20:00+02:00", "2025-03-13T06:30Z"),
        ("12.03.2025 18:00", "13.03.2025 6:30"),
        ("3/12/25 6:00 PM", "3/13/25 6:30:00 AM"),
        ("2025/03/12 18:00", "2025/3/13 06:30"),
        ("12 Mar 2025 18:00", "March 13, 2025 06:30"),
    ],
)
def test_dates_in_the_usual_spellings(readings, times):
    time = readings(log(*times)).cells["time"]
    assert (time.origin, time.hours.tolist()) == (datetime(2025, 3, 12, 18), [0, 12.5])


def test_an_ambiguous_order_of_day_and_month_names_its_key(readings, errors):
    table = log("01/02/2025", "01/03/2025")
    assert 'row 2, column "time": "01/02/2025" is ambiguous' in errors(readings, table)
    assert readings(table, date_order="day-first").cells["time"].hours[1] == 28 * 24
    assert readings(table, date_order="month-first").cells["time"].hours[1] == 24


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (("13/01/2025", "01/14/2025"), 'row 3, column "time": "01/14/2025" is not a day-first'),
        (("2025-02-28", "2025-02-30"), 'row 3, column "time": "2025-02-30"'),
        (("2025-02-28T00:00Z", "2025-02-28T01:00"), "has no UTC offset"),
        (("1", ""), 'row 3, column "time": the time is missing'),
        (("1", "soon"), '"soon" is not a duration'),
    ],
)
def test_a_bad_time_is_placed(readings, errors, times, expected):
    assert expected in errors(readings, log(*times))


def test_times_take_the_unit_of_their_header(readings):
    assert readings(log(1, "2,5", header="Time (d)")).cells["time"].hours.tolist() == [24, 60]
    assert readings(log(1, "90 min", header="time_d")).cells["time"].hours.tolist() == [24, 1.5]


def test_gaps_decimal_commas_and_series_names(readings):
    table = readings("time;series;value\n1;007;1,5\n2;NA;\n3; 007;n/a\n4;NA;1 250,25\n").cells
    np.testing.assert_array_equal(table["value"], [1.5, np.nan, np.nan, 1250.25])
    assert (table["series"].names, table["series"].codes.tolist()) == (("007", "NA"), [0, 1, 0, 1])


@pytest.mark.parametrize("cell", ["abc", "inf", "1e999", "1_000", "1-2"])
def test_a_bad_reading_is_not_a_gap(readings, errors, cell):
    assert f'row 3, column "value": "{cell}"' in errors(readings, f"time,value\n1,0.5\n2,{cell}\n")
    assert f'row 3, column "fan": "{cell}"' in errors(readings, f"time,fan\n1,0.5\n2,{cell}\n")


@pytest.mark.parametrize("name", ["time", None])
def test_a_dataframe_indexed_by_time_with_a_column_for_each_series(readings, name):
    index = pd.date_range("2025-01-01", periods=3, freq="6h", name=name, tz="Europe/Kyiv")
    table = readings(pd.DataFrame({"fan": [1, 2, 3], "PA 2": [0.5, None, 1]}, index=index))
    assert table.cells["time"].hours.tolist() == [0, 6, 12]
    assert table.cells["time"].origin == datetime(2024, 12, 31, 22)
    np.testing.assert_array_equal(table.others["PA 2"], [0.5, np.nan, 1])


@settings(max_examples=300)
@given(st.lists(st.text("0123456789/.-:, TZ+eapm", max_size=20), min_size=1, max_size=3))
def test_no_time_ends_in_a_traceback(readings, times):
    for first in ([], ["2025-01-01"], ["31.12.2025"]):
        with contextlib.suppress(optimiser.StudyError):
            assert np.isfinite(readings(log(*first, *times)).cells["time"].hours).all()


@pytest.mark.parametrize(("first", "unit"), [(46082, "(d)"), (1_772_323_200, "(s)")])
def test_hours_that_look_like_dates_get_a_warning(first, unit):
    def warnings(header):
        table = {header: [first, first + 1], "value": [1, 1]}
        return " ".join(
            optimiser.load({"kind": "prognosis", "upper": 9, "readings": table}).warnings
        )

    assert unit in warnings("time")
    assert not warnings("time (h)")
