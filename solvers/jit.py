"""Numba compilation. Import this only from a module that is itself loaded on demand."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first call and keep the machine code on disk."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))
