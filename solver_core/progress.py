"""The step-at-a-time form of a computation: a generator that yields its progress and returns its answer."""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

Answer = TypeVar("Answer")


class Progress(NamedTuple):
    """An estimate of the share done, from 0 to 1, and what is being done."""

    fraction: float
    text: str


Steps: TypeAlias = Generator[Progress, None, Answer]


def retold(steps: Steps[Answer], change: Callable[[Progress], Progress]) -> Steps[Answer]:
    """The same steps as a part of something larger, which changes what they say of their progress."""
    while True:
        try:
            progress = next(steps)
        except StopIteration as stop:
            return stop.value
        yield change(progress)


def finish(steps: Steps[Answer]) -> Answer:
    """Run all the steps."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value
