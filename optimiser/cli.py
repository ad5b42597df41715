"""The command line. Commands import what they need, so that `--help` is quick."""

import io
import json
import sys
import traceback
from pathlib import Path
from typing import Annotated, Any

import typer

import optimiser
from optimiser.console import say, say_faults, say_warnings, saying_if_interrupted, showing_progress
from problems.errors import Fault, StudyError, quoted, refusal
from problems.kinds import KINDS

OUR_FAULT, BAD_INPUT, NO_DESIGN = 1, 2, 3
_SOLVERS = "auto, dp, highs, ga or descent; for maintenance, exact or decomposition."

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file, in YAML or JSON.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change an input: modules.*.price=x1.2"),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of all random draws.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"optimiser {optimiser.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Choose redundancy, spares and maintenance for telecom, radio and power equipment.

    Exit status: 0 answered, 2 bad input, 3 no design meets the limits, 1 our fault.
    """


@app.command()
def run(
    study: StudyPath,
    report: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write a report: .html .xlsx .md .csv .json or .dot"),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    solver: Annotated[str, typer.Option(metavar="NAME", help=_SOLVERS)] = "auto",
    top: Annotated[int, typer.Option(metavar="N", help="How many variants to rank.")] = 10,
    changes: Changes = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Then give the best design so far.")
    ] = None,
    seed: Seed = 0,
    verify: Annotated[bool, typer.Option("--verify", help="Check by simulation.")] = False,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Processes for what-if cases; default all cores."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run what-if cases on a Dask cluster.")
    ] = None,
    cache: Annotated[bool, typer.Option(help="Keep finished what-if cases on disk.")] = True,
) -> None:
    """Solve a study; print the recommendation and the ranked variants."""
    loaded = _load(study, changes)
    _check_reports(report or [], loaded.files)
    with showing_progress() as progress, saying_if_interrupted(cache and bool(loaded.plan)):
        result = optimiser.solve(
            loaded,
            solver,
            top,
            time_limit=time_limit,
            seed=seed,
            verify=verify,
            jobs=jobs,
            scheduler=scheduler,
            cache=cache,
            progress=progress,
        )
        document = result.to_dict() if as_json else None
        for path in report or []:  # before printing, which a closed pipe would cut short
            result.write(path)
    if document:
        print(json.dumps(document, indent=1, allow_nan=False))
    else:
        from rich.console import Console

        from reports.terminal import print_result

        print_result(result, Console())
    say_warnings(result.warnings)
    for path in report or []:
        say(f"Wrote {path}")
    if result.status in ("infeasible", "unknown"):
        raise typer.Exit(NO_DESIGN)


@app.command()
def check(study: StudyPath, changes: Changes = None) -> None:
    """Check a study and its tables without solving it."""
    loaded = _load(study, changes)
    say_warnings(loaded.warnings)
    sizes = [f"{key} ({len(t.origin.rows):,} rows)" for key, t in loaded.draft.tables.items()]
    print(f"The {loaded.kind} study is valid. Tables: {', '.join(sizes) or 'none'}.")


@app.command()
def new(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=", ".join(KINDS))],
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to write.")] = Path(),
    workbook: Annotated[bool, typer.Option("--workbook", help="Tables as one xlsx file.")] = False,
) -> None:
    """Write a commented starter study with its tables. Never overwrites."""
    from optimiser.starters import write_starter

    for path in write_starter(kind, folder, workbook):
        print(f"Wrote {path}")
    print(f"Next: optimiser run {folder / 'study.yaml'} --report report.html")


@app.command()
def compare(
    study: StudyPath,
    changes: Changes = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each solver.")] = 60,
    seed: Seed = 0,
) -> None:
    """Run every solver on a study: value, gap and time side by side."""
    from rich.console import Console

    from optimiser.comparing import comparison
    from reports.terminal import print_table

    loaded = _load(study, changes)
    with showing_progress() as progress:
        table = comparison(loaded, time_limit, seed, progress)
    print_table(table, Console())
    say_warnings(loaded.warnings)


@app.command()
def export(
    study: StudyPath,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ends in .lp or .mps")],
    changes: Changes = None,
) -> None:
    """Write a study's optimisation model for another solver."""
    loaded = _load(study, changes)
    optimiser.export(loaded, file)
    say_warnings(loaded.warnings)
    say(f"Wrote {file}")


@app.command()
def schema() -> None:
    """Print the JSON Schema of study files, for an editor."""
    from optimiser.schema import study_schema

    print(json.dumps(study_schema(), indent=1))


def main() -> None:
    """Run the command line, and turn errors into messages and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="optimiser")
    except StudyError as error:
        say_faults(error)
        sys.exit(BAD_INPUT)
    except Exception:
        traceback.print_exc()
        say("This is a fault in optimiser, not in your study. Please report it with the study.")
        sys.exit(OUR_FAULT)


def _load(path: Path, settings: list[str] | None) -> "optimiser.Study":
    from optimiser.reading.yaml_text import parse_yaml

    changes: dict[str, Any] = {}
    for setting in settings or []:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise StudyError(Fault(("--set",), f"{quoted(setting)} is not like KEY=VALUE."))
        if key in changes:
            raise StudyError(Fault(("--set",), f"{quoted(key)} is set twice."))
        is_yaml = text[0] in "[{\"'" or text == "null"
        changes[key] = parse_yaml(text, f"--set {key}")[0] if is_yaml else text
    return optimiser.load(path, changes)


def _check_reports(paths: list[Path], inputs: tuple[Path, ...]) -> None:
    from optimiser.files import check_destination
    from reports.formats import SUFFIXES

    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            message = f"a report's name must end in one of {', '.join(SUFFIXES)}."
            raise refusal(str(path), message)
        check_destination(path, inputs)
