"""What makes a function a step: a name, and a say for whoever runs it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

# Given a step's name and its function, the function to call in its place.
Wrapper = Callable[[str, Callable[..., Any]], Callable[..., Any]]

_wrapper: ContextVar[Wrapper] = ContextVar("wrapper", default=lambda _, function: function)


def step(name: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """A plain function, which a flow runs as a task of this name."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            result: R = _wrapper.get()(name, function)(*args, **kwargs)
            return result

        return run

    return decorate


@contextmanager
def wrapping_steps(wrapper: Wrapper) -> Iterator[None]:
    token = _wrapper.set(wrapper)
    try:
        yield
    finally:
        _wrapper.reset(token)
