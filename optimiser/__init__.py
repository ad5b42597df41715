"""Redundancy, spares and maintenance decisions for telecom, radio and power equipment.

study = optimiser.load("study.yaml")
result = optimiser.solve(study)
result.write("report.html")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optimiser.comparing import compare as compare
    from optimiser.result import Result as Result
    from optimiser.solving import export as export
    from optimiser.solving import solve as solve
    from optimiser.study import Study as Study
    from optimiser.study import load as load
    from problems.errors import StudyError as StudyError
    from problems.lifetimes import Lifetime as Lifetime
    from problems.result import Variant as Variant
    from problems.spares.module import Module as Module
    from problems.spares.module import ModuleCycle as ModuleCycle
    from problems.spares.module import module_long_run as module_long_run
    from problems.spares.module import module_over_interval as module_over_interval
    from problems.spares.module import module_with_checks as module_with_checks
    from problems.spares.module_simulation import Estimate as Estimate
    from problems.spares.module_simulation import SimulatedCycle as SimulatedCycle
    from problems.spares.module_simulation import simulate_module as simulate_module

# Names load on first use, so that `optimiser --help` imports no numerical library.
_HOMES = {
    "load": "optimiser.study",
    "solve": "optimiser.solving",
    "compare": "optimiser.comparing",
    "export": "optimiser.solving",
    "Study": "optimiser.study",
    "Result": "optimiser.result",
    "Variant": "problems.result",
    "StudyError": "problems.errors",
    "Lifetime": "problems.lifetimes",
    "Module": "problems.spares.module",
    "ModuleCycle": "problems.spares.module",
    "module_long_run": "problems.spares.module",
    "module_with_checks": "problems.spares.module",
    "module_over_interval": "problems.spares.module",
    "simulate_module": "problems.spares.module_simulation",
    "SimulatedCycle": "problems.spares.module_simulation",
    "Estimate": "problems.spares.module_simulation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("optimiser.provenance").version()
    if name not in _HOMES:
        raise AttributeError(f"module 'optimiser' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]
