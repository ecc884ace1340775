"""Keeping more than one core busy. NumPy, Arrow, SQLite and the kernels all release the GIL."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Generic, TypeVar

from graphstore.errors import UsageError

T = TypeVar("T")
R = TypeVar("R")
_END: Any = object()


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def checked_workers(workers: int | None) -> int:
    if workers is not None and not (isinstance(workers, int) and 0 < workers <= 1024):
        raise UsageError("`workers=` is a number from 1 to 1,024")
    return workers or cores()


class ScratchPool(Generic[T]):
    """Working memory, lent to one thread at a time. What a failure left half-used is dropped."""

    def __init__(self, make: Callable[[], T]) -> None:
        self._make = make
        self._idle: list[T] = []

    def borrowed(self) -> "_Loan[T]":
        try:
            return _Loan(self._idle.pop(), self._idle)
        except IndexError:
            return _Loan(self._make(), self._idle)


class _Loan(Generic[T]):
    """A class is quicker than `contextmanager`, and a route takes only microseconds."""

    def __init__(self, spare: T, idle: list[T]) -> None:
        self._spare, self._idle = spare, idle

    def __enter__(self) -> T:
        return self._spare

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            self._idle.append(self._spare)


def _submit(pool: ThreadPoolExecutor, work: Callable[..., R], *arguments: Any) -> Future[R]:
    try:
        return pool.submit(work, *arguments)
    except RuntimeError as error:  # There is no room for another thread's stack.
        raise MemoryError(str(error)) from None


def prefetched(items: Iterator[T]) -> Generator[T, None, None]:
    """The same items, each made by another thread while the one before it is in use."""
    with ThreadPoolExecutor(1, "graphstore") as pool:
        coming = _submit(pool, next, items, _END)
        while (item := coming.result()) is not _END:
            coming = _submit(pool, next, items, _END)
            yield item


def in_order(
    submit: Callable[[T], Any], wait: Callable[[Any], R], items: Iterable[T], window: int
) -> Generator[R, None, None]:
    """Each item's result in order, with at most `window` futures unfinished or unread."""
    pending: deque[Any] = deque()
    try:
        for item in items:
            pending.append(submit(item))
            if len(pending) >= window:
                yield wait(pending.popleft())
        while pending:
            yield wait(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


def map_in_background(work: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """`map`, with another thread at work on the next item. The items are made in this one."""
    with ThreadPoolExecutor(1, "graphstore") as pool:
        yield from in_order(lambda item: _submit(pool, work, item), Future.result, items, 2)


def map_in_threads(
    work: Callable[[T], R], items: Iterable[T], workers: int
) -> Generator[R, None, None]:
    """`map`, on several threads."""
    if workers == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(workers, "graphstore") as pool:
        yield from in_order(
            lambda item: _submit(pool, work, item), Future.result, items, 3 * workers
        )
