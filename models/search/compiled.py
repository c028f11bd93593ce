"""How the search's inner loops are compiled. numba is imported only once one of them needs it."""

import functools
import os
import re
import stat
import tempfile
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., object])

# These make no arrays, and counting references to the many that they are given would be most of
# their work. Nor does Python call the compiled form.
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# Set by the first function that must be compiled.
in_use = threading.Event()
_unregistered: list[tuple[Callable[..., object], dict[str, bool]]] = []
_lock = threading.Lock()


def compiled(function: F) -> F:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    dispatcher = functools.cache(lambda: _dispatcher(function))

    @functools.wraps(function)
    def call(*arguments: object) -> object:
        return dispatcher()(*arguments)

    return cast(F, call)


def compiled_if_in_use(function: F) -> F:
    """For one that a small day needs too. Until then it runs as Python, to the same result."""
    quick = compiled(function)

    @functools.wraps(function)
    def call(*arguments: object) -> object:
        return (quick if in_use.is_set() else function)(*arguments)

    return cast(F, call)


def _dispatcher(function: Callable[..., object]) -> Any:
    import numba
    from numba.extending import register_jitable

    from landbridge.models.search.compile_cache import CheckedCache

    with _lock:
        in_use.set()
        while _unregistered:
            inner, options = _unregistered.pop()
            register_jitable(**options)(inner)
    # numba names its cache after the function, and notices changes only in that function's file.
    function.__qualname__ = f"{function.__name__}_{_sources_checksum():08x}"
    dispatcher = numba.njit(nogil=True)(function)
    try:
        dispatcher._cache = CheckedCache(function)
    except RuntimeError:  # it can write neither beside the code nor in a home folder
        with suppress(OSError, RuntimeError):  # with no folder at all, each run compiles
            numba.config.CACHE_DIR = _own_temporary_folder()
            dispatcher._cache = CheckedCache(function)
    return dispatcher


@functools.cache
def _own_temporary_folder() -> str:
    """The same on every run. Its contents are run as code, so no one else may have made it."""
    user = os.getuid() if os.name == "posix" else None
    folder = Path(tempfile.gettempdir(), f"landbridge-compiled-{user}")
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        if (status := folder.lstat()).st_uid == user and status.st_mode == stat.S_IFDIR | 0o700:
            return str(folder)
    return tempfile.mkdtemp(prefix="landbridge-compiled-")


def kernel(function: F) -> F:
    """For a function that is compiled into its callers. Called from Python, it stays Python."""
    _unregistered.append((function, _INNER))
    return function


def inlined(function: F) -> F:
    """For a kernel so small that passing its arguments would cost more than running it."""
    _unregistered.append((function, {"forceinline": True, **_INNER}))
    return function


def allocating(function: F) -> F:
    """For a kernel that makes arrays."""
    _unregistered.append((function, {"_nrt": True}))
    return function


@functools.cache
def _sources_checksum() -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in kernel_sources()))


def kernel_sources() -> list[Path]:
    """The files whose functions, types or constants are built into the compiled code."""
    search = Path(__file__).parent
    decorated = re.compile(rb"^@(compiled|kernel|inlined)", re.MULTILINE)
    with_kernels = (path for path in search.rglob("*.py") if decorated.search(path.read_bytes()))
    shared = ("entities.py", "tuning.py", "network/arrays.py", "search/compiled.py")
    return sorted([*with_kernels, *(search.parent / name for name in shared)])
