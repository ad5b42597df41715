"""The optimisation model as a file for other solvers."""

from pathlib import Path

from problems.goal import Goal
from problems.selection.menu import Menu


def export_model(menu: Menu, goal: Goal, path: Path) -> None:
    """Write the model as LP or MPS, by the path's suffix."""
    from solvers.choice.milp import write_model  # Pyomo is slow to import.

    write_model(menu.problem(goal), path)
