import subprocess
import sys

import pytest

from optimiser import cli


@pytest.fixture
def plant():
    """Two stages whose sixteen designs are easy to work out by hand."""
    return {
        "kind": "redundancy",
        "minimise": "cost",
        "at_least": {"availability": 0.999},
        "components": [
            {"stage": "router", "component": "A", "cost": 100, "mtbf": 990, "mttr": 10},
            {"stage": "UPS", "component": "B", "cost": 30, "mtbf": 980, "mttr": 20},
        ],
    }


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run the command line in this process, in an empty folder: (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["optimiser", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def modules_loaded():
    """The top-level modules that a command imports, in a process of its own."""

    def run(*arguments):
        script = (
            "import atexit, sys; from optimiser.cli import main; "
            "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
        )
        done = subprocess.run(
            [sys.executable, "-c", script, *map(str, arguments)], capture_output=True, check=True
        )
        return set(done.stderr.decode().split())

    return run
