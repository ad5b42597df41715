"""Benchmark rows as a Markdown table, and the machine they were measured on."""

import os
import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from benchmarks.harness import Row, Timing

HEADER = (
    "| Work | Ours | Against | Theirs | Ratio | Target | Met | Answers |\n"
    "|---|---|---|---|---|---|---|---|"
)


def line(row: Row) -> str:
    """One row of the table."""
    targets = _targets(row)
    met = set(targets.values())
    verdict = "**no**" if False in met else "not measured" if None in met else "yes" if met else ""
    answers = {True: "agree", False: "**differ**", None: ""}[row.agrees]
    if row.agrees is False and row.theirs:
        answers += f": {row.ours.answer!r}, {row.theirs.answer!r}"
    cells = [
        row.work,
        _timing(row.ours),
        row.against,
        _timing(row.theirs) if row.theirs else "",
        _ratio(row),
        ", ".join(targets),
        verdict,
        "; ".join(filter(None, [answers, row.note])),
    ]
    return "| " + " | ".join(" ".join(cell.replace("|", "/").split()) for cell in cells) + " |"


def machine() -> str:
    """The hardware and the versions that matter."""
    info = Path("/proc/cpuinfo")
    names = info.read_text().partition("model name")[2] if info.exists() else ""
    processor = names.partition(":")[2].partition("\n")[0].strip() or platform.machine()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    packages = map(_installed, ("numpy", "numba", "highspy", "repyability", "pymoo"))
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB; {platform.system()}, "
        f"Python {platform.python_version()}, {', '.join(filter(None, packages))}."
    )


def _installed(package: str) -> str:
    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        return ""


def _timing(timing: Timing) -> str:
    if timing.skipped or timing.failed:
        return f"skipped: {timing.skipped}" if timing.skipped else f"failed: {timing.failed}"
    if timing.capped:
        return f"no answer in {timing.seconds:g} s"
    shown = f"{timing.seconds:.3g} s" if timing.seconds >= 1 else f"{1e3 * timing.seconds:.3g} ms"
    return f"{shown}, {timing.megabytes:,.0f} MB" if timing.megabytes else shown


def _speed_up(row: Row) -> float | None:
    """Their time over ours, where both ran and at least one finished."""
    if not row.theirs or (row.ours.capped and row.theirs.capped):
        return None
    ratio = row.theirs.seconds / row.ours.seconds
    return ratio if ratio > 0 else None


def _ratio(row: Row) -> str:
    if not row.theirs or (ratio := _speed_up(row)) is None:
        return ""
    over = "over " if row.ours.capped or row.theirs.capped else ""
    times = max(ratio, 1 / ratio)
    figure = f"{times:,.0f}" if times >= 20 else f"{times:.1f}"
    return f"{over}{figure}x {'faster' if ratio >= 1 else 'slower'}"


def _targets(row: Row) -> dict[str, bool | None]:
    """Each target, and whether it is met; None where that could not be measured."""
    ours, ratio = row.ours, _speed_up(row)
    targets: dict[str, bool | None] = {}
    if row.faster:
        targets[f"{row.faster:g}x faster"] = None if ratio is None else ratio >= row.faster
    if row.slower:
        met = None if ratio is None else 1 / ratio <= row.slower
        targets[f"at most {row.slower:g}x slower"] = met
    if row.seconds:
        targets[f"{row.seconds:g} s"] = ours.seconds <= row.seconds
    if row.megabytes:
        met = None if ours.megabytes is None else ours.megabytes <= row.megabytes
        targets[f"{row.megabytes:,g} MB"] = met
    if ours.skipped or ours.capped or ours.failed:
        return dict.fromkeys(targets, None if ours.skipped else False)
    return targets
