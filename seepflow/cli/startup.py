"""Shorten the wait before and after a solve, and explain the wait while numba compiles."""

import atexit
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

_COMPILING = "Compiling for this machine, once for each kind of analysis. Allow half a minute."
_BLAS = "scipy.linalg.cython_blas"


def exit_quickly() -> None:
    """Spare the exiting interpreter a search of numba's objects for garbage, which takes 0.4 s."""
    atexit.register(gc.freeze)


def _load_numba() -> None:
    """numba imports scipy.linalg to learn if its convolutions can use BLAS. Ours use neither."""
    if _BLAS in sys.modules:
        return
    gc.disable()  # importing makes no garbage, but sets off many searches for it
    sys.modules[_BLAS] = None  # type: ignore[assignment]  # Python's mark for "not importable"
    try:
        with suppress(ImportError):  # another release of numba is then imported as usual
            import_module("numba.np.arraymath")
    finally:
        del sys.modules[_BLAS]
        gc.enable()


@contextmanager
def compilation_announced(tell: Callable[[str], None]) -> Iterator[None]:
    """Say so when numba first compiles, which it does only for what is not in its cache."""
    _load_numba()
    from numba.core import event

    class Announcer(event.Listener):
        said, depth = False, 0

        def on_start(self, compilation: Any) -> None:
            self.depth += 1
            gc.disable()  # searching the compiler's garbage as it is made costs a tenth of the wait
            ours = compilation.data["dispatcher"].py_func.__module__.startswith("seepflow")
            if ours and not self.said:
                self.said = True
                tell(_COMPILING)

        def on_end(self, compilation: Any) -> None:
            self.depth -= 1
            if not self.depth:
                gc.enable()

    with event.install_listener("numba:compile", Announcer()):
        yield
