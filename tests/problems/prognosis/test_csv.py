import csv

import optimiser


def test_the_csv_report_holds_every_series(tmp_path):
    readings = {"time": list(range(10)), **{f"fan {n}": [1, 2] * 5 for n in range(40)}}
    optimiser.solve({"kind": "prognosis", "upper": 9, "readings": readings}).write(
        tmp_path / "r.csv"
    )
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 40
    assert "start_by" in rows[0]
