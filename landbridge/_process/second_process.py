"""A second process for a module that is slow to import, so that this one can work meanwhile."""

import gc
import importlib
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Any

ENGINE = "landbridge.expectations.engine"  # the one module that imports Great Expectations
# It imports these for a few statistical expectations, in a third of its start-up time.
_SELDOM_USED = ("altair", "scipy.stats")

_helpers: dict[str, "Connection[Any, Any]"] = {}


@contextmanager
def importing_elsewhere(module: str) -> Iterator[None]:
    """Within the block, `call` runs this module's functions in the second process."""
    if module in sys.modules or (os.cpu_count() or 1) == 1:
        yield
        return
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(module, theirs), daemon=True)
    process.start()
    theirs.close()
    _helpers[module] = ours
    try:
        yield
    finally:
        _helpers.pop(module, None)
        process.kill()
        process.join()
        ours.close()


def call(module: str, function: str, *arguments: object) -> Any:
    """If there is no second process, or the call fails there, it is made in this one."""
    if helper := _helpers.pop(module, None):
        with suppress(EOFError, OSError):
            helper.send((function, arguments))
            result = helper.recv()
            _helpers[module] = helper
            return result
    return getattr(importlib.import_module(module), function)(*arguments)


class _Deferred(ModuleType):
    """Stands for a module until one of its names is used."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def _serve(module: str, parent: "Connection[Any, Any]") -> None:
    """It ends without a word on any error, which the parent then meets and reports."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception):
        sys.modules.update({name: _Deferred(name) for name in _SELDOM_USED})
        gc.disable()  # it would scan the new modules again and again
        functions = importlib.import_module(module)
        gc.freeze()
        gc.enable()
        while True:
            function, arguments = parent.recv()
            parent.send(getattr(functions, function)(*arguments))
    os._exit(0)
