"""Safe use of Gmsh, whose state is global to the process."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from seepflow.errors import SolverError

_LOCK = threading.RLock()
_DEBIAN = "libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
_FEDORA = "mesa-libGLU mesa-libGL libXcursor libXft libXinerama libXrender libgomp"


def _load() -> Any:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise SolverError(
            f"Gmsh cannot start ({error}). On Linux it needs system libraries. Install them with "
            f"`sudo apt-get install {_DEBIAN}` (Debian, Ubuntu) or `sudo dnf install {_FEDORA}` "
            "(Fedora). Elsewhere, run `pip install --force-reinstall gmsh`."
        ) from None
    return gmsh


@contextmanager
def gmsh_session(**options: float) -> Iterator[Any]:
    """Yield the `gmsh` module with an empty model, silent and for one thread at a time.

    `options` are Gmsh's, with `_` for the dot. If the caller's program is using Gmsh too, its
    model and options are put back afterwards.
    """
    with _LOCK:
        gmsh = _load()
        borrowed = bool(gmsh.isInitialized())
        if not borrowed:
            path = os.environ.get("PATH")
            # Gmsh's own handling of Ctrl-C fails off the main thread and outlives the session.
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            if path is not None:
                os.environ["PATH"] = path  # initialize() lengthens it on every call
        wanted = {"General.Terminal": 0.0, "General.NumThreads": 1.0}
        wanted |= {name.replace("_", "."): value for name, value in options.items()}
        earlier = {name: gmsh.option.getNumber(name) for name in wanted}
        model = gmsh.model.getCurrent()
        try:
            for name, value in wanted.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("seepflow")
            yield gmsh
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(model)
                for name, value in reversed(earlier.items()):
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()
