"""`python -m benchmarks [NAME...]` runs each module here that has a `run()`, which yields rows.

The exit status is 1 if any of our work fails or an answer differs from a peer's. A missed target
is shown in its row, since time depends on the machine.
"""

import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import SkippedError
from benchmarks.markdown import HEADER, line, machine


def main(asked: list[str]) -> int:
    """Print a table for each benchmark asked for, or for all."""
    paths = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    known = [path.stem for path in paths if "\ndef run(" in path.read_text(encoding="utf-8")]
    if unknown := [name for name in asked if name not in known]:
        print(f'No benchmark "{unknown[0]}". Known: {", ".join(known)}.', file=sys.stderr)
        return 2
    print(machine())
    wrong = False
    for name in asked or known:
        module = import_module(f"benchmarks.{name}")
        title = (module.__doc__ or name).partition("\n")[0]
        print(f"\n## {name}\n\n{title}\n\n{HEADER}", flush=True)
        try:
            for row in module.run():
                print(line(row), flush=True)
                wrong |= row.agrees is False or bool(row.ours.failed)
        except SkippedError as reason:
            print(f"\nSkipped: {reason}.")
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
