"""Run a kernel as plain Python, where that ends long before numba could have compiled it.

Nothing here acts by itself. A listener to numba's compilations asks for it, by calling `rather_interpret`.
"""

import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

from .jit.decay import float_bits, from_bits

_MOST_STEPS = 8000  # events times streams: about half a second of Python, where compiling takes several
_INTRINSICS: dict[Any, Callable[..., Any]] = {
    float_bits: lambda value: np.float64(value).view(np.int64),
    from_bits: lambda bits: float(np.int64(bits).view(np.float64)),
}
_thread = threading.local()


class _NotCompiledError(Exception):
    """Ends a compilation before it has begun."""


def _is_compiled(value: Any) -> bool:
    return callable(value) and (hasattr(value, "py_func") or hasattr(value, "others") or value in _INTRINSICS)


def _with_plain_helpers(function: Any) -> Callable[..., Any]:
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    helpers = {name: interpreted(value) for name, value in used.items() if _is_compiled(value)}
    return FunctionType(function.__code__, function.__globals__ | helpers, function.__name__, function.__defaults__)


@cache
def interpreted(function: Any) -> Callable[..., Any]:
    """A kernel or a helper in plain Python, with all that it calls by name."""
    if function in _INTRINSICS:
        return _INTRINSICS[function]
    usual = _with_plain_helpers(getattr(function, "py_func", function))
    others = {kind: interpreted(each) for kind, each in getattr(function, "others", {}).items()}
    return (lambda first, *rest: others.get(type(first), usual)(first, *rest)) if others else usual


def rather_interpret() -> None:
    """Call this as numba starts to compile. If the kernel was called through `promptly`, it is interpreted instead."""
    if getattr(_thread, "may_interpret", False):
        raise _NotCompiledError


def promptly(kernel: Callable[..., Any], steps: float) -> Callable[..., Any]:
    """The kernel, for a call of so many steps that may be interpreted if they are few."""

    def call(*arguments: Any) -> Any:
        _thread.may_interpret = True
        try:
            return kernel(*arguments)
        except _NotCompiledError:
            with np.errstate(all="ignore"):  # whole numbers wrap around, as they do when compiled
                return interpreted(kernel)(*arguments)
        finally:
            _thread.may_interpret = False

    return call if steps <= _MOST_STEPS else kernel
