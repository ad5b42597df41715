"""Weak elements: which feeders are likeliest to fail, why, and what to replace within a budget."""

from problems.kinds import Kind
from problems.selection import SOLVERS
from problems.weak_elements.solving import evaluate, export, solve
from problems.weak_elements.study import WeakElementsStudy

KIND = Kind(study=WeakElementsStudy, solve=solve, solvers=SOLVERS, evaluate=evaluate, export=export)
