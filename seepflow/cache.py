"""Give numba somewhere to keep compiled code, wherever seepflow is installed.

numba writes beside the source, or else in the user's cache folder. With neither to write in, as in
a container with no home, it refuses to import the kernels at all.
"""

import os
import sys
from pathlib import Path


def ensure_cache_folder() -> None:
    """Point numba at a private folder among the temporary files, if it has no other."""
    if sys.platform == "win32" or os.environ.get("NUMBA_CACHE_DIR"):
        return  # every Windows user has a cache folder
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    own = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual))
    if _writable(Path(__file__).parent / "__pycache__") or _writable(own / "numba"):
        return
    import tempfile

    folder = Path(tempfile.gettempdir(), f"seepflow-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid != os.getuid() or found.st_mode & 0o077:  # another user could plant code there
        folder = Path(tempfile.mkdtemp(prefix="seepflow-cache-"))
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    if "numba" in sys.modules:
        sys.modules["numba"].config.reload_config()


def _writable(folder: Path) -> bool:
    nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.exists(each))
    return os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)
