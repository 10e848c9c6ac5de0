"""Whose work this is: who may end it, and who owns what it keeps.

A server computes for many visitors in one process. It gives each a scope, so that no argument has
to reach the inner loops. Without one, work runs to its end and each thread has its own caches.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
Caches = dict[Callable[..., Any], Callable[..., Any]]

_check: ContextVar[Callable[[], object]] = ContextVar("check", default=lambda: None)
_caches: ContextVar[Caches | None] = ContextVar("caches", default=None)


@contextmanager
def scope(check: Callable[[], object], caches: Caches | None = None) -> Iterator[None]:
    """In here, long loops call `check`, which may raise to end them; `cached` fills `caches`."""
    outer_check, outer_caches = _check.set(check), _caches.set(caches)
    try:
        yield
    finally:
        _check.reset(outer_check)
        _caches.reset(outer_caches)


def checkpoint() -> None:
    """For every loop that can take long, at a place where nothing that is kept is half made."""
    _check.get()()


def cached(size: int) -> Callable[[F], F]:
    """`lru_cache` for arguments that a user has entered: it ends with the scope."""

    def decorate(function: F) -> F:
        @wraps(function)
        def call(*arguments: Any) -> Any:
            if (caches := _caches.get()) is None:
                _caches.set(caches := {})
            if function not in caches:
                caches[function] = lru_cache(size)(function)
            return caches[function](*arguments)

        return cast(F, call)

    return decorate
