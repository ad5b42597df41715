"""Redundancy structure: which component, and how many of it, at each stage."""

from problems.kinds import Kind
from problems.redundancy.simulation import verify
from problems.redundancy.solving import evaluate, export, solve
from problems.redundancy.study import RedundancyStudy
from problems.selection import SOLVERS

KIND = Kind(
    study=RedundancyStudy,
    solve=solve,
    solvers=tuple(SOLVERS),
    evaluate=evaluate,
    verify=verify,
    export=export,
)
