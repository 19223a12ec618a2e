"""Compiled building blocks, and the two decorators that all compiled code uses.

Nothing uses numba's `parallel=True`: its one portable threading layer aborts the process when two users call at once.
Kernels release the GIL instead, and run side by side on threads.
"""

from collections.abc import Callable, Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.extending import overload

F = TypeVar("F", bound=Callable[..., Any])

# numba keys its disk cache on the kernel's own file, so every helper and tuple that two modules share lives in this
# package, and is stamped into the kernel's name. It would otherwise miss a change to them, and it fails when
# the same file is imported under another package name (`engine` in the app, `hawkes_explorer.engine` as a library).
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
STAMP = sha256(__name__.encode() + _SOURCES).hexdigest()[:10]


def kernel(function: F, fastmath: frozenset[str] = frozenset({"contract"})) -> F:
    """Compile an entry point: cached on disk, and run without the GIL."""
    function.__qualname__ += f"_{STAMP}"
    options = {"nogil": True, "error_model": "numpy", "fastmath": set(fastmath)}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder to write the cache to
        return njit(**options)(function)


def helper(function: F, inline: bool = True, fastmath: frozenset[str] = frozenset({"contract"})) -> F:
    """Compile a step of a kernel. It may not allocate, and in return pays for no reference counting."""
    return njit(error_model="numpy", fastmath=set(fastmath), forceinline=inline, _nrt=False, no_cpython_wrapper=True)(
        function
    )


def rare_helper(function: F) -> F:
    """A helper off the hot path, which stays a call."""
    return helper(function, inline=False)


def summing_helper(function: F) -> F:
    """A helper whose sums may be reordered, so that they use vector instructions."""
    return helper(function, fastmath=frozenset({"contract", "reassoc"}))


def helper_by_type(others: Mapping[type, Any]) -> Callable[[F], F]:
    """A helper that has `others` in its place for some classes of tuple as its first argument.

    The choice is made when a kernel compiles, so a kernel holds, and waits for, only the version that it runs.
    """
    options = {"error_model": "numpy", "fastmath": {"contract"}, "forceinline": True, "_nrt": False}

    def register(usual: F) -> F:
        @overload(usual, jit_options=options, strict=False)
        def version_for(*kinds: Any) -> Any:
            return others.get(kinds[0].instance_class, usual)

        usual.others = others  # type: ignore[attr-defined]
        return usual

    return register
