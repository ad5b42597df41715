import json
import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest

import optimiser
from optimiser.running import runner, store
from optimiser.running.cases import Work
from optimiser.running.processes import Processes
from problems.study import Options


@pytest.fixture
def swept(plant):
    return {**plant, "sweep": {"components.*.mttr": {"from": 1, "to": 400, "steps": 120}}}


@pytest.fixture
def solved(monkeypatch):
    """The cases that were solved in this process."""
    cases, run_case = [], runner.run_case
    monkeypatch.setattr(runner, "run_case", lambda w, c: cases.append(c) or run_case(w, c))
    return cases


def sweep(study, **options):
    return optimiser.solve(study, **options).to_dict()["tables"]["sweep"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_two_processes_give_what_one_does(swept, solved):
    parallel = sweep(swept, jobs=2, cache=False)
    assert not solved
    assert parallel == sweep(swept, jobs=1, cache=False)


def test_an_interrupted_run_resumes(swept, solved, own_cache):
    def interrupt(text):
        if "50 of 120" in text:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        optimiser.solve(swept, jobs=1, progress=interrupt)
    (file,) = own_cache.iterdir()
    file.write_bytes(file.read_bytes()[:-20])  # as if cut off while writing the last case
    resumed = sweep(swept, jobs=1)
    assert len(solved) == 50 + 71
    assert resumed == sweep(swept, jobs=1, cache=False)


@pytest.mark.skipif(os.name != "posix", reason="workers watch their parent on POSIX only")
def test_a_killed_run_leaves_no_process_behind(swept):
    script = (
        "import json, sys, optimiser; optimiser.solve(json.loads(sys.argv[1]), jobs=2, "
        "progress=lambda text: 'Sweep' in text and input('running\\n'))"
    )
    command = [sys.executable, "-c", script, json.dumps(swept)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        workers = psutil.Process(run.pid).children(recursive=True)
        run.kill()
        try:
            run.communicate(timeout=60)  # its workers hold the pipe open for as long as they live
        except subprocess.TimeoutExpired:
            for worker in workers:
                worker.kill()
            raise
    assert len(workers) >= 2


def test_a_changed_input_or_changed_code_is_never_answered_from_disk(
    plant, solved, tmp_path, monkeypatch
):
    table = tmp_path / "parts.csv"
    study = {**plant, "components": table, "sweep": {"at_least.availability": [0.999]}}
    for cost in (1, 2, 2):
        table.write_text(f"stage,component,cost,availability\na,A,{cost},0.99\n")
        assert sweep(study)[0]["cost"] == 2 * cost
    assert len(solved) == 2
    monkeypatch.setattr(store, "code_hash", lambda: "newer")
    sweep(study)
    assert len(solved) == 3


def test_a_cache_that_cannot_be_written_is_a_warning(swept, own_cache):
    own_cache.write_text("a file in the folder's place")
    result = optimiser.solve(swept, jobs=1)
    assert len(result.tables["sweep"]) == 120
    assert any("OPTIMISER_CACHE" in warning for warning in result.warnings)


def test_a_case_that_kills_its_process_is_one_failed_row(plant):
    class Fatal(tuple):
        def __iter__(self):
            os._exit(1)

        def __reduce__(self):
            return type(self), ()

    work, workers = Work(optimiser.load(plant).draft, Options()), Processes(1)
    try:
        outcomes = dict(workers.run(work, [[(), Fatal()], [()]]))
    finally:
        workers.close()
    assert [o.status for o in outcomes[0] + outcomes[1]] == ["optimal", "error", "optimal"]


def test_a_cluster_loses_no_case_when_a_worker_is_killed(swept, tmp_path, solved):
    from distributed import Client

    def start(program, *arguments):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        line = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *local]
        return subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL)

    def kill_one(text):
        if "Sweep: 10 of" in text:
            processes[1].kill()

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    processes = [start("dask_scheduler", "--port", str(port))]
    processes += [start("dask_worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        remote = sweep(swept, scheduler=address, cache=False, progress=kill_one)
        assert processes[1].wait(10) == -signal.SIGKILL
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert not solved
    assert remote == sweep(swept, jobs=1, cache=False)


def test_an_unreachable_scheduler_is_a_clear_error(swept):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(optimiser.StudyError, match="no Dask scheduler answers"):
            optimiser.solve(swept, scheduler=address)
