"""Telling the progress of work that has several steps."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TypeVar

from pwer_core.control.spending import Progress

T = TypeVar("T")


def stepwise(steps: Sequence[T], progress: Progress | None) -> Iterator[tuple[T, Progress]]:
    """Each step, with a function that reports its own share as a share of the whole."""

    def tell(done: int, share: float) -> None:
        if progress:
            progress((done + share) / len(steps))

    for done, step in enumerate(steps):
        tell(done, 0)
        yield step, partial(tell, done)
