import time
from functools import partial
from importlib import import_module

from benchmarks.__main__ import main
from benchmarks.harness import Row, Timing, measure, public_data
from benchmarks.markdown import line


def test_work_is_run_in_a_process_and_gives_its_answer():
    timing = measure(partial, float, "2.5")
    assert timing.answer == 2.5
    assert timing.megabytes > 1


def test_slow_work_is_capped():
    assert measure(partial, time.sleep, 600, cap=0.01) == Timing(0.01, capped=True)


def test_what_is_missing_is_skipped_and_what_breaks_has_failed():
    assert "OPTIMISER_PUBLIC_DATA" in measure(public_data, "no such folder").skipped
    assert "no_such_peer" in measure(import_module, "no_such_peer").skipped
    assert "ValueError" in measure(partial, float, "two").failed


def test_a_row_shows_its_ratio_its_verdict_and_a_disagreement():
    row = Row("work", Timing(0.1, 50, 1e-20), "peer", Timing(3, 80, 2e-20), faster=50)
    assert "| 30x faster | 50x faster | **no** | **differ**" in line(row)
    row = Row("work", Timing(0.1, 50, 1.0), "peer", Timing(6, capped=True), faster=50)
    assert "| over 60x faster | 50x faster | yes |" in line(row)
    assert "| **no** |" in line(Row("work", Timing(2, capped=True), seconds=2))


def test_an_unknown_benchmark_is_refused(capsys):
    assert main(["harness"]) == 2
    assert "choice" in capsys.readouterr().err
